//! Finds the cheapest rule for each value.
//!
//! A rule may swallow the operations that feed it. Arithmetic can be done again anywhere, but a
//! load must be its value's only use, with no store or call between it and the rule's place.

use cranelift_entity::{EntityRef, SecondaryMap};
use smallvec::SmallVec;
use terrace_base::BinaryOp;
use terrace_machine::tables::{Cost, Isa, Kind, Pattern, Reg, RegSet, Root, Select, Term};
use terrace_machine::{Arg, Base, Bindings};

use super::root_of;
use crate::Goal;
use crate::graph::Graph;
use crate::machine::code::AnyReg;
use crate::ssa::{Block, Function, Op, Operand, Value};

/// The cost of a value that no rule computes.
const IMPOSSIBLE: u32 = u32::MAX / 4;

pub struct Match {
    pub rule: &'static Select,
    pub vars: SmallVec<[(u8, Bound); 4]>,
    /// Of the rule and of the operands that only it needs.
    cost: u32,
}

/// What a variable matched.
#[derive(Clone, Copy)]
pub enum Bound {
    Register(Operand),
    Number(Operand, Arg<AnyReg>),
    Label,
    Named(Operand, Site, u8),
}

/// Where a rule will stand.
#[derive(Clone, Copy)]
pub struct Site {
    block: Block,
    /// The number of stores and calls before it in the block.
    epoch: u32,
    /// Whether the operations between the rule's root and here have no other users.
    exclusive: bool,
}

impl Site {
    const ANYWHERE: Site = Site { block: Block::ENTRY, epoch: 0, exclusive: false };
}

#[derive(Clone)]
struct Facts {
    site: Site,
    rule: Option<&'static Select>,
    cost: u32,
}

pub struct Coverer<'a> {
    function: &'a Function,
    isa: &'a Isa,
    goal: Goal,
    uses: SecondaryMap<Value, u32>,
    /// The values that some edge passes on, and that are therefore in a register anyway.
    passed: SecondaryMap<Value, bool>,
    facts: SecondaryMap<Value, Facts>,
    last_epochs: SecondaryMap<Block, u32>,
    wired: SmallVec<[(i32, Reg); 1]>,
}

impl<'a> Coverer<'a> {
    pub fn new(function: &'a Function, graph: &Graph<Block>, isa: &'a Isa, goal: Goal) -> Coverer<'a> {
        let sources: RegSet = match isa.form(isa.abi.hooks.copy).params[1].kind {
            Kind::Register(class) => isa.class(class).members - isa.abi.allocatable(),
            _ => RegSet::EMPTY,
        };
        let mut facts: SecondaryMap<Value, Facts> =
            SecondaryMap::with_default(Facts { site: Site::ANYWHERE, rule: None, cost: 0 });
        facts.resize(function.values.len());
        let wired: SmallVec<[(i32, Reg); 1]> =
            sources.iter().filter_map(|reg| Some((isa.register(reg).wired?, reg))).collect();
        let mut passed: SecondaryMap<Value, bool> = SecondaryMap::new();
        for edge in graph.order().iter().flat_map(|&block| function.blocks[block].exit.edges()) {
            edge.args.iter().filter_map(|arg| arg.as_value()).for_each(|value| passed[value] = true);
        }
        let mut coverer: Coverer<'a> = Coverer {
            function,
            isa,
            goal,
            uses: function.use_counts(),
            passed,
            facts,
            last_epochs: SecondaryMap::new(),
            wired,
        };
        for &block in graph.order() {
            let mut site: Site = Site { block, epoch: 0, exclusive: true };
            for &value in &function.blocks[block].insts {
                coverer.facts[value] = coverer.cheapest_for(value, site);
                site.epoch += u32::from(function.values[value].op.has_effect());
            }
            coverer.last_epochs[block] = site.epoch;
        }
        coverer
    }

    pub fn is_unused(&self, value: Value) -> bool {
        self.uses[value] == 0
    }

    /// The register that always holds this constant.
    pub fn wired(&self, operand: Operand) -> Option<Reg> {
        self.wired.iter().find(|(value, _)| operand == Operand::Int(*value)).map(|&(_, reg)| reg)
    }

    pub fn value(&self, value: Value) -> Option<Match> {
        let Facts { site, rule, .. } = self.facts[value];
        self.try_value(rule?, value, site)
    }

    pub fn constant(&self, operand: Operand) -> Option<Match> {
        let rules = self.isa.selects[Root::Leaf.index()].iter();
        rules.filter_map(|rule| self.try_leaf(rule, operand, Site::ANYWHERE)).min_by_key(|found| found.cost)
    }

    pub fn named(&self, named: u8, operand: Operand, site: Site) -> Option<Match> {
        let rules = self.isa.patterns[usize::from(named)].iter();
        rules
            .filter_map(|rule| self.try_rule(rule, &[rule.pattern], &[operand], site))
            .min_by_key(|found| found.cost)
    }

    /// The rule for a branch, and whether it jumps when the test fails.
    pub fn branch(&self, block: Block, test: Operand) -> (Option<Match>, bool) {
        let site: Site = Site { block, epoch: self.last_epochs[block], exclusive: true };
        let comparison =
            self.function.binary(test).filter(|(op, ..)| op.is_comparison()).zip(test.as_value());
        let inner = comparison.map(|((op, a, b), value)| {
            (op, [a, b], Site { exclusive: self.is_private(value, site), ..site })
        });
        let mut best: (Option<Match>, bool) = (None, false);
        for (op, operands, site) in inner.into_iter().chain([(BinaryOp::Ne, [test, Operand::Int(0)], site)]) {
            for (op, negated) in [(Some(op), false), (op.negated(), true)] {
                for rule in self.isa.selects[Root::Branch.index()] {
                    let Pattern::Node(_, [Pattern::Node(Root::Binary(own), patterns), Pattern::Label(label)]) =
                        rule.pattern
                    else {
                        continue;
                    };
                    let found: Option<Match> =
                        (Some(*own) == op).then(|| self.try_rule(rule, patterns, &operands, site)).flatten();
                    if let Some(mut found) =
                        found.filter(|found| best.0.as_ref().is_none_or(|best| found.cost < best.cost))
                    {
                        found.vars.push((*label, Bound::Label));
                        best = (Some(found), negated);
                    }
                }
            }
        }
        best
    }

    fn cheapest_for(&self, value: Value, site: Site) -> Facts {
        let Some(root) = root_of(&self.function.values[value].op) else {
            return Facts { site, rule: None, cost: 0 };
        };
        // An address plus a constant is a constant too.
        let leaves: &'static [Select] =
            if self.address(value.into()).is_some() { self.isa.selects[Root::Leaf.index()] } else { &[] };
        let found = leaves
            .iter()
            .chain(self.isa.selects[root.index()])
            .filter_map(|rule| Some((self.try_value(rule, value, site)?.cost, rule)));
        let best: Option<(u32, &'static Select)> = found.min_by_key(|&(cost, _)| cost);
        Facts { site, rule: best.map(|(_, rule)| rule), cost: best.map_or(IMPOSSIBLE, |(cost, _)| cost) }
    }

    fn try_value(&self, rule: &'static Select, value: Value, site: Site) -> Option<Match> {
        match &rule.pattern {
            Pattern::Node(_, patterns) => {
                self.try_rule(rule, patterns, self.function.values[value].op.operands(), site)
            }
            _ => self.try_leaf(rule, value.into(), site),
        }
    }

    /// A named pattern may match anything as a register, which here would be the very one to be set.
    fn try_leaf(&self, rule: &'static Select, operand: Operand, site: Site) -> Option<Match> {
        self.try_rule(rule, &[rule.pattern], &[operand], site).filter(|found| self.is_closed(found))
    }

    /// Whether it needs no register.
    fn is_closed(&self, found: &Match) -> bool {
        found.vars.iter().all(|&(_, bound)| match bound {
            Bound::Register(_) => false,
            Bound::Named(operand, site, named) => {
                self.named(named, operand, site).is_some_and(|inner| self.is_closed(&inner))
            }
            Bound::Number(..) | Bound::Label => true,
        })
    }

    #[inline]
    fn try_rule(
        &self,
        rule: &'static Select,
        patterns: &[Pattern],
        operands: &[Operand],
        site: Site,
    ) -> Option<Match> {
        if !patterns.iter().zip(operands).all(|(pattern, operand)| may_match(pattern, *operand)) {
            return None;
        }
        let mut found: Match = Match { rule, vars: SmallVec::new(), cost: self.price(rule.cost) };
        let mut repeats: SmallVec<[(u8, Operand); 1]> = SmallVec::new();
        for (pattern, &operand) in patterns.iter().zip(operands) {
            self.matches(pattern, operand, site, &mut found, &mut repeats)?;
        }
        let matched =
            |var: u8| found.vars.iter().find(|(own, _)| *own == var).and_then(|(_, bound)| bound.operand());
        if !repeats.iter().all(|&(var, operand)| matched(var) == Some(operand)) || !self.guard_holds(&found) {
            return None;
        }
        // In two-address code, the copy is free if its source dies there, and best if that closes a loop.
        if let [Term::Form(first), _, Term::Var(source), ..] = *rule.code
            && first == self.isa.abi.hooks.copy
            && let Some(Operand::Value(source)) = matched(source)
        {
            let is_param: bool = self.function.values[source].op == Op::Param;
            found.cost += u32::from(!is_param) + 2 * u32::from(self.uses[source] > 1);
        }
        Some(found)
    }

    fn guard_holds(&self, found: &Match) -> bool {
        if found.rule.guard.is_none() {
            return true;
        }
        let mut bindings: Bindings<'_, AnyReg> = Bindings::new(self.isa);
        for (var, bound) in &found.vars {
            if let Bound::Number(_, number) = bound {
                bindings.bind(*var, &[*number]);
            }
        }
        bindings.holds(found.rule.guard)
    }

    fn matches(
        &self,
        pattern: &Pattern,
        operand: Operand,
        site: Site,
        found: &mut Match,
        repeats: &mut SmallVec<[(u8, Operand); 1]>,
    ) -> Option<()> {
        let (var, bound, cost): (u8, Bound, u32) = match (*pattern, operand) {
            (Pattern::Register(var), _) => (var, Bound::Register(operand), self.register_cost(operand, site)),
            (Pattern::Int(wanted), _) => return (operand == Operand::Int(wanted)).then_some(()),
            (Pattern::Number(var, number), Operand::Int(value))
                if self.isa.number(number).contains(value) =>
            {
                (var, Bound::Number(operand, Arg::Int(value)), 0)
            }
            (Pattern::Symbol(var) | Pattern::Slot(var), _) => match (pattern, self.address(operand)?) {
                (Pattern::Symbol(_), (base @ Base::Symbol(_), addend))
                | (Pattern::Slot(_), (base @ Base::Slot(_), addend)) => {
                    (var, Bound::Number(operand, Arg::at(base, addend)), 0)
                }
                _ => return None,
            },
            (Pattern::Named(var, named), _) => {
                (var, Bound::Named(operand, site, named), self.named(named, operand, site)?.cost)
            }
            (Pattern::Same(var), _) => {
                repeats.push((var, operand));
                return Some(());
            }
            (Pattern::Node(root, patterns), Operand::Value(value)) => {
                let op: &Op = &self.function.values[value].op;
                let inner: Site = Site { exclusive: self.is_private(value, site), ..site };
                if root_of(op) != Some(root) || !self.can_swallow(value, inner) {
                    return None;
                }
                return patterns.iter().zip(op.operands()).try_for_each(|(pattern, &operand)| {
                    self.matches(pattern, operand, inner, found, repeats)
                });
            }
            (Pattern::Number(..) | Pattern::Node(..) | Pattern::Label(_), _) => return None,
        };
        found.vars.push((var, bound));
        found.cost = (found.cost + cost).min(IMPOSSIBLE);
        Some(())
    }

    /// Whether the rule at `site` is all that needs the value.
    fn is_private(&self, value: Value, site: Site) -> bool {
        site.exclusive && self.uses[value] == 1 && self.facts[value].site.block == site.block
    }

    fn can_swallow(&self, value: Value, site: Site) -> bool {
        let (op, own): (&Op, Site) = (&self.function.values[value].op, self.facts[value].site);
        if !op.is_harmless() {
            return site.exclusive && own.epoch == site.epoch;
        }
        // To compute a loop's next pointer again would keep the old one alive beside it.
        if self.passed[value] {
            return false;
        }
        // From another block, only if that keeps no more registers alive than the value itself would.
        own.block == site.block
            || op.operands().iter().filter(|operand| operand.as_value().is_some()).count() <= 1
    }

    fn register_cost(&self, operand: Operand, site: Site) -> u32 {
        let Operand::Value(value) = operand else {
            return if self.wired(operand).is_some() { 0 } else { self.constant_cost(operand) };
        };
        match &self.facts[value] {
            Facts { cost: IMPOSSIBLE, .. } => IMPOSSIBLE,
            Facts { cost, .. } if self.is_private(value, site) => *cost,
            Facts { rule: Some(rule), site: own, .. } if own.block == site.block => {
                self.price(rule.cost) / self.uses[value].max(2)
            }
            // It comes from another block. Swallowing it may save its register, which is worth a few bytes.
            Facts { rule: Some(_), .. } => {
                self.price(Cost { instructions: 0, bytes: 2 }) * u32::from(self.goal == Goal::Speed) + 1
            }
            _ => 0,
        }
    }

    /// Rules with named patterns are left out, since those may in turn ask for a register.
    fn constant_cost(&self, operand: Operand) -> u32 {
        let plain = self.isa.selects[Root::Leaf.index()]
            .iter()
            .filter(|rule| !matches!(rule.pattern, Pattern::Named(..)));
        let costs = plain
            .filter_map(|rule| Some(self.try_rule(rule, &[rule.pattern], &[operand], Site::ANYWHERE)?.cost));
        costs.min().unwrap_or(self.price(Cost { instructions: 4, bytes: 8 }))
    }

    fn address(&self, mut operand: Operand) -> Option<(Base, i32)> {
        const MAX_STEPS: usize = 4;
        let mut addend: i32 = 0;
        for _ in 0..MAX_STEPS {
            match operand {
                Operand::Symbol(name) => return Some((Base::Symbol(name), addend)),
                Operand::Slot(slot) => return Some((Base::Slot(slot.index() as u32), addend)),
                _ => {
                    let (BinaryOp::Add, base, Operand::Int(more)) = self.function.binary(operand)? else {
                        return None;
                    };
                    (operand, addend) = (base, addend.wrapping_add(more));
                }
            }
        }
        None
    }

    fn price(&self, cost: Cost) -> u32 {
        let (instructions, bytes): (u32, u32) = (cost.instructions.into(), cost.bytes.into());
        if self.goal == Goal::Size { 64 * bytes + 4 * instructions } else { 64 * instructions + 4 * bytes }
    }
}

impl Bound {
    fn operand(&self) -> Option<Operand> {
        match *self {
            Bound::Register(operand) | Bound::Number(operand, _) | Bound::Named(operand, ..) => Some(operand),
            Bound::Label => None,
        }
    }
}

/// A quick test that most rules fail.
#[inline]
fn may_match(pattern: &Pattern, operand: Operand) -> bool {
    match pattern {
        Pattern::Int(_) | Pattern::Number(..) => matches!(operand, Operand::Int(_)),
        Pattern::Node(..) => matches!(operand, Operand::Value(_)),
        Pattern::Symbol(_) | Pattern::Slot(_) => !matches!(operand, Operand::Int(_)),
        _ => true,
    }
}
