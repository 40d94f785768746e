//! Declarations of variables, functions and typedefs.

use terrace_base::{Diagnostic, Name, Span};

use super::{Checker, Function, Global, Outline};
use crate::languages::resolved::{self, DeclForm, ParamForm};
use crate::languages::typed::{self, Init, Item, Param, Stmt};
use crate::types::{MAX_DATA_SIZE, Type, TypeKind};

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
                if differ(ty, earlier) {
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

    /// Every declaration of a global must give it the same type.
    pub(super) fn declare_global(&mut self, name: Name, ty: Type, span: Span) {
        let known: &Global =
            self.own.globals.entry(name).or_insert(Global { ty, span, defined_at: None, init: None });
        if differ(ty, known.ty) {
            let mut both: [(Span, Type); 2] = [(known.span, known.ty), (span, ty)];
            both.sort_by_key(|&(span, _)| span);
            let [(first, was), (second, is)]: [(Span, Type); 2] = both;
            let error: Diagnostic =
                Diagnostic::new(second, format!("`{name}` is declared again, now as `{is}`"));
            self.cx.error(error.related(first, format!("first declared as `{was}`")));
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
            types.push(self.sized(ty, at, "this parameter"));
            match name {
                Some(name) => named.push(Param::param(types[types.len() - 1], name).at(at)),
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
        let earlier: Option<Type> = self.own.globals.get(&name).map(|global| global.ty);
        let mut ty: Type = match (ty.kind(), earlier.map(Type::kind)) {
            (TypeKind::Array(element, 0), Some(TypeKind::Array(_, length))) => element.array(*length),
            _ => self.variable_type(span, ty, name, init.is_some()),
        };
        self.declare_global(name, ty, span);
        if let Some(init) = init {
            let (completed, init): (Type, Init) = self.initialiser(span, ty, init, true);
            ty = completed;
            self.define_global(name, span, Some(init));
        }
        if earlier.is_none() {
            self.own.globals.entry(name).and_modify(|global| global.ty = ty);
            self.items.push(Item::global(ty, name, None).at(span));
            let had_room: bool = self.data_size <= MAX_DATA_SIZE;
            self.data_size += u64::from(ty.size(self.cx.layout));
            if had_room && self.data_size > MAX_DATA_SIZE {
                self.error(span, format!("with `{name}`, the globals take more than 1 GiB"));
            }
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
        if has_init && matches!(ty.kind(), TypeKind::Array(..)) {
            return ty;
        }
        self.sized(ty, span, format_args!("the variable `{name}`"))
    }
}

fn differ(one: Type, other: Type) -> bool {
    one != other && one != Type::ERROR && other != Type::ERROR
}
