//! The verifier's languages.

/// What the verifier has rules for. Integers are mathematical, and no expression has an effect.
///
/// There are no declarations: a variable is arbitrary until it is assigned. A global that shares
/// its name with a local is `x.0`.
pub mod verifiable {
    use terrace_base::Name;
    use terrace_passes::languages::Infix;

    terrace_nanopass::language! {
        verifiable;

        Item = Function { name: Name, body: Stmt } "{name} {body}";

        Stmt = #[flatten] Block { body: Vec<Stmt> } "{{\n{body:\n}\n}}"
             | Assign { name: Name, value: Expr } "{name} = {value!};"
             | If { test: Expr, then: Stmt, otherwise: Stmt } "if ({test!}) {then} else {otherwise}"
             | While { test: Expr, invariant: Expr, term: Option<Term>, body: Stmt }
                   "while ({test!}) _Invariant({invariant!}){term: } {body}"
             | Break "break;"
             | Continue "continue;"
             | Return "return;"
             | Assert { test: Expr } "_Assert({test!});"
             | Assume { test: Expr } "_Assume({test!});";
        Term = Term { measure: Expr, bound: Option<Name> } "_Term({measure!}{bound:; })";

        Expr = Int { value: i32 } "{value}"
             | Variable { name: Name } "{name}"
             | #[infix] Binary { left: Expr, op: Infix, right: Expr } "{left} {op} {right}"
             | #[infix] Not { operand: Expr } "!{operand}"
             | #[infix] And { left: Expr, right: Expr } "{left} && {right}"
             | #[infix] Or { left: Expr, right: Expr } "{left} || {right}"
             | #[infix] Conditional { test: Expr, then: Expr, otherwise: Expr } "{test} ? {then} : {otherwise}";
    }
}

/// Either every loop of a function has a termination term with a named bound, or none has a term.
pub mod bounded {
    use terrace_base::Name;

    terrace_nanopass::language! {
        bounded extends super::verifiable;

        Item -= Function;
        Item += Function { correctness: Correctness, name: Name, body: Stmt } "{correctness} {name} {body}";
        Correctness = Partial "partial" | Total "total";
        Term -= Term;
        Term += Term { measure: Expr, bound: Name } "_Term({measure!}; {bound})";
    }
}

/// Control only goes forward.
pub mod loop_free {
    terrace_nanopass::language! {
        loop_free extends super::bounded;

        Stmt -= While | Break | Continue | Assert;
        Stmt += /// An obligation.
                Check { goal: Goal, test: Expr } "check {goal}: {test!};"
              | /// Ends every path that comes here, and starts one on which all variables are arbitrary.
                Restart { start: Start } "restart {start};";
        Term -= *;
        Goal = Assertion "assertion"
             | InvariantOnEntry "invariant on entry"
             | InvariantAfterBody "invariant after body"
             | InvariantAtBreak "invariant at break"
             | TermOnEntry "term on entry"
             | TermAfterBody "term after body"
             | TermDecreases "term decreases";
        Start = InLoop "in loop" | AfterLoop "after loop";
    }
}

/// No variable changes. `x` is the value where the path starts, and `x$1` a later one.
pub mod passive {
    use terrace_base::Name;

    terrace_nanopass::language! {
        passive extends super::loop_free;

        Stmt -= Assign;
        Stmt += Let { name: Name, value: Expr } "let {name} = {value!};";
    }
}
