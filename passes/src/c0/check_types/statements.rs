//! Statements. Calls and `new` are statements too, though they are written like expressions.

use terrace_base::{Name, Span};

use super::expressions::Typed;
use super::{Checker, known};
use crate::c0::spelt;
use crate::languages::c0::resolved::{self, BlockForm, ExprForm, StmtForm};
use crate::languages::c0::typed::{Argument, Expr, Stmt};
use crate::types::{Type, TypeKind};

impl Checker<'_> {
    pub(super) fn stmt(&self, stmt: resolved::Stmt) -> Stmt {
        let checked: Stmt = match *stmt.form {
            StmtForm::Assign { place, value } => {
                self.assignment(self.place(place, "assigned to"), stmt.span, value)
            }
            StmtForm::Eval { call } => match *call.form {
                ExprForm::Call { callee, args } => {
                    let (result, args): (Type, Vec<Argument>) = self.call(callee, call.span, args);
                    Stmt::call(result, callee, args, None)
                }
                _ => {
                    self.error(call.span, "only a call can stand by itself");
                    Stmt::block(Vec::new())
                }
            },
            StmtForm::If { test, then, otherwise } => {
                Stmt::if_(self.test(test), self.block(then), otherwise.map(|block| self.block(block)))
            }
            StmtForm::While { test, body } => Stmt::while_(self.test(test), self.block(body)),
            StmtForm::Return { value: Some(value) } => {
                Stmt::return_(Some(self.value(value, self.result, stmt.span, "the result")))
            }
            StmtForm::Return { value: None } => {
                if self.result != Type::VOID && self.result != Type::ERROR {
                    self.error(stmt.span, format!("this function must return `{}`", spelt(self.result)));
                }
                Stmt::return_(None)
            }
        };
        checked.at(stmt.span)
    }

    fn block(&self, block: resolved::Block) -> Stmt {
        let BlockForm::Block { body } = *block.form;
        Stmt::block(body.into_iter().map(|stmt| self.stmt(stmt)).collect())
    }

    fn test(&self, test: resolved::Expr) -> Expr {
        let span: Span = test.span;
        self.value(test, Type::BOOL, span, "a condition")
    }

    fn assignment(&self, (place, ty): (Expr, Type), equal: Span, value: resolved::Expr) -> Stmt {
        const WHAT: &str = "the right side";
        match *value.form {
            ExprForm::Call { callee, args } => {
                let (result, args): (Type, Vec<Argument>) = self.call(callee, value.span, args);
                self.require(result, ty, equal, WHAT);
                Stmt::call(result, callee, args, Some(place))
            }
            ExprForm::New { ty: ref cell } => {
                self.require(self.file.pointer_to(known(cell)), ty, equal, WHAT);
                if known(cell) == Type::VOID {
                    self.error(cell.span, "only the result of a function can be `void`");
                }
                Stmt::new(known(cell), place)
            }
            _ => Stmt::assign(place, ty, self.value(value, ty, equal, WHAT)),
        }
    }

    /// The type of the result, and the arguments.
    fn call(&self, callee: Name, span: Span, args: Vec<resolved::Expr>) -> (Type, Vec<Argument>) {
        // A local cannot be called, so it hides no function.
        let ty: Option<Type> = self.file.globals.get(callee).or(self.locals.get(callee));
        let (result, params): (Type, &[Type]) = match ty.map(Type::kind) {
            Some(TypeKind::Function(result, params)) if params.len() == args.len() => (*result, params),
            Some(TypeKind::Function(_, params)) => {
                let (count, plural): (usize, &str) = (params.len(), if params.len() == 1 { "" } else { "s" });
                let message: String =
                    format!("`{callee}` takes {count} argument{plural}, not {}", args.len());
                (self.error(span, message), &[])
            }
            Some(TypeKind::Error) => (Type::ERROR, &[]),
            Some(_) => (self.error(span, format!("`{callee}` is not a function")), &[]),
            None => (self.undeclared(callee, span), &[]),
        };
        let argument = |(index, arg): (usize, resolved::Expr)| {
            let (ty, span): (Type, Span) = (params.get(index).copied().unwrap_or(Type::ERROR), arg.span);
            Argument::argument(ty, self.value(arg, ty, span, "this argument"))
        };
        (result, args.into_iter().enumerate().map(argument).collect())
    }

    /// An expression that must have the type `wanted`. `what` names it in the error, at `span`.
    fn value(&self, value: resolved::Expr, wanted: Type, span: Span, what: &str) -> Expr {
        let value: Typed = self.expr(value);
        let (value, found): (Expr, Type) = self.settle(value, wanted);
        self.require(found, wanted, span, what);
        value
    }

    fn require(&self, found: Type, wanted: Type, span: Span, what: &str) {
        if found != wanted && found != Type::ERROR && wanted != Type::ERROR {
            self.error(span, format!("{what} must be `{}`, but is `{}`", spelt(wanted), spelt(found)));
        }
    }
}
