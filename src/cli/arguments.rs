//! The commands, and the flags that all of them take.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::Path;

use clap::{CommandFactory, Parser, Subcommand};
use terrace_base::Sources;

use super::report::{self, Failure, MessageFormat, Status};
use super::{assemble, check, compile, disassemble, explore, files, isa, passes, run};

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

impl Arguments {
    /// Flags may stand before the command too. If that is all there is to do, as for `--help` or a
    /// mistake, it gives the exit status.
    pub fn read(words: impl Iterator<Item = OsString>) -> Result<Arguments, Status> {
        // A bare `-O` must not take the next word as its level.
        let mut words: Vec<OsString> =
            words.map(|word| if word == "-O" { "-O2".into() } else { word }).collect();
        if let Some(position) = Arguments::command_position(&words) {
            words[1..=position].rotate_right(1);
        }
        Arguments::try_parse_from(&words).map_err(|error| {
            let wants_json: bool = words.iter().any(|word| word == "--message-format=json")
                || words.windows(2).any(|pair| pair == ["--message-format", "json"]);
            let failure: Failure = if wants_json && error.use_stderr() {
                report::FORMAT.get_or_init(|| MessageFormat::Json);
                let text: String = error.to_string();
                Failure::usage(text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default())
            } else if let Err(unwritten) = error.print()
                && !error.use_stderr()
            {
                files::failed("standard output", &unwritten)
            } else {
                return error.exit_code() as Status;
            };
            failure.report(&Sources::default())
        })
    }

    /// A word that names a command is one, unless it is the value of a flag or the name of a file.
    fn command_position(words: &[OsString]) -> Option<usize> {
        let definition: clap::Command = Arguments::command();
        let takes_next = |word: &str| {
            let mut valued = definition.get_arguments().filter(|flag| flag.get_action().takes_values());
            valued.any(|flag| {
                flag.get_long().is_some_and(|long| word == format!("--{long}"))
                    || flag.get_short().is_some_and(|short| word == format!("-{short}"))
            })
        };
        let mut position: usize = 1;
        while let Some(flag) =
            words.get(position)?.to_str().filter(|word| word.starts_with('-') && !matches!(*word, "-" | "--"))
        {
            position += 1 + usize::from(takes_next(flag));
        }
        let is_command: bool =
            definition.find_subcommand(&words[position]).is_some() && !Path::new(&words[position]).is_file();
        is_command.then_some(position)
    }
}
