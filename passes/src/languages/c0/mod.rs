//! The languages of the C0 front end, in the order in which a program passes through them.

pub mod syntax;

pub mod ast;

pub mod unambiguous;

pub mod resolved;

pub mod typed;

pub mod runtime_heap;
