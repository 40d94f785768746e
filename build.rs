//! Finds `isa/*.isa` and writes the target registry: one `isa!` call a file.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=isa");
    let mut names: Vec<String> = Vec::new();
    for entry in fs::read_dir("isa")? {
        let file: String = entry?.file_name().to_string_lossy().into_owned();
        // Editors leave lock and backup files that start with a dot.
        names.extend(file.strip_suffix(".isa").filter(|name| !name.starts_with('.')).map(str::to_owned));
    }
    names.sort();
    let calls: String = names
        .iter()
        .map(|name| format!("    isa!(terrace_machine, {:?}),\n", format!("isa/{name}.isa")))
        .collect();
    let out: PathBuf = env::var_os("OUT_DIR").unwrap_or_default().into();
    fs::write(out.join("targets.rs"), format!("[\n{calls}]\n"))
}
