//! A C0 program as written, in one spelling. Its text is fully bracketed.
//!
//! A node's span is where errors about it belong: an operator, a keyword, or the name concerned.

use terrace_base::Name;

use crate::languages::{Character, Infix};

terrace_nanopass::language! {
    c0_ast;

    Item = Typedef { ty: TypeExpr, name: Name } "typedef {ty} {name};"
         | Global { variable: Variable } "{variable};"
         | Function { result: TypeName, name: Name, params: Vec<Variable>, locals: Vec<Local>, body: Vec<Stmt> }
               "{result} {name}({params}) {{\n{locals:\n}\n{body:\n}\n}}"
         | /// The names in text that has a syntax error. They may have been declared there.
           Skipped { names: Vec<Name> } "skipped {names};";
    Variable = Variable { ty: TypeName, name: Name } "{ty} {name}";
    Local = Local { variable: Variable } "var {variable};";

    TypeName = Named { name: Name } "{name}";
    TypeExpr = Same { ty: TypeName } "{ty}"
         | Array { element: TypeName, length: u32 } "{element}[{length}]"
         | Pointer { pointee: TypeName } "{pointee}*"
         | Struct { fields: Vec<Variable> } "struct {{{fields:; }}}";

    Block = Block { body: Vec<Stmt> } "{{\n{body:\n}\n}}";
    Stmt = Assign { place: Expr, value: Expr } "{place} = {value};"
         | Eval { call: Expr } "{call};"
         | If { test: Expr, then: Block, otherwise: Option<Block> } "if {test} then {then}{otherwise: else }"
         | While { test: Expr, body: Block } "while {test} do {body}"
         | Return { value: Option<Expr> } "return{value: };";

    Expr = /// It takes the type that its place needs.
           Numeral { value: u32 } "{value}"
         | Unsigned { value: u32 } "{value}u"
         | Char { value: Character } "{value}"
         | True "true" | False "false" | Null "null"
         | Name { name: Name } "{name}"
         | Field { base: Expr, name: Name } "({base} . {name})"
         | Index { base: Expr, index: Expr } "({base}[{index}])"
         | Deref { pointer: Expr } "({pointer}*)"
         | AddressOf { place: Expr } "({place}&)"
         | Negate { operand: Expr } "(-{operand})"
         | Not { operand: Expr } "(!{operand})"
         | Binary { left: Expr, op: Infix, right: Expr } "({left} {op} {right})"
         | And { left: Expr, right: Expr } "({left} && {right})"
         | Or { left: Expr, right: Expr } "({left} || {right})"
         | /// The `*` belongs to the last operand of the sum `left`. The first factor has the `-` as its operator.
           StarMinus { left: Expr, factors: Vec<Factor> } "({left} *? {factors: })"
         | Call { callee: Name, args: Vec<Expr> } "{callee}({args})"
         | New { ty: TypeName } "new {ty}'";
    Factor = Factor { op: Infix, operand: Expr } "{op} {operand}";
}

impl TypeName {
    pub fn name(&self) -> Name {
        let TypeNameForm::Named { name } = *self.form;
        name
    }
}
