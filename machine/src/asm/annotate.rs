//! The listing: each line of the source beside the address and bytes that it became.

use std::fmt::Write;

use terrace_base::Sources;

use crate::{Object, Origin, Section};

const BYTES_PER_ROW: usize = 8;
/// The rest of a longer run of bytes is only counted.
const MAX_ROWS: usize = 4;

/// Columns: line number, address, bytes, source. Included files follow under their names.
pub fn listing(object: &Object, sources: &Sources) -> String {
    let mut origins: Vec<&Origin> = object.origins.iter().collect();
    origins.sort_by_key(|origin| origin.span.start);
    let mut rest: &[&Origin] = &origins;
    let mut out: String = String::new();
    for (index, file) in sources.files().iter().enumerate() {
        if index > 0 {
            let _ = writeln!(out, "\n{}:", file.name());
        }
        let mut end: usize = 0;
        for (number, line) in file.text().split_inclusive('\n').enumerate() {
            end += line.len();
            let count: usize =
                rest.iter().take_while(|origin| origin.span.start < file.span(end..end).start).count();
            let mut rows = rest[..count].iter().flat_map(|origin| rows(object, origin));
            let first: String = format!("{:5}  {:27}  {line}", number + 1, rows.next().unwrap_or_default());
            out.extend([first.trim_end(), "\n"]);
            rows.for_each(|row| _ = writeln!(out, "{:5}  {row}", ""));
            rest = &rest[count..];
        }
    }
    out
}

fn rows(object: &Object, origin: &Origin) -> Vec<String> {
    let section: &Section = object.section(origin.section);
    let (start, length): (usize, usize) = (origin.offset as usize, origin.length as usize);
    let bytes: &[u8] =
        section.bytes.get(start..start + length.min(MAX_ROWS * BYTES_PER_ROW)).unwrap_or_default();
    let row =
        |at: usize, contents: String| format!("{:08x}  {contents}", section.address as usize + start + at);
    let hex = |word: &[u8]| word.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    let shown = bytes.chunks(BYTES_PER_ROW).enumerate().map(|(index, bytes)| {
        row(index * BYTES_PER_ROW, bytes.chunks(4).map(hex).collect::<Vec<String>>().join(" "))
    });
    let hidden: usize = length - bytes.len();
    shown.chain((hidden > 0).then(|| row(bytes.len(), format!("({hidden} bytes)")))).collect()
}
