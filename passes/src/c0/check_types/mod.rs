//! Checks names and types, and writes down what it finds: which variable is meant, the type of
//! each numeral, and whether an operator is signed.
//!
//! ```text
//! u = (u / 2);
//! @u<unsigned> =<unsigned> @u<unsigned> /u 2;
//! ```
//!
//! An ill-typed expression gets [`Type::ERROR`], which silences the errors that would follow from it.

mod expressions;
mod statements;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::{Diagnostic, Name, Span};

use super::resolve_types::boxed;
use crate::languages::c0::resolved::{self, ItemForm, LocalForm, TypeName, TypeNameForm, VariableForm};
use crate::languages::c0::typed::{Item, Stmt, StmtForm, Variable};
use crate::languages::stem;
use crate::suggest::suggest;
use crate::types::{MAX_DATA_SIZE, Type};
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::whole("check-c0-types", "Checks names and types, and gives numerals theirs", run).checks()
}

fn run(items: Vec<resolved::Item>, cx: &Cx<'_>) -> Vec<Item> {
    let mut file: File = File::default();
    items.iter().for_each(|item| file.add(item, cx));
    let check = |item: resolved::Item| {
        Checker { cx, file: &file, locals: Scope::default(), result: Type::ERROR }.item(item)
    };
    items.into_par_iter().filter_map(check).collect()
}

/// The type of each name, and where it is declared.
#[derive(Default)]
struct Scope(FxHashMap<Name, (Type, Span)>);

impl Scope {
    fn declare(&mut self, name: Name, ty: Type, span: Span, cx: &Cx<'_>) {
        let &mut (_, first): &mut (Type, Span) = self.0.entry(name).or_insert((ty, span));
        if first != span {
            cx.error(
                Diagnostic::new(span, format!("`{name}` is declared twice")).related(first, "first here"),
            );
        }
    }

    fn get(&self, name: Name) -> Option<Type> {
        self.0.get(&name).map(|&(ty, _)| ty)
    }
}

/// What every function can see.
#[derive(Default)]
struct File {
    globals: Scope,
    skipped: FxHashSet<Name>,
    /// For a type in a box, a pointer to the box.
    box_pointers: FxHashMap<Type, Type>,
    data_size: u64,
}

impl File {
    fn add(&mut self, item: &resolved::Item, cx: &Cx<'_>) {
        let (ty, name): (Type, Name) = match &*item.form {
            ItemForm::Skipped { names } => return self.skipped.extend(names),
            ItemForm::Struct { definition } => {
                let contents = definition.0.fields().first().map(|field| field.ty);
                return self.box_pointers.extend(contents.and_then(|ty| Some((ty, box_pointer(ty)?))));
            }
            ItemForm::Global { variable } => typed_name(variable),
            ItemForm::Function { result, name, params, .. } => {
                let params: Vec<Type> = params.iter().map(|param| typed_name(param).0).collect();
                (known(result).function(&params), *name)
            }
        };
        self.globals.declare(name, ty, item.span, cx);
        if name.as_str().starts_with("__") {
            cx.error(Diagnostic::new(item.span, "names that start with `__` belong to the runtime"));
        }
        let had_room: bool = self.data_size <= MAX_DATA_SIZE;
        self.data_size += u64::from(ty.size(cx.layout));
        if had_room && self.data_size > MAX_DATA_SIZE {
            cx.error(Diagnostic::new(
                item.span,
                format!("the globals take more than {} MiB", MAX_DATA_SIZE >> 20),
            ));
        }
    }

    fn pointer_to(&self, ty: Type) -> Type {
        self.box_pointers.get(&ty).copied().unwrap_or_else(|| ty.pointer())
    }
}

/// The pointer to the box that holds this type. It is the innermost of the type's own parts.
fn box_pointer(ty: Type) -> Option<Type> {
    let inner = |ty: &Type| ty.pointee().or(ty.element());
    let container: Type = std::iter::successors(Some(ty), inner).last()?;
    (boxed(container)?.field().ty == ty).then(|| container.pointer())
}

struct Checker<'a> {
    cx: &'a Cx<'a>,
    file: &'a File,
    locals: Scope,
    result: Type,
}

impl Checker<'_> {
    fn item(&mut self, item: resolved::Item) -> Option<Item> {
        let checked: Item = match *item.form {
            ItemForm::Skipped { .. } => return None,
            ItemForm::Struct { definition } => Item::struct_(definition),
            ItemForm::Global { variable } => Item::global(self.variable(&variable)),
            ItemForm::Function { result, name, params, locals, body } => {
                self.result = known(&result);
                if name == stem!("main") && (self.result.is_aggregate() || !params.is_empty()) {
                    self.error(item.span, "`main` has no parameters, and its result is no array or struct");
                }
                let params: Vec<Variable> = params.iter().map(|param| self.local(param)).collect();
                let locals = locals.iter().map(|local| match &*local.form {
                    LocalForm::Local { variable } => self.local(variable),
                });
                let locals: Vec<Variable> = locals.collect();
                let mut body: Vec<Stmt> = body.into_iter().map(|stmt| self.stmt(stmt)).collect();
                if !body.last().is_some_and(|last| matches!(*last.form, StmtForm::Return { .. })) {
                    body.push(Stmt::return_(None).at(item.span));
                }
                Item::function(self.result, name, params, locals, Stmt::block(body))
            }
        };
        Some(checked.at(item.span))
    }

    fn local(&mut self, written: &resolved::Variable) -> Variable {
        let variable: Variable = self.variable(written);
        let (ty, name): (Type, Name) = variable.parts();
        self.locals.declare(name, ty, variable.span, self.cx);
        variable
    }

    fn variable(&self, written: &resolved::Variable) -> Variable {
        let (mut ty, name): (Type, Name) = typed_name(written);
        if ty == Type::VOID {
            ty = self.error(written.span, "only the result of a function can be `void`");
        }
        Variable::variable(ty, name).at(written.span)
    }

    fn undeclared(&self, name: Name, span: Span) -> Type {
        if !self.file.skipped.contains(&name) {
            let known = self.locals.0.keys().chain(self.file.globals.0.keys()).copied();
            self.cx.error(suggest(Diagnostic::new(span, format!("`{name}` is not declared")), name, known));
        }
        Type::ERROR
    }

    #[cold]
    fn error(&self, span: Span, message: impl Into<String>) -> Type {
        self.cx.error(Diagnostic::new(span, message));
        Type::ERROR
    }
}

fn typed_name(variable: &resolved::Variable) -> (Type, Name) {
    let VariableForm::Variable { ty, name } = &*variable.form;
    (known(ty), *name)
}

fn known(ty: &TypeName) -> Type {
    let TypeNameForm::Known { ty } = *ty.form;
    ty
}
