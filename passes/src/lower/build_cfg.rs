//! Removes falling through: cuts the list at labels and jumps into basic blocks. A jump to a
//! block that only jumps on goes straight to the end, and blocks that nothing reaches are dropped.
//!
//! ```text
//! x = 1; again: x = x + 1; goto again; x = 2;
//! entry.1 { x = 1; goto again; } again { x = x + 1; goto again; }
//! ```

use rustc_hash::FxHashMap;
use terrace_base::{Diagnostic, Name, Span};

use crate::languages::cfg::{Block, Exit, ExitForm, Inst, InstForm, Item, Slot, Translate};
use crate::languages::scalar_memory::{Stmt, StmtForm};
use crate::languages::{Atom, Label, Returns, stem};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::each("build-cfg", "Cuts the code into basic blocks", |item, cx| {
        let entry: Label = Label { stem: stem!("entry"), number: 1 };
        let open: Option<(Label, Vec<Inst>)> = Some((entry, Vec::new()));
        BuildCfg { cx, slots: Vec::new(), pieces: Vec::new(), indices: FxHashMap::default(), open }.item(item)
    })
}

struct BuildCfg<'a> {
    cx: &'a Cx<'a>,
    slots: Vec<Slot>,
    pieces: Vec<Piece>,
    indices: FxHashMap<Label, usize>,
    /// The block that is being filled. There is none between a jump and the next label.
    open: Option<(Label, Vec<Inst>)>,
}

struct Piece {
    label: Label,
    body: Vec<Inst>,
    exit: Exit,
    /// Where a jump here really leads, once that is known.
    leads_to: Option<usize>,
    reached: bool,
}

impl Translate for BuildCfg<'_> {
    fn item_function(
        &mut self,
        span: Span,
        returns: Returns,
        name: Name,
        params: Vec<Name>,
        body: Stmt,
    ) -> Item {
        self.cut(body);
        self.close(Exit::return_((returns != Returns::Nothing).then_some(Atom::Int(0))).at(span));
        self.follow_jumps();
        let reached = self.pieces.drain(..).filter(|piece| piece.reached);
        let blocks: Vec<Block> =
            reached.map(|piece| Block::block(piece.label, piece.body, piece.exit)).collect();
        Item::function(returns, name, params, std::mem::take(&mut self.slots), blocks)
    }
}

impl BuildCfg<'_> {
    fn cut(&mut self, stmt: Stmt) {
        match *stmt.form {
            StmtForm::Block { body } => body.into_iter().for_each(|stmt| self.cut(stmt)),
            StmtForm::Slot { slot } => self.slots.push(slot),
            StmtForm::Run { inst } => {
                // A failed check does not come back, and a table without targets leads nowhere.
                let fails: bool = matches!(*inst.form, InstForm::Call { callee, .. } if callee == Atom::Symbol(stem!("__fail_at")));
                if let Some((_, body)) = &mut self.open {
                    body.push(inst);
                }
                if fails {
                    self.close(Exit::table(Vec::new(), Atom::Int(0)).at(stmt.span));
                }
            }
            StmtForm::Leave { exit } => self.close(exit),
            StmtForm::Label { label } => {
                self.close(Exit::jump(label).at(stmt.span));
                self.open = Some((label, Vec::new()));
                if self.indices.insert(label, self.pieces.len()).is_some() {
                    self.cx.error(Diagnostic::new(
                        stmt.span,
                        format!("this function already has a label `{label}`"),
                    ));
                }
            }
        }
    }

    fn close(&mut self, exit: Exit) {
        if let Some((label, body)) = self.open.take() {
            self.pieces.push(Piece { label, body, exit, leads_to: None, reached: false });
        }
    }

    /// Marks what the entry reaches, and points each jump at where it really leads.
    fn follow_jumps(&mut self) {
        let mut work: Vec<usize> = vec![0];
        self.pieces[0].reached = true;
        while let Some(from) = work.pop() {
            let mut exit: Exit = self.pieces[from].exit.clone();
            let span: Span = exit.span;
            exit.retarget(|target| {
                let index: usize = self.destination(target, span);
                if !std::mem::replace(&mut self.pieces[index].reached, true) {
                    work.push(index);
                }
                self.pieces[index].label
            });
            self.pieces[from].exit = exit;
        }
    }

    /// Skips empty blocks. In an empty endless loop it stops where it has been before.
    fn destination(&mut self, label: Label, span: Span) -> usize {
        let mut index: usize = self.index(label, span);
        let mut skipped: Vec<usize> = Vec::new();
        while let Piece { leads_to: None, body, exit, .. } = &self.pieces[index]
            && let (true, &ExitForm::Jump { target }) = (body.is_empty(), &*exit.form)
        {
            let next: usize = self.index(target, exit.span);
            self.pieces[index].leads_to = Some(index);
            skipped.push(std::mem::replace(&mut index, next));
        }
        let end: usize = self.pieces[index].leads_to.unwrap_or(index);
        skipped.into_iter().for_each(|skipped| self.pieces[skipped].leads_to = Some(end));
        end
    }

    fn index(&self, label: Label, span: Span) -> usize {
        self.indices.get(&label).copied().unwrap_or_else(|| {
            self.cx.error(Diagnostic::new(span, format!("this function has no label `{label}`")));
            0
        })
    }
}
