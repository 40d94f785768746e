//! Three-address code: every instruction does one thing, to operands that need no computing.

use terrace_base::{Name, Width};

use super::{Atom, Infix, Label, Prefix, Returns, Variable};

terrace_nanopass::language! {
    flat extends super::branching;

    Item -= Function;
    Item += Function { returns: Returns, name: Name, params: Vec<Name>, body: Stmt } "{returns} {name}({params}) {body}";
    Expr -= *;
    Stmt -= *;

    Slot = Slot { name: Name, size: u32, align: u32 } "slot ${name} size {size} align {align};";

    Stmt = #[flatten] Block { body: Vec<Stmt> } "{{\n{body:\n}\n}}"
         | Slot { slot: Slot } "  {slot}"
         | Label { label: Label } "{label}:"
         | Run { inst: Inst } "  {inst}"
         | Leave { exit: Exit } "  {exit}"
         | Copy { to: Atom, from: Atom, size: u32, align: u32 } "  copy to {to} from {from} size {size} align {align};"
         | Clear { address: Atom, size: u32, align: u32 } "  clear {address} size {size} align {align};";

    Inst = Move { to: Variable, from: Atom } "{to} = {from};"
         | Unary { to: Variable, op: Prefix, operand: Atom } "{to} = {op}{operand};"
         | Binary { to: Variable, left: Atom, op: Infix, right: Atom } "{to} = {left} {op} {right};"
         | Load { to: Variable, width: Width, address: Atom } "{to} = {width}[{address}];"
         | Store { width: Width, address: Atom, value: Atom } "{width}[{address}] = {value};"
         | Call { to: Variable, callee: Atom, args: Vec<Atom> } "{to} = {callee}({args});";

    Exit = Jump { target: Label } "goto {target};"
         | Branch { test: Atom, yes: Label, no: Label } "if ({test}) goto {yes}; else goto {no};"
         | Table { targets: Vec<Label>, index: Atom } "goto [{targets}][{index}];"
         | Return { value: Option<Atom> } "return{value: };";
}

impl Exit {
    pub fn targets(&self) -> impl Iterator<Item = Label> {
        let (pair, many): ([Option<Label>; 2], &[Label]) = match &*self.form {
            ExitForm::Jump { target } => ([Some(*target), None], &[]),
            ExitForm::Branch { yes, no, .. } => ([Some(*yes), Some(*no)], &[]),
            ExitForm::Table { targets, .. } => ([None; 2], targets),
            ExitForm::Return { .. } => ([None; 2], &[]),
        };
        pair.into_iter().flatten().chain(many.iter().copied())
    }

    pub fn retarget(&mut self, mut new: impl FnMut(Label) -> Label) {
        match &mut *self.form {
            ExitForm::Jump { target } => *target = new(*target),
            ExitForm::Branch { yes, no, .. } => (*yes, *no) = (new(*yes), new(*no)),
            ExitForm::Table { targets, .. } => targets.iter_mut().for_each(|target| *target = new(*target)),
            ExitForm::Return { .. } => {}
        }
    }
}
