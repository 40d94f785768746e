//! Reads and writes the user's files. `-` is standard input or output.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use terrace_base::look_alike;

use super::report::Failure;

/// The largest input file.
const MAX_INPUT: u64 = 256 << 20;

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// The name that messages use.
pub fn name_of(path: &Path) -> String {
    if is_standard(path) { "<stdin>".into() } else { path.display().to_string() }
}

pub fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other(format!("it is larger than {} MiB", MAX_INPUT >> 20));
    let (source, size): (Box<dyn Read>, u64) = if is_standard(path) {
        (Box::new(io::stdin()), 0)
    } else {
        (Box::new(File::open(path)?), fs::metadata(path)?.len())
    };
    let mut bytes: Vec<u8> =
        Vec::with_capacity((size <= MAX_INPUT).then_some(size as usize).ok_or_else(too_large)?);
    if source.take(MAX_INPUT + 1).read_to_end(&mut bytes)? as u64 > MAX_INPUT {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

pub fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    let name: String = name_of(path);
    // A flag that was pasted from slides is taken for a file.
    let cause: String = look_alike(&name[..name.ceil_char_boundary(1)], "-'\"");
    read_bytes(path).map_err(|error| Failure::input(format!("cannot read `{name}`: {error}{cause}")))
}

/// What is being written, and from what.
pub struct Output<'a> {
    pub path: &'a Path,
    pub inputs: &'a [PathBuf],
    pub executable: bool,
}

impl Output<'_> {
    /// Either all the bytes arrive, or the file stays as it was.
    pub fn write(&self, bytes: &[u8]) -> Result<(), Failure> {
        if is_standard(self.path) {
            return print(bytes);
        }
        // A link stays a link, and its target changes.
        let path: PathBuf = fs::canonicalize(self.path).unwrap_or_else(|_| self.path.to_owned());
        let existing: Option<Metadata> = fs::metadata(&path).ok();
        let result: io::Result<()> = match existing {
            Some(ref device) if !device.is_file() => fs::write(&path, bytes),
            _ if self.inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == path)) => {
                return Err(Failure::usage(format!(
                    "the output would overwrite the input `{}`",
                    self.path.display()
                )));
            }
            _ => self.replace(&path, existing, bytes),
        };
        result.map_err(|error| failed(&self.path.display().to_string(), &error))
    }

    fn replace(&self, path: &Path, existing: Option<Metadata>, bytes: &[u8]) -> io::Result<()> {
        let mut builder: tempfile::Builder<'_, '_> = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(if self.executable {
            0o777
        } else {
            0o666
        }));
        let folder: &Path =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // For the message: that of `tempfile` would name the temporary file.
        fs::metadata(folder)?;
        let mut file: tempfile::NamedTempFile =
            builder.tempfile_in(folder).map_err(|error| io::Error::from(error.kind()))?;
        if let Some(existing) = existing.filter(|_| !self.executable) {
            file.as_file().set_permissions(existing.permissions())?;
        }
        file.as_file_mut().write_all(bytes)?;
        file.persist(path).map(drop).map_err(|error| error.error)
    }
}

/// Writes to standard output.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut out: io::StdoutLock<'_> = io::stdout().lock();
    out.write_all(bytes.as_ref())
        .and_then(|()| out.flush())
        .map_err(|error| failed("standard output", &error))
}

pub fn failed(name: &str, error: &io::Error) -> Failure {
    if error.kind() == io::ErrorKind::BrokenPipe {
        Failure::ClosedPipe
    } else {
        Failure::input(format!("cannot write to {name}: {error}"))
    }
}
