//! `select` rules and named patterns. Each rule is also entered with the operands of its
//! commutative operations and comparisons exchanged, so the selector need not think of that.

use terrace_base::{Diagnostic, Span};
use terrace_isa_tables::{
    Access, BinaryOp, Emit, FormId, Formula, Kind, Number, Pattern, Root, Routine, Select, Term, Width,
};

use super::code::Use;
use super::formula::{Scope, VarKind};
use super::{Checker, combinations, expect_count, next_index, unknown};
use crate::read::Token;
use crate::read::ast::{Expr, ExprKind, Item, Rule};
use crate::{Result, Written, fail, leak};

/// The most operations in one pattern. Each may double the number of variants.
const MAX_NODES: usize = 8;

pub struct NamedPattern {
    name: &'static str,
    pub alternatives: Vec<Select>,
    /// The cases that it can give.
    cases: Vec<FormId>,
    /// Once another pattern or rule names it, it cannot grow.
    used: bool,
}

/// A rule as written, for finding those that can never apply.
struct Entry {
    file: usize,
    /// The pattern as text, unless the rule has a guard.
    shape: Option<String>,
    rule: Select,
    written: Written,
}

impl Checker<'_> {
    pub(super) fn selects(&mut self) -> Result<Vec<Vec<Select>>> {
        for item in self.items() {
            if let Item::Pattern { name, rule } = item {
                self.named_pattern(*name, rule)?;
            }
        }
        let mut entries: Vec<Entry> = Vec::new();
        for (file, item) in self.items {
            let Item::Select(rule) = item else { continue };
            let entry: Entry = self.select(*file, rule)?;
            if let Some(same) =
                entries.iter().position(|earlier| earlier.shape.is_some() && earlier.shape == entry.shape)
            {
                let earlier: Entry = entries.remove(same);
                if earlier.file == entry.file {
                    let error: Diagnostic = Diagnostic::new(
                        rule.span,
                        "two rules have the same pattern, so one of them can never apply",
                    );
                    return Err(error.related(earlier.written.span, "the other one"));
                }
            }
            entries.push(entry);
        }
        let mut selects: Vec<Vec<Select>> = vec![Vec::new(); Root::COUNT];
        for Entry { rule, written, .. } in entries {
            self.places.selects.push((rule, written));
            for variant in variants(&rule) {
                selects[root_of(&variant.pattern).index()].push(variant);
            }
        }
        Ok(selects)
    }

    /// Notes what no expansion and no runtime routine can stand in for.
    pub(super) fn require_rules(&mut self, selects: &[Vec<Select>], routines: &[Routine]) {
        let has = |root: Root| selects[root.index()].iter().any(|rule| rule.general);
        let branches = |op: BinaryOp| {
            let tests = |rule: &Select| match rule.pattern {
                Pattern::Node(_, [test, _]) => root_of(test) == Root::Binary(op),
                _ => false,
            };
            selects[Root::Branch.index()].iter().any(|rule| rule.general && tests(rule))
        };
        let leaf = |test: &dyn Fn(&Pattern) -> bool| {
            selects[Root::Leaf.index()].iter().any(|rule| self.always(rule, test))
        };
        let is_word =
            |pattern: &Pattern| matches!(pattern, Pattern::Number(_, number) if *number == Number::WORD);
        let orders: bool =
            [BinaryOp::Lt, BinaryOp::Ge].iter().any(|&op| has(Root::Binary(op)) || branches(op));
        let needs: [(bool, &str); 12] = [
            (leaf(&is_word), "k: word"),
            (leaf(&|pattern| matches!(pattern, Pattern::Symbol(_))), "s: symbol"),
            (leaf(&|pattern| matches!(pattern, Pattern::Slot(_))), "s: slot"),
            (has(Root::Binary(BinaryOp::Add)), "add(a, b)"),
            (has(Root::Binary(BinaryOp::Sub)), "sub(a, b)"),
            (has(Root::Binary(BinaryOp::And)), "and(a, b)"),
            (has(Root::Load(Width::I32)), "load32(a)"),
            (has(Root::Load(Width::I8)) || has(Root::Load(Width::U8)), "load8(a)` or `select load8u(a)"),
            (has(Root::Store(Width::I32)), "store32(a, v)"),
            (has(Root::Store(Width::I8)), "store8(a, v)"),
            (branches(BinaryOp::Eq) || branches(BinaryOp::Ne), "branch(ne(a, b), target)"),
            (orders, "branch(lt(a, b), target)` or `select lt(a, b)"),
        ];
        self.missing.extend(needs.iter().filter(|(met, _)| !met).map(|(_, rule)| format!("`select {rule}`")));
        if routines.iter().all(|routine| routine.name != "__start") {
            self.missing.push("`routine __start`, which calls `main` and exits with its result".into());
        }
    }

    /// Whether the rule applies to everything that a pattern which passes `test` matches.
    fn always(&self, rule: &Select, test: &dyn Fn(&Pattern) -> bool) -> bool {
        rule.guard.is_none() && self.covers(&rule.pattern, test)
    }

    fn covers(&self, pattern: &Pattern, test: &dyn Fn(&Pattern) -> bool) -> bool {
        match pattern {
            Pattern::Named(_, named) => {
                self.patterns[usize::from(*named)].alternatives.iter().any(|rule| self.always(rule, test))
            }
            _ => test(pattern),
        }
    }

    fn named_pattern(&mut self, name: Token, rule: &Rule) -> Result<()> {
        let (mut scope, pattern): (Scope, Pattern) = self.left_side(rule)?;
        let ([operand], []) = (&rule.code[..], &rule.temporaries[..]) else {
            return fail(rule.span, "a pattern gives one case of a mode");
        };
        let mut code: Vec<Term> = Vec::new();
        let var: Option<(u8, &VarKind)> =
            if let ExprKind::Name(name) = operand.kind { scope.get(name.text) } else { None };
        let cases: Vec<FormId> = match var {
            Some((var, VarKind::Operand(cases))) => {
                code.push(Term::Var(var));
                cases.clone()
            }
            _ => vec![self.call(operand, &mut scope, Use::Emitted, &mut code)?],
        };
        if !cases.iter().all(|&case| self.form(case).is_case) || !root_of(&pattern).is_value() {
            return fail(operand.span, "a pattern matches a value, and gives one case of a mode");
        }
        let index: usize = self.patterns.iter().take_while(|known| known.name != name.text).count();
        if index == self.patterns.len() {
            next_index::<_, u8>(&self.patterns, name.span, "patterns")?;
            self.patterns.push(NamedPattern {
                name: name.text,
                alternatives: Vec::new(),
                cases: Vec::new(),
                used: false,
            });
            self.places.patterns.push(Vec::new());
        }
        let guard: Option<&Formula> = self.guard(rule.guard.as_ref(), &scope)?;
        let select: Select = Select {
            pattern,
            guard,
            temporaries: &[],
            cost: self.cost(&code),
            code: leak(code),
            general: false,
        };
        let named: &mut NamedPattern = &mut self.patterns[index];
        if named.used {
            return fail(
                name.span,
                format!("all of `{}` must stand before the patterns that use it", name.text),
            );
        }
        named.alternatives.extend(variants(&select));
        named.cases.extend(cases);
        self.places.patterns[index].push((select, scope.written(rule.span)));
        Ok(())
    }

    fn select(&mut self, file: usize, rule: &Rule) -> Result<Entry> {
        let (mut scope, pattern): (Scope, Pattern) = self.left_side(rule)?;
        if matches!(pattern, Pattern::Register(_)) {
            return fail(
                rule.left[0].span,
                "this matches anything; name an operation, or give the variable a kind",
            );
        }
        let guard: Option<&Formula> = self.guard(rule.guard.as_ref(), &scope)?;
        let temporaries: Vec<u8> = rule
            .temporaries
            .iter()
            .map(|name| scope.add(*name, VarKind::Register))
            .collect::<Result<Vec<u8>>>()?;
        let code: Vec<Term> = self.code(&rule.code, &mut scope, Use::Emitted)?;
        let code: Vec<Term> = self.check_flow(&code, root_of(&pattern), &temporaries, &scope, rule.span)?;
        let is_free = |operand: &Pattern| self.covers(operand, &|leaf| matches!(leaf, Pattern::Register(_)));
        let general: bool = guard.is_none()
            && match pattern {
                Pattern::Node(Root::Branch, [Pattern::Node(_, operands), _]) => operands.iter().all(is_free),
                Pattern::Node(_, operands) => operands.iter().all(is_free),
                _ => false,
            };
        let select: Select = Select {
            pattern,
            guard,
            temporaries: leak(temporaries),
            cost: self.cost(&code),
            code: leak(code),
            general,
        };
        let mut shape: String = String::new();
        pattern.emit(&mut shape);
        Ok(Entry {
            file,
            shape: guard.is_none().then_some(shape),
            rule: select,
            written: scope.written(rule.span),
        })
    }

    /// The code must set `out`, leave its inputs alone, and end in its branch if it has one.
    /// A fresh register that is read first, because only a part of it is set, is marked undefined.
    fn check_flow(
        &self,
        code: &[Term],
        root: Root,
        temporaries: &[u8],
        scope: &Scope,
        span: Span,
    ) -> Result<Vec<Term>> {
        let (mut checked, mut set, mut jumped): (Vec<Term>, Vec<u8>, bool) = (Vec::new(), Vec::new(), false);
        for inst in self.instructions(code) {
            let accesses: Vec<(Term, Access)> = self.accesses(inst);
            for (term, access) in &accesses {
                let Term::Var(var) = *term else { continue };
                let (name, kind): &(Token, VarKind) = &scope.vars[usize::from(var)];
                let is_fresh: bool = var == Select::OUT || temporaries.contains(&var);
                if !is_fresh && access.writes && *kind == VarKind::Register {
                    return fail(
                        span,
                        format!(
                            "this changes `{}`, which may be needed again; `copy` it to `out` first",
                            name.text
                        ),
                    );
                }
                if is_fresh && !set.contains(&var) {
                    let in_all: Access = accesses
                        .iter()
                        .filter(|(other, _)| matches!(other, Term::Var(own) if *own == var))
                        .fold(*access, |in_all, (_, other)| in_all.or(*other));
                    if !in_all.writes {
                        return fail(span, format!("`{}` is read before anything sets it", name.text));
                    }
                    if in_all.reads {
                        checked.extend([Term::Form(FormId::UNDEFINED), Term::Var(var)]);
                    }
                    set.push(var);
                }
            }
            if jumped {
                return fail(span, "nothing can follow a jump in a rule");
            }
            jumped = matches!(inst[0], Term::Form(id) if self.form(id).effects.jumps);
            checked.extend(inst);
        }
        match (root.is_value(), set.contains(&Select::OUT)) {
            (true, false) => fail(span, "the code never sets `out`"),
            (false, true) => fail(span, format!("`{}` has no result, so there is no `out`", root.name())),
            _ if jumped != (root == Root::Branch) => {
                fail(span, "the code of a `branch`, and no other, ends in a jump")
            }
            _ => Ok(checked),
        }
    }

    fn left_side(&mut self, rule: &Rule) -> Result<(Scope, Pattern)> {
        let [left] = &rule.left[..] else {
            return fail(rule.left[1].span, "expected `=>`: a rule has one pattern");
        };
        let mut scope: Scope = Scope::default();
        scope.guarded = rule.guard.is_some();
        scope.add(Token::word("out", rule.span), VarKind::Register)?;
        let pattern: Pattern = self.pattern(left, &mut scope, &mut 0)?;
        Ok((scope, pattern))
    }

    fn pattern(&mut self, expr: &Expr, scope: &mut Scope, nodes: &mut usize) -> Result<Pattern> {
        Ok(match &expr.kind {
            ExprKind::Name(name) => match scope.get(name.text) {
                Some((var, _)) if var != Select::OUT => Pattern::Same(var),
                _ => Pattern::Register(scope.add(*name, VarKind::Register)?),
            },
            ExprKind::Typed(name, kind) => self.typed(*name, *kind, scope)?,
            ExprKind::Call(name, args) => {
                let root: Root = Root::all()
                    .find(|root| root.name() == name.text)
                    .ok_or_else(|| unknown(*name, "IR operation", Root::all().map(Root::name)))?;
                expect_count(*name, root.arity(), args.len(), "operand")?;
                *nodes += 1;
                if *nodes > MAX_NODES || *nodes > 1 && !root.is_value() {
                    return fail(
                        name.span,
                        format!(
                            "a pattern has at most {MAX_NODES} operations, and those inside it give values"
                        ),
                    );
                }
                let mut operands: Vec<Pattern> = Vec::new();
                for (index, arg) in args.iter().enumerate() {
                    operands.push(match (root, index, &arg.kind) {
                        (Root::Branch, 1, ExprKind::Name(label)) => {
                            Pattern::Label(scope.add(*label, VarKind::Label)?)
                        }
                        _ => self.pattern(arg, scope, nodes)?,
                    });
                }
                let is_test: bool = matches!(root_of(&operands[0]), Root::Binary(op) if op.is_comparison());
                if root == Root::Branch && !(is_test && matches!(operands[1], Pattern::Label(_))) {
                    return fail(expr.span, "`branch` takes a comparison and a name for its target");
                }
                Pattern::Node(root, leak(operands))
            }
            _ => Pattern::Int(self.constant(expr)? as i32),
        })
    }

    fn typed(&mut self, name: Token, kind: Token, scope: &mut Scope) -> Result<Pattern> {
        if let Some(index) = self.patterns.iter().position(|named| named.name == kind.text) {
            self.patterns[index].used = true;
            return Ok(Pattern::Named(
                scope.add(name, VarKind::Operand(self.patterns[index].cases.clone()))?,
                index as u8,
            ));
        }
        Ok(match (kind.text, self.kinds.get(kind.text)) {
            ("symbol", _) => Pattern::Symbol(scope.add(name, VarKind::Symbol)?),
            ("slot", _) => Pattern::Slot(scope.add(name, VarKind::Slot)?),
            (_, Some(Kind::Number(number))) => {
                Pattern::Number(scope.add(name, VarKind::Number(number))?, number)
            }
            (_, Some(_)) => {
                return fail(kind.span, "a value in a register needs no kind; for a mode, name a `pattern`");
            }
            (_, None) => {
                let known = self
                    .numbers
                    .iter()
                    .map(|number| number.name)
                    .chain(self.patterns.iter().map(|named| named.name));
                return Err(unknown(kind, "kind of number or pattern", known.chain(["symbol", "slot"])));
            }
        })
    }
}

fn root_of(pattern: &Pattern) -> Root {
    if let Pattern::Node(root, _) = pattern { *root } else { Root::Leaf }
}

/// The rule, then its variants. `Same` is resolved after matching, so its place does not matter.
fn variants(rule: &Select) -> impl Iterator<Item = Select> {
    exchanged(&rule.pattern).into_iter().map(|pattern| Select { pattern, ..*rule })
}

fn exchanged(pattern: &Pattern) -> Vec<Pattern> {
    let Pattern::Node(root, operands) = *pattern else { return vec![*pattern] };
    let choices: Vec<Vec<Pattern>> = combinations(operands.iter().map(exchanged));
    let mut all: Vec<Pattern> =
        choices.iter().map(|choice| Pattern::Node(root, leak(choice.clone()))).collect();
    if let Root::Binary(op) = root
        && let Some(swapped) = op.swapped()
        && !(swapped == op && matches!(operands, [Pattern::Register(_), Pattern::Register(_)]))
    {
        all.extend(
            choices.iter().map(|choice| Pattern::Node(Root::Binary(swapped), leak([choice[1], choice[0]]))),
        );
    }
    all
}
