//! A well-typed program. Forms carry, in angle brackets, the types that later passes need, so
//! those need no symbol table. The verifier starts here.
//!
//! Every scalar value is a 32-bit word: a `char` is already extended, and the only conversion left
//! is `Narrow`. Arrays and structs are values too. A *place* is a `Local`, `Global`, `String`,
//! `Deref`, `Index` or `Field`; where a value is wanted, it is read. Operands are evaluated from
//! left to right. Local names are unique in their function, and a block is no scope.

use terrace_base::Name;

use super::{Infix, Label, Prefix, Step};
use crate::types::{Definition, Member, Type};

terrace_nanopass::language! {
    typed;

    Item = Struct { definition: Definition } "{definition};"
         | /// Each value in `init` is an `Int`, a `Function`, the `AddressOf` a `Global` or `String`,
           /// or such an address plus an `Int`.
           Global { ty: Type, name: Name, init: Option<Init> } "{ty} {name}{init: = };"
         | Function { result: Type, name: Name, params: Vec<Param>, body: Stmt } "{result} {name}({params}) {body}";
    Param = Param { ty: Type, name: Name } "{ty} {name}";

    Init = Value { value: Expr } "{value!}"
         | /// In the order of their offsets. What no part covers is zero.
           Parts { parts: Vec<Part> } "{{{parts}}}";
    Part = Part { ty: Type, offset: u32, value: Expr } "{ty} at {offset} = {value!}";

    Stmt = #[flatten] Block { body: Vec<Stmt> } "{{\n{body:\n}\n}}"
         | Declare { ty: Type, name: Name, init: Option<Init> } "{ty} {name}{init: = };"
         | Eval { value: Expr } "{value!};"
         | If { test: Expr, then: Stmt, otherwise: Option<Stmt> } "if ({test!}) {then}{otherwise: else }"
         | AnnotatedWhile { test: Expr, invariant: Expr, term: Option<Term>, body: Stmt }
               "while ({test!}) _Invariant({invariant!}){term: } {body}"
         | While { test: Expr, body: Stmt } "while ({test!}) {body}"
         | Do { body: Stmt, test: Expr } "do {body} while ({test!});"
         | For { start: Option<Expr>, test: Option<Expr>, step: Option<Expr>, body: Stmt }
               "for ({start!}; {test!}; {step!}) {body}"
         | Switch { value: Expr, body: Stmt } "switch ({value!}) {body}"
         | Case { value: i32 } "case {value}:"
         | Default "default:"
         | Label { label: Label } "{label}:"
         | Goto { label: Label } "goto {label};"
         | Break "break;"
         | Continue "continue;"
         | Return { value: Option<Expr> } "return{value!: };"
         | Assert { test: Expr } "_Assert({test!});"
         | Assume { test: Expr } "_Assume({test!});";
    /// The invariants of inner loops may read `bound` as a `Local`.
    Term = Term { measure: Expr, bound: Option<Name> } "_Term({measure!}{bound:; })";

    Expr = Int { value: i32 } "{value}"
         | SizeOf { ty: Type } "sizeof<{ty}>"
         | /// An array of these bytes and a zero.
           String { bytes: Box<[u8]> } "{bytes}"
         | Local { name: Name } "{name}"
         | Global { name: Name, ty: Type } "@{name}<{ty}>"
         | /// The address of a function.
           Function { name: Name } "@{name}"
         | /// Keeps the low byte, and extends it as the `char` type `ty` says.
           #[infix] Narrow { ty: Type, operand: Expr } "({ty}){operand}"
         | #[infix] Unary { op: Prefix, operand: Expr } "{op}{operand}"
         | #[infix] Binary { left: Expr, op: Infix, right: Expr } "{left} {op} {right}"
         | #[infix] Not { operand: Expr } "!{operand}"
         | #[infix] And { left: Expr, right: Expr } "{left} && {right}"
         | #[infix] Or { left: Expr, right: Expr } "{left} || {right}"
         | #[infix] Conditional { test: Expr, then: Expr, otherwise: Expr } "{test} ? {then} : {otherwise}"
         | Comma { first: Expr, second: Expr } "({first!}, {second!})"
         | /// Of a scalar, which already has the type of the place.
           #[infix] Assign { place: Expr, value: Expr } "{place!} = {value!}"
         | /// Assignment of an array or struct.
           #[infix] Copy { place: Expr, ty: Type, value: Expr } "{place!} =<{ty}> {value!}"
         | /// The place, of type `ty`, is read after `value` is evaluated. A pointer moves by
           /// elements, and a `char` is narrowed.
           #[infix] Update { place: Expr, op: Infix, ty: Type, value: Expr } "{place} {op}=<{ty}> {value!}"
         | #[infix] PostStep { place: Expr, step: Step, ty: Type } "{place}{step}<{ty}>"
         | Call { callee: Expr, args: Vec<Expr>, result: Type } "{callee}({args!})<{result}>"
         | /// An argument that is an array or struct.
           ByValue { ty: Type, value: Expr } "copy<{ty}>({value!})"
         | #[infix] Deref { ty: Type, pointer: Expr } "*<{ty}>{pointer}"
         | /// Of a place, or of any array or struct.
           #[infix] AddressOf { place: Expr } "&{place}"
         | #[infix] PtrAdd { pointer: Expr, element: Type, index: Expr } "{pointer} +<{element}> {index}"
         | /// `PtrAdd` with the index evaluated first.
           #[infix] IndexAdd { index: Expr, element: Type, pointer: Expr } "{index} <{element}>+ {pointer}"
         | #[infix] PtrSub { pointer: Expr, element: Type, index: Expr } "{pointer} -<{element}> {index}"
         | /// How many elements `left` lies above `right`.
           PtrDiff { element: Type, left: Expr, right: Expr } "distance<{element}>({left!}, {right!})"
         | Index { pointer: Expr, index: Expr, element: Type } "{pointer}[{index!}]<{element}>"
         | Field { base: Expr, member: Member } "({base!}).{member}";
}
