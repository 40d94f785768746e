//! Assembles and simulates without the command.

use std::path::Path;

use terrace_base::{Sources, decode_text};
use terrace_machine::format::Format;
use terrace_machine::sim::{Options, Simulator, Stop};
use terrace_machine::tables::{Body, FormId, Isa, Kind};
use terrace_machine::{Object, Placement, SectionKind, Target};

/// The files that `.include` and `.incbin` find.
const FILES: [(&str, &str); 4] = [
    ("lib/seven.s", "SEVEN = 7\n.include \"eight.s\"\n"),
    ("lib/eight.s", ".byte SEVEN + 1"),
    ("circle.s", ".include \"./test.s\"\n"),
    ("test.s", ""),
];

pub fn target(name: &str) -> &'static Target {
    terrace::targets::find(name).unwrap()
}

/// The targets whose instructions have bits.
pub fn encoded_targets() -> impl Iterator<Item = &'static Target> + Clone {
    terrace::targets::ALL.iter().filter(|target| target.isa.stack.is_none())
}

/// The names of those, which share the back end.
pub fn register_targets() -> Vec<&'static str> {
    encoded_targets().map(|target| target.isa.name).collect()
}

/// The cases of an operand that have bits; none, unless it is a mode.
pub fn real_cases(isa: &Isa, kind: Kind) -> Vec<FormId> {
    let Kind::Mode(mode) = kind else { return Vec::new() };
    let is_real = |case: &FormId| matches!(isa.form(*case).body, Body::Encoded(_));
    isa.mode(mode).cases.iter().copied().filter(is_real).collect()
}

/// The object, or the errors as the user sees them.
pub fn try_assemble(
    target: &Target,
    dialect: u8,
    text: &str,
    placement: Placement,
) -> Result<Object, String> {
    let mut sources = Sources::default();
    let file = sources.add("test.s", decode_text(text.into())).clone();
    let mut read = |path: &Path| {
        let found = FILES.iter().find(|(name, _)| path.ends_with(name));
        found.map(|(_, text)| text.as_bytes().to_vec()).ok_or("no such file".to_owned())
    };
    terrace_machine::assemble(target.isa, dialect, &file, placement, &mut sources, &mut read)
        .map_err(|errors| errors.iter().map(|error| error.render(&sources, false) + "\n").collect())
}

/// Assembles for the machine's own addresses.
pub fn assemble(target: &Target, text: &str) -> Object {
    try_assemble(target, 0, text, Placement::native(target.isa)).unwrap_or_else(|errors| panic!("{errors}"))
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn assemble_for(target: &Target, text: &str, format: Format) -> Object {
    try_assemble(target, 0, text, format.placement(target.isa).unwrap())
        .unwrap_or_else(|errors| panic!("{errors}"))
}

pub fn text_of(object: &Object) -> &[u8] {
    &object.section(SectionKind::Text).bytes
}

/// How the program stops, and what it prints.
pub fn simulate(target: &Target, object: &Object) -> (Stop, Vec<u8>) {
    let mut output = Vec::new();
    let stop = Simulator::new(target, object, &mut output, Options { compiled: false }).run(1_000_000);
    (stop, output)
}
