//! Declarations of variables, functions and typedefs.

use terrace_base::{Diagnostic, Name, Span};

use super::{Checker, Function, Global, Outline};
use crate::languages::resolved::{self, DeclForm, ParamForm};
use crate::languages::typed::{self, Init, Item, Param, Stmt};
use crate::types::{MAX_DATA_SIZE, Type};

impl Checker<'_> {
    /// Checks the next item, except for a function's body.
    pub(super) fn outline(&mut self, item: resolved::Item) -> Outline {
        let function: Option<Function> = match *item.form {
            resolved::ItemForm::Declare { decl } => {
                self.decl(decl, true);
                None
            }
            resolved::ItemForm::Function { result, name, params, body } => {
                let (result, params): (Type, Vec<Param>) = self.heading(item.span, result, name, params);
                Some(Function { span: item.span, result, name, params, body })
            }
        };
        self.item += 1;
        Outline { items: std::mem::take(&mut self.items), function }
    }

    pub(super) fn function(&mut self, Function { span, result, name, params, body }: Function) -> Item {
        self.result = result;
        for param in &params {
            let typed::ParamForm::Param { ty, name } = *param.form;
            self.locals.insert(name, ty);
        }
        Item::function(result, name, params, self.body(body)).at(span)
    }

    /// Gives the statement that declares a local variable, if it is one.
    pub(super) fn decl(&mut self, decl: resolved::Decl, at_file_scope: bool) -> Option<Stmt> {
        let span: Span = decl.span;
        match *decl.form {
            DeclForm::Tag { tag } => _ = self.tagged(tag),
            DeclForm::Record { record } => _ = self.record(record),
            DeclForm::Typedef { ty, name } => {
                let ty: Type = self.type_expr(ty);
                let earlier: Type = *self.own.typedefs.entry(name).or_insert(ty);
                if ty != earlier && ty != Type::ERROR && earlier != Type::ERROR {
                    self.error(span, format!("`{name}` already stands for `{earlier}`"));
                }
            }
            DeclForm::Object { ty, name, init } => match self.type_expr(ty) {
                ty if ty.is_function() => {
                    self.declare_global(name, ty, span);
                    if init.is_some() {
                        self.error(span, format!("the function `{name}` cannot have an initialiser"));
                    }
                }
                ty if at_file_scope => self.global(span, ty, name, init),
                ty => return Some(self.local(span, ty, name, init)),
            },
        }
        None
    }

    /// The declarations of a global must agree on its type. Gives what they say so far.
    pub(super) fn declare_global(&mut self, name: Name, ty: Type, span: Span) -> Type {
        let known: &mut Global =
            self.own.globals.entry(name).or_insert(Global { ty, span, defined_at: None, init: None });
        if let Some(composite) = known.ty.composite(ty) {
            known.ty = composite;
            return composite;
        }
        if ty != Type::ERROR && known.ty != Type::ERROR {
            let mut both: [(Span, Type); 2] = [(known.span, known.ty), (span, ty)];
            both.sort_by_key(|&(span, _)| span);
            let [(first, was), (second, is)]: [(Span, Type); 2] = both;
            let error: Diagnostic =
                Diagnostic::new(second, format!("`{name}` is declared again, now as `{is}`"));
            self.cx.error(error.related(first, format!("first declared as `{was}`")));
        }
        Type::ERROR
    }

    /// At the end of the file, gives each global the type and the initialiser of all its declarations.
    pub(super) fn complete_globals<'i>(&mut self, items: impl Iterator<Item = &'i mut Item>) {
        let mut total: u64 = 0;
        for item in items {
            let typed::ItemForm::Global { ty, name, init } = &mut *item.form else { continue };
            let Some(mut global) = self.own.globals.remove(name) else { continue };
            if global.defined_at.is_none() {
                global.ty = self.variable_type(item.span, global.ty, *name, false);
            }
            (*ty, *init) = (global.ty, global.init.take());
            self.own.globals.insert(*name, global);
            let had_room: bool = total <= MAX_DATA_SIZE;
            total += u64::from(ty.size(self.cx.layout));
            if had_room && total > MAX_DATA_SIZE {
                self.error(item.span, format!("with `{name}`, the globals take more than 1 GiB"));
            }
        }
    }

    fn heading(
        &mut self,
        span: Span,
        result: resolved::TypeExpr,
        name: Name,
        params: Vec<resolved::Param>,
    ) -> (Type, Vec<Param>) {
        let result: Type = self.result_type(result, span);
        let result: Type = if result == Type::VOID { result } else { self.sized(result, span, "the result") };
        let (mut types, mut named): (Vec<Type>, Vec<Param>) = (Vec::new(), Vec::new());
        for param in params {
            let (at, ParamForm::Param { name, .. }): (Span, &ParamForm) = (param.span, &param.form);
            let (name, ty): (Option<Name>, Type) = (*name, self.param_type(param));
            let ty: Type = self.sized(ty, at, "this parameter");
            types.push(ty);
            match name {
                Some(name) => named.push(Param::param(ty, name).at(at)),
                None => self.error(at, "a parameter of a function with a body needs a name"),
            }
        }
        self.declare_global(name, result.function(&types), span);
        self.define_global(name, span, None);
        (result, named)
    }

    fn local(&mut self, span: Span, ty: Type, name: Name, init: Option<resolved::Init>) -> Stmt {
        let ty: Type = self.variable_type(span, ty, name, init.is_some());
        self.locals.insert(name, ty);
        let Some(init) = init else { return Stmt::declare(ty, name, None).at(span) };
        let (ty, init): (Type, Init) = self.initialiser(span, ty, init, false);
        self.locals.insert(name, ty);
        Stmt::declare(ty, name, Some(init)).at(span)
    }

    fn global(&mut self, span: Span, ty: Type, name: Name, init: Option<resolved::Init>) {
        // A global stands where it is first declared.
        if !self.own.globals.contains_key(&name) {
            self.items.push(Item::global(ty, name, None).at(span));
        }
        // Later declarations may give an array its length, or a struct its fields.
        let may_wait: bool = ty.is_aggregate() && init.is_none();
        let ty: Type = if may_wait { ty } else { self.variable_type(span, ty, name, init.is_some()) };
        let ty: Type = self.declare_global(name, ty, span);
        if let Some(init) = init {
            let (ty, init): (Type, Init) = self.initialiser(span, ty, init, true);
            self.declare_global(name, ty, span);
            self.define_global(name, span, Some(init));
        }
    }

    fn define_global(&mut self, name: Name, span: Span, init: Option<Init>) {
        let Some(global) = self.own.globals.get_mut(&name) else { return };
        global.init = init;
        if let Some(earlier) = global.defined_at.replace(span) {
            self.cx.error(
                Diagnostic::new(span, format!("`{name}` is defined twice")).related(earlier, "first here"),
            );
        }
    }

    /// Only an initialiser can still give an array its length.
    fn variable_type(&self, span: Span, ty: Type, name: Name, has_init: bool) -> Type {
        if has_init && ty.element().is_some() {
            return ty;
        }
        self.sized(ty, span, format_args!("the variable `{name}`"))
    }
}
