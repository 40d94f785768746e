//! The program as written, without layout and declarator syntax. Its text is fully bracketed.
//!
//! A node's span is where errors about it belong: an expression's operator, a statement's first
//! token, a declaration's name.

use terrace_base::Name;

use super::{Character, Infix, Prefix, Step};

terrace_nanopass::language! {
    ast;

    Item = Declare { decl: Decl } "{decl};"
         | Function { result: TypeExpr, name: Name, params: Vec<Param>, body: Stmt } "{result} {name}({params}) {body}";

    Decl = /// A variable, or a function without a body.
           Object { ty: TypeExpr, name: Name, init: Option<Init> } "{ty} {name}{init: = }"
         | Typedef { ty: TypeExpr, name: Name } "typedef {ty} {name}"
         | Tag { tag: Name } "struct {tag}"
         | Record { record: Record } "{record}";

    TypeExpr = Void "void" | Int "int" | Unsigned "unsigned" | Char "char" | UnsignedChar "unsigned char"
         | Named { name: Name } "{name}"
         | Struct { tag: Name } "struct {tag}"
         | Record { record: Record } "{record}"
         | Pointer { pointee: TypeExpr } "{pointee}*"
         | /// The outermost length comes first.
           Array { element: TypeExpr, lengths: Vec<Length> } "{element}{lengths:}"
         | Function { result: TypeExpr, params: Vec<Param> } "{result}({params})";
    Record = Record { tag: Name, fields: Vec<Field> } "struct {tag} {{\n{fields:\n}\n}}";
    Field = Field { ty: TypeExpr, name: Name } "{ty} {name};";
    Length = Length { value: Option<Expr> } "[{value}]";
    Param = Param { ty: TypeExpr, name: Option<Name> } "{ty}{name: }";

    Init = Value { value: Expr } "{value}" | List { entries: Vec<Entry> } "{{{entries}}}";
    Entry = Next { init: Init } "{init}" | Designated { path: Vec<Designator>, init: Init } "{path: } = {init}";
    Designator = Index { index: Expr } "[{index}]" | Field { name: Name } ".{name}";

    Stmt = Block { body: Vec<Stmt> } "{{\n{body:\n}\n}}"
         | Empty ";"
         | Declare { decl: Decl } "{decl};"
         | Eval { value: Expr } "{value};"
         | If { test: Expr, then: Stmt, otherwise: Option<Stmt> } "if ({test}) {then}{otherwise: else }"
         | AnnotatedWhile { test: Expr, invariant: Expr, term: Option<Term>, body: Stmt }
               "while ({test}) _Invariant({invariant}){term: } {body}"
         | While { test: Expr, body: Stmt } "while ({test}) {body}"
         | Do { body: Stmt, test: Expr } "do {body} while ({test});"
         | For { start: Option<Start>, test: Option<Expr>, step: Option<Expr>, body: Stmt }
               "for ({start}; {test}; {step}) {body}"
         | Switch { value: Expr, body: Stmt } "switch ({value}) {body}"
         | Case { value: Expr } "case {value}:"
         | Default "default:"
         | Label { name: Name } "{name}:"
         | Goto { name: Name } "goto {name};"
         | Break "break;"
         | Continue "continue;"
         | Return { value: Option<Expr> } "return{value: };"
         | Assert { test: Expr } "_Assert({test});"
         | Assume { test: Expr } "_Assume({test});";
    Start = Declare { decls: Vec<Decl> } "{decls}" | Eval { value: Expr } "{value}";
    Term = Term { measure: Expr, bound: Option<Name> } "_Term({measure}{bound:; })";

    Expr = Int { value: u32 } "{value}"
         | Unsigned { value: u32 } "{value}u"
         | Char { value: Character } "{value}"
         | String { bytes: Box<[u8]> } "{bytes}"
         | Name { name: Name } "{name}"
         | Unary { op: Prefix, operand: Expr } "({op}{operand})"
         | Plus { operand: Expr } "(+{operand})"
         | Not { operand: Expr } "(!{operand})"
         | Deref { pointer: Expr } "(*{pointer})"
         | AddressOf { place: Expr } "(&{place})"
         | SizeOf { operand: Expr } "(sizeof {operand})"
         | SizeOfType { ty: TypeExpr } "(sizeof<{ty}>)"
         | Cast { ty: TypeExpr, operand: Expr } "(({ty}){operand})"
         | Binary { left: Expr, op: Infix, right: Expr } "({left} {op} {right})"
         | And { left: Expr, right: Expr } "({left} && {right})"
         | Or { left: Expr, right: Expr } "({left} || {right})"
         | Conditional { test: Expr, then: Expr, otherwise: Expr } "({test} ? {then} : {otherwise})"
         | Comma { first: Expr, second: Expr } "({first}, {second})"
         | Assign { place: Expr, value: Expr } "({place} = {value})"
         | Update { place: Expr, op: Infix, value: Expr } "({place} {op}= {value})"
         | PreStep { step: Step, place: Expr } "({step}{place})"
         | PostStep { place: Expr, step: Step } "({place}{step})"
         | Call { callee: Expr, args: Vec<Expr> } "({callee}({args}))"
         | Index { base: Expr, index: Expr } "({base}[{index}])"
         | Dot { base: Expr, name: Name } "({base} . {name})"
         | Arrow { pointer: Expr, name: Name } "({pointer} -> {name})";
}
