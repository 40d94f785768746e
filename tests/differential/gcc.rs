//! Cross GCC under qemu as the judge of what the random programs do.

use std::process::Command;

use terrace_machine::sim::Stop;
use terrace_testgen as testgen;

const FLAGS: &str = "-O2 -w -fwrapv -fsigned-char -fno-builtin -fno-strict-aliasing -fno-pic -no-pie -static \
    -nostdlib -Wl,-e,start program.c runtime.c -o program";

/// A program has one meaning on all machines, so either will do for a target that has no GCC.
fn tools(target: &str) -> (&'static str, &'static str) {
    match target {
        "m68k" => ("m68k-linux-gnu-gcc -m68020", "qemu-m68k"),
        _ => ("mipsel-linux-gnu-gcc -mno-abicalls -G0", "qemu-mipsel"),
    }
}

#[test]
#[ignore = "needs cross GCC and qemu (Debian packages gcc-mipsel-linux-gnu, gcc-m68k-linux-gnu, qemu-user)"]
fn a_sample_agrees_with_gcc() {
    super::check_seeds(2, |pair| {
        let ours = pair.run()?;
        let folder = tempfile::tempdir().unwrap();
        let source = match pair.generated {
            testgen::Language::C0 => testgen::c0_as_c(pair.seed),
            language => testgen::generate(language, pair.seed),
        };
        std::fs::write(folder.path().join("program.c"), source).unwrap();
        std::fs::write(folder.path().join("runtime.c"), include_str!("runtime.c")).unwrap();
        let run = |line: String| {
            let mut words = line.split_whitespace();
            let output =
                Command::new(words.next().unwrap()).args(words).current_dir(&folder).output().unwrap();
            assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
            String::from_utf8_lossy(&output.stdout).into_owned()
        };
        let (gcc, qemu) = tools(pair.target.isa.name);
        run(format!("{gcc} {FLAGS}"));
        let theirs = run(format!("{qemu} ./program"));
        let Stop::Exit(result) = ours.stop else { unreachable!("the lab takes only programs that end") };
        let ours = format!("{}result={result}", String::from_utf8_lossy(&ours.output));
        if ours == theirs { Ok(()) } else { Err(format!("GCC gives {theirs:?}, not {ours:?}")) }
    });
}
