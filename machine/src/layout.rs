//! Gives every label an offset in its section.
//!
//! Only labels, alignments and `relax` forms matter for that, so each section is boiled down to a
//! list of those, with the number of fixed bytes between them.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use terrace_base::{Diagnostic, Name, Span};
use terrace_isa_tables::Isa;

use crate::expand::expanded_size;
use crate::{Arg, Base, Boundary, Directive, Line, SectionKind, Unit};

/// The most bytes in a section that a file has to hold.
pub const MAX_SECTION: u64 = 256 << 20;
/// The most bytes of zeroed data.
pub const MAX_ZEROED: u64 = 1 << 30;

pub(crate) const BACKWARDS: &str = "the section has already grown past this place";

pub(crate) fn max_size(section: SectionKind) -> u64 {
    if section == SectionKind::Zeroed { MAX_ZEROED } else { MAX_SECTION }
}

pub(crate) fn too_large(section: SectionKind, span: Span) -> Diagnostic {
    let limit: u64 = max_size(section) >> 20;
    Diagnostic::new(span, format!("the section `{}` would be larger than {limit} MiB", section.name()))
}

pub fn defined_twice(name: Name, span: Span, first: Span) -> Diagnostic {
    Diagnostic::new(span, format!("`{name}` is defined twice")).related(first, "first here")
}

pub(crate) struct Layout {
    pub sections: [Vec<Fragment>; 4],
    /// For each unit and section, its first fragment: a mark where the unit starts.
    starts: Vec<[u32; 4]>,
    labels: Vec<FxHashMap<u32, Place>>,
    pub symbols: FxHashMap<Name, (Definition, Span)>,
    pub weak: Vec<Name>,
}

#[derive(Clone, Copy)]
pub(crate) struct Fragment {
    /// The fixed bytes since the fragment before.
    pub gap: u64,
    pub kind: FragmentKind,
    pub size: u32,
    pub offset: u32,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum FragmentKind {
    Mark,
    Pad(Boundary),
    Relax { unit: u32, line: u32 },
}

#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub section: SectionKind,
    pub fragment: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum Definition {
    At(Place),
    Set { unit: u32, value: Arg },
}

impl Layout {
    /// The layout in which every `relax` form takes its first alternative.
    pub fn new(isa: &Isa, units: &[Unit]) -> Result<Layout, Vec<Diagnostic>> {
        let sketches: Vec<Sketch> =
            units.par_iter().enumerate().map(|(index, unit)| Sketch::new(isa, index, unit)).collect();
        let mut layout: Layout = Layout {
            sections: Default::default(),
            starts: Vec::new(),
            labels: Vec::new(),
            symbols: FxHashMap::default(),
            weak: Vec::new(),
        };
        layout.symbols.reserve(sketches.iter().map(|sketch| sketch.symbols.len()).sum());
        for (index, all) in layout.sections.iter_mut().enumerate() {
            all.reserve(sketches.iter().map(|sketch| sketch.sections[index].len()).sum());
        }
        let mut errors: Vec<Diagnostic> = Vec::new();
        for sketch in sketches {
            let start: [u32; 4] = layout.sections.each_ref().map(|fragments| fragments.len() as u32);
            for (name, mut definition, span) in sketch.symbols {
                if let Definition::At(place) = &mut definition {
                    place.fragment += start[place.section as usize];
                }
                if let Some((_, first)) = layout.symbols.insert(name, (definition, span)) {
                    errors.push(defined_twice(name, span, first));
                }
            }
            layout.sections.iter_mut().zip(sketch.sections).for_each(|(all, own)| all.extend(own));
            layout.starts.push(start);
            layout.labels.push(sketch.labels);
            layout.weak.extend(sketch.weak);
            errors.extend(sketch.errors);
        }
        errors.extend(layout.measure().err());
        if errors.is_empty() { Ok(layout) } else { Err(errors) }
    }

    /// Works out the offsets from the sizes.
    pub fn measure(&mut self) -> Result<(), Diagnostic> {
        for (fragments, kind) in self.sections.iter_mut().zip(SectionKind::ALL) {
            let mut offset: u64 = 0;
            for fragment in fragments {
                offset += fragment.gap;
                if let FragmentKind::Pad(boundary) = fragment.kind {
                    if matches!(boundary, Boundary::Offset(end) if u64::from(end) < offset) {
                        return Err(Diagnostic::new(fragment.span, BACKWARDS));
                    }
                    fragment.size = (boundary.after(offset) - offset) as u32;
                }
                fragment.offset = offset as u32;
                offset += u64::from(fragment.size);
                if offset > max_size(kind) {
                    return Err(too_large(kind, fragment.span));
                }
            }
        }
        Ok(())
    }

    /// Where a symbol or one of this unit's labels stands, if it is defined as a place.
    pub fn place(&self, unit: usize, base: Base) -> Option<Place> {
        match base {
            Base::Symbol(name) => match self.symbols.get(&name)?.0 {
                Definition::At(place) => Some(place),
                Definition::Set { .. } => None,
            },
            Base::Label(label) => {
                let own: &Place = self.labels[unit].get(&label)?;
                Some(Place { fragment: own.fragment + self.starts[unit][own.section as usize], ..*own })
            }
            Base::Slot(_) | Base::Expression(_) => None,
        }
    }

    pub fn offset(&self, place: Place) -> u32 {
        self.sections[place.section as usize][place.fragment as usize].offset
    }

    pub fn start(&self, unit: usize, section: SectionKind) -> u32 {
        self.offset(Place { section, fragment: self.starts[unit][section as usize] })
    }

    pub fn size(&self, section: SectionKind) -> u32 {
        self.sections[section as usize].last().map_or(0, |last| last.offset)
    }
}

/// The layout of one unit by itself.
#[derive(Default)]
struct Sketch {
    sections: [Vec<Fragment>; 4],
    /// The fixed bytes since each section's last fragment, and the last line that added some.
    gaps: [(u64, Span); 4],
    labels: FxHashMap<u32, Place>,
    symbols: Vec<(Name, Definition, Span)>,
    weak: Vec<Name>,
    errors: Vec<Diagnostic>,
}

impl Sketch {
    fn new(isa: &Isa, index: usize, unit: &Unit) -> Sketch {
        let mut sketch: Sketch = Sketch::default();
        let mut section: SectionKind = SectionKind::Text;
        sketch.mark_all();
        for (number, line) in unit.lines.iter().enumerate() {
            let bytes: u32 = match line {
                Line::Inst(inst) if let Some((form, _)) = inst.relaxing(isa) => {
                    let size: u32 = if form.is_case { inst.size(isa) } else { form.alternatives()[0].bytes };
                    sketch.push(
                        section,
                        FragmentKind::Relax { unit: index as u32, line: number as u32 },
                        size,
                        inst.span,
                    );
                    continue;
                }
                Line::Inst(inst) => {
                    expanded_size(isa, inst).map_err(|error| sketch.errors.push(error)).unwrap_or(0)
                }
                Line::Directive(Directive::Section(kind), _) => {
                    section = *kind;
                    continue;
                }
                Line::Directive(directive, span) => sketch.directive(directive, *span, index, section),
            };
            let gap: &mut (u64, Span) = &mut sketch.gaps[section as usize];
            if bytes > 0 && gap.0 <= MAX_SECTION {
                gap.1 = line.span();
            }
            gap.0 += u64::from(bytes);
        }
        sketch.mark_all();
        sketch
    }

    /// Gives the number of fixed bytes that it takes.
    fn directive(&mut self, directive: &Directive, span: Span, unit: usize, section: SectionKind) -> u32 {
        match *directive {
            Directive::Label(base) => {
                let place: Place = self.push(section, FragmentKind::Mark, 0, span);
                match base {
                    Base::Symbol(name) => self.symbols.push((name, Definition::At(place), span)),
                    Base::Label(label) if self.labels.insert(label, place).is_none() => {}
                    _ => self.errors.push(Diagnostic::new(span, "this label is defined twice")),
                }
            }
            Directive::Set(name, value) => {
                self.symbols.push((name, Definition::Set { unit: unit as u32, value }, span))
            }
            Directive::Align(bytes) => {
                _ = self.push(section, FragmentKind::Pad(Boundary::Multiple(bytes)), 0, span)
            }
            Directive::Pad { to, .. } => {
                self.gaps[section as usize].1 = span;
                self.push(section, FragmentKind::Pad(to), 0, span);
            }
            Directive::Bytes(ref bytes) => return bytes.len() as u32,
            Directive::Encoded(ref run) => return run.bytes.len() as u32,
            Directive::Value { size, .. } => return size,
            Directive::Space { count, .. } => return count,
            Directive::Weak(name) => self.weak.push(name),
            Directive::Section(_) | Directive::Global(_) | Directive::Size(..) => {}
        }
        0
    }

    fn mark_all(&mut self) {
        for section in SectionKind::ALL {
            self.push(section, FragmentKind::Mark, 0, Span::NONE);
        }
    }

    fn push(&mut self, section: SectionKind, kind: FragmentKind, size: u32, span: Span) -> Place {
        let (gap, filler): (u64, Span) = std::mem::take(&mut self.gaps[section as usize]);
        let fragments: &mut Vec<Fragment> = &mut self.sections[section as usize];
        fragments.push(Fragment { gap, kind, size, offset: 0, span: filler.or(span) });
        Place { section, fragment: fragments.len() as u32 - 1 }
    }
}
