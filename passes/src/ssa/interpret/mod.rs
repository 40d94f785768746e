//! Runs `ssa` programs, to say what they mean: tests compare a program before and after passes.
//!
//! Memory is little-endian, and a shift uses the low five bits of its count.

mod memory;

use cranelift_entity::EntityRef;
use memory::Memory;
use rustc_hash::FxHashMap;
use terrace_base::{BinaryOp, Name, Width};

use super::{Block, BlockData, Edge, Exit, Function, Item, Op, Operand, Value};

/// What a run did.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// What `main` returned.
    pub result: Result<i32, Fault>,
    pub output: Vec<u8>,
    /// How many instructions and exits ran.
    pub steps: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    StepLimit,
    DivisionByZero,
    BadAddress(i32),
    StackOverflow,
    OutOfMemory,
    Undefined(Name),
    /// Reached [`Exit::Unreachable`], or went past the end of a table.
    Unreachable,
}

/// Runs `main` of a verified program. `getchar` reads from `input`.
pub fn interpret(items: &[Item], input: &[u8], max_steps: u64) -> Outcome {
    let memory: Memory = match Memory::new(items) {
        Ok(memory) => memory,
        Err(fault) => return Outcome { result: Err(fault), output: Vec::new(), steps: 0 },
    };
    let mut machine: Machine<'_> = Machine {
        functions: items
            .iter()
            .filter_map(Item::as_function)
            .map(|function| (function.name, function))
            .collect(),
        memory,
        registers: Vec::new(),
        arguments: Vec::new(),
        input: input.iter(),
        scratch: None,
        output: Vec::new(),
        steps: 0,
    };
    let result: Result<i32, Fault> = machine.run(max_steps);
    Outcome { result, output: machine.output, steps: machine.steps }
}

/// Bounds the memory that endless recursion takes.
const MAX_REGISTERS: usize = 1 << 26;

struct Machine<'a> {
    functions: FxHashMap<Name, &'a Function>,
    memory: Memory,
    /// For each active call, its values and then the addresses of its slots.
    registers: Vec<i32>,
    arguments: Vec<i32>,
    input: std::slice::Iter<'a, u8>,
    scratch: Option<i32>,
    output: Vec<u8>,
    steps: u64,
}

#[derive(Clone, Copy)]
struct Frame<'a> {
    function: &'a Function,
    block: &'a BlockData,
    next: usize,
    registers: usize,
    stack: u32,
}

impl<'a> Machine<'a> {
    fn run(&mut self, max_steps: u64) -> Result<i32, Fault> {
        let main: Name = Name::new("main");
        let mut frame: Frame<'a> = self.enter(self.functions.get(&main).ok_or(Fault::Undefined(main))?)?;
        let mut callers: Vec<(Frame<'a>, Value)> = Vec::new();
        while self.steps < max_steps {
            self.steps += 1;
            if let Some(&value) = frame.block.insts.get(frame.next) {
                frame.next += 1;
                if let Some(callee) = self.execute(&frame, value)? {
                    callers.push((std::mem::replace(&mut frame, self.enter(callee)?), value));
                }
                continue;
            }
            let exit: &Exit = &frame.block.exit;
            let operand: i32 = exit.operand().map_or(0, |operand| self.read(&frame, operand));
            if let Exit::Return(_) = exit {
                self.registers.truncate(frame.registers);
                self.memory.stack.start = frame.stack;
                let Some((caller, call)) = callers.pop() else { return Ok(operand) };
                frame = caller;
                self.registers[frame.registers + call.index()] = operand;
            } else {
                let edge: &Edge = exit.taken(operand).ok_or(Fault::Unreachable)?;
                self.gather(&frame, &edge.args);
                self.start_block(&mut frame, edge.to);
            }
        }
        Err(Fault::StepLimit)
    }

    /// Runs an instruction, or returns the function that it calls.
    fn execute(&mut self, frame: &Frame<'a>, value: Value) -> Result<Option<&'a Function>, Fault> {
        let op: &Op = &frame.function.values[value].op;
        self.gather(frame, op.operands());
        let [a, b, c]: [i32; 3] = [0, 1, 2].map(|index| self.arguments.get(index).copied().unwrap_or(0));
        self.registers[frame.registers + value.index()] = match *op {
            Op::Param => 0,
            Op::Unary(op, _) => op.eval(a),
            Op::Binary(op, _) => {
                let shifts: bool = matches!(op, BinaryOp::Shl | BinaryOp::Shr | BinaryOp::ShrU);
                op.eval(a, if shifts { b & 31 } else { b }).ok_or(Fault::DivisionByZero)?
            }
            Op::Choose(_) => [c, b][usize::from(a != 0)],
            Op::Load(width, _) => self.memory.load(width, a)?,
            Op::Store(width, _) => self.memory.store(width, a, b).map(|()| 0)?,
            Op::Call(_) => {
                let name: Name = self.memory.function_at(self.arguments.remove(0))?;
                match self.functions.get(&name) {
                    Some(callee) => return Ok(Some(callee)),
                    None => self.runtime(name, b)?,
                }
            }
        };
        Ok(None)
    }

    fn runtime(&mut self, name: Name, argument: i32) -> Result<i32, Fault> {
        match name.as_str() {
            "print_integer" => self.output.extend(argument.to_string().bytes()),
            "print_char" | "putchar" => self.output.push(argument as u8),
            "print_string" => {
                let mut address: i32 = argument;
                while let byte @ 1.. = self.memory.load(Width::U8, address)? {
                    self.output.push(byte as u8);
                    address += 1;
                }
            }
            "getchar" => return Ok(self.input.next().map_or(-1, |&byte| byte.into())),
            "malloc" => return self.memory.allocate(argument as u32),
            "get_scratch" => {
                let scratch: i32 = self.scratch.map_or_else(|| self.memory.allocate(64), Ok)?;
                return Ok(*self.scratch.insert(scratch));
            }
            _ => return Err(Fault::Undefined(name)),
        }
        Ok(argument)
    }

    fn enter(&mut self, function: &'a Function) -> Result<Frame<'a>, Fault> {
        let (registers, stack): (usize, u32) = (self.registers.len(), self.memory.stack.start);
        if registers > MAX_REGISTERS {
            return Err(Fault::StackOverflow);
        }
        self.registers.resize(registers + function.values.len(), 0);
        // Room for a return address, so that every call takes some of the stack.
        self.memory.push(4, 4)?;
        for slot in function.slots.values() {
            self.registers.push(self.memory.push(slot.size, slot.align)?);
        }
        let mut frame: Frame<'a> =
            Frame { function, block: &function.blocks[Block::ENTRY], next: 0, registers, stack };
        self.start_block(&mut frame, Block::ENTRY);
        Ok(frame)
    }

    fn start_block(&mut self, frame: &mut Frame<'a>, block: Block) {
        (frame.block, frame.next) = (&frame.function.blocks[block], 0);
        for (param, &argument) in frame.block.params.iter().zip(&self.arguments) {
            self.registers[frame.registers + param.index()] = argument;
        }
    }

    fn gather(&mut self, frame: &Frame<'a>, operands: &[Operand]) {
        self.arguments.clear();
        for &operand in operands {
            let argument: i32 = self.read(frame, operand);
            self.arguments.push(argument);
        }
    }

    fn read(&mut self, frame: &Frame<'a>, operand: Operand) -> i32 {
        match operand {
            Operand::Value(value) => self.registers[frame.registers + value.index()],
            Operand::Int(int) => int,
            Operand::Symbol(name) => self.memory.symbol(name),
            Operand::Slot(slot) => {
                self.registers[frame.registers + frame.function.values.len() + slot.index()]
            }
        }
    }
}
