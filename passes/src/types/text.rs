//! Types as text. They read from left to right: `int*[3]` is an array of pointers, and
//! `void(int)*` a pointer to a function. Only lengths in a row keep C's order: `int[2][3]`.

use std::fmt;

use rustc_hash::FxHashMap;
use terrace_base::Name;
use terrace_nanopass::{Printer, Reader, Terminal};
use terrace_syntax::MAX_NESTING;

use super::{Field, Member, Struct, Type, TypeKind};
use crate::languages::Character;

/// A struct with its fields spelt out. A dump has one before anything that needs the fields.
#[derive(Clone, Copy)]
pub struct Definition(pub &'static Struct);

/// The structs that a dump has mentioned.
#[derive(Default)]
struct Tags(FxHashMap<Name, Type>);

impl Type {
    /// A scalar of this type, as a user would write it.
    pub fn show(self, value: u32) -> String {
        match self.kind() {
            TypeKind::Int => (value as i32).to_string(),
            TypeKind::Bool if value <= 1 => (value == 1).to_string(),
            TypeKind::Char | TypeKind::WideChar if value <= 0xff => Character(value as i8).to_string(),
            TypeKind::Pointer(_) if value == 0 => "null".to_owned(),
            TypeKind::Pointer(_) => format!("{value:#010x}"),
            _ => value.to_string(),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind() {
            TypeKind::Void => f.write_str("void"),
            TypeKind::Int => f.write_str("int"),
            TypeKind::Unsigned => f.write_str("unsigned"),
            TypeKind::Char => f.write_str("char"),
            TypeKind::UnsignedChar => f.write_str("unsigned char"),
            TypeKind::Bool => f.write_str("bool"),
            TypeKind::WideChar => f.write_str("wchar"),
            TypeKind::Error => f.write_str("?"),
            TypeKind::Struct(record) => write!(f, "struct {}", record.tag),
            TypeKind::Pointer(pointee) => write!(f, "{pointee}*"),
            TypeKind::Function(result, params) => {
                let params: Vec<String> = params.iter().map(Type::to_string).collect();
                write!(f, "{result}({})", params.join(", "))
            }
            TypeKind::Array(..) => {
                let (mut inner, mut lengths): (Type, String) = (*self, String::new());
                while let TypeKind::Array(element, length) = *inner.kind() {
                    lengths += &if length == 0 { "[]".to_owned() } else { format!("[{length}]") };
                    inner = element;
                }
                write!(f, "{inner}{lengths}")
            }
        }
    }
}

impl Terminal for Type {
    fn print(&self, out: &mut Printer) {
        out.show(self);
    }

    fn parse(input: &mut Reader<'_>) -> Option<Type> {
        read_type(input, 0)
    }
}

/// `x<struct point>`
impl Terminal for Member {
    fn print(&self, out: &mut Printer) {
        out.show(format_args!("{}<struct {}>", self.field().name, self.owner.tag));
    }

    fn parse(input: &mut Reader<'_>) -> Option<Member> {
        let name: Name = input.read()?;
        input.expect("< struct")?;
        let Some(member) = tagged(input)?.as_struct()?.member(name) else {
            return input.fail("a struct that was defined with this field");
        };
        input.expect(">").map(|()| member)
    }
}

impl Terminal for Definition {
    fn print(&self, out: &mut Printer) {
        out.show(format_args!("struct {} {{", self.0.tag));
        self.0.fields().iter().for_each(|Field { name, ty }| out.show(format_args!("\n{ty} {name};")));
        out.text("\n}");
    }

    fn parse(input: &mut Reader<'_>) -> Option<Definition> {
        input.expect("struct")?;
        let record: &'static Struct = tagged(input)?.as_struct()?;
        input.expect("{")?;
        let mut fields: Vec<Field> = Vec::new();
        while !input.eat("}") {
            let Some(ty) = input.read().filter(|ty: &Type| ty.is_complete()) else {
                return input.fail("a type whose size is known");
            };
            fields.push(Field { name: input.read()?, ty });
            input.expect(";")?;
        }
        if record.define(&fields) {
            Some(Definition(record))
        } else {
            input.fail("only one definition of this struct")
        }
    }
}

/// `type = (basic | "struct" name) ("*" | ("[" number? "]")+ | "(" type,* ")")*`
fn read_type(input: &mut Reader<'_>, depth: u16) -> Option<Type> {
    let mut ty: Type = match input.word("a type", |word| {
        ["void", "int", "unsigned", "char", "bool", "wchar", "struct"].contains(&word).then_some(word)
    })? {
        "void" => Type::VOID,
        "int" => Type::INT,
        "char" => Type::CHAR,
        "bool" => Type::BOOL,
        "wchar" => Type::WIDE_CHAR,
        "unsigned" if input.eat("char") => Type::UNSIGNED_CHAR,
        "unsigned" => Type::UNSIGNED,
        _ => tagged(input)?,
    };
    let mut lengths: Vec<u32> = Vec::new();
    for depth in depth + 1..MAX_NESTING {
        if input.eat("[") {
            lengths.push(input.read().unwrap_or(0));
            input.expect("]")?;
            continue;
        }
        ty = lengths.drain(..).rev().fold(ty, Type::array);
        if input.eat("*") {
            ty = ty.pointer();
        } else if input.eat("(") {
            ty = ty.function(&input.list(")", |input| read_type(input, depth))?);
        } else {
            return Some(ty);
        }
    }
    input.fail("a type that nests less deeply")
}

fn tagged(input: &mut Reader<'_>) -> Option<Type> {
    let tag: Name = input.read()?;
    Some(*input.state::<Tags>().0.entry(tag).or_insert_with(|| Type::new_struct(tag)))
}
