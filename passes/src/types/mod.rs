//! The types of the typed tree languages. A type is one pointer: it is copied and compared as such.

mod layout;
mod text;

use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

pub use layout::{MAX_DATA_SIZE, MAX_OBJECT_SIZE};
use rustc_hash::FxHashMap;
use terrace_base::Name;
pub use text::Definition;

#[derive(Clone, Copy)]
pub struct Type(&'static Interned);

pub enum TypeKind {
    Void,
    Int,
    Unsigned,
    Char,
    UnsignedChar,
    /// C0's `bool` and `char`. Each takes a word.
    Bool,
    WideChar,
    Pointer(Type),
    /// A length of 0 means that it is not known.
    Array(Type, u32),
    /// The result and the parameters.
    Function(Type, Vec<Type>),
    Struct(Struct),
    /// Of an expression about which an error was reported. It fits everywhere.
    Error,
}

/// Each struct is a type of its own. It gets its fields later, since they may point to it.
pub struct Struct {
    pub tag: Name,
    fields: OnceLock<(Vec<Field>, FxHashMap<Name, usize>)>,
    shape: OnceLock<layout::Shape>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
}

/// One field of one struct.
#[derive(Clone, Copy)]
pub struct Member {
    owner: &'static Struct,
    index: usize,
}

struct Interned {
    kind: TypeKind,
    parts: u32,
    pointer: OnceLock<Type>,
}

macro_rules! basic_types {
    ($($name:ident = $kind:ident),*) => {$(
        pub const $name: Type = {
            static ONLY: Interned = Interned { kind: TypeKind::$kind, parts: 1, pointer: OnceLock::new() };
            Type(&ONLY)
        };
    )*};
}

impl Type {
    basic_types!(
        VOID = Void,
        INT = Int,
        UNSIGNED = Unsigned,
        CHAR = Char,
        UNSIGNED_CHAR = UnsignedChar,
        BOOL = Bool,
        WIDE_CHAR = WideChar,
        ERROR = Error
    );

    pub fn pointer(self) -> Type {
        if self == Type::ERROR {
            self
        } else {
            *self.0.pointer.get_or_init(|| Type::new(TypeKind::Pointer(self)))
        }
    }

    pub fn array(self, length: u32) -> Type {
        self.derive(Some(length), &[], || TypeKind::Array(self, length))
    }

    /// The function type with this result.
    pub fn function(self, params: &[Type]) -> Type {
        self.derive(None, params, || TypeKind::Function(self, params.to_vec()))
    }

    /// A struct that differs from all others.
    pub fn new_struct(tag: Name) -> Type {
        Type::new(TypeKind::Struct(Struct { tag, fields: OnceLock::new(), shape: OnceLock::new() }))
    }

    pub fn kind(self) -> &'static TypeKind {
        &self.0.kind
    }

    /// How many types its text is made of.
    pub fn parts(self) -> u32 {
        self.0.parts
    }

    pub fn is_integer(self) -> bool {
        matches!(self.kind(), TypeKind::Int | TypeKind::Unsigned | TypeKind::Bool | TypeKind::WideChar)
            || self.is_char()
    }

    pub fn is_char(self) -> bool {
        matches!(self.kind(), TypeKind::Char | TypeKind::UnsignedChar)
    }

    pub fn is_scalar(self) -> bool {
        self.is_integer() || self.pointee().is_some()
    }

    pub fn is_aggregate(self) -> bool {
        matches!(self.kind(), TypeKind::Array(..) | TypeKind::Struct(_))
    }

    pub fn is_function(self) -> bool {
        matches!(self.kind(), TypeKind::Function(..))
    }

    /// Whether it has a size.
    pub fn is_complete(self) -> bool {
        match self.kind() {
            TypeKind::Void | TypeKind::Function(..) | TypeKind::Array(_, 0) => false,
            TypeKind::Array(element, _) => element.is_complete(),
            TypeKind::Struct(record) => record.fields.get().is_some(),
            _ => true,
        }
    }

    pub fn pointee(self) -> Option<Type> {
        if let TypeKind::Pointer(pointee) = self.kind() { Some(*pointee) } else { None }
    }

    pub fn element(self) -> Option<Type> {
        if let TypeKind::Array(element, _) = self.kind() { Some(*element) } else { None }
    }

    pub fn as_struct(self) -> Option<&'static Struct> {
        if let TypeKind::Struct(record) = self.kind() { Some(record) } else { None }
    }

    /// What two types say together, if they differ at most in the lengths that one leaves open:
    /// `int[]*` and `int[3]*` give `int[3]*`.
    pub fn composite(self, other: Type) -> Option<Type> {
        match (self.kind(), other.kind()) {
            _ if self == other => Some(self),
            (TypeKind::Pointer(a), TypeKind::Pointer(b)) => Some(a.composite(*b)?.pointer()),
            (TypeKind::Array(a, m), TypeKind::Array(b, n)) if m == n || *m == 0 || *n == 0 => {
                Some(a.composite(*b)?.array(*m.max(n)))
            }
            (TypeKind::Function(a, these), TypeKind::Function(b, those)) if these.len() == those.len() => {
                let params = these.iter().zip(those).map(|(this, that)| this.composite(*that));
                Some(a.composite(*b)?.function(&params.collect::<Option<Vec<Type>>>()?))
            }
            _ => None,
        }
    }

    fn new(kind: TypeKind) -> Type {
        let inner: u32 = match &kind {
            TypeKind::Pointer(inner) | TypeKind::Array(inner, _) => inner.parts(),
            TypeKind::Function(result, params) => {
                params.iter().map(|ty| ty.parts()).fold(result.parts(), u32::saturating_add)
            }
            _ => 0,
        };
        Type(Box::leak(Box::new(Interned { kind, parts: inner.saturating_add(1), pointer: OnceLock::new() })))
    }

    fn derive(self, length: Option<u32>, params: &[Type], kind: impl FnOnce() -> TypeKind) -> Type {
        type Table = FxHashMap<(Type, Option<u32>, Vec<Type>), Type>;
        static DERIVED: LazyLock<Mutex<Table>> = LazyLock::new(Mutex::default);
        if self == Type::ERROR || params.contains(&Type::ERROR) {
            return Type::ERROR;
        }
        let mut table = DERIVED.lock().unwrap_or_else(PoisonError::into_inner);
        *table.entry((self, length, params.to_vec())).or_insert_with(|| Type::new(kind()))
    }
}

impl Struct {
    /// Gives it its fields, which are complete, unless it has some. Tells whether it now has these.
    pub fn define(&self, fields: &[Field]) -> bool {
        let by_name = fields.iter().enumerate().map(|(index, field)| (field.name, index));
        self.fields.get_or_init(|| (fields.to_vec(), by_name.collect())).0 == fields
    }

    /// None before it is defined.
    pub fn fields(&self) -> &[Field] {
        self.fields.get().map_or(&[], |(fields, _)| fields)
    }

    pub fn member(&'static self, name: Name) -> Option<Member> {
        self.member_at(*self.fields.get()?.1.get(&name)?)
    }

    pub fn member_at(&'static self, index: usize) -> Option<Member> {
        (index < self.fields().len()).then_some(Member { owner: self, index })
    }
}

impl Member {
    pub fn index(self) -> usize {
        self.index
    }

    pub fn field(self) -> Field {
        self.owner.fields()[self.index]
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}
