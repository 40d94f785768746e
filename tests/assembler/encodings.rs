//! Every instruction of every target: bytes, back to an instruction, to text, and to bytes again.

use std::collections::BTreeSet;

use terrace_machine::format::{self, Format};
use terrace_machine::tables::Isa;
use terrace_machine::{Object, Placement, Writer, decode, disassemble, encode};
use terrace_testgen::Dice;

use crate::samples::{Sample, samples};
use crate::support::{Tools, assemble_for, encoded_targets, hex, text_of, try_assemble};

/// The samples as code that lies at 0.
fn object_of(isa: &Isa, samples: &[Sample]) -> Object {
    let bytes: Vec<u8> = samples.iter().flat_map(|sample| sample.bytes.clone()).collect();
    let mut object = format::read(isa, &bytes).unwrap();
    (object.sections[0].address, object.entry) = (0, None);
    object
}

#[test]
fn every_instruction_decodes_to_its_own_bytes() {
    for isa in encoded_targets().map(|target| target.isa) {
        let mut seen = BTreeSet::new();
        for Sample { inst, address, bytes } in samples(isa, 12, 0) {
            let text = format!("{}: {}", isa.name, isa.form(inst.form).name);
            let decoded = decode(isa, &bytes, address).unwrap_or_else(|| panic!("{text} does not decode"));
            let mut again = Vec::new();
            encode(isa, &decoded, address, &mut again).unwrap();
            // A special case of the instruction may end earlier.
            assert!(again == bytes || decoded.form != inst.form && bytes.starts_with(&again), "{text}");
            seen.insert(decoded.form);
        }
        let hidden = isa.decode_order.iter().filter(|form| !seen.contains(form));
        assert_eq!(hidden.map(|&form| isa.form(form).name).collect::<Vec<_>>(), [""; 0]);
    }
}

#[test]
fn every_instruction_prints_as_text_that_assembles() {
    for target in encoded_targets() {
        let (writer, samples) = (Writer::new(target.isa, 0), samples(target.isa, 4, 0));
        // The assembler may choose a shorter form, so each instruction is put in its place.
        let line = |sample: &Sample| format!(".org {}\n{}\n", sample.address, writer.inst(&sample.inst));
        let text = ".set noreorder\n".to_owned() + &samples.iter().map(line).collect::<String>();
        try_assemble(target, 0, &text, Placement::Relocatable).unwrap_or_else(|errors| panic!("{errors}"));
    }
}

#[test]
fn disassembly_reassembles_to_the_same_bytes() {
    for target in encoded_targets() {
        let object = object_of(target.isa, &samples(target.isa, 4, 0));
        let text = disassemble(target.isa, &object);
        let again = try_assemble(target, 0, &text, Placement::At { text: 0, data: 0, page: 1 }).unwrap();
        assert!(text_of(&again) == text_of(&object), "{}", target.isa.name);
        let data = text.lines().filter(|line| line.starts_with("\t.")).count();
        assert!(data * 5 < text.lines().count(), "{}: {data} lines are data", target.isa.name);
    }
}

#[test]
fn random_bytes_reassemble() {
    let mut dice = Dice::new(2);
    for target in encoded_targets() {
        let bytes: Vec<u8> =
            (0..8001).map(|_| dice.below(256) as u8 & dice.pick(&[0xff, 0xff, 0x7f, 0x0f, 0])).collect();
        let text = disassemble(target.isa, &format::read(target.isa, &bytes).unwrap());
        assert!(text_of(&assemble_for(target, &text, Format::Raw)) == bytes, "{}", target.isa.name);
    }
}

#[test]
#[ignore = "needs GNU as (Debian packages binutils-mipsel-linux-gnu, binutils-m68k-linux-gnu and binutils-riscv64-linux-gnu)"]
fn gnu_as_gives_the_same_bytes() {
    for tools in Tools::all() {
        let isa = tools.target.isa;
        let object = object_of(isa, &samples(isa, 12, 0));
        let text = disassemble(isa, &object);
        let theirs = tools.assemble(&text);
        let differs = text_of(&object).iter().zip(text_of(&theirs)).position(|(ours, theirs)| ours != theirs);
        if let Some(at) = differs {
            let line =
                (0..=at).rev().find_map(|at| text.lines().find(|line| line.contains(&format!(" {at:08x} "))));
            panic!("{}: GNU as has {} at {at:x} in {line:?}", isa.name, hex(&text_of(&theirs)[at..][..4]));
        }
        assert!(text_of(&theirs).len() >= text_of(&object).len());
    }
}
