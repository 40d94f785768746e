//! Function definitions and calls.

use super::types::Type;
use super::{Frame, Generator, Variable};
use crate::budget::Budget;
use crate::text::braces;

/// About what a call through a `Type::Operation` costs at most.
pub const OPERATION_COST: i64 = 30;

#[derive(Clone)]
pub struct Function {
    name: String,
    result: Option<Type>,
    parameters: Vec<(String, Type)>,
    /// If it is recursive, the largest first argument that it may be given.
    depth: Option<i64>,
    pure: bool,
    cost: i64,
}

impl Function {
    /// The head of a function of this type with another name or declarator.
    fn head(&self, name: &str) -> String {
        let parameters: Vec<String> = self.parameters.iter().map(|(name, ty)| ty.declare(name)).collect();
        let list: String = if parameters.is_empty() { "void".to_owned() } else { parameters.join(", ") };
        let declarator: String = format!("{name}({list})");
        self.result.as_ref().map_or_else(|| format!("void {declarator}"), |ty| ty.declare(&declarator))
    }

    fn returns(&self, wanted: &dyn Fn(&Type) -> bool) -> bool {
        self.result.as_ref().is_some_and(wanted)
    }
}

impl Generator {
    /// The functions that function pointers point at. They come before the globals, and so use none.
    pub(super) fn operations(&mut self) -> Vec<String> {
        let names: [String; 3] = [(); 3].map(|()| self.names.fresh("op"));
        let definitions = names.iter().map(|name| {
            self.frame = Frame { budget: Budget::new(OPERATION_COST), pure: true, ..Frame::default() };
            self.scoped(|this| {
                this.bind("a", &Type::Int);
                this.bind("b", &Type::Int);
                let operator: &str = this.dice.pick(&["+", "-", "^", "*"]);
                format!(
                    "int {name}(int a, int b) {{ return (a {operator} b) + ({} + a); }}",
                    this.expression(1)
                )
            })
        });
        let definitions: Vec<String> = definitions.collect();
        self.operations = names.into();
        definitions
    }

    pub(super) fn function(&mut self) -> String {
        let mut function: Function = self.signature();
        let small: bool = function.depth.is_none() && self.dice.percent(30);
        let forks: bool = function.depth.is_some_and(|depth| depth <= 2);
        let activations: i64 =
            function.depth.map_or(1, |depth| if forks { (2 << depth) - 1 } else { depth + 1 });
        let limit: i64 = if small { 30 } else { self.dice.pick(&[600, 2500, 6000]) / activations };
        self.frame = Frame {
            budget: Budget::new(limit),
            pure: function.pure,
            result: function.result.clone(),
            may_return: true,
            exits: Vec::new(),
        };
        let (mut before, mut callee): (String, String) = (String::new(), function.name.clone());
        if function.depth.is_some() && self.dice.percent(25) {
            callee = self.names.fresh("again");
            before = relay(&function, &callee);
        }
        let body: Vec<String> = self.scoped(|this| this.function_body(&function, &callee, small, forks));
        function.cost = (self.frame.budget.spent() + 10) * activations;
        let definition: String = format!("{before}{} {}", function.head(&function.name), braces(&body));
        self.functions.push(function);
        definition
    }

    /// Calls every function, and prints the checksum of all globals.
    pub(super) fn main(&mut self, mut body: Vec<String>) -> String {
        self.frame = Frame { budget: Budget::new(7000), ..Frame::default() };
        body.push("int sum = 0;".to_owned());
        self.scoped(|this| {
            body.extend([this.local(), this.local()]);
            body.extend(this.statements(4));
            for function in this.functions.clone() {
                this.frame.budget = Budget::new(function.cost + 200);
                body.push(this.call_and_gather(&function));
            }
        });
        for Variable { name, ty, .. } in self.scopes[0].variables.clone() {
            body.push(self.gather(&name, &ty));
        }
        body.push(
            "mix(sum);\nprint_integer(checksum);\nprint_char('\\n');\nreturn wrap(checksum, 100);".to_owned(),
        );
        format!("int main() {}", braces(&body))
    }

    /// The statements that hand on `sum` and return.
    pub(super) fn finish(&mut self) -> String {
        self.frame.budget.spend(10);
        match self.frame.result.clone() {
            None => "mix(sum);\nreturn;".to_owned(),
            Some(ty) if ty.is_integer() => format!("return sum + {};", self.expression(1)),
            Some(ty) if self.frame.pure => {
                format!(
                    "if (sum / 4 * 4 == sum) return {};\nreturn {};",
                    self.value(&ty, 0),
                    self.value(&ty, 0)
                )
            }
            Some(ty) => format!("mix(sum);\nreturn {};", self.value(&ty, 0)),
        }
    }

    pub(super) fn pure_call(&mut self, wanted: &dyn Fn(&Type) -> bool) -> Option<String> {
        let function: Function = self.callee(&|function| function.pure && function.returns(wanted))?;
        Some(self.call(&function, &function.name))
    }

    /// A call that may have effects.
    pub(super) fn integer_call(&mut self) -> Option<String> {
        let function: Function = self.callee(&|function| function.returns(&Type::is_integer))?;
        Some(self.call(&function, &function.name))
    }

    pub(super) fn call_statement(&mut self) -> Option<String> {
        let function: Function = self.callee(&|_| true)?;
        // A plain variable's address cannot depend on whether the call comes first.
        let fits = |variable: &&Variable| {
            let assignable: bool = variable.writable && !(self.frame.pure && variable.lifetime == 0);
            assignable && function.returns(&|ty| *ty == variable.ty)
        };
        let targets: Vec<String> =
            self.variables().filter(fits).map(|variable| variable.name.clone()).collect();
        Some(match self.dice.try_pick(&targets) {
            Some(target) if self.dice.percent(60) => {
                format!("{target} = {};", self.call(&function, &function.name))
            }
            _ => self.call_and_gather(&function),
        })
    }

    fn signature(&mut self) -> Function {
        let pure: bool = self.dice.percent(40);
        let result: Option<Type> = match self.dice.below(10) {
            0 | 1 if !pure => None,
            2..=5 => Some(self.value_type()),
            _ => Some(Type::Int),
        };
        let most: i64 = if self.is_mini() { self.dice.pick(&[3, 4, 12]) } else { 4 };
        let mut parameters: Vec<(String, Type)> =
            (0..self.dice.between(0, most)).map(|_| (self.names.fresh("a"), self.value_type())).collect();
        let depth: Option<i64> =
            (!parameters.is_empty() && self.dice.percent(30)).then(|| self.dice.between(2, 6));
        if depth.is_some() {
            parameters[0].1 = Type::Int;
        }
        Function { name: self.names.fresh("f"), result, parameters, depth, pure, cost: 0 }
    }

    fn function_body(&mut self, function: &Function, callee: &str, small: bool, forks: bool) -> Vec<String> {
        for (position, (name, ty)) in function.parameters.iter().enumerate() {
            match function.depth {
                Some(depth) if position == 0 => self.bind_fixed(name, ty, Some(0..=depth)),
                _ => _ = self.bind(name, ty),
            }
        }
        let mut body: Vec<String> = vec![format!("int sum = {};", self.expression(1))];
        if !small {
            body.extend((0..self.dice.between(1, 3)).map(|_| self.local()));
        }
        let count: i64 = if small { self.dice.between(0, 1) } else { self.dice.between(3, 7) };
        body.extend(self.statements(count));
        if function.depth.is_none() {
            body.push(self.finish());
            return body;
        }
        let depth: &str = &function.parameters[0].0;
        body.push(format!("if ({depth} <= 0) {}", braces(&[self.finish()])));
        let recur = |this: &mut Generator| {
            let mut arguments: Vec<String> = vec![format!("{depth} - 1")];
            arguments.extend(function.parameters[1..].iter().map(|(_, ty)| this.passed_on(function, ty)));
            format!("{callee}({})", arguments.join(", "))
        };
        let integer: bool = function.returns(&Type::is_integer);
        if forks {
            body.push(if integer { format!("sum = sum + {};", recur(self)) } else { recur(self) + ";" });
        }
        if !function.pure {
            body.push("mix(sum);".to_owned());
        }
        body.push(match function.result {
            None => recur(self) + ";",
            Some(_) if integer && self.dice.percent(50) => {
                format!("return sum {} {};", self.dice.pick(&["+", "-", "*"]), recur(self))
            }
            Some(_) => format!("return {};", recur(self)),
        });
        body
    }

    /// An argument of a recursive call: often a parameter, so that a tail call permutes them.
    fn passed_on(&mut self, function: &Function, ty: &Type) -> String {
        let alike: Vec<&String> =
            function.parameters.iter().filter(|(_, other)| other == ty).map(|(name, _)| name).collect();
        self.frame.budget.spend(ty.cells());
        if self.dice.percent(50) { self.dice.pick(&alike).clone() } else { self.value(ty, self.lifetime()) }
    }

    fn callee(&mut self, wanted: &dyn Fn(&Function) -> bool) -> Option<Function> {
        let allowed = |function: &&Function| {
            wanted(function)
                && (function.pure || !self.frame.pure)
                && self.frame.budget.affords(function.cost)
        };
        let candidates: Vec<&Function> = self.functions.iter().filter(allowed).collect();
        self.dice.try_pick(&candidates).cloned()
    }

    fn call(&mut self, function: &Function, callee: &str) -> String {
        self.frame.budget.spend(function.cost);
        let arguments =
            function.parameters.iter().enumerate().map(|(position, (_, ty))| match function.depth {
                Some(depth) if position == 0 && self.dice.percent(50) => depth.to_string(),
                Some(depth) if position == 0 => self.index(depth + 1),
                _ => self.value(ty, self.lifetime()),
            });
        format!("{callee}({})", arguments.collect::<Vec<String>>().join(", "))
    }

    fn call_and_gather(&mut self, function: &Function) -> String {
        let mut lines: Vec<String> = Vec::new();
        let mut callee: &str = &function.name;
        match self.dice.below(6) {
            0 if self.is_mini() => lines.push(function.head(callee) + ";"),
            1 if self.is_mini() => {
                lines.push(format!("{} = {callee};", function.head("(*indirect)")));
                callee = "indirect";
            }
            _ => {}
        }
        let call: String = self.call(function, callee);
        match &function.result {
            Some(ty) => {
                lines.extend([format!("{} = {call};", ty.declare("result")), self.gather("result", ty)])
            }
            None => lines.push(call + ";"),
        }
        braces(&lines)
    }
}

/// A function that only calls `function`, to make its recursion mutual.
fn relay(function: &Function, name: &str) -> String {
    let arguments: Vec<&str> = function.parameters.iter().map(|(name, _)| name.as_str()).collect();
    let keyword: &str = if function.result.is_some() { "return " } else { "" };
    let call: String = format!("{keyword}{}({});", function.name, arguments.join(", "));
    format!("{};\n{} {{ {call} }}\n", function.head(&function.name), function.head(name))
}
