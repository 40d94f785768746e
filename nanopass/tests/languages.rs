//! Two small languages and the passes between them, as a user of the framework writes them.

use terrace_base::{Name, Sources};
use terrace_nanopass::{AnyLanguage, Cx, Diagnostic, Pass, Program, Span};

mod sugared {
    use terrace_base::Name;

    terrace_nanopass::language! {
        sugared;
        Stmt = Block { body: Vec<Stmt> } "{{\n{body:\n}\n}}"
             | If { test: Expr, then: Stmt, otherwise: Option<Stmt> } "if ({test}) {then}{otherwise: else }"
             | Unless { test: Expr, then: Stmt } "unless ({test}) {then}"
             | Set { place: Place, value: Expr } "{place} = {value};"
             | Say { text: Box<[u8]>, times: u32 };
        Expr = Int { value: i32 } "{value}"
             | Read { place: Place } "{place}"
             | Call { callee: Expr, args: Vec<Expr> } "{callee}({args})"
             | Sum { left: Expr, right: Expr } "({left} + {right})"
             | Less { left: Expr, right: Expr } "({left} < {right})";
        Place = Var { name: Name } "{name}" | Index { base: Expr, index: Expr } "{base}[{index}]";
    }
}

mod plain {
    terrace_nanopass::language! {
        plain extends super::sugared;
        Stmt -= Unless;
    }
}

mod placeless {
    use terrace_base::Name;

    terrace_nanopass::language! {
        placeless extends super::plain;
        Place -= *;
        Stmt -= Set;
        Expr -= Read;
        Expr += Var { name: Name } "{name}";
    }
}

mod terse {
    terrace_nanopass::language! {
        terse;
        Stmt = #[flatten] Block { body: Vec<Stmt> } "[{body: }]" | Eval { value: Expr } "{value!};";
        Expr = Int { value: i32 } "{value}" | #[infix] Sum { left: Expr, right: Expr } "{left} + {right}";
    }
}

struct LowerUnless;

impl plain::Translate for LowerUnless {
    // `Expr` is not reached by the change, so it is the same type in both languages.
    fn stmt_unless(&mut self, _: Span, test: plain::Expr, then: sugared::Stmt) -> plain::Stmt {
        plain::Stmt::if_(test, plain::Stmt::block(vec![]), Some(self.stmt(then)))
    }
}

struct DropPlaces<'a>(&'a Cx<'a, ()>);

impl placeless::Translate for DropPlaces<'_> {
    fn stmt_set(&mut self, span: Span, _: plain::Place, _: plain::Expr) -> placeless::Stmt {
        self.0.error(Diagnostic::new(span, "no assignments"));
        placeless::Stmt::block(vec![])
    }

    fn expr_read(&mut self, _: Span, _: plain::Place) -> placeless::Expr {
        placeless::Expr::var(Name::new("somewhere"))
    }
}

fn passes() -> [Pass<()>; 2] {
    [
        Pass::each("lower-unless", "", |item, _| plain::Translate::stmt(&mut LowerUnless, item)),
        Pass::each("drop-places", "", |item, cx| placeless::Translate::stmt(&mut DropPlaces(cx), item)),
    ]
}

fn parse(text: &str) -> Result<Program<()>, Diagnostic> {
    Program::parse(AnyLanguage::of::<sugared::Stmt>(), Sources::default().add("test", text), &())
}

#[test]
fn text_survives_parsing_and_printing() {
    for text in [
        "x = ((1 + -2) < y);\n",
        "a[1][f(2)(3, b[4])] = g()[0];\n",
        "if (x) {\n  unless (y) {\n  }\n  say(\"a\\n\\xff\\\"\", 3)\n} else x = 1;\n",
        "unless = if;\n",
    ] {
        assert_eq!(parse(text).unwrap().to_text(&()), text);
    }
}

#[test]
fn forms_with_a_common_start_do_not_take_exponential_time() {
    let text = format!("x = {}1{};\n", "(".repeat(100), " < 2)".repeat(100));
    assert_eq!(parse(&text).unwrap().to_text(&()), text);
}

#[test]
fn infix_forms_lose_needless_brackets_and_blocks_dissolve() {
    let text = "(1 + (2 + 3)); 4 + 5;";
    let program = Program::parse(AnyLanguage::of::<terse::Stmt>(), Sources::default().add("test", text), &());
    let inner = terse::Stmt::block(program.unwrap().into_items().unwrap());
    assert_eq!(
        terse::Stmt::block(vec![inner.clone(), inner]).to_string(),
        "[1 + (2 + 3); 4 + 5; 1 + (2 + 3); 4 + 5;]"
    );
}

#[test]
fn a_syntax_error_says_what_was_expected_where() {
    let error = parse("// a comment\nx = (1 + );").err().unwrap();
    assert_eq!((error.message.as_str(), error.span.start), ("expected expr, found `)`", 23));
}

#[test]
fn spans_travel_through_a_pass() {
    let mut program = parse("  unless (x) y = 1;").unwrap();
    program.run(&passes()[..1], &(), None);
    assert_eq!(program.to_text(&()), "if (x) {\n} else y = 1;\n");
    assert_eq!(program.into_items::<plain::Stmt>().unwrap()[0].span, Span { start: 3, end: 20 });
}

#[test]
fn errors_of_all_items_come_in_order() {
    let mut program = parse("x = 1; {} y = 2;").unwrap();
    program.run(&passes(), &(), None);
    assert_eq!(program.errors().iter().map(|error| error.span.start).collect::<Vec<_>>(), [1, 11]);
}

#[test]
fn an_ill_typed_order_names_the_pass_and_both_languages() {
    let mut program = parse("{}").unwrap();
    program.run(&passes()[1..], &(), None);
    assert_eq!(
        program.errors()[0].message,
        "`drop-places` takes `plain`, but the program is in `sugared` here"
    );
}

#[test]
fn visitors_reach_every_node() {
    struct Double(usize);
    impl sugared::Rewrite for Double {
        fn expr(&mut self, node: &mut sugared::Expr) {
            if let sugared::ExprForm::Int { value } = &mut *node.form {
                *value *= 2;
                self.0 += 1;
            }
            self.walk_expr(node);
        }
    }
    let mut item = parse("if (1) a[2] = f(3);").unwrap().into_items::<sugared::Stmt>().unwrap().remove(0);
    let mut double = Double(0);
    sugared::Rewrite::stmt(&mut double, &mut item);
    assert_eq!((item.to_string().as_str(), double.0), ("if (2) a[4] = f(6);", 3));
}

#[test]
fn mistakes_do_not_compile_and_point_at_their_cause() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
