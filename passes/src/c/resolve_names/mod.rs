//! Removes scopes: finds the declaration of each name, and renames those that hide another.
//!
//! ```text
//! int f(int x) { { int x = g; return x; } }
//! int f(int x) { { int x.2 = @g; return x.2; } }
//! ```
//!
//! One thread reads the file scope; then the function bodies are resolved in parallel.

mod scopes;

use rayon::prelude::*;
use scopes::{Binding, Key, Meaning, Scopes, Table};
use terrace_base::{Diagnostic, Name, Span};

use crate::languages::ast;
use crate::languages::resolved::{Decl, Expr, Item, Param, Record, Start, Stmt, Term, Translate, TypeExpr};
use crate::suggest::suggest;
use crate::{Cx, Pass};

pub fn pass() -> Pass {
    Pass::whole("resolve-names", "Binds each name to its declaration", run).checks()
}

/// An item of which the part at file scope is resolved.
enum Halfway {
    Done(Item),
    Function { span: Span, result: TypeExpr, name: Name, params: Vec<ast::Param>, body: ast::Stmt },
}

fn run(items: Vec<ast::Item>, cx: &Cx<'_>) -> Vec<Item> {
    let nothing: Table = Table::default();
    let mut resolver: Resolver<'_> = Resolver::new(cx, &nothing);
    let items: Vec<Halfway> =
        items.into_iter().enumerate().map(|(index, item)| resolver.outline(index, item)).collect();
    let file: Table = resolver.scopes.into_file_scope();
    items
        .into_par_iter()
        .enumerate()
        .map(|(index, item)| Resolver::new(cx, &file).finish(index, item))
        .collect()
}

struct Resolver<'a> {
    cx: &'a Cx<'a>,
    scopes: Scopes<'a>,
    in_invariant: bool,
    /// Looking for a similar name is slow, so it is done once a function.
    has_suggested: bool,
}

impl<'a> Resolver<'a> {
    fn new(cx: &'a Cx<'a>, file: &'a Table) -> Resolver<'a> {
        Resolver { cx, scopes: Scopes::new(file), in_invariant: false, has_suggested: false }
    }

    fn outline(&mut self, index: usize, item: ast::Item) -> Halfway {
        self.scopes.start_item(index);
        match *item.form {
            ast::ItemForm::Declare { decl } => Halfway::Done(Item::declare(self.decl(decl)).at(item.span)),
            ast::ItemForm::Function { result, name, params, body } => {
                let result: TypeExpr = self.type_expr(result);
                self.declare(name, Meaning::Global, item.span);
                Halfway::Function { span: item.span, result, name, params, body }
            }
        }
    }

    fn finish(mut self, index: usize, item: Halfway) -> Item {
        self.scopes.start_item(index);
        match item {
            Halfway::Done(item) => item,
            Halfway::Function { span, result, name, params, body } => {
                // The parameters and the outermost block share one scope.
                self.scopes.open();
                let params: Vec<Param> = params.into_iter().map(|param| self.param(param)).collect();
                let body: Stmt = match *body.form {
                    ast::StmtForm::Block { body: list } => self.list(list).at(body.span),
                    _ => self.stmt(body),
                };
                Item::function(result, name, params, body).at(span)
            }
        }
    }

    fn list(&mut self, body: Vec<ast::Stmt>) -> Stmt {
        Stmt::block(body.into_iter().map(|stmt| self.stmt(stmt)).collect())
    }

    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.open();
        let result: T = inside(self);
        self.scopes.close();
        result
    }

    /// Globals and typedefs may be declared again; `check-types` compares their types.
    fn declare(&mut self, name: Name, meaning: Meaning, span: Span) -> Name {
        match self.scopes.find_here(Key::Ordinary(name)) {
            Some(earlier) if earlier.meaning == meaning && meaning != Meaning::Local => return earlier.name,
            Some(earlier) => {
                let error: Diagnostic =
                    Diagnostic::new(span, format!("`{name}` is already declared in this scope"));
                self.cx.error(error.related(earlier.span, "first declared here"));
                if self.scopes.at_file_scope() {
                    return name;
                }
            }
            None => {}
        }
        self.scopes.declare(Key::Ordinary(name), meaning, span)
    }

    /// The struct that a tag names in the innermost scope, which is new if there is none.
    fn tag_here(&mut self, tag: Name, span: Span) -> Name {
        let known: Option<Name> = self.scopes.find_here(Key::Tag(tag)).map(|binding| binding.name);
        known.unwrap_or_else(|| self.scopes.declare(Key::Tag(tag), Meaning::Tag, span))
    }

    fn is_function(&self, ty: &ast::TypeExpr) -> bool {
        match &*ty.form {
            ast::TypeExprForm::Named { name } => {
                let binding: Option<&Binding> = self.scopes.find(Key::Ordinary(*name));
                binding.is_some_and(|binding| binding.meaning == Meaning::Typedef { of_function: true })
            }
            form => matches!(form, ast::TypeExprForm::Function { .. }),
        }
    }

    #[cold]
    fn unknown(&mut self, name: Name, span: Span) -> Diagnostic {
        let error: Diagnostic = Diagnostic::new(span, format!("`{name}` is not declared"));
        if let Some(later) = self.scopes.find_later(Key::Ordinary(name)) {
            error.related(later.span, "this declaration comes too late")
        } else if std::mem::replace(&mut self.has_suggested, true) {
            error
        } else {
            suggest(error, name, self.scopes.ordinary_names())
        }
    }
}

impl Translate for Resolver<'_> {
    fn expr_name(&mut self, span: Span, name: Name) -> Expr {
        let error: Diagnostic =
            match self.scopes.find(Key::Ordinary(name)).map(|found| (found.meaning, found.name)) {
                Some((Meaning::Local, unique)) => return Expr::local(unique),
                Some((Meaning::Global, _)) => return Expr::global(name),
                Some((Meaning::Bound, unique)) if self.in_invariant => return Expr::local(unique),
                Some((Meaning::Bound, _)) => {
                    Diagnostic::new(span, format!("the loop bound `{name}` can be used only in an invariant"))
                }
                Some(_) => Diagnostic::new(span, format!("`{name}` is a type, not a value")),
                None => self.unknown(name, span),
            };
        self.cx.error(error);
        Expr::unknown()
    }

    fn decl_object(&mut self, span: Span, ty: ast::TypeExpr, name: Name, init: Option<ast::Init>) -> Decl {
        let is_global: bool = self.scopes.at_file_scope() || self.is_function(&ty);
        let ty: TypeExpr = self.type_expr(ty);
        let name: Name = self.declare(name, if is_global { Meaning::Global } else { Meaning::Local }, span);
        Decl::object(ty, name, init.map(|init| self.init(init)))
    }

    fn decl_typedef(&mut self, span: Span, ty: ast::TypeExpr, name: Name) -> Decl {
        let meaning: Meaning = Meaning::Typedef { of_function: self.is_function(&ty) };
        Decl::typedef(self.type_expr(ty), self.declare(name, meaning, span))
    }

    fn decl_tag(&mut self, span: Span, tag: Name) -> Decl {
        Decl::tag(self.tag_here(tag, span))
    }

    fn record_record(&mut self, span: Span, tag: Name, fields: Vec<ast::Field>) -> Record {
        Record::record(self.tag_here(tag, span), fields.into_iter().map(|field| self.field(field)).collect())
    }

    fn type_expr_struct(&mut self, span: Span, tag: Name) -> TypeExpr {
        let known: Option<Name> = self.scopes.find(Key::Tag(tag)).map(|binding| binding.name);
        TypeExpr::struct_(known.unwrap_or_else(|| self.tag_here(tag, span)))
    }

    fn type_expr_named(&mut self, _: Span, name: Name) -> TypeExpr {
        TypeExpr::named(self.scopes.find(Key::Ordinary(name)).map_or(name, |binding| binding.name))
    }

    fn type_expr_function(&mut self, _: Span, result: ast::TypeExpr, params: Vec<ast::Param>) -> TypeExpr {
        let result: TypeExpr = self.type_expr(result);
        TypeExpr::function(
            result,
            self.scoped(|this| params.into_iter().map(|param| this.param(param)).collect()),
        )
    }

    fn param_param(&mut self, span: Span, ty: ast::TypeExpr, name: Option<Name>) -> Param {
        Param::param(self.type_expr(ty), name.map(|name| self.declare(name, Meaning::Local, span)))
    }

    fn stmt_block(&mut self, _: Span, body: Vec<ast::Stmt>) -> Stmt {
        self.scoped(|this| this.list(body))
    }

    fn stmt_for(
        &mut self,
        _: Span,
        start: Option<ast::Start>,
        test: Option<ast::Expr>,
        step: Option<ast::Expr>,
        body: ast::Stmt,
    ) -> Stmt {
        self.scoped(|this| {
            let start: Option<Start> = start.map(|start| this.start(start));
            Stmt::for_(
                start,
                test.map(|test| this.expr(test)),
                step.map(|step| this.expr(step)),
                this.stmt(body),
            )
        })
    }

    fn stmt_annotated_while(
        &mut self,
        _: Span,
        test: ast::Expr,
        invariant: ast::Expr,
        term: Option<ast::Term>,
        body: ast::Stmt,
    ) -> Stmt {
        let test: Expr = self.expr(test);
        self.in_invariant = true;
        let invariant: Expr = self.expr(invariant);
        self.in_invariant = false;
        self.scoped(|this| {
            Stmt::annotated_while(test, invariant, term.map(|term| this.term(term)), this.stmt(body))
        })
    }

    fn term_term(&mut self, span: Span, measure: ast::Expr, bound: Option<Name>) -> Term {
        Term::term(self.expr(measure), bound.map(|bound| self.declare(bound, Meaning::Bound, span)))
    }
}
