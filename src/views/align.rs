//! Sets two dumps side by side.
//!
//! Values and blocks are numbered as they appear, so deleting one renames all that follow. Lines
//! are therefore matched without their numbers, and a matched line counts as changed only if it
//! names something else than before.

use std::collections::{HashMap, HashSet};

use similar::{Algorithm, DiffTag};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Row {
    Same,
    Changed,
    Removed,
    Added,
}

/// Each row takes the next line of both sides, or of the one that it names.
pub fn align(before: &[&str], after: &[&str]) -> Vec<Row> {
    let [old, new]: [Vec<Line<'_>>; 2] =
        [before, after].map(|side| side.iter().map(|text| Line::new(text)).collect());
    let mut partners: Vec<Option<usize>> = vec![None; old.len()];
    matches(&old, &new).into_iter().for_each(|(from, to)| partners[from] = Some(to));

    // Names are local to an item, whose lines after the first are indented.
    let (mut rows, mut next, mut start): (Vec<Row>, usize, usize) = (Vec::new(), 0, 0);
    let mut removed: usize = 0;
    for item in before.chunk_by(|_, line| line.starts_with(' ')) {
        let range: std::ops::Range<usize> = start..start + item.len();
        start = range.end;
        let pairs = || range.clone().map(|at| (&old[at], partners[at].map(|to| &new[to])));
        // A label says what its block became, and the first mention of a value does.
        let mut renamed: HashMap<&str, Option<&str>> = HashMap::new();
        for (line, partner) in pairs().filter(|pair| pair.0.is_label()).chain(pairs()) {
            for (index, &name) in line.names.iter().enumerate() {
                renamed.entry(name).or_insert(partner.map(|partner| partner.names[index]));
            }
        }
        for at in range {
            let Some(to) = partners[at] else {
                removed += 1;
                continue;
            };
            gap(&mut rows, std::mem::take(&mut removed), to - std::mem::replace(&mut next, to + 1));
            let agrees = |(was, is): (&&str, &&str)| renamed[was].map_or(was == is, |name| name == *is);
            rows.push(if old[at].names.iter().zip(&new[to].names).all(agrees) {
                Row::Same
            } else {
                Row::Changed
            });
        }
    }
    gap(&mut rows, removed, new.len() - next);
    rows
}

fn gap(rows: &mut Vec<Row>, removed: usize, added: usize) {
    let both: usize = removed.min(added);
    for (row, count) in [(Row::Changed, both), (Row::Removed, removed - both), (Row::Added, added - both)] {
        rows.extend(std::iter::repeat_n(row, count));
    }
}

/// Lines that one side lacks are left out first, or a pass that rewrites all would take quadratic time.
fn matches(old: &[Line<'_>], new: &[Line<'_>]) -> Vec<(usize, usize)> {
    fn shared<'a>(own: &'a [Line<'_>], other: &[Line<'_>]) -> (Vec<usize>, Vec<&'a str>) {
        let known: HashSet<&str> = other.iter().map(|line| line.shape.as_str()).collect();
        own.iter()
            .map(|line| line.shape.as_str())
            .enumerate()
            .filter(|(_, shape)| known.contains(shape))
            .unzip()
    }
    let ((old_places, old_shapes), (new_places, new_shapes)) = (shared(old, new), shared(new, old));
    let equal = similar::capture_diff_slices(Algorithm::Patience, &old_shapes, &new_shapes)
        .into_iter()
        .filter(|op| op.tag() == DiffTag::Equal);
    equal
        .flat_map(|op| op.old_range().zip(op.new_range()))
        .map(|(from, to)| (old_places[from], new_places[to]))
        .collect()
}

struct Line<'a> {
    /// The text, with a line break for the number of each name.
    shape: String,
    /// Such as `%sum.3`, `%4` and `b2`.
    names: Vec<&'a str>,
}

impl<'a> Line<'a> {
    fn new(text: &'a str) -> Line<'a> {
        let is_mark = |c: char| !c.is_alphanumeric() && !"%@$._".contains(c);
        let mut line: Line<'a> = Line { shape: String::new(), names: Vec::new() };
        for piece in text.trim_start().split_inclusive(is_mark) {
            let word: &str = piece.trim_end_matches(is_mark);
            let stem: &str = word.trim_end_matches(|c: char| c.is_ascii_digit());
            if stem != word && (stem == "b" || stem.starts_with('%')) {
                line.names.push(word);
                line.shape.extend([stem, "\n", &piece[word.len()..]]);
            } else {
                line.shape += piece;
            }
        }
        line
    }

    fn is_label(&self) -> bool {
        self.shape.starts_with("b\n")
    }
}

#[cfg(test)]
mod tests {
    use super::Row::*;
    use super::*;

    #[test]
    fn new_numbers_are_no_change_but_new_operands_are() {
        let before = [
            "f {",
            " b0(%a.0):",
            " %1 = neg %a.0",
            " %2 = not %a.0",
            " %3 = mul %2, 3",
            " %4 = add %3, %1",
            "}",
        ];
        let after = ["f {", " b0(%a.0):", " %1 = not %a.0", " %2 = mul %1, 3", " %3 = add %2, %2", "}"];
        assert_eq!(align(&before, &after), [Same, Same, Removed, Same, Same, Changed, Same]);
        assert_eq!(align(&["a", "b"], &["c", "d", "e"]), [Changed, Changed, Added]);
    }
}
