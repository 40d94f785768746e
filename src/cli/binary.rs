//! Files of machine code: which kind is wanted, and for which target one is.

use std::path::Path;

use terrace::targets;
use terrace_base::{Diagnostic, Span};
use terrace_machine::format::{self, Format};
use terrace_machine::{Object, Placement, Target};

use super::files;
use super::report::Failure;
use super::session::find_target;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Binary {
    /// An ELF object file
    Obj,
    /// A static ELF executable
    Exe,
    /// An a.out file
    Aout,
    /// The bare code
    Bin,
}

impl Binary {
    pub fn extension(self) -> &'static str {
        match self {
            Binary::Obj => "o",
            Binary::Exe => "",
            Binary::Aout => "aout",
            Binary::Bin => "bin",
        }
    }

    pub fn placement(self, target: &Target) -> Result<Placement, Failure> {
        self.format().placement(target.isa).map_err(|why| {
            let others = targets::ALL.iter().filter(|other| self.format().placement(other.isa).is_ok());
            let names: Vec<&str> = others.map(|other| other.isa.name).collect();
            Failure::Usage(
                Diagnostic::new(Span::NONE, why).help(format!("these have it: {}", names.join(", "))),
            )
        })
    }

    pub fn bytes(self, target: &Target, object: &Object) -> Result<Vec<u8>, Failure> {
        self.format().write(target.isa, object).map_err(Failure::input)
    }

    fn format(self) -> Format {
        match self {
            Binary::Obj => Format::Relocatable,
            Binary::Exe => Format::Executable,
            Binary::Aout => Format::AOut,
            Binary::Bin => Format::Raw,
        }
    }
}

/// The target that an ELF or a.out file says it is for. `None` for any other file.
pub fn identify(path: &Path, bytes: &[u8]) -> Result<Option<&'static Target>, Failure> {
    let found = format::identify(bytes, targets::ALL.iter().map(|target| target.isa));
    Ok(found.map_err(|why| unreadable(path, &why))?.and_then(|isa| targets::find(isa.name)))
}

/// Reads an ELF, a.out or raw file, for the named target or else for its own.
pub fn load(path: &Path, bytes: &[u8], named: Option<&str>) -> Result<(&'static Target, Object), Failure> {
    let target: &'static Target = match named {
        None if let Some(own) = identify(path, bytes)? => own,
        _ => find_target(named.unwrap_or(targets::DEFAULT))?,
    };
    Binary::Bin.placement(target)?;
    Ok((target, format::read(target.isa, bytes).map_err(|why| unreadable(path, &why))?))
}

fn unreadable(path: &Path, why: &str) -> Failure {
    Failure::input(format!("cannot load `{}`: {why}", files::name_of(path)))
}
