//! Objects to read, write and point at.

use super::types::Type;
use super::{Generator, Lifetime, Variable};
use crate::progression::indexes;

pub struct Place {
    pub text: String,
    pub ty: Type,
    lifetime: Lifetime,
    /// The shortest lifetime that a pointer stored here may point into.
    pub holds: Lifetime,
    writable: bool,
}

impl Generator {
    /// A variable, or a part of what it holds or points at, of a wanted type.
    pub(super) fn place(&mut self, wanted: &dyn Fn(&Type) -> bool) -> Option<Place> {
        let roots: Vec<Variable> = self.variables().filter(|root| root.ty.reaches(wanted)).cloned().collect();
        if roots.is_empty() {
            return None;
        }
        // The later of two draws favours the innermost variables.
        let root: &Variable = &roots[self.dice.below(roots.len()).max(self.dice.below(roots.len()))];
        let mut place: Place = Place {
            text: root.name.clone(),
            ty: root.ty.clone(),
            lifetime: root.lifetime,
            holds: root.lifetime,
            writable: root.writable && !(self.frame.pure && root.lifetime == 0),
        };
        self.frame.budget.spend(1);
        while !wanted(&place.ty) {
            self.descend(&mut place, wanted);
        }
        Some(place)
    }

    pub(super) fn target(&mut self, wanted: &dyn Fn(&Type) -> bool) -> Option<Place> {
        (0..4).find_map(|_| self.place(wanted).filter(|place| place.writable))
    }

    pub(super) fn integer_target(&mut self) -> String {
        self.target(&Type::is_integer).map_or_else(|| "sum".to_owned(), |place| place.text)
    }

    /// An `int` from 0 to `length - 1`.
    pub(super) fn index(&mut self, length: i64) -> String {
        let counters: Vec<String> = self
            .variables()
            .filter(|variable| variable.ty != Type::Unsigned)
            .filter(|variable| variable.range.as_ref().is_some_and(|range| indexes(range, length)))
            .map(|variable| variable.name.clone())
            .collect();
        self.frame.budget.spend(3);
        match (self.dice.try_pick(&counters), self.dice.below(10)) {
            (Some(counter), 0..=5) => counter,
            (Some(counter), 6) => format!("({} - {counter})", length - 1),
            (_, 7 | 8) if length > 1 => {
                let value: String = self.expression(0);
                self.frame.budget.spend(12);
                match self.dice.below(3) {
                    0 if self.is_mini() => format!("(int)((unsigned){value} % {length})"),
                    1 if self.is_mini() => format!("((int){value} & {})", length - 1),
                    _ => format!("wrap({value}, {length})"),
                }
            }
            _ => self.dice.between(0, length - 1).to_string(),
        }
    }

    pub(super) fn element(&mut self, base: &str, index: &str) -> String {
        match self.dice.below(10) {
            0..=6 if self.is_mini() => format!("{base}[{index}]"),
            7 if self.is_mini() => format!("({index})[{base}]"),
            _ if index == "0" => format!("(*{base})"),
            8 => format!("(*({index} + {base}))"),
            _ => format!("(*({base} + {index}))"),
        }
    }

    /// A pointer to `extent` elements that live at least as long as `lifetime`.
    pub(super) fn pointer(&mut self, element: &Type, extent: i64, lifetime: Lifetime) -> String {
        if self.is_mini() && self.dice.percent(10) {
            let condition: String = self.condition(0);
            let [a, b]: [String; 2] = [(); 2].map(|()| self.pointer(element, extent, lifetime));
            return format!("({condition} ? {a} : {b})");
        }
        loop {
            let found: Option<String> = if extent == 1 && self.dice.percent(60) {
                self.address(element, lifetime)
            } else {
                self.slice(element, extent, lifetime)
            };
            // The global pool of this element type always qualifies, so the search ends.
            if let Some(pointer) = found {
                return pointer;
            }
        }
    }

    fn address(&mut self, ty: &Type, lifetime: Lifetime) -> Option<String> {
        let place: Place = self.place(&|candidate| candidate == ty)?;
        (place.lifetime <= lifetime && (place.writable || self.frame.pure))
            .then(|| format!("(&{})", place.text))
    }

    fn slice(&mut self, element: &Type, extent: i64, lifetime: Lifetime) -> Option<String> {
        let spare = |ty: &Type| match ty {
            Type::Pointer(of, length) | Type::Array(of, length) if **of == *element => length - extent,
            _ => -1,
        };
        let base: Place = self.place(&|ty| spare(ty) >= 0)?;
        let lives: Lifetime = if matches!(base.ty, Type::Array(..)) { base.lifetime } else { base.holds };
        (lives <= lifetime).then(|| match self.index(spare(&base.ty) + 1).as_str() {
            "0" => base.text,
            offset => format!("({} + {offset})", base.text),
        })
    }

    fn descend(&mut self, place: &mut Place, wanted: &dyn Fn(&Type) -> bool) {
        match place.ty.clone() {
            Type::Struct(record) => {
                let fields: Vec<&(String, Type)> =
                    record.fields.iter().filter(|(_, ty)| ty.reaches(wanted)).collect();
                let (name, ty): &(String, Type) = self.dice.pick(&fields);
                place.text = match self.dice.below(5) {
                    0 => format!("(&{})->{name}", place.text),
                    _ => format!("{}.{name}", place.text),
                };
                place.ty = ty.clone();
                // Structs are copied freely, so their pointers must stay good for ever.
                place.holds = 0;
            }
            Type::Pointer(element, length) | Type::Array(element, length) => {
                if matches!(place.ty, Type::Pointer(..)) {
                    place.lifetime = place.holds;
                    place.writable = !self.frame.pure;
                }
                let index: String = self.index(length);
                place.text = self.element(&place.text, &index);
                place.ty = (*element).clone();
            }
            _ => unreachable!("a scalar has no parts"),
        }
    }
}
