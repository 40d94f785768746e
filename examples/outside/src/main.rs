//! Shows the new passes and the new machine on a small program.

use terrace::{Compiler, Error, Language, Source};

fn main() -> Result<(), Error> {
    let source: Source = Source::new("bits.c", include_str!("../bits.c"), Language::TinyC);
    let compiler: Compiler = terrace_outside::compiler();
    println!("{}", compiler.dump_after(&source, "find-bits")?);
    println!("{}", compiler.assembly(&source)?);
    println!("{}", String::from_utf8_lossy(&compiler.compile(&source)?.run(b"", 1_000_000)?.output));
    Ok(())
}
