//! The `terrace` command.

mod cli;

use std::process::ExitCode;

use clap::Parser;
use terrace::driver::STACK_SIZE;

// Passes allocate many small nodes on many threads, which the system's allocator does slowly.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // A bare `-O` must not take the next word as its level.
    let words = std::env::args_os().map(|word| if word == "-O" { "-O2".into() } else { word });
    let arguments: cli::Arguments = cli::Arguments::parse_from(words);
    let threads: usize = arguments.threads.map_or(0, usize::from);
    match rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_SIZE).build() {
        Ok(pool) => ExitCode::from(pool.install(|| cli::execute(arguments))),
        Err(error) => {
            cli::note(&format!("error: cannot start threads: {error}"));
            ExitCode::FAILURE
        }
    }
}
