//! A well-typed C0 program. The interpreter runs it.
//!
//! Expressions have no effects, though they may stop the program. `false` and `null` are 0.
//! A statement finds its place before it computes its value.

use terrace_base::Name;

use crate::languages::Infix;
use crate::types::{Definition, Member, Type};

terrace_nanopass::language! {
    c0_typed;

    Item = Struct { definition: Definition } "{definition};"
         | Global { variable: Variable } "{variable};"
         | Function { result: Type, name: Name, params: Vec<Variable>, locals: Vec<Variable>, body: Stmt }
               "{result} {name}({params}) with ({locals}) {body}";
    Variable = Variable { ty: Type, name: Name } "{ty} {name}";

    Stmt = #[flatten] Block { body: Vec<Stmt> } "{{\n{body:\n}\n}}"
         | Assign { place: Expr, ty: Type, value: Expr } "{place!} =<{ty}> {value!};"
         | Call { result: Type, callee: Name, args: Vec<Argument>, place: Option<Expr> }
               "call {result} {callee}({args}){place!: into };"
         | New { ty: Type, place: Expr } "new {ty} into {place!};"
         | If { test: Expr, then: Stmt, otherwise: Option<Stmt> } "if ({test!}) {then}{otherwise: else }"
         | While { test: Expr, body: Stmt } "while ({test!}) {body}"
         | /// Every function ends with one, and has no other.
           Return { value: Option<Expr> } "return{value!: };";
    Argument = Argument { ty: Type, value: Expr } "{ty}: {value!}";

    Expr = Int { value: i32 } "{value}"
         | Local { name: Name } "{name}"
         | Global { name: Name, ty: Type } "@{name}<{ty}>"
         | Field { base: Expr, member: Member } "({base!}).{member}"
         | Index { base: Expr, index: Expr, element: Type, length: u32 } "{base}[{index!}]<{length} of {element}>"
         | #[infix] Deref { ty: Type, pointer: Expr } "*<{ty}>{pointer}"
         | #[infix] AddressOf { place: Expr } "&{place}"
         | #[infix] Negate { operand: Expr } "-{operand}"
         | #[infix] Not { operand: Expr } "!{operand}"
         | #[infix] Binary { left: Expr, op: Infix, right: Expr } "{left} {op} {right}"
         | #[infix] And { left: Expr, right: Expr } "{left} && {right}"
         | #[infix] Or { left: Expr, right: Expr } "{left} || {right}"
         | /// The value, if it stands in this relation to the bound.
           Checked { value: Expr, op: Infix, bound: i32, failure: Failure } "check({value} {op} {bound} else {failure})";
    Failure = Failure { message: Box<[u8]>, file: Box<[u8]>, line: u32 } "{message} at {file}:{line}";
}

impl Variable {
    pub fn parts(&self) -> (Type, Name) {
        let VariableForm::Variable { ty, name } = *self.form;
        (ty, name)
    }
}
