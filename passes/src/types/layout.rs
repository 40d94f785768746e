//! Sizes, alignments and offsets. Sizes saturate, and a type that is not complete has size 0.

use super::{Member, Struct, Type, TypeKind};
use crate::DataLayout;

pub const MAX_OBJECT_SIZE: u32 = 1 << 28;
/// Of all globals together.
pub const MAX_DATA_SIZE: u64 = 1 << 30;

/// A struct belongs to one compilation, and so to one layout: its shape is computed once.
pub(super) struct Shape {
    size: u32,
    align: u32,
    offsets: Vec<u32>,
}

impl Type {
    pub fn size(self, layout: DataLayout) -> u32 {
        match self.kind() {
            TypeKind::Void | TypeKind::Function(..) => 0,
            TypeKind::Char | TypeKind::UnsignedChar | TypeKind::Error => 1,
            TypeKind::Int
            | TypeKind::Unsigned
            | TypeKind::Bool
            | TypeKind::WideChar
            | TypeKind::Pointer(_) => layout.word_size,
            TypeKind::Array(element, length) => element.size(layout).saturating_mul(*length),
            TypeKind::Struct(record) if self.is_complete() => record.shape(layout).size,
            TypeKind::Struct(_) => 0,
        }
    }

    pub fn align(self, layout: DataLayout) -> u32 {
        match self.kind() {
            TypeKind::Int
            | TypeKind::Unsigned
            | TypeKind::Bool
            | TypeKind::WideChar
            | TypeKind::Pointer(_) => layout.word_align,
            TypeKind::Array(element, _) => element.align(layout),
            TypeKind::Struct(record) if self.is_complete() => record.shape(layout).align,
            _ => 1,
        }
    }
}

impl Member {
    pub fn offset(self, layout: DataLayout) -> u32 {
        self.owner.shape(layout).offsets[self.index]
    }
}

impl Struct {
    /// The last field that starts at or before an offset.
    pub fn member_covering(&'static self, offset: u32, layout: DataLayout) -> Member {
        let after: usize = self.shape(layout).offsets.partition_point(|&start| start <= offset);
        Member { owner: self, index: after.saturating_sub(1) }
    }

    fn shape(&self, layout: DataLayout) -> &Shape {
        let round =
            |size: u32, align: u32| -> u32 { size.checked_next_multiple_of(align).unwrap_or(u32::MAX) };
        self.shape.get_or_init(|| {
            let mut shape: Shape = Shape { size: 0, align: 1, offsets: Vec::new() };
            for field in self.fields() {
                let offset: u32 = round(shape.size, field.ty.align(layout));
                shape.offsets.push(offset);
                shape.size = offset.saturating_add(field.ty.size(layout));
                shape.align = shape.align.max(field.ty.align(layout));
            }
            Shape { size: round(shape.size, shape.align), ..shape }
        })
    }
}
