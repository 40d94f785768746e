//! Function definitions and calls.

use super::types::Type;
use super::{Generator, Variable};
use crate::budget::Budget;

#[derive(Clone)]
pub struct Function {
    name: String,
    result: Type,
    /// Without the `depth` that a recursive function takes first.
    parameters: Vec<Type>,
    depth: Option<i64>,
    cost: i64,
}

impl Generator {
    pub(super) fn function(&mut self) -> String {
        let mut function: Function = Function {
            name: self.names.fresh("f"),
            result: self.any_type(),
            parameters: (0..self.dice.between(0, 6)).map(|_| self.any_type()).collect(),
            depth: self.dice.percent(30).then(|| self.dice.between(1, 3)),
            cost: 0,
        };
        let activations: i64 = function.depth.unwrap_or(0) + 1;
        self.budget = Budget::new(self.dice.pick(&[60, 900, 2500]) / activations);
        let mut parameters: Vec<String> = Vec::new();
        if let Some(depth) = function.depth {
            parameters.push("int depth".to_owned());
            self.bind("depth", &Type::Int, Some(0..=depth));
        }
        for ty in &function.parameters {
            let name: String = self.names.fresh("a");
            parameters.push(ty.declare(&name));
            self.bind(&name, ty, None);
        }
        let mut body: Vec<String> = self.body();
        if function.depth.is_some() {
            let result: String = self.local("v", &function.result);
            let recur: String = format!("{result} = {}", self.call(&function, Some("depth - 1".to_owned())));
            let stop: String = format!("{result} = {}", self.value(&function.result));
            body.extend([self.spell.conditional("depth > 0", &[recur], &[stop]), format!("return {result}")]);
        } else {
            body.push(format!("return {}", self.value(&function.result)));
        }
        function.cost = (self.budget.spent() + 10) * activations;
        let head: String = format!("{}({})", function.result.declare(&function.name), parameters.join(", "));
        self.functions.push(function);
        self.close(&head, &body)
    }

    /// Sets the globals, calls every function, and returns the checksum of all globals.
    pub(super) fn main(&mut self) -> String {
        let globals: Vec<Variable> = self.variables.clone();
        let mut body: Vec<String> = Vec::new();
        self.budget = Budget::new(2500);
        // Each global becomes visible once it is set, so that nothing goes through a null pointer.
        self.variables.retain(|global| global.ty.target().is_none());
        for global in &globals {
            if let Some(target) = global.ty.target() {
                body.push(self.aim(&global.name, target));
                self.variables.push(global.clone());
            } else if matches!(global.ty, Type::Int | Type::Uint) {
                body.push(format!("{} = {}", global.name, self.constant(&global.ty)));
            }
        }
        body.extend(self.body());
        for function in self.functions.clone() {
            self.budget = Budget::new(function.cost + 100);
            body.extend(self.call_and_gather(&function));
        }
        for global in &globals {
            body.extend(self.gather(&global.name, &global.ty));
        }
        body.extend([self.drain_list(), self.gather_usum(), "return checksum".to_owned()]);
        self.close("int main()", &body)
    }

    pub(super) fn call_statement(&mut self) -> Option<Vec<String>> {
        let affordable: Vec<&Function> =
            self.functions.iter().filter(|callee| self.budget.affords(callee.cost)).collect();
        let function: Function = self.dice.try_pick(&affordable)?.clone();
        if self.dice.percent(30) {
            return Some(self.call_and_gather(&function));
        }
        // A plain variable's address cannot depend on whether the call comes first.
        let fits = |variable: &&Variable| variable.ty == function.result && variable.range.is_none();
        let targets: Vec<&Variable> = self.variables.iter().filter(fits).collect();
        let target: String = self.dice.pick(&targets).name.clone();
        Some(vec![format!("{target} = {}", self.outer_call(&function))])
    }

    /// Locals, some left at zero, then random statements, then a look at most of the locals.
    fn body(&mut self) -> Vec<String> {
        let mut body: Vec<String> = Vec::new();
        for _ in 0..self.dice.between(1, 5) {
            let ty: Type = self.any_type();
            let name: String = self.local("v", &ty);
            match ty.target() {
                Some(target) => body.push(self.aim(&name, target)),
                None if self.dice.percent(70) => body.push(format!("{name} = {}", self.value(&ty))),
                None => self.budget.spend(ty.cells()),
            }
            self.bind(&name, &ty, None);
        }
        let count: i64 = self.dice.between(3, 9);
        body.extend(self.statements(count));
        for Variable { name, ty, global, .. } in self.variables.clone() {
            if !global
                && self.dice.percent(70)
                && (ty.shape().is_none() || self.budget.affords(15 * ty.cells()))
            {
                body.extend(self.gather(&name, &ty));
            }
        }
        body
    }

    fn close(&mut self, head: &str, body: &[String]) -> String {
        self.variables.retain(|variable| variable.global);
        let locals: Vec<String> = std::mem::take(&mut self.locals);
        self.spell.function(head, &locals, body)
    }

    fn call_and_gather(&mut self, function: &Function) -> Vec<String> {
        let result: String = self.local("v", &function.result);
        let mut statements: Vec<String> = vec![format!("{result} = {}", self.outer_call(function))];
        statements.extend(self.gather(&result, &function.result));
        statements
    }

    fn outer_call(&mut self, function: &Function) -> String {
        self.budget.spend(function.cost);
        self.call(function, function.depth.map(|depth| depth.to_string()))
    }

    fn call(&mut self, function: &Function, depth: Option<String>) -> String {
        let arguments: Vec<String> =
            depth.into_iter().chain(function.parameters.iter().map(|ty| self.value(ty))).collect();
        format!("{}({})", function.name, arguments.join(", "))
    }

    /// C0 cannot convert a `uint` to an `int`, so its bits go over one by one.
    fn gather_usum(&mut self) -> String {
        let (bits, times): (String, &str) = (self.local("v", &Type::Uint), self.spell.word("*"));
        let odd: String = format!("{bits} / 2 {times} 2 < {bits}");
        let mut body: Vec<String> = self.gather(&odd, &Type::Bool);
        body.push(format!("{bits} = {bits} / 2"));
        format!("{bits} = usum;\n{}", self.spell.repetition(&format!("{bits} > 0"), &body))
    }
}
