//! The MC68020, through the command line, against GNU as and qemu.

mod branches;
mod meaning;
mod sekerinski;
mod spellings;
#[path = "../support/mod.rs"]
mod support;

use support::{Folder, TERRACE, Tools, target};

fn with_source(source: &str) -> Folder {
    Folder::with(&[("test.s", source)])
}

/// The linked code that terrace makes of this source, and that GNU as does.
fn ours_and_theirs(source: &str) -> [Vec<u8>; 2] {
    let tools = Tools::of(target("m68k"));
    tools.folder.write("test.s", source);
    tools.folder.succeed(TERRACE, "as --target=m68k --emit=obj -o ours.o test.s");
    tools.gnu("as", "-o theirs.o test.s");
    ["ours.o", "theirs.o"].map(|object| {
        tools.gnu("ld", &format!("-e0 -Ttext=0x10000 --defsym=outside=0x123456 -o out {object}"));
        tools.gnu("objcopy", "-Obinary -j.text out");
        tools.folder.bytes("out")
    })
}
