mod sugared {
    terrace_nanopass::language! {
        sugared;
        Expr = Int { value: i32 } | Neg { operand: Expr } | Block { body: Vec<Stmt> };
        Stmt = Skip;
    }
}

mod plain {
    terrace_nanopass::language! {
        plain extends super::sugared;
        Expr -= Negate;
    }
}

fn main() {}
