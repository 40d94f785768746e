//! A list for each entity, all in one allocation.

use std::marker::PhantomData;
use std::ops::Index;

use cranelift_entity::EntityRef;

pub struct Lists<K, T> {
    starts: Vec<u32>,
    elements: Vec<T>,
    key: PhantomData<K>,
}

impl<K: EntityRef, T: Copy> Lists<K, T> {
    pub fn from_fn<I: IntoIterator<Item = T>>(keys: usize, list: impl Fn(K) -> I) -> Lists<K, T> {
        let mut starts: Vec<u32> = Vec::with_capacity(keys + 1);
        let mut elements: Vec<T> = Vec::with_capacity(2 * keys);
        starts.push(0);
        for key in (0..keys).map(K::new) {
            elements.extend(list(key));
            starts.push(elements.len() as u32);
        }
        Lists { starts, elements, key: PhantomData }
    }

    /// Groups the pairs by key, keeping their order.
    pub fn from_pairs(keys: usize, pairs: impl Iterator<Item = (K, T)> + Clone) -> Lists<K, T> {
        let mut starts: Vec<u32> = vec![0; keys + 2];
        pairs.clone().for_each(|(key, _)| starts[key.index() + 2] += 1);
        for index in 2..starts.len() {
            starts[index] += starts[index - 1];
        }
        let total: usize = starts[keys + 1] as usize;
        let mut elements: Vec<T> = pairs.clone().next().map_or(Vec::new(), |(_, any)| vec![any; total]);
        pairs.for_each(|(key, element)| {
            let next: &mut u32 = &mut starts[key.index() + 1];
            elements[*next as usize] = element;
            *next += 1;
        });
        Lists { starts, elements, key: PhantomData }
    }
}

impl<K: EntityRef, T> Index<K> for Lists<K, T> {
    type Output = [T];

    fn index(&self, key: K) -> &[T] {
        &self.elements[self.starts[key.index()] as usize..self.starts[key.index() + 1] as usize]
    }
}
