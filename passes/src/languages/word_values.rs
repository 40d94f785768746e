//! Only memory knows of `char`: every computation is on words.

terrace_nanopass::language! {
    word_values extends super::typed_pointers;

    Expr -= Narrow;
}
