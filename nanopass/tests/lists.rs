use terrace_nanopass::{Cx, Diagnostic, Language, Pass, PassList, Printer, Program, Reader};

#[derive(Clone)]
struct Number<const LATE: bool>(u32);
type Early = Number<false>;
type Late = Number<true>;

impl<const LATE: bool> Language<()> for Number<LATE> {
    const NAME: &'static str = if LATE { "late" } else { "early" };

    fn print(&self, _: &(), out: &mut Printer) {
        out.show(self.0);
    }

    fn parse(input: &mut Reader<'_>, _: &()) -> Result<Self, Diagnostic> {
        input.read().map(Number).ok_or_else(|| input.error())
    }
}

fn parse(text: &str) -> Result<PassList<()>, Diagnostic> {
    let pipeline = [
        Pass::in_place("halve", "", |n: &mut Early, _: &Cx<()>| n.0 /= 2 - n.0 % 2).optional(),
        Pass::in_place("grow", "", |n: &mut Early, _| n.0 += 1).optional(),
        Pass::whole("drop-even", "", |all: Vec<Early>, _| all.into_iter().filter(|n| n.0 % 2 == 1).collect())
            .optional(),
        Pass::each("lower", "", |n: Early, _| Number::<true>(n.0)),
        Pass::in_place("polish", "", |n: &mut Late, _| n.0 = 0).optional(),
    ];
    PassList::parse(text, &pipeline)
}

fn start() -> Program<()> {
    Program::new::<Early>(vec![Number(40), Number(6)])
}

fn stepwise(list: &PassList<()>, mut limit: usize) -> String {
    let mut program = start();
    let mut run = |program: &mut Program<()>, pass: &Pass<()>| -> Result<(), ()> {
        program.run(std::slice::from_ref(pass), &(), None);
        Ok(())
    };
    list.run_stepwise(&mut program, &(), &mut limit, &mut run).unwrap();
    program.to_text(&())
}

#[test]
fn fused_and_stepwise_runs_agree() {
    for (text, expected) in [
        ("", "40\n6\n"),
        ("halve,grow", "21\n4\n"),
        ("repeat(halve),grow", "6\n4\n"),
        ("repeat(grow)", "50\n16\n"),
        ("repeat(repeat(halve),drop-even)", "5\n3\n"),
        ("repeat(halve,drop-even)", "3\n"),
    ] {
        let list = parse(text).unwrap();
        let mut program = start();
        program.run(&list.fused(), &(), None);
        assert_eq!(list.to_string(), text);
        assert_eq!(program.to_text(&()), expected, "{text}");
        assert_eq!(stepwise(&list, usize::MAX), expected, "{text}");
    }
}

#[test]
fn the_limit_counts_every_round() {
    assert_eq!(stepwise(&parse("grow,repeat(grow),halve").unwrap(), 4), "44\n10\n");
}

#[test]
fn a_list_splits_by_language() {
    let list = parse(" grow , repeat( halve ), polish ").unwrap();
    assert_eq!(list.only(start().language()).to_string(), "grow,repeat(halve)");
    assert!(list.contains("halve") && !list.contains("drop-even"));
}

#[test]
fn mistakes_are_explained() {
    for (text, expected) in [
        ("grow,", "expected the name of a pass at the end of the pass list"),
        ("grow halve", "expected `,` before `halve` in the pass list"),
        ("repeat()", "expected the name of a pass before `)` in the pass list"),
        ("repeat(grow", "expected `,` or `)` at the end of the pass list"),
        ("repeat(repeat(repeat(repeat(grow))))", "`repeat` nests at most 3 deep"),
        ("lower", "`lower` is not optional: it always runs, once, from `early` to `late`"),
        ("polish,grow", "`grow` takes `early`, but after `polish` the program is in `late`"),
        ("repeat(grow,polish)", "`grow` takes `early`, but after `polish` the program is in `late`"),
    ] {
        assert_eq!(parse(text).err().unwrap().message, expected);
    }
    assert_eq!(parse("halv").err().unwrap().help.unwrap(), "did you mean `halve`?");
}
