//! `terrace completions`.

use clap::builder::PossibleValuesParser;
use clap::{Arg, Command, CommandFactory};
use terrace::driver::{self, Selection};
use terrace::targets;

use super::Arguments;

pub fn script(shell: clap_complete::Shell) -> Vec<u8> {
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(shell, &mut with_names(Arguments::command()), "terrace", &mut script);
    script
}

/// The parser takes any text for a target or a pass, since a later check gives a better message.
fn with_names(command: Command) -> Command {
    let passes = || driver::all_passes().into_iter().map(|pass| pass.name);
    let named = |flag: Arg| {
        let names: Vec<&'static str> = match flag.get_long() {
            Some("target") => targets::ALL.iter().map(|target| target.isa.name).collect(),
            Some("dump-after" | "dump-before" | "diff-after") => passes().chain([Selection::ALL]).collect(),
            Some("start-after") => passes().collect(),
            Some("passes") => {
                driver::all_passes().iter().filter(|pass| pass.optional).map(|pass| pass.name).collect()
            }
            _ => return flag,
        };
        flag.value_parser(PossibleValuesParser::new(names))
    };
    command.mut_args(named).mut_subcommands(with_names)
}
