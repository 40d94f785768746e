//! Cross GCC under qemu as the judge of what the random programs do.

use terrace_machine::sim::Stop;
use terrace_testgen as testgen;

use crate::support::{Tools, target};

const FLAGS: &str = "-O2 -w -fwrapv -fsigned-char -fno-builtin -fno-strict-aliasing -fno-pic -no-pie -static \
    -nostdlib -Wl,-e,start program.c runtime.c -o program";

#[test]
#[ignore = "needs cross GCC and qemu (Debian packages gcc-mipsel-linux-gnu, gcc-m68k-linux-gnu, qemu-user)"]
fn a_sample_agrees_with_gcc() {
    super::check_seeds(2, |pair| {
        let ours = pair.run()?;
        // A program has one meaning on all machines, so either will do for a target that has no GCC.
        let tools = Tools::of(target(if pair.target.name() == "m68k" { "m68k" } else { "mips-linux" }));
        let source = match pair.generated {
            testgen::Language::C0 => testgen::c0_as_c(pair.seed),
            language => testgen::generate(language, pair.seed),
        };
        tools.folder.write("program.c", source);
        tools.folder.write("runtime.c", include_str!("runtime.c"));
        tools.gnu("gcc", FLAGS);
        let theirs = String::from_utf8_lossy(&tools.qemu("program").stdout).into_owned();
        let Stop::Exit(result) = ours.stop else { unreachable!("the lab takes only programs that end") };
        let ours = format!("{}result={result}", String::from_utf8_lossy(&ours.output));
        if ours == theirs { Ok(()) } else { Err(format!("GCC gives {theirs:?}, not {ours:?}")) }
    });
}
