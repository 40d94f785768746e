//! The commands, and the flags that all of them take.

use std::num::NonZeroUsize;

use clap::{CommandFactory, Parser, Subcommand};

use super::report::MessageFormat;
use super::{assemble, check, compile, disassemble, explore, isa, passes, run};

/// A nanopass compiler with a declarative back end.
///
/// Without a command, compiles the files. Without a file, compiles a built-in example.
#[derive(Parser)]
#[command(name = "terrace", version, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub compile: compile::Compile,
    /// How to print errors
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Parse and type-check only
    Check(check::Check),
    /// Compile, assemble or load a program, and simulate it
    Run(run::Run),
    /// Assemble a file
    As(assemble::Assemble),
    /// Disassemble an ELF, a.out or raw file
    Disasm(disassemble::Disassemble),
    /// List every pass, in pipeline order
    Passes(passes::Passes),
    /// Search for the order of passes that makes programs fastest or smallest
    Explore(explore::Explore),
    /// List, check and prove machine descriptions
    #[command(subcommand)]
    Isa(isa::Isa),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
}

pub fn completions(shell: clap_complete::Shell) -> Vec<u8> {
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "terrace", &mut script);
    script
}
