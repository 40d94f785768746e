//! Removes places and types. This is the split into L-values and R-values: a place becomes its
//! address, and where its value is wanted, the cell there. Nothing is folded, as in the schemes.
//!
//! ```text
//! x = p[i]<int>;
//! cell[&x] = cell[cell[&p] + (cell[&i] * 1)];
//! ```
//!
//! The cell of any `char` holds it with a sign, so that it reads right as either `char` type.

use rustc_hash::FxHashMap;
use terrace_base::{BinaryOp, Name, Span, UnaryOp};

use crate::languages::stack::addressed::{Expr, ExprForm, Item, Param, Stmt, Translate};
use crate::languages::stack::copy_free as before;
use crate::languages::{Infix, Prefix};
use crate::types::{Definition, Member, Type};
use crate::{Cx, DataLayout, Pass};

pub fn pass() -> Pass {
    Pass::expand("expose-addresses", "Turns places into addresses, loads and stores of cells", run)
}

fn run(item: before::Item, cx: &Cx<'_>) -> Vec<Item> {
    if matches!(*item.form, before::ItemForm::Struct { .. }) {
        return Vec::new();
    }
    vec![ExposeAddresses { layout: cx.layout, locals: FxHashMap::default() }.item(item)]
}

struct ExposeAddresses {
    layout: DataLayout,
    locals: FxHashMap<Name, Type>,
}

impl Translate for ExposeAddresses {
    fn item_struct(&mut self, _: Span, _: Definition) -> Item {
        unreachable!("`run` drops these")
    }

    fn item_function(
        &mut self,
        _: Span,
        _: Type,
        name: Name,
        params: Vec<before::Param>,
        body: before::Stmt,
    ) -> Item {
        Item::function(name, params.into_iter().map(|param| self.param(param)).collect(), self.stmt(body))
    }

    fn param_param(&mut self, _: Span, ty: Type, name: Name) -> Param {
        self.locals.insert(name, ty);
        Param::param(name, ty.size(self.layout))
    }

    fn stmt_declare(&mut self, _: Span, ty: Type, name: Name) -> Stmt {
        self.locals.insert(name, ty);
        Stmt::declare(name, ty.size(self.layout))
    }

    fn expr_local(&mut self, _: Span, name: Name) -> Expr {
        read(Expr::local(name), self.local_type(name))
    }

    fn expr_global(&mut self, _: Span, name: Name, ty: Type) -> Expr {
        read(Expr::global(name), ty)
    }

    fn expr_deref(&mut self, _: Span, ty: Type, pointer: before::Expr) -> Expr {
        read(self.expr(pointer), ty)
    }

    fn expr_index(&mut self, span: Span, pointer: before::Expr, index: before::Expr, element: Type) -> Expr {
        read(self.expr_ptr_add(span, pointer, element, index), element)
    }

    fn expr_field(&mut self, _: Span, base: before::Expr, member: Member) -> Expr {
        read(self.field(base, member), member.field().ty)
    }

    fn expr_address_of(&mut self, _: Span, place: before::Expr) -> Expr {
        self.address(place).0
    }

    fn expr_by_value(&mut self, _: Span, ty: Type, value: before::Expr) -> Expr {
        Expr::spread(self.expr(value), ty.size(self.layout))
    }

    fn expr_assign(&mut self, _: Span, place: before::Expr, value: before::Expr) -> Expr {
        match (self.address(place), self.expr(value)) {
            ((address, ty), value) if ty == Type::UNSIGNED_CHAR => {
                narrow(ty, Expr::store(address, narrow(Type::CHAR, value)))
            }
            ((address, _), value) => Expr::store(address, value),
        }
    }

    fn expr_narrow(&mut self, _: Span, ty: Type, operand: before::Expr) -> Expr {
        narrow(ty, self.expr(operand))
    }

    fn expr_call(&mut self, _: Span, callee: before::Expr, args: Vec<before::Expr>, _: Type) -> Expr {
        Expr::call(self.expr(callee), args.into_iter().map(|arg| self.expr(arg)).collect())
    }

    fn expr_ptr_add(&mut self, _: Span, pointer: before::Expr, element: Type, index: before::Expr) -> Expr {
        binary(self.expr(pointer), BinaryOp::Add, self.scaled(index, element))
    }

    fn expr_index_add(&mut self, _: Span, index: before::Expr, element: Type, pointer: before::Expr) -> Expr {
        binary(self.scaled(index, element), BinaryOp::Add, self.expr(pointer))
    }

    fn expr_ptr_sub(&mut self, _: Span, pointer: before::Expr, element: Type, index: before::Expr) -> Expr {
        binary(self.expr(pointer), BinaryOp::Sub, self.scaled(index, element))
    }

    fn expr_ptr_diff(&mut self, _: Span, element: Type, left: before::Expr, right: before::Expr) -> Expr {
        binary(binary(self.expr(left), BinaryOp::Sub, self.expr(right)), BinaryOp::Div, self.size(element))
    }
}

impl ExposeAddresses {
    /// Where a place lies, and its type.
    fn address(&mut self, place: before::Expr) -> (Expr, Type) {
        use before::ExprForm::{Deref, Field, Global, Index, Local};
        let (address, ty): (Expr, Type) = match *place.form {
            Local { name } => (Expr::local(name), self.local_type(name)),
            Global { name, ty } => (Expr::global(name), ty),
            Deref { ty, pointer } => (self.expr(pointer), ty),
            Index { pointer, index, element } => {
                (self.expr_ptr_add(place.span, pointer, element, index), element)
            }
            Field { base, member } => (self.field(base, member), member.field().ty),
            // Any other array or struct already stands for its address.
            _ => return (self.expr(place), Type::VOID),
        };
        (address.at(place.span), ty)
    }

    fn field(&mut self, base: before::Expr, member: Member) -> Expr {
        binary(self.expr(base), BinaryOp::Add, Expr::int(member.offset(self.layout) as i32))
    }

    /// `assign-cells` reports a name that is not declared.
    fn local_type(&self, name: Name) -> Type {
        self.locals.get(&name).copied().unwrap_or(Type::INT)
    }

    fn scaled(&mut self, index: before::Expr, element: Type) -> Expr {
        binary(self.expr(index), BinaryOp::Mul, self.size(element))
    }

    fn size(&self, ty: Type) -> Expr {
        Expr::int(ty.size(self.layout) as i32)
    }
}

fn read(address: Expr, ty: Type) -> Expr {
    match ty {
        _ if ty == Type::UNSIGNED_CHAR => narrow(ty, Expr::load(address)),
        _ if ty.is_scalar() => Expr::load(address),
        _ => address,
    }
}

fn narrow(ty: Type, value: Expr) -> Expr {
    match *value.form {
        ExprForm::Int { value } if ty == Type::CHAR => Expr::int(UnaryOp::SignExtend8.eval(value)),
        _ if ty == Type::CHAR => Expr::unary(Prefix(UnaryOp::SignExtend8), value),
        _ => binary(value, BinaryOp::And, Expr::int(0xff)),
    }
}

fn binary(left: Expr, op: BinaryOp, right: Expr) -> Expr {
    Expr::binary(left, Infix(op), right)
}
