//! Declares all forms and modes, then checks each form, after those that it stands for.

use terrace_base::Span;
use terrace_isa_tables::{
    Access, Body, Effects, Form, FormId, Kind, MAX_CASE_PARAMS, MAX_SLOTS, Mode, Number, Param,
};

use super::{Checker, next_index, unknown};
use crate::read::Token;
use crate::read::ast::{self, ExprKind, Item};
use crate::semantics::ModeShape;
use crate::{Result, Written, defined_twice, fail, leak};

/// How deep pseudo-instructions may stand for each other.
const MAX_NESTING: usize = 32;

#[derive(Clone, Copy)]
pub struct FormText<'a> {
    form: &'a ast::Form,
    /// For a case, the mode that declares it.
    mode: Option<u8>,
    is_checked: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn forms(&mut self) -> Result<()> {
        self.declare_markers();
        for item in self.items() {
            match item {
                Item::Mode { name, bits, cases } => self.declare_mode(*name, bits, cases)?,
                Item::Subset { name, parts } => self.declare_subset(*name, parts)?,
                _ => {}
            }
        }
        for item in self.items() {
            if let Item::Form(form) = item {
                self.declare(form, None)?;
            }
        }
        for id in self.form_ids() {
            self.finish(id, Span::NONE)?;
        }
        for form in self.forms.iter_mut().filter(|form| matches!(form.body, Body::Pseudo(_))) {
            form.syntaxes = leak(
                form.syntaxes
                    .iter()
                    .filter(|syntax| !self.without_pseudos.contains(&syntax.dialect))
                    .copied(),
            );
        }
        for item in self.items() {
            match item {
                Item::Spell { form, syntaxes } => self.respell(*form, syntaxes)?,
                Item::Opposite(pair) => self.opposite(*pair)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Checks a form's body, unless that has been done. `used_at` is where another form names it.
    pub(super) fn finish(&mut self, id: FormId, used_at: Span) -> Result<()> {
        let Some(FormText { form, mode, .. }) =
            self.form_texts[usize::from(id.0)].filter(|text| !text.is_checked)
        else {
            return Ok(());
        };
        if self.unfinished.contains(&id) {
            return fail(used_at, format!("`{}` stands for itself", form.name.text));
        }
        if self.unfinished.len() == MAX_NESTING {
            return fail(used_at, format!("forms can stand for each other at most {MAX_NESTING} deep"));
        }
        self.unfinished.push(id);
        self.form_mut(id).syntaxes = leak(self.syntaxes(id, &form.syntaxes)?);
        match &form.body {
            ast::Body::Real { bits, grows, does, is } => {
                match (grows, self.store) {
                    (None, None) => self.encoding(id, bits, mode)?,
                    _ => self.growth(id, form, grows.as_ref())?,
                }
                self.behaviour(id, does, is.as_ref(), mode)?;
            }
            ast::Body::Alternatives { relaxes, alternatives } => {
                self.pseudo(id, form, *relaxes, alternatives, mode)?
            }
        }
        self.unfinished.pop();
        self.form_texts[usize::from(id.0)] = Some(FormText { form, mode, is_checked: true });
        Ok(())
    }

    /// In the order of the constants of [`FormId`].
    fn declare_markers(&mut self) {
        let register = |name: &'static str, access: Access| Param { name, kind: Kind::Register(0), access };
        let (to, from): (Param, Param) = (register("to", Access::WRITE), register("from", Access::READ));
        let number: Param = Param { name: "number", kind: Kind::Number(Number::WORD), access: Access::READ };
        let markers: [(&'static str, Vec<Param>); 5] = [
            ("undefined", vec![to]),
            ("parameter", vec![to, number]),
            ("argument", vec![number, from]),
            ("result", vec![to]),
            ("answer", vec![from]),
        ];
        for (name, params) in markers {
            self.form_names.0.insert(name, FormId(self.forms.len() as u16));
            self.push_form(name, params, None, Span::NONE);
        }
    }

    fn push_form(&mut self, name: &'static str, params: Vec<Param>, text: Option<FormText<'a>>, span: Span) {
        self.places.forms.push(Written { span, vars: params.iter().map(|param| param.name).collect() });
        self.forms.push(Form {
            name,
            params: leak(params),
            syntaxes: &[],
            body: Body::Marker,
            is_case: text.as_ref().is_some_and(|text| text.mode.is_some()),
            bits: 0,
            effects: Effects::default(),
            opposite: None,
            rewrites: &[],
        });
        self.form_texts.push(text);
        self.semantics.forms.push(None);
    }

    fn declare(&mut self, form: &'a ast::Form, mode: Option<u8>) -> Result<FormId> {
        let id: FormId = FormId(next_index(&self.forms, form.name.span, "forms")?);
        let mut params: Vec<Param> = Vec::new();
        for (name, kind) in &form.params {
            if params.iter().any(|param| param.name == name.text) {
                return Err(defined_twice(*name));
            }
            params.push(Param {
                name: name.text,
                kind: self.kinds.find(*kind, "kind of operand")?,
                access: Access::default(),
            });
        }
        if mode.is_some()
            && (params.len() > MAX_CASE_PARAMS
                || params.iter().any(|param| matches!(param.kind, Kind::Mode(_))))
        {
            return fail(
                form.name.span,
                format!("a case has at most {MAX_CASE_PARAMS} operands, and they are registers or numbers"),
            );
        }
        if params.iter().map(|param| param.kind.slots()).sum::<usize>() > MAX_SLOTS {
            return fail(
                form.name.span,
                format!(
                    "too many operands: there is room for {MAX_SLOTS}, and a mode takes {}",
                    MAX_CASE_PARAMS + 1
                ),
            );
        }
        self.form_names.define(form.name, id)?;
        self.push_form(
            form.name.text,
            params,
            Some(FormText { form, mode, is_checked: false }),
            form.name.span,
        );
        Ok(id)
    }

    fn declare_mode(&mut self, name: Token, bits: &ast::Expr, cases: &'a [ast::Form]) -> Result<()> {
        let family: u8 = next_index(&self.modes, name.span, "modes")?;
        let width @ (8 | 16 | 32) = self.constant(bits)? else {
            return fail(bits.span, "a mode's operands have 8, 16 or 32 bits");
        };
        let mut groups: Vec<&'static str> = Vec::new();
        for case in cases {
            let ast::Body::Real { bits, .. } = &case.body else { continue };
            for group in bits {
                if !groups.contains(&group.name.text) {
                    next_index::<_, u8>(&groups, group.name.span, "groups")?;
                    groups.push(group.name.text);
                }
            }
        }
        let cases: Vec<FormId> =
            cases.iter().map(|case| self.declare(case, Some(family))).collect::<Result<Vec<FormId>>>()?;
        self.add_mode(name, cases, ModeShape { bits: width as u32, family }, groups)
    }

    fn declare_subset(&mut self, name: Token, parts: &[(bool, Token)]) -> Result<()> {
        let (mut cases, mut family): (Vec<FormId>, Option<u8>) = (Vec::new(), None);
        for &(added, part) in parts {
            let named: Vec<FormId> = match (self.kinds.get(part.text), self.form_names.get(part.text)) {
                (Some(Kind::Mode(mode)), _) => self.cases(mode).to_vec(),
                (_, Some(case)) if self.form(case).is_case => vec![case],
                _ => {
                    return Err(unknown(
                        part,
                        "mode or case",
                        self.kinds.0.keys().chain(self.form_names.0.keys()).copied(),
                    ));
                }
            };
            let own: Option<u8> =
                self.form_texts[usize::from(named[0].0)].as_ref().and_then(|text| text.mode);
            if family.is_some() && own != family {
                return fail(part.span, "all cases must come from the same mode");
            }
            family = own;
            cases.retain(|case| !named.contains(case));
            cases.extend(named.into_iter().filter(|_| added));
        }
        cases.sort();
        // A pseudo-case belongs only where everything that it may stand for does.
        while let Some(stray) = cases.iter().position(|&case| !self.stands_within(case, &cases)) {
            cases.remove(stray);
        }
        let family: usize = family.unwrap_or(0).into();
        let Some(&shape) = self.semantics.modes.get(family) else {
            return fail(name.span, "this mode has no cases");
        };
        self.add_mode(name, cases, shape, self.groups[family].clone())
    }

    fn stands_within(&self, case: FormId, cases: &[FormId]) -> bool {
        let body: Option<&ast::Body> =
            self.form_texts[usize::from(case.0)].as_ref().map(|text| &text.form.body);
        let Some(ast::Body::Alternatives { alternatives, .. }) = body else { return true };
        let is_outside =
            |name: &Token| self.form_names.get(name.text).is_some_and(|case| !cases.contains(&case));
        let mut calls = alternatives.iter().flat_map(|alternative| &alternative.code);
        !calls.any(|call| matches!(&call.kind, ExprKind::Call(name, _) if is_outside(name)))
    }

    fn add_mode(
        &mut self,
        name: Token,
        cases: Vec<FormId>,
        shape: ModeShape,
        groups: Vec<&'static str>,
    ) -> Result<()> {
        if cases.is_empty() {
            return fail(name.span, "this mode has no cases");
        }
        self.kinds.define(name, Kind::Mode(next_index(&self.modes, name.span, "modes")?))?;
        self.modes.push(Mode { name: name.text, cases: leak(cases) });
        self.semantics.modes.push(shape);
        self.groups.push(groups);
        Ok(())
    }

    fn opposite(&mut self, names: [Token; 2]) -> Result<()> {
        let pair: [FormId; 2] =
            [self.form_names.find(names[0], "instruction")?, self.form_names.find(names[1], "instruction")?];
        let kinds = |id: FormId| self.form(id).params.iter().map(|param| param.kind);
        if !kinds(pair[0]).eq(kinds(pair[1])) || !pair.iter().all(|&id| self.form(id).effects.jumps) {
            return fail(names[1].span, "opposites are two branches with the same kinds of operand");
        }
        self.form_mut(pair[0]).opposite = Some(pair[1]);
        self.form_mut(pair[1]).opposite = Some(pair[0]);
        Ok(())
    }
}
