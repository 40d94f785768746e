//! The types of generated variables, and how C declares them.

use std::rc::Rc;

/// The length of the global pools, and so the most elements that a pointer can promise.
pub const POOL: i64 = 12;

#[derive(Clone, PartialEq)]
pub enum Type {
    Int,
    Unsigned,
    Char,
    /// Points at the first of at least this many elements.
    Pointer(Rc<Type>, i64),
    Array(Rc<Type>, i64),
    Struct(Rc<Record>),
    /// Points at a small pure function of two `int`s.
    Operation,
}

#[derive(PartialEq)]
pub struct Record {
    /// `struct s1`, or a typedef name.
    pub name: String,
    pub fields: Vec<(String, Type)>,
}

impl Type {
    pub fn pointer(&self, extent: i64) -> Type {
        Type::Pointer(Rc::new(self.clone()), extent)
    }

    pub fn array(&self, length: i64) -> Type {
        Type::Array(Rc::new(self.clone()), length)
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Type::Int | Type::Unsigned | Type::Char)
    }

    /// Whether all zeros is a usable value.
    pub fn may_be_zero(&self) -> bool {
        !self.reaches(&|part| matches!(part, Type::Pointer(..) | Type::Operation))
    }

    /// Whether this type, or one that indexing and field access lead to, is wanted.
    pub fn reaches(&self, wanted: &dyn Fn(&Type) -> bool) -> bool {
        wanted(self)
            || match self {
                Type::Pointer(element, _) | Type::Array(element, _) => element.reaches(wanted),
                Type::Struct(record) => record.fields.iter().any(|(_, field)| field.reaches(wanted)),
                _ => false,
            }
    }

    /// How many scalars a value holds.
    pub fn cells(&self) -> i64 {
        match self {
            Type::Array(element, length) => element.cells() * length,
            Type::Struct(record) => record.fields.iter().map(|(_, field)| field.cells()).sum(),
            _ => 1,
        }
    }

    pub fn declare(&self, name: &str) -> String {
        match self {
            Type::Int => format!("int {name}"),
            Type::Unsigned => format!("unsigned {name}"),
            Type::Char => format!("char {name}"),
            Type::Pointer(element, _) if matches!(**element, Type::Array(..)) => {
                element.declare(&format!("(*{name})"))
            }
            Type::Pointer(element, _) => element.declare(&format!("*{name}")),
            Type::Array(element, length) => element.declare(&format!("{name}[{length}]")),
            Type::Struct(record) => format!("{} {name}", record.name),
            Type::Operation => format!("int (*{name})(int, int)"),
        }
    }

    /// The type as a cast or `sizeof` names it.
    pub fn name(&self) -> String {
        self.declare("").trim_end().to_owned()
    }
}
