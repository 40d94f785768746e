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
        Expr -= Neg;
    }
}

struct Lower;

impl plain::Translate for Lower {}

fn main() {}
