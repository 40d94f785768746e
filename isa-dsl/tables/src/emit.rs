//! Writes a table as the Rust expression that builds it, so that `isa!` can make it a `static`.

use terrace_base::{BinaryOp, UnaryOp, Width};

pub trait Emit {
    /// Appends an expression that is valid where this crate's names are in scope.
    fn emit(&self, out: &mut String);
}

/// Declares plain-data types that implement [`Emit`].
macro_rules! tables {
    () => {};
    ($(#[$meta:meta])* pub struct $name:ident { $($(#[$doc:meta])* pub $field:ident: $type:ty,)* } $($rest:tt)*) => {
        $(#[$meta])*
        #[derive(Clone, Copy)]
        pub struct $name { $($(#[$doc])* pub $field: $type,)* }

        impl $crate::Emit for $name {
            fn emit(&self, out: &mut String) {
                out.push_str(concat!(stringify!($name), "{"));
                $(
                    out.push_str(concat!(stringify!($field), ":"));
                    $crate::Emit::emit(&self.$field, out);
                    out.push(',');
                )*
                out.push('}');
            }
        }
        tables!($($rest)*);
    };
    ($(#[$meta:meta])* pub struct $name:ident(pub $type:ty); $($rest:tt)*) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub $type);

        impl $crate::Emit for $name {
            fn emit(&self, out: &mut String) {
                out.push_str(&format!("{self:?}"));
            }
        }
        tables!($($rest)*);
    };
    ($(#[$meta:meta])* pub enum $name:ident {
        $($(#[$doc:meta])* $variant:ident $(($($field:ident: $type:ty),*))?,)*
    } $($rest:tt)*) => {
        $(#[$meta])*
        #[derive(Clone, Copy)]
        pub enum $name { $($(#[$doc])* $variant $(($($type),*))?,)* }

        impl $crate::Emit for $name {
            fn emit(&self, out: &mut String) {
                match self {$(
                    $name::$variant $(($($field),*))? => {
                        out.push_str(concat!(stringify!($name), "::", stringify!($variant)));
                        $(out.push('('); $($crate::Emit::emit($field, out); out.push(',');)* out.push(')');)?
                    }
                )*}
            }
        }
        tables!($($rest)*);
    };
}

macro_rules! as_debug {
    ($($type:ty => $prefix:literal),*) => {$(
        impl Emit for $type {
            fn emit(&self, out: &mut String) {
                out.push_str(&format!("{}{self:?}", $prefix));
            }
        }
    )*};
}

as_debug!(bool => "", u8 => "", u16 => "", u32 => "", u64 => "", i32 => "", i64 => "", &str => "");
as_debug!(BinaryOp => "BinaryOp::", UnaryOp => "UnaryOp::", Width => "Width::");

impl<T: Emit> Emit for &T {
    fn emit(&self, out: &mut String) {
        out.push('&');
        T::emit(self, out);
    }
}

impl<T: Emit> Emit for &[T] {
    fn emit(&self, out: &mut String) {
        out.push_str("&[");
        for element in *self {
            element.emit(out);
            out.push(',');
        }
        out.push(']');
    }
}

impl<T: Emit> Emit for Option<T> {
    fn emit(&self, out: &mut String) {
        let Some(value) = self else { return out.push_str("None") };
        out.push_str("Some(");
        value.emit(out);
        out.push(')');
    }
}
