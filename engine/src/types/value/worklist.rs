//! Visits combinations of types from several schemas, each once and without recursion.

use std::collections::HashMap;
use std::hash::Hash;

use crate::types::schema::{Error, MAX_TYPES, Result};

/// Versions of one schema combine each type with about one other; hostile ones would with all.
const MAX_ITEMS: usize = 4 * MAX_TYPES;

pub(super) struct Worklist<T> {
    items: Vec<Item<T>>,
    numbers: HashMap<T, usize>,
    visited: usize,
}

struct Item<T> {
    types: T,
    /// The item in which this one was first found, and as which part.
    whole: usize,
    label: String,
}

impl<T: Copy + Eq + Hash> Worklist<T> {
    pub fn new(root: T) -> Self {
        let items = vec![Item { types: root, whole: 0, label: String::new() }];
        Self { items, numbers: HashMap::from([(root, 0)]), visited: 0 }
    }

    /// Moves on to the next item. They come in the order of their numbers.
    pub fn advance(&mut self) -> Result<Option<T>> {
        if self.items.len() > MAX_ITEMS {
            return Err(Error::schema("its versions have too little in common to be compared"));
        }
        let next = self.items.get(self.visited).map(|item| item.types);
        self.visited += usize::from(next.is_some());
        Ok(next)
    }

    /// Adds a part of the current item, unless it is known, and gives its number.
    pub fn add(&mut self, types: T, label: String) -> usize {
        *self.numbers.entry(types).or_insert_with(|| {
            self.items.push(Item { types, whole: self.visited - 1, label });
            self.items.len() - 1
        })
    }

    /// Puts the path of the current item in front of an error's.
    pub fn locate(&self, mut error: Error) -> Error {
        let mut number = self.visited - 1;
        while number != 0 {
            let item = &self.items[number];
            if !item.label.is_empty() {
                error = error.in_field(&item.label);
            }
            number = item.whole;
        }
        error
    }
}
