//! Only as an argument is an array or struct moved whole. Anywhere else it stands for its address.

terrace_nanopass::language! {
    copy_free extends crate::languages::simple_assign;

    Stmt -= Clear;
    Expr -= Copy;
}
