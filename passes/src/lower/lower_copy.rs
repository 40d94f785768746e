//! Removes the copying and clearing of arrays and structs: a few loads and stores for a small one,
//! a loop for a large one.
//!
//! ```text
//! copy to p from q size 8 align 4;
//! item$ = i32[q]; i32[p] = item$; at$ = q + 4; item$ = i32[at$]; at$ = p + 4; i32[at$] = item$;
//! ```

use terrace_base::{BinaryOp, Span, Width};

use super::fresh::Labels;
use crate::languages::scalar_memory::{Exit, Inst, Stmt, Translate};
use crate::languages::{Atom, Infix, Label, Variable, stem};
use crate::{DataLayout, Pass};

/// More moves than this become a loop.
const MAX_UNROLLED: u32 = 8;

pub fn pass() -> Pass {
    Pass::each("lower-copy", "Copies and clears structs and arrays piece by piece", |item, cx| {
        LowerCopy { layout: cx.layout, labels: Labels::default() }.item(item)
    })
}

struct LowerCopy {
    layout: DataLayout,
    labels: Labels,
}

impl Translate for LowerCopy {
    fn stmt_copy(&mut self, span: Span, to: Atom, from: Atom, size: u32, align: u32) -> Stmt {
        self.fill(span, to, Some(from), size, align)
    }

    fn stmt_clear(&mut self, span: Span, address: Atom, size: u32, align: u32) -> Stmt {
        self.fill(span, address, None, size, align)
    }
}

impl LowerCopy {
    /// Without `from`, fills with zeros.
    fn fill(&mut self, span: Span, to: Atom, from: Option<Atom>, size: u32, align: u32) -> Stmt {
        let mut mover: Mover = Mover { to, from, span, list: Vec::new() };
        let in_words: u32 =
            if align >= self.layout.word_align { size - size % Width::I32.bytes() } else { 0 };
        for (width, start, end) in [(Width::I32, 0, in_words), (Width::I8, in_words, size)] {
            if (end - start) / width.bytes() > MAX_UNROLLED {
                mover.repeat(width, start, end, self.labels.fresh([stem!("fill"), stem!("filled")]));
            } else {
                (start..end)
                    .step_by(width.bytes() as usize)
                    .for_each(|offset| mover.one(width, Atom::Int(offset as i32)));
            }
        }
        Stmt::block(mover.list)
    }
}

struct Mover {
    to: Atom,
    from: Option<Atom>,
    span: Span,
    list: Vec<Stmt>,
}

impl Mover {
    fn repeat(&mut self, width: Width, start: u32, end: u32, [top, done]: [Label; 2]) {
        let (counter, more): (Variable, Variable) =
            (Variable::Local(stem!("offset$")), Variable::Local(stem!("more$")));
        let offset: Atom = Atom::Variable(counter);
        self.run(Inst::move_(counter, Atom::Int(start as i32)));
        self.list.push(Stmt::label(top));
        self.one(width, offset);
        self.run(Inst::binary(counter, offset, Infix(BinaryOp::Add), Atom::Int(width.bytes() as i32)));
        self.run(Inst::binary(more, offset, Infix(BinaryOp::Ne), Atom::Int(end as i32)));
        self.list.extend([
            Stmt::leave(Exit::branch(Atom::Variable(more), top, done).at(self.span)),
            Stmt::label(done),
        ]);
    }

    fn one(&mut self, width: Width, offset: Atom) {
        let value: Atom = self.from.map_or(Atom::Int(0), |from| {
            let (item, address): (Variable, Atom) =
                (Variable::Local(stem!("item$")), self.address(from, offset));
            self.run(Inst::load(item, width, address));
            Atom::Variable(item)
        });
        let address: Atom = self.address(self.to, offset);
        self.run(Inst::store(width, address, value));
    }

    fn address(&mut self, base: Atom, offset: Atom) -> Atom {
        if offset == Atom::Int(0) {
            return base;
        }
        let sum: Variable = Variable::Local(stem!("at$"));
        self.run(Inst::binary(sum, base, Infix(BinaryOp::Add), offset));
        Atom::Variable(sum)
    }

    fn run(&mut self, inst: Inst) {
        self.list.push(Stmt::run(inst.at(self.span)));
    }
}
