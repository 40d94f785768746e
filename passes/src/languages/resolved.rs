//! Every name says what it stands for, so scopes no longer matter: within a function no two
//! variables or typedefs share a name, and within the program no two structs.

use terrace_base::Name;

terrace_nanopass::language! {
    resolved extends super::ast;

    Expr -= Name;
    Expr += Local { name: Name } "{name}"
          | Global { name: Name } "@{name}"
          | /// A name about which an error was reported.
            Unknown "?";
}
