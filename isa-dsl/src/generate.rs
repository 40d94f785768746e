//! From a model to Rust: the tables as a `static`, and a function for each `does` clause.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{format_ident, quote};
use terrace_isa_tables::{Emit, Form, FormId, Isa, Kind, Operator, Param, Reg, RegSet};

use crate::Model;
use crate::semantics::{Behaviour, Function, HostCall, Interrupts, ModeShape, Place, Stmt, Value};

/// A constant expression of type `Target`. `machine` is the path of the `terrace_machine` crate.
pub fn generate(model: &Model, machine: &TokenStream) -> TokenStream {
    let isa: &Isa = model.isa;
    let mut tables: String = String::new();
    isa.emit(&mut tables);
    let tables: TokenStream = tables.parse().expect("tables are emitted as Rust");

    let instructions = isa.form_ids().map(|id| instruction(model, id));
    let functions =
        model.semantics.functions.iter().enumerate().map(|(index, own)| function(model, index, own));
    let families =
        model.semantics.modes.iter().enumerate().filter(|(mode, shape)| *mode == usize::from(shape.family));
    let locators = families.map(|(_, shape)| locator(model, shape.family));
    let (big, strict): (bool, bool) = (isa.memory.big_endian, isa.memory.strict);
    let root: &std::path::Path = model.files[0].parent().unwrap_or(&model.files[0]);
    let names = model.files.iter().map(|path| path.strip_prefix(root).unwrap_or(path).display().to_string());
    let paths = model.files.iter().map(|path| path.display().to_string());
    let interrupts: TokenStream = interrupts(model);
    quote! {{
        #[allow(warnings, clippy::all)]
        mod generated {
            use #machine::sim::{Cpu, Decoded, Execute, Interrupts, Location, Stop};
            use #machine::tables::*;

            const BIG: bool = #big;
            const STRICT: bool = #strict;
            pub static ISA: Isa = #tables;
            pub static EXECUTE: &[Execute] = &[#(#instructions),*];
            pub const INTERRUPTS: Option<Interrupts> = #interrupts;

            fn illegal(_: &mut Cpu<'_>, _: &Decoded) -> Result<(), Stop> { Err(Stop::IllegalInstruction) }
            #(#functions)*
            #(#locators)*
        }
        #machine::Target {
            isa: &generated::ISA,
            execute: generated::EXECUTE,
            interrupts: generated::INTERRUPTS,
            files: &[#((#names, include_bytes!(#paths))),*]
        }
    }}
}

/// The closure that runs a form.
fn instruction(model: &Model, id: FormId) -> TokenStream {
    let form: &Form = model.isa.form(id);
    match &model.semantics.forms[usize::from(id.0)] {
        Some(behaviour) if !form.is_case => {
            let body: TokenStream = Generator { model, form: Some(form) }.behaviour(behaviour);
            quote!(|cpu, inst| { let slots: &[i32] = &inst.slots; #body Ok(()) })
        }
        _ => quote!(illegal),
    }
}

fn interrupts(model: &Model) -> TokenStream {
    let Some(Interrupts { reset, illegal, external, unmasked, handler, translate }) =
        model.semantics.interrupts
    else {
        return quote!(None);
    };
    let [unmasked, handler, translate]: [TokenStream; 3] = [unmasked, handler, translate].map(|index| {
        let (name, params) = (format_ident!("function{index}"), 0..model.semantics.functions[index].params);
        quote!(|cpu, inst, args| #name(cpu, inst, #(args[#params]),*))
    });
    quote!(Some(Interrupts {
        reset: #reset, illegal: #illegal, external: #external,
        unmasked: #unmasked, handler: #handler, translate: #translate,
    }))
}

fn function(model: &Model, index: usize, function: &Function) -> TokenStream {
    let (name, body): (Ident, TokenStream) =
        (format_ident!("function{index}"), Generator { model, form: None }.block(&function.body));
    let (params, locals) = ((0..function.params).map(local), (function.params..function.locals).map(local));
    quote! {
        #[inline]
        fn #name(cpu: &mut Cpu<'_>, inst: &Decoded, #(mut #params: i64),*) -> Result<i64, Stop> {
            #(let mut #locals: i64 = 0;)*
            #body
            Ok(0)
        }
    }
}

/// The function that runs the case of a mode operand, and tells what the operand is.
fn locator(model: &Model, family: u8) -> TokenStream {
    let arms = model.isa.mode(family).cases.iter().filter_map(|&case| {
        let behaviour: &Behaviour = model.semantics.forms[usize::from(case.0)].as_ref()?;
        let generator: Generator<'_> = Generator { model, form: Some(model.isa.form(case)) };
        let location: TokenStream = match behaviour.is.as_ref()? {
            Value::Read(Place::Memory(_, address)) => generator.with(address, quote!(Location::Memory(it))),
            Value::Read(place @ (Place::Param(_) | Place::Register(_))) => {
                let register: TokenStream = generator.register(place);
                quote!(Location::Register(#register))
            }
            value => generator.with(value, quote!(Location::Value(it))),
        };
        let (case, body): (i32, TokenStream) = (case.0.into(), generator.behaviour(behaviour));
        Some(quote!(#case => { #body #location }))
    });
    let name: Ident = format_ident!("locate{family}");
    quote! {
        fn #name(cpu: &mut Cpu<'_>, inst: &Decoded, operand: &[i32]) -> Result<Location, Stop> {
            let slots: &[i32] = &operand[1..=MAX_CASE_PARAMS];
            Ok(match operand[0] { #(#arms)* _ => return Err(Stop::IllegalInstruction) })
        }
    }
}

fn local(index: usize) -> Ident {
    format_ident!("local{index}")
}

fn operand(param: u8) -> Ident {
    format_ident!("operand{param}")
}

struct Generator<'a> {
    model: &'a Model,
    form: Option<&'a Form>,
}

impl Generator<'_> {
    fn behaviour(&self, behaviour: &Behaviour) -> TokenStream {
        let (locals, body) = ((0..behaviour.locals).map(local), self.block(&behaviour.body));
        quote!(#(let mut #locals: i64 = 0;)* #body)
    }

    fn block(&self, body: &[Stmt]) -> TokenStream {
        body.iter().map(|stmt| self.stmt(stmt)).collect()
    }

    fn stmt(&self, stmt: &Stmt) -> TokenStream {
        match stmt {
            Stmt::Assign(place, value) => {
                let (value, write): (TokenStream, TokenStream) = (self.value(value), self.write(place));
                quote!({ let value: i64 = #value; #write; })
            }
            Stmt::Evaluate(value) => self.with(value, quote!()),
            Stmt::If(test, then, otherwise) => {
                let (test, then, otherwise) = (self.value(test), self.block(then), self.block(otherwise));
                quote!(if #test != 0 { #then } else { #otherwise })
            }
            Stmt::While(test, body) => {
                let (test, body): (TokenStream, TokenStream) = (self.value(test), self.block(body));
                quote!(while #test != 0 { #body })
            }
            Stmt::Return(value) => self.with(value, quote!(return Ok(it);)),
            Stmt::Locate(param) => {
                let (name, slot) = (operand(*param), self.slot(*param));
                let locate: Ident = format_ident!("locate{}", self.shape(*param).family);
                quote!(let #name: Location = #locate(cpu, inst, &slots[#slot..])?;)
            }
            Stmt::Fault(message) => quote!(return Err(Stop::Fault(#message));),
            Stmt::Undefined(message) => quote!(if cpu.checked { return Err(Stop::Fault(#message)); }),
            Stmt::SkipSlot => {
                let slot: u32 = self.model.isa.delay_slot_size();
                quote!(cpu.next = cpu.next.wrapping_add(#slot);)
            }
        }
    }

    /// Stores the variable `value`.
    fn write(&self, place: &Place) -> TokenStream {
        let isa: &Isa = self.model.isa;
        match place {
            Place::Local(index) => {
                let name: Ident = local(*index);
                quote!(#name = value)
            }
            Place::Register(_) | Place::Param(_) | Place::Indexed(..) => {
                let members: RegSet = self.members(place);
                let mask: i64 =
                    (1 << members.iter().map(|reg| isa.register(reg).bits).max().unwrap_or(32)) - 1;
                // Setting a wired register again is cheaper than asking whether it is the one.
                let rewire = members.iter().filter_map(|reg| {
                    let (index, value): (usize, i64) = (reg.0.into(), isa.register(reg).wired?.into());
                    Some(quote!(cpu.set(#index, #value);))
                });
                let register: TokenStream = self.register(place);
                quote!(let register: usize = #register; cpu.set(register, value & #mask); #(#rewire)*)
            }
            Place::Memory(_, address) if isa.stack.is_some() => {
                self.with(address, quote!(*cpu.memory.cell(it)? = value as u32))
            }
            Place::Memory(bits, address) => {
                let bytes: usize = *bits as usize / 8;
                self.at(address, bytes, quote!(cpu.store::<#bytes, BIG, STRICT>(it, value)?))
            }
            Place::Operand(param) => {
                let (name, bytes): (Ident, usize) = (operand(*param), self.shape(*param).bits as usize / 8);
                quote!(cpu.update::<#bytes, BIG, STRICT>(#name, value)?)
            }
            Place::Pc if self.model.isa.delay_slot_size() > 0 => quote!(cpu.delayed = Some(value as u32)),
            Place::Pc => quote!(cpu.next = value as u32),
        }
    }

    fn read(&self, place: &Place) -> TokenStream {
        match place {
            Place::Local(index) => {
                let name: Ident = local(*index);
                quote!(#name)
            }
            Place::Register(_) | Place::Param(_) | Place::Indexed(..) => {
                let register: TokenStream = self.register(place);
                quote!(({ let register: usize = #register; cpu.get(register) }))
            }
            Place::Memory(_, address) if self.model.isa.stack.is_some() => {
                let load: TokenStream = self.with(address, quote!(*cpu.memory.cell(it)? as i64));
                quote!((#load))
            }
            Place::Memory(bits, address) => {
                let bytes: usize = *bits as usize / 8;
                let load: TokenStream = self.at(address, bytes, quote!(cpu.load::<#bytes, BIG, STRICT>(it)?));
                quote!((#load))
            }
            Place::Operand(param) => {
                let (name, bytes): (Ident, usize) = (operand(*param), self.shape(*param).bits as usize / 8);
                quote!(cpu.fetch::<#bytes, BIG, STRICT>(#name)?)
            }
            Place::Pc => quote!((cpu.pc as i64)),
        }
    }

    /// An `i64` that needs no brackets around it.
    fn value(&self, value: &Value) -> TokenStream {
        match value {
            Value::Int(value) => {
                let literal: Literal = Literal::i64_suffixed(*value);
                quote!((#literal))
            }
            Value::Read(place) => self.read(place),
            Value::Number(param) => {
                let slot: usize = self.slot(*param);
                match self.kind(*param) {
                    Kind::Number(number) if self.model.isa.number(number).is_relative() => {
                        quote!((slots[#slot] as u32 as i64))
                    }
                    _ => quote!((slots[#slot] as i64)),
                }
            }
            Value::AddressOf(param) => {
                let name: Ident = operand(*param);
                quote!(cpu.address_of(#name)?)
            }
            Value::Next => {
                let slot: u32 = self.model.isa.delay_slot_size();
                quote!((cpu.pc.wrapping_add(inst.length + #slot) as i64))
            }
            Value::Binary(operator, operands) => {
                binary(*operator, self.value(&operands[0]), self.value(&operands[1]))
            }
            Value::If(parts) => {
                let [test, then, otherwise]: [TokenStream; 3] = parts.each_ref().map(|part| self.value(part));
                quote!((if #test != 0 { #then } else { #otherwise }))
            }
            Value::Call(index, args) => {
                let name: Ident = format_ident!("function{index}");
                self.call(args, |args| quote!(#name(cpu, inst, #args)))
            }
            Value::Host(call, args) => {
                let name: &str =
                    HostCall::ALL.iter().find(|entry| entry.0 == *call).map_or("", |entry| entry.1);
                let name: Ident = format_ident!("host_{name}");
                self.call(args, |args| quote!(cpu.#name(#args)))
            }
        }
    }

    /// Arguments are worked out first, since they may need `cpu` too.
    fn call(&self, args: &[Value], call: impl FnOnce(TokenStream) -> TokenStream) -> TokenStream {
        let (names, values): (Vec<Ident>, Vec<TokenStream>) = args
            .iter()
            .enumerate()
            .map(|(index, arg)| (format_ident!("arg{index}"), self.value(arg)))
            .unzip();
        let call: TokenStream = call(quote!(#(#names),*));
        quote!(({ let (#(#names,)*) = (#(#values,)*); #call? }))
    }

    /// A block in which `it` is the value.
    fn with(&self, value: &Value, body: TokenStream) -> TokenStream {
        let value: TokenStream = self.value(value);
        quote!({ let it: i64 = #value; #body })
    }

    /// A block in which `it` is the physical address. Only a machine with interrupts translates.
    fn at(&self, address: &Value, bytes: usize, access: TokenStream) -> TokenStream {
        let translation: Option<TokenStream> = self
            .model
            .semantics
            .interrupts
            .map(|_| quote!(let it: i64 = cpu.physical(it, #bytes as i64, false)?;));
        self.with(address, quote!(#translation #access))
    }

    /// The index of a register, as a `usize`.
    fn register(&self, place: &Place) -> TokenStream {
        match place {
            Place::Param(param) => {
                let slot: usize = self.slot(*param);
                quote!(slots[#slot] as usize)
            }
            Place::Indexed(_, index) => {
                let members: Vec<usize> = self.members(place).iter().map(|reg| reg.0.into()).collect();
                let count: usize = members.len();
                self.with(index, quote!([#(#members),*][it as usize % #count]))
            }
            _ => {
                let index: usize = self.members(place).iter().next().unwrap_or(Reg(0)).0.into();
                quote!(#index)
            }
        }
    }

    fn members(&self, place: &Place) -> RegSet {
        match place {
            Place::Register(reg) => RegSet::of(*reg),
            Place::Indexed(class, _) => self.model.isa.class(*class).members,
            Place::Param(param) if let Kind::Register(class) = self.kind(*param) => {
                self.model.isa.class(class).members
            }
            _ => RegSet::EMPTY,
        }
    }

    fn params(&self) -> &[Param] {
        self.form.map_or(&[], |form| form.params)
    }

    fn kind(&self, param: u8) -> Kind {
        self.params()[usize::from(param)].kind
    }

    fn slot(&self, param: u8) -> usize {
        self.params()[..usize::from(param)].iter().map(|param| param.kind.slots()).sum()
    }

    fn shape(&self, param: u8) -> ModeShape {
        let Kind::Mode(mode) = self.kind(param) else { unreachable!("only mode operands are located") };
        self.model.semantics.modes[usize::from(mode)]
    }
}

/// The common operators are spelt out, which keeps debug builds quick to make and to run.
fn binary(operator: Operator, a: TokenStream, b: TokenStream) -> TokenStream {
    match operator {
        Operator::Add => quote!(#a.wrapping_add(#b)),
        Operator::Sub => quote!(#a.wrapping_sub(#b)),
        Operator::And => quote!((#a & #b)),
        Operator::Or => quote!((#a | #b)),
        Operator::Xor => quote!((#a ^ #b)),
        Operator::Eq => quote!(((#a == #b) as i64)),
        Operator::Ne => quote!(((#a != #b) as i64)),
        _ => {
            let name: Ident = Ident::new(&format!("{operator:?}"), Span::call_site());
            quote!(Operator::#name.apply(#a, #b))
        }
    }
}
