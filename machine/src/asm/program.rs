//! The unit that is being built, and what is known so far of its symbols and sections.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::{Diagnostic, Name, Span};

use super::expression::Value;
use crate::layout::{max_size, too_large};
use crate::{Arg, Base, Boundary, Directive, Expression, Inst, Line, SectionKind, Unit};

pub struct Program {
    pub unit: Unit,
    pub section: SectionKind,
    /// The present value of each symbol that was assigned one.
    pub values: FxHashMap<Name, Value>,
    /// The variables of a plain dialect, and where each is declared.
    pub variables: FxHashMap<Name, Span>,
    /// Labels wait for what follows them, since data that aligns itself takes them along.
    waiting: Vec<(Base, Span)>,
    ends: [Mark; 4],
    /// The bytes of data in each section.
    sizes: [u64; 4],
    /// Where the labels outside the text stand, so that their distances are constants at once.
    marks: FxHashMap<Base, Mark>,
    /// For each numeric label, the last definition, and the next one if it has been referred to.
    behind: FxHashMap<u64, u32>,
    ahead: FxHashMap<u64, (u32, Span)>,
    labels: u32,
    /// The names that the first `indexed` lines define. Few files ask, so this is filled on demand.
    defined: FxHashSet<Name>,
    indexed: usize,
    /// For each section, whether data has come since the last instruction.
    has_data: [bool; 4],
}

/// A place, as an offset into a run of lines whose sizes are known. Run 0 starts the section.
#[derive(Clone, Copy)]
struct Mark {
    section: SectionKind,
    run: u32,
    offset: u64,
}

impl Program {
    pub fn new() -> Program {
        Program {
            unit: Unit::new(Name::new(""), Vec::new()),
            section: SectionKind::Text,
            values: FxHashMap::default(),
            variables: FxHashMap::default(),
            waiting: Vec::new(),
            ends: SectionKind::ALL.map(|section| Mark { section, run: 0, offset: 0 }),
            sizes: [0; 4],
            marks: FxHashMap::default(),
            behind: FxHashMap::default(),
            ahead: FxHashMap::default(),
            labels: 0,
            defined: FxHashSet::default(),
            indexed: 0,
            has_data: [false; 4],
        }
    }

    /// The unit, and an error for each numeric label that never came or variable that came late.
    pub fn finish(mut self) -> (Unit, impl Iterator<Item = Diagnostic>) {
        self.place_labels();
        let missing = |(number, (_, span))| Diagnostic::new(span, format!("no label `{number}:` follows"));
        let early: Vec<Diagnostic> = self.early_uses();
        (self.unit, self.ahead.into_iter().map(missing).chain(early))
    }

    #[inline]
    pub fn inst(&mut self, inst: Inst) {
        self.start_code();
        self.unit.lines.push(Line::Inst(inst));
    }

    /// Adds the bytes of an instruction. It shares a line with its neighbours, which saves time and room.
    #[inline]
    pub fn encoded(&mut self, bytes: &[u8], span: Span) {
        self.start_code();
        if !matches!(self.unit.lines.last(), Some(Line::Directive(Directive::Encoded(_), _))) {
            self.directive(Directive::Encoded(Box::default()), span);
        }
        if let Some(Line::Directive(Directive::Encoded(run), _)) = self.unit.lines.last_mut() {
            run.bytes.extend_from_slice(bytes);
            run.parts.push((bytes.len() as u32, span));
        }
    }

    /// Adds a directive that takes no room.
    pub fn directive(&mut self, directive: Directive, span: Span) {
        self.unit.lines.push(Line::Directive(directive, span));
    }

    /// Adds `size` bytes of data. It is only built if there is room.
    pub fn data(
        &mut self,
        size: u64,
        span: Span,
        build: impl FnOnce() -> Directive,
    ) -> Result<(), Diagnostic> {
        if size > max_size(self.section) - self.sizes[self.section as usize] {
            return Err(too_large(self.section, span));
        }
        self.place_labels();
        self.sizes[self.section as usize] += size;
        self.has_data[self.section as usize] = true;
        self.ends[self.section as usize].offset += size;
        self.directive(build(), span);
        Ok(())
    }

    /// Aligns what follows, with the labels that wait for it.
    pub fn align(&mut self, bytes: u32, span: Span) {
        self.reach(Boundary::Multiple(bytes));
        self.directive(Directive::Align(bytes), span);
    }

    /// Pads up to a boundary, after the labels that wait.
    pub fn pad(&mut self, to: Boundary, fill: u8, span: Span) {
        self.place_labels();
        self.reach(to);
        self.directive(Directive::Pad { to, fill }, span);
    }

    pub fn switch(&mut self, section: SectionKind, span: Span) {
        self.place_labels();
        self.section = section;
        self.directive(Directive::Section(section), span);
    }

    /// The size of the present section so far, if it does not depend on the layout.
    pub fn offset(&self) -> Option<u64> {
        let end: Mark = self.ends[self.section as usize];
        (end.run == 0).then_some(end.offset)
    }

    /// Whether a label or an assignment has defined this name so far.
    pub fn defines(&mut self, name: Name) -> bool {
        for line in &self.unit.lines[self.indexed..] {
            if let Line::Directive(Directive::Label(Base::Symbol(name)) | Directive::Set(name, _), _) = line {
                self.defined.insert(*name);
            }
        }
        self.indexed = self.unit.lines.len();
        self.defined.contains(&name) || self.waiting.iter().any(|&(base, _)| base == Base::Symbol(name))
    }

    /// Makes it continue sections whose sizes are not known.
    pub fn forget_offsets(&mut self) {
        self.ends.iter_mut().for_each(|end| end.run += 1);
    }

    /// Whether it is in the text, and holds nothing that later lines would have to know.
    pub fn is_at_rest(&self) -> bool {
        self.section == SectionKind::Text
            && !self.follows_data()
            && self.values.is_empty()
            && self.behind.is_empty()
    }

    pub fn follows_data(&self) -> bool {
        self.has_data[self.section as usize]
    }

    /// An argument that stands for a number of more than 32 bits.
    pub fn wide(&mut self, value: i64) -> Arg {
        self.unit.expressions.push(Expression::Int(value));
        Arg::at(Base::Expression(self.unit.expressions.len() as u32 - 1), 0)
    }

    pub fn label(&mut self, base: Base, span: Span) {
        self.waiting.push((base, span));
    }

    pub fn numeric_label(&mut self, number: u64, span: Span) {
        let label: u32 = self.ahead.remove(&number).map_or_else(|| self.fresh(), |(label, _)| label);
        self.behind.insert(number, label);
        self.label(Base::Label(label), span);
    }

    /// What `1b` refers to.
    pub fn label_behind(&self, number: u64) -> Option<Base> {
        self.behind.get(&number).map(|&label| Base::Label(label))
    }

    /// What `1f` refers to.
    pub fn label_ahead(&mut self, number: u64, span: Span) -> Base {
        let fresh: u32 = self.fresh();
        Base::Label(self.ahead.entry(number).or_insert((fresh, span)).0)
    }

    /// What `.` refers to.
    pub fn here(&mut self) -> Base {
        let label: Base = Base::Label(self.fresh());
        self.label(label, Span::NONE);
        self.place_labels();
        label
    }

    /// How far `to` lies after `from`, if that is known already.
    pub fn distance(&self, from: Base, to: Base) -> Option<i64> {
        let (from, to): (&Mark, &Mark) = (self.marks.get(&from)?, self.marks.get(&to)?);
        ((from.section, from.run) == (to.section, to.run)).then(|| to.offset as i64 - from.offset as i64)
    }

    #[inline]
    pub fn place_labels(&mut self) {
        if self.waiting.is_empty() {
            return;
        }
        for (base, span) in self.waiting.drain(..) {
            if self.section != SectionKind::Text {
                self.marks.insert(base, self.ends[self.section as usize]);
            }
            self.unit.lines.push(Line::Directive(Directive::Label(base), span));
        }
    }

    #[inline]
    fn start_code(&mut self) {
        self.place_labels();
        self.ends[self.section as usize].run += 1;
        self.has_data[self.section as usize] = false;
    }

    fn reach(&mut self, boundary: Boundary) {
        let end: &mut Mark = &mut self.ends[self.section as usize];
        end.run += u32::from(end.run > 0);
        end.offset = boundary.after(end.offset);
    }

    fn fresh(&mut self) -> u32 {
        self.labels += 1;
        self.labels - 1
    }
}
