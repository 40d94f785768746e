//! C0's elementary types, and those that a typedef names.

use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub enum Type {
    Int,
    Uint,
    Bool,
    Char,
    Named(String, Rc<Shape>),
}

#[derive(PartialEq)]
pub enum Shape {
    Array(Type, i64),
    Struct(Vec<(String, Type)>),
    Pointer(Type),
}

impl Type {
    pub fn name(&self) -> &str {
        match self {
            Type::Int => "int",
            Type::Uint => "uint",
            Type::Bool => "bool",
            Type::Char => "char",
            Type::Named(name, _) => name,
        }
    }

    pub fn declare(&self, variable: &str) -> String {
        format!("{} {variable}", self.name())
    }

    pub fn shape(&self) -> Option<&Shape> {
        match self {
            Type::Named(_, shape) => Some(shape),
            _ => None,
        }
    }

    /// What a pointer points at.
    pub fn target(&self) -> Option<&Type> {
        match self.shape()? {
            Shape::Pointer(target) => Some(target),
            _ => None,
        }
    }

    /// Whether indexing, field access and dereferencing can lead to `wanted`.
    pub fn reaches(&self, wanted: &Type) -> bool {
        self == wanted
            || match self.shape() {
                Some(Shape::Array(part, _) | Shape::Pointer(part)) => part.reaches(wanted),
                Some(Shape::Struct(fields)) => fields.iter().any(|(_, field)| field.reaches(wanted)),
                None => false,
            }
    }

    /// How many elementary values and pointers a value holds.
    pub fn cells(&self) -> i64 {
        match self.shape() {
            Some(Shape::Array(element, length)) => element.cells() * length,
            Some(Shape::Struct(fields)) => fields.iter().map(|(_, field)| field.cells()).sum(),
            _ => 1,
        }
    }
}
