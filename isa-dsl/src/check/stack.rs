//! Stack machines: the `stack` block, `grows` and `scheme`, which stand in place of `abi`, `bits`
//! and `select`.

use terrace_isa_tables::{Body, FormId, Kind, Number, Refusal, Reg, Role, Scheme, StackMachine};

use super::code::Use;
use super::formula::{Scope, VarKind};
use super::settings::{Settings, Values};
use super::{Checker, expect_count, unknown};
use crate::read::Token;
use crate::read::ast::{self, Expr, Item};
use crate::{Result, fail, leak};

const KEYS: &str = "store top heap globals parameters functions refuse";

/// The simulator sets the whole store aside.
const MAX_CELLS: u32 = 1 << 28;

impl Checker<'_> {
    /// The name and size of the store, if this is a stack machine.
    pub(super) fn store(&self) -> Result<Option<(&'static str, u32)>> {
        let block: Settings = self.settings("stack", None, KEYS)?;
        let Some(span) = block.span else { return Ok(None) };
        match block.get("store", |v| Ok((v.text()?, v.int()?)))? {
            Some(store @ (_, 1..=MAX_CELLS)) => Ok(Some(store)),
            _ => fail(span, format!("`stack` needs `store NAME CELLS`, with at most {MAX_CELLS} cells")),
        }
    }

    /// What takes the place of an instruction's encoding.
    pub(super) fn growth(&mut self, id: FormId, form: &ast::Form, grows: Option<&Expr>) -> Result<()> {
        let (Some(grows), Some(_)) = (grows, self.store) else {
            return fail(
                form.name.span,
                "an instruction has `grows` on a stack machine, and `bits` on any other",
            );
        };
        let mut scope: Scope = Scope::default();
        for ((name, kind), param) in form.params.iter().zip(self.form(id).params) {
            let Kind::Number(number) = param.kind else {
                return fail(kind.span, "the operands of a stack machine are numbers");
            };
            scope.add(*name, VarKind::Number(number))?;
        }
        self.growths.insert(id, self.formula(grows, &scope)?);
        self.form_mut(id).body = Body::Encoded(&[&[]]);
        Ok(())
    }

    pub(super) fn stack_machine(&mut self) -> Result<Option<StackMachine>> {
        let schemes: Vec<Scheme> = self.schemes()?;
        let block: Settings = self.settings("stack", None, KEYS)?;
        let (Some(span), Some((_, cells))) = (block.span, self.store) else { return Ok(None) };
        if let Some(pseudo) = self.form_ids().find(|&id| !self.form(id).alternatives().is_empty()) {
            return fail(self.place(pseudo), "a stack machine has only real instructions");
        }
        let register = |v: &mut Values| self.register_named(v.token()?);
        let Some(top): Option<Reg> = block.get("top", register)? else {
            return fail(span, "`stack` needs `top`, the register that points to the top cell");
        };
        let refusal = |v: &mut Values| Ok(Refusal { mnemonic: v.text()?, reason: v.text()? });
        let machine: StackMachine = StackMachine {
            cells,
            top,
            heap: block.get("heap", register)?,
            globals: block.or("globals", 1, Values::int)?,
            parameters: block.or("parameters", 1, Values::int)?,
            function_prefix: block.or("functions", "_", Values::text)?,
            growth: leak(self.form_ids().map(|id| self.growths.get(&id).copied())),
            schemes: leak(schemes),
            refusals: leak(block.or("refuse", Vec::new(), |v| v.all(refusal))?),
        };
        let lacking = Role::all().filter(|&(role, ..)| role.is_required() && machine.scheme(role).is_none());
        self.missing.extend(
            lacking.map(|(_, name, takes)| format!("`scheme {name}({})`", if takes { "n" } else { "" })),
        );
        Ok(Some(machine))
    }

    fn schemes(&mut self) -> Result<Vec<Scheme>> {
        let mut schemes: Vec<Scheme> = Vec::new();
        for item in self.items() {
            let Item::Scheme { name, params, code } = item else { continue };
            if self.store.is_none() {
                return fail(name.span, "only a machine with a `stack` block has schemes");
            }
            schemes.push(self.scheme(*name, params, code)?);
        }
        Ok(schemes)
    }

    fn scheme(&mut self, name: Token, params: &[Token], code: &[Expr]) -> Result<Scheme> {
        let Some((role, _, has_operand)) = Role::all().find(|&(_, known, _)| known == name.text) else {
            return Err(unknown(name, "scheme", Role::all().map(|(_, known, _)| known)));
        };
        expect_count(name, has_operand.into(), params.len(), "operand")?;
        let mut scope: Scope = Scope::default();
        params.iter().try_for_each(|param| scope.add(*param, VarKind::Number(Number::WORD)).map(drop))?;
        Ok(Scheme { role, code: leak(self.code(code, &mut scope, Use::Tried)?) })
    }
}
