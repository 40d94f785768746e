//! `.include` and `.incbin`. A file is looked for beside the one that names it, then as it is named.

use std::path::{Path, PathBuf};

use terrace_base::{Diagnostic, SourceFile, decode_text};

use super::cursor::Cursor;
use super::parser::{Outcome, Parser};
use crate::Directive;

impl Parser<'_, '_> {
    /// `.include "FILE"`
    pub fn include(&mut self, cursor: &mut Cursor<'_>) -> Outcome {
        let (path, bytes): (PathBuf, Vec<u8>) = self.read_file(cursor)?;
        let name: String = path.display().to_string();
        if let Some(first) = self.files.iter().position(|open| is_same(Path::new(open), &path)) {
            let circle: String = self.files[first..].join(" includes ");
            return Err(Diagnostic::new(
                cursor.whole(),
                format!("circular include: {circle} includes {name}"),
            ));
        }
        self.macros.spend(1, bytes.len(), cursor.whole())?;
        let file: SourceFile = self.sources.add(name, decode_text(bytes)).clone();
        self.nested(cursor.whole(), |parser| parser.file(&file, 0..file.text().len()))
    }

    /// `.incbin "FILE" [, SKIP [, COUNT]]`
    pub fn include_bytes(&mut self, cursor: &mut Cursor<'_>) -> Outcome {
        let (_, mut bytes): (PathBuf, Vec<u8>) = self.read_file(cursor)?;
        if self.has_more(cursor) {
            bytes.drain(..self.constant(cursor, 0..=bytes.len() as i64)? as usize);
        }
        if self.has_more(cursor) {
            bytes.truncate(self.constant(cursor, 0..=bytes.len() as i64)? as usize);
        }
        self.program.data(bytes.len() as u64, cursor.whole(), || Directive::Bytes(bytes))
    }

    fn read_file(&mut self, cursor: &mut Cursor<'_>) -> Outcome<(PathBuf, Vec<u8>)> {
        let start: usize = cursor.start();
        let named: PathBuf = String::from_utf8_lossy(&cursor.string()?).into_owned().into();
        let folder: &Path =
            self.files.last().and_then(|file| Path::new(file).parent()).unwrap_or(Path::new(""));
        let beside: PathBuf = folder.join(&named);
        let mut read = |path: &Path| (self.read)(path).map(|bytes| (path.to_owned(), bytes));
        read(&beside).or_else(|why| read(&named).map_err(|_| why)).map_err(|why| {
            Diagnostic::new(cursor.since(start), format!("cannot read `{}`: {why}", beside.display()))
        })
    }
}

/// A circle that this misses, such as one through `..` or a link, ends at the limit on nesting.
fn is_same(a: &Path, b: &Path) -> bool {
    a.strip_prefix(".").unwrap_or(a) == b.strip_prefix(".").unwrap_or(b)
}
