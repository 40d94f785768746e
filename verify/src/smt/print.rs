//! Terms as text, for people and in SMT-LIB. Both give a name to what is shared, so the text is
//! as small as the graph.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{BitOp, IntOp, Op, Sort, Term, Terms};

/// A shared term with no more parts than this reads better spelt out.
const SMALL: usize = 3;
/// A term with more parts gets a name even if it is not shared, which keeps lines short.
const LARGE: usize = 48;

/// The text of some terms.
pub struct Printed {
    /// Names and what they stand for. Each uses only those before it.
    pub definitions: Vec<(String, String)>,
    pub roots: Vec<String>,
}

#[derive(Clone)]
struct Text {
    text: String,
    level: Level,
    size: usize,
}

/// How tightly a text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    If,
    Implies,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

impl Terms {
    /// In the notation of C, with `==>`.
    pub fn readable(&self, roots: &[Term]) -> Printed {
        self.print(roots, |term, text| self.in_c(term, text))
    }

    /// SMT-LIB commands that ask for a counterexample to `claim`, and declare what `others` need too.
    pub fn query(&self, claim: Term, others: &[Term]) -> String {
        let mut script: String = String::new();
        let mut declared: FxHashSet<terrace_base::Name> = FxHashSet::default();
        for part in self.parts(&[&[claim], others].concat()) {
            let (name, from) = match self.op(part) {
                Op::Variable(name) => (name, String::new()),
                Op::Apply(name, argument) => (name, sort_name(self.sort(argument))),
                _ => continue,
            };
            if declared.insert(name) {
                script += &format!("(declare-fun v.{name} ({from}) {})\n", sort_name(self.sort(part)));
            }
        }
        script + &format!("(assert (not\n  {}))\n(check-sat)\n", self.smt_lib(claim))
    }

    pub(super) fn smt_lib(&self, root: Term) -> String {
        let Printed { definitions, roots } = self.print(&[root], |term, text| self.in_smt_lib(term, text));
        let lets: String =
            definitions.iter().map(|(name, text)| format!("(let (({name} {text}))\n  ")).collect();
        lets + &roots[0] + &")".repeat(definitions.len())
    }

    fn print(
        &self,
        roots: &[Term],
        write: impl Fn(Term, &FxHashMap<Term, Text>) -> (String, Level),
    ) -> Printed {
        let parts: Vec<Term> = self.parts(roots);
        let mut uses: FxHashMap<Term, usize> = FxHashMap::default();
        for used in parts.iter().flat_map(|&part| self.op(part).operands()).chain(roots.iter().copied()) {
            *uses.entry(used).or_default() += 1;
        }
        let mut texts: FxHashMap<Term, Text> = FxHashMap::default();
        let mut definitions: Vec<(String, String)> = Vec::new();
        for part in parts {
            let size: usize =
                1 + self.op(part).operands().iter().map(|operand| texts[operand].size).sum::<usize>();
            let (text, level): (String, Level) = write(part, &texts);
            if size > if uses[&part] > 1 { SMALL } else { LARGE } {
                let name: String = format!("%{}", definitions.len() + 1);
                texts.insert(part, Text { text: name.clone(), level: Level::Atom, size: 1 });
                definitions.push((name, text));
            } else {
                texts.insert(part, Text { text, level, size });
            }
        }
        Printed { definitions, roots: roots.iter().map(|root| texts[root].text.clone()).collect() }
    }

    fn in_c(&self, term: Term, texts: &FxHashMap<Term, Text>) -> (String, Level) {
        let at = |level: Level, operand: Term| -> String {
            let Text { text, level: own, .. } = &texts[&operand];
            if *own < level { format!("({text})") } else { text.clone() }
        };
        let infix =
            |level: Level, a: Term, left: Level, sign: &str, b: Term, right: Level| -> (String, Level) {
                (format!("{} {sign} {}", at(left, a), at(right, b)), level)
            };
        let compare =
            |a: Term, sign: &str, b: Term| infix(Level::Comparison, a, Level::Sum, sign, b, Level::Sum);
        match self.op(term) {
            Op::Int(value) => (value.to_string(), Level::Atom),
            Op::Variable(name) => (name.to_string(), Level::Atom),
            Op::Not(inner) => match self.op(inner) {
                Op::Eq(a, b) if texts[&inner].size > 1 => compare(a, "!=", b),
                _ => (format!("!{}", at(Level::Atom, inner)), Level::Atom),
            },
            Op::And(a, b) => infix(Level::And, a, Level::And, "&&", b, Level::And),
            Op::Or(a, b) => infix(Level::Or, a, Level::Or, "||", b, Level::Or),
            Op::Implies(a, b) => infix(Level::Implies, a, Level::Or, "==>", b, Level::Implies),
            Op::If(test, a, b) => {
                (format!("{} ? {} : {}", at(Level::Or, test), at(Level::Or, a), at(Level::Or, b)), Level::If)
            }
            Op::Eq(a, b) => compare(a, "==", b),
            Op::OnInts(IntOp::Mul, a, b) => infix(Level::Product, a, Level::Product, "*", b, Level::Atom),
            Op::OnInts(op @ (IntOp::Add | IntOp::Sub), a, b) => {
                infix(Level::Sum, a, Level::Sum, int_sign(op), b, Level::Product)
            }
            Op::OnInts(op, a, b) => compare(a, int_sign(op), b),
            _ => self.in_smt_lib(term, texts),
        }
    }

    /// `v.` keeps a variable apart from the solver's own names, such as `abs`.
    fn in_smt_lib(&self, term: Term, texts: &FxHashMap<Term, Text>) -> (String, Level) {
        let head: String = match self.op(term) {
            Op::Bool(holds) => holds.to_string(),
            Op::Int(value @ ..0) => format!("(- {})", value.unsigned_abs()),
            Op::Int(value) => value.to_string(),
            Op::Bits(value) => format!("(_ bv{value} {})", self.width(term)),
            Op::Variable(name) | Op::Apply(name, _) => format!("v.{name}"),
            Op::Not(_) => "not".into(),
            Op::And(..) => "and".into(),
            Op::Or(..) => "or".into(),
            Op::Implies(..) => "=>".into(),
            Op::If(..) => "ite".into(),
            Op::Eq(..) => "=".into(),
            Op::OnInts(op, ..) => int_sign(op).into(),
            Op::OnBits(op, ..) => bit_name(op).into(),
            Op::Less(..) => "bvslt".into(),
            Op::Extract(_, low) => format!("(_ extract {} {low})", low + self.width(term) - 1),
            Op::ZeroExtend(part) => format!("(_ zero_extend {})", self.width(term) - self.width(part)),
            Op::SignExtend(part) => format!("(_ sign_extend {})", self.width(term) - self.width(part)),
            Op::Concat(..) => "concat".into(),
        };
        let operands: Vec<&str> = self.op(term).operands().iter().map(|part| &texts[part].text[..]).collect();
        (if operands.is_empty() { head } else { format!("({head} {})", operands.join(" ")) }, Level::Atom)
    }
}

fn sort_name(sort: Sort) -> String {
    match sort {
        Sort::Bool => "Bool".into(),
        Sort::Int => "Int".into(),
        Sort::Bits(width) => format!("(_ BitVec {width})"),
    }
}

fn int_sign(op: IntOp) -> &'static str {
    match op {
        IntOp::Add => "+",
        IntOp::Sub => "-",
        IntOp::Mul => "*",
        IntOp::Lt => "<",
        IntOp::Le => "<=",
        IntOp::Gt => ">",
        IntOp::Ge => ">=",
    }
}

fn bit_name(op: BitOp) -> &'static str {
    match op {
        BitOp::Add => "bvadd",
        BitOp::Sub => "bvsub",
        BitOp::Mul => "bvmul",
        BitOp::Div => "bvsdiv",
        BitOp::DivU => "bvudiv",
        BitOp::And => "bvand",
        BitOp::Or => "bvor",
        BitOp::Xor => "bvxor",
        BitOp::Shl => "bvshl",
        BitOp::Shr => "bvashr",
    }
}
