//! The `terrace` command.

mod cli;

use std::convert::Infallible;
use std::process::ExitCode;

use rayon::{ThreadBuilder, ThreadPoolBuildError, ThreadPoolBuilder};
use terrace::driver::STACK_SIZE;

// Passes allocate many small nodes on many threads, which the system's allocator does slowly.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// More are of no use, and tens of thousands bring the system to a halt.
const MAX_THREADS: usize = 256;

fn main() -> ExitCode {
    let arguments: cli::Arguments = match cli::Arguments::read(std::env::args_os()) {
        Ok(arguments) => arguments,
        Err(status) => return status.into(),
    };
    let on_threads = |count: usize| -> ThreadPoolBuildError {
        let builder: ThreadPoolBuilder = ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_SIZE);
        // Leaving from within does not wait for the threads that are still freeing memory.
        let work = || -> Infallible { std::process::exit(cli::execute(&arguments).into()) };
        let Err(error) = builder.build_scoped(ThreadBuilder::run, |pool| pool.install(work));
        error
    };
    on_threads(arguments.threads.map_or(0, usize::from).min(MAX_THREADS));
    // Under a limit on address space or on processes, as graders set, there may be room for only one.
    cli::note(&format!("error: cannot start a thread: {}", on_threads(1)));
    ExitCode::FAILURE
}
