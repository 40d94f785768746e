//! What a C0 program means: an interpreter that takes one statement at a time.
//!
//! As in the textbook, a configuration is a memory and the *program rest*, the statements that are
//! still to run. A call is one step, which makes a frame; its `return` is another, which stores the
//! result.

mod memory;

use std::rc::Rc;

pub use memory::{Area, Cell, Memory, Value, Variable};
use memory::{cells, cells_before};
use rustc_hash::FxHashMap;
use terrace_base::{Name, Span};

use super::insert_checks::{BAD_INDEX, NULL_POINTER, ZERO_DIVISOR};
use super::limit_memory::{HEAP_FULL, HEAP_SIZE, STACK_FULL, STACK_SIZE};
use crate::languages::c0::typed::{self, ArgumentForm, Expr, ExprForm, Item, ItemForm, Stmt, StmtForm};
use crate::languages::stem;
use crate::types::Type;

const DANGLING: &str = "use of a pointer to a variable whose function has returned";
/// A frame is taken to have a header of this many cells.
const HEADER: usize = 2;

/// Why a program does not go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Result(i32),
    Fault(Span, &'static str),
}

/// Runs the output of `check-c0-types`. It makes its own checks.
pub struct Interpreter<'a> {
    pub memory: Memory,
    /// One for each frame.
    pub calls: Vec<Call<'a>>,
    globals: Scope,
    functions: FxHashMap<Name, Rc<Function<'a>>>,
    /// The last list runs first. None is empty.
    rest: Vec<&'a [Stmt]>,
    areas_made: u32,
    stack_cells: usize,
}

pub struct Call<'a> {
    pub function: Rc<Function<'a>>,
    /// Where the result goes.
    destination: Option<Cell>,
}

pub struct Function<'a> {
    pub name: Name,
    result: Type,
    scope: Scope,
    body: &'a Stmt,
}

/// Variables that lie one after the other.
struct Scope {
    variables: Rc<Vec<Variable>>,
    starts: FxHashMap<Name, u32>,
}

impl Scope {
    fn new<'a>(declared: impl Iterator<Item = &'a typed::Variable>) -> Scope {
        let (mut variables, mut start): (Vec<Variable>, u32) = (Vec::new(), 0);
        for (ty, name) in declared.map(typed::Variable::parts) {
            variables.push(Variable { name: Some(name), ty, start });
            start = start.saturating_add(cells(ty));
        }
        let starts = variables.iter().filter_map(|variable| Some((variable.name?, variable.start)));
        Scope { starts: starts.collect(), variables: Rc::new(variables) }
    }
}

impl<'a> Interpreter<'a> {
    /// Stands before the first statement of `main`.
    pub fn new(items: &'a [Item]) -> Result<Interpreter<'a>, End> {
        let (mut globals, mut functions): (Vec<&typed::Variable>, FxHashMap<Name, Rc<Function<'a>>>) =
            Default::default();
        for item in items {
            match &*item.form {
                ItemForm::Struct { .. } => {}
                ItemForm::Global { variable } => globals.push(variable),
                ItemForm::Function { result, name, params, locals, body } => {
                    let scope: Scope = Scope::new(params.iter().chain(locals));
                    functions.insert(*name, Rc::new(Function { name: *name, result: *result, scope, body }));
                }
            }
        }
        let globals: Scope = Scope::new(globals.into_iter());
        let areas: Vec<Area> = vec![
            Area::new(Area::GLOBALS_ID, globals.variables.clone()),
            Area::new(Area::HEAP_ID, Rc::default()),
        ];
        let memory: Memory = Memory { written: vec![areas[Memory::GLOBALS].whole()], areas };
        let mut interpreter: Interpreter<'a> = Interpreter {
            memory,
            calls: Vec::new(),
            globals,
            functions,
            rest: Vec::new(),
            areas_made: Area::HEAP_ID,
            stack_cells: 0,
        };
        interpreter.enter(stem!("main"), &[], None, Span::NONE)?;
        Ok(interpreter)
    }

    /// The statement that runs next. There is one until `main` has returned.
    pub fn next_statement(&self) -> &'a Stmt {
        &self.rest[self.rest.len() - 1][0]
    }

    pub fn run(&mut self) -> End {
        loop {
            if let Err(end) = self.step() {
                return end;
            }
        }
    }

    pub fn step(&mut self) -> Result<(), End> {
        let stmt: &'a Stmt = self.next_statement();
        self.memory.written.clear();
        match &*stmt.form {
            StmtForm::While { test, body } if self.value(test)? != 0 => {
                self.push(body);
                return Ok(());
            }
            StmtForm::Return { value } => return self.leave(value.as_ref(), stmt.span),
            _ => self.drop_next(),
        }
        match &*stmt.form {
            StmtForm::Assign { place, ty, value } => {
                self.store(self.place(place)?, &self.values(value, *ty)?, stmt.span)?
            }
            StmtForm::New { ty, place } => {
                let place: Cell = self.place(place)?;
                require(
                    self.memory.heap().cells.len() + cells(*ty) as usize <= HEAP_SIZE as usize / 4,
                    stmt.span,
                    HEAP_FULL,
                )?;
                let cell: Cell = self.memory.allocate(*ty);
                self.store(place, &[cell.as_pointer()], stmt.span)?;
            }
            StmtForm::Call { callee, args, place, .. } => {
                let destination: Option<Cell> = place.as_ref().map(|place| self.place(place)).transpose()?;
                let mut values: Vec<Value> = Vec::new();
                for ArgumentForm::Argument { ty, value } in args.iter().map(|arg| &*arg.form) {
                    values.extend(self.values(value, *ty)?);
                }
                self.enter(*callee, &values, destination, stmt.span)?;
            }
            StmtForm::If { test, then, .. } if self.value(test)? != 0 => self.push(then),
            StmtForm::If { otherwise: Some(otherwise), .. } => self.push(otherwise),
            _ => {}
        }
        Ok(())
    }

    fn push(&mut self, stmt: &'a Stmt) {
        let list: &'a [Stmt] =
            if let StmtForm::Block { body } = &*stmt.form { body } else { std::slice::from_ref(stmt) };
        self.rest.extend(Some(list).filter(|list| !list.is_empty()));
    }

    fn drop_next(&mut self) {
        if let Some([_, others @ ..]) = self.rest.pop() {
            self.rest.extend(Some(others).filter(|list| !list.is_empty()));
        }
    }

    fn enter(
        &mut self,
        callee: Name,
        args: &[Value],
        destination: Option<Cell>,
        span: Span,
    ) -> Result<(), End> {
        let function: Rc<Function<'a>> =
            self.functions.get(&callee).ok_or(End::Fault(span, "the program has no `main`"))?.clone();
        self.stack_cells +=
            HEADER + function.scope.variables.iter().map(|own| cells(own.ty) as usize).sum::<usize>();
        require(self.stack_cells <= STACK_SIZE as usize / 4, span, STACK_FULL)?;
        self.areas_made =
            self.areas_made.checked_add(1).ok_or(End::Fault(span, "too many calls for the interpreter"))?;
        let mut frame: Area = Area::new(self.areas_made, function.scope.variables.clone());
        frame.cells[..args.len()].copy_from_slice(args);
        self.memory.written.push(frame.whole());
        self.memory.areas.push(frame);
        self.push(function.body);
        self.calls.push(Call { function, destination });
        Ok(())
    }

    fn leave(&mut self, value: Option<&Expr>, span: Span) -> Result<(), End> {
        let result: Vec<Value> =
            value.map_or(Ok(Vec::new()), |value| self.values(value, self.function().result))?;
        if self.calls.len() == 1 {
            return Err(End::Result(result.first().map_or(0, |&value| value as i32)));
        }
        self.drop_next();
        self.stack_cells -= self.memory.areas.pop().map_or(0, |frame| HEADER + frame.cells.len());
        let destination: Option<Cell> = self.calls.pop().and_then(|call| call.destination);
        destination.map_or(Ok(()), |destination| self.store(destination, &result, span))
    }

    fn function(&self) -> &Function<'a> {
        &self.calls[self.calls.len() - 1].function
    }

    fn store(&mut self, place: Cell, values: &[Value], span: Span) -> Result<(), End> {
        self.memory.write(place, values).ok_or(End::Fault(span, DANGLING))
    }

    fn load(&self, place: &Expr, count: u32) -> Result<&[Value], End> {
        self.memory.read(self.place(place)?, count).ok_or(End::Fault(place.span, DANGLING))
    }

    fn values(&self, expr: &Expr, ty: Type) -> Result<Vec<Value>, End> {
        Ok(if ty.is_aggregate() { self.load(expr, cells(ty))?.to_vec() } else { vec![self.value(expr)?] })
    }

    fn value(&self, expr: &Expr) -> Result<Value, End> {
        let word = |value: i32| -> Value { (value as u32).into() };
        Ok(match &*expr.form {
            ExprForm::Int { value } => word(*value),
            ExprForm::AddressOf { place } => self.place(place)?.as_pointer(),
            ExprForm::Negate { operand } => word((self.value(operand)? as i32).wrapping_neg()),
            ExprForm::Not { operand } => (self.value(operand)? == 0).into(),
            ExprForm::And { left, right } => (self.value(left)? != 0 && self.value(right)? != 0).into(),
            ExprForm::Or { left, right } => (self.value(left)? != 0 || self.value(right)? != 0).into(),
            ExprForm::Binary { left, op, right } => {
                let (left, right): (Value, Value) = (self.value(left)?, self.value(right)?);
                // Only pointers differ in their upper halves, and they are only compared.
                let (left, right): (i32, i32) =
                    if left >> 32 == right >> 32 { (left as i32, right as i32) } else { (0, 1) };
                word(op.0.eval(left, right).ok_or(End::Fault(expr.span, ZERO_DIVISOR))?)
            }
            ExprForm::Checked { value, .. } => self.value(value)?,
            _ => self.load(expr, 1)?[0],
        })
    }

    fn place(&self, expr: &Expr) -> Result<Cell, End> {
        Ok(match &*expr.form {
            ExprForm::Local { name } => Cell {
                area: self.memory.areas[self.memory.areas.len() - 1].id,
                index: self.function().scope.starts[name],
            },
            ExprForm::Global { name, .. } => {
                Cell { area: Area::GLOBALS_ID, index: self.globals.starts[name] }
            }
            ExprForm::Field { base, member } => self.place(base)?.plus(cells_before(*member)),
            ExprForm::Index { base, index, element, length } => {
                let (array, index): (Cell, u32) = (self.place(base)?, self.value(index)? as u32);
                require(index < *length, expr.span, BAD_INDEX)?;
                array.plus(index * cells(*element))
            }
            ExprForm::Deref { pointer, .. } => {
                Cell::of_pointer(self.value(pointer)?).ok_or(End::Fault(expr.span, NULL_POINTER))?
            }
            _ => unreachable!("`check-c0-types` lets nothing else stand for a place"),
        })
    }
}

fn require(holds: bool, span: Span, otherwise: &'static str) -> Result<(), End> {
    if holds { Ok(()) } else { Err(End::Fault(span, otherwise)) }
}
