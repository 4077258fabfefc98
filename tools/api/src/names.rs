//! The names by which other crates know a crate's items. Private modules play no part in them.

use std::collections::HashMap;

use rustdoc_types::{Attribute, Crate, Id, Item, ItemEnum};

use crate::listing::Listing;

/// Stands for the module of an item that no other crate can name.
pub const PRIVATE: &str = "{private}";

/// Every public path of every item.
pub struct Names<'a> {
    pub krate: &'a Crate,
    /// The first path of an item is the one that signatures use.
    pub paths: HashMap<Id, Vec<String>>,
}

impl<'a> Names<'a> {
    /// Prefers the paths that `released` has, so that a new re-export changes no signature.
    pub fn new(krate: &'a Crate, released: &Listing) -> Self {
        let mut names = Self { krate, paths: HashMap::new() };
        let root = krate.index[&krate.root].name.clone().unwrap_or_default();
        names.add(krate.root, root, &mut Vec::new());
        for paths in names.paths.values_mut() {
            paths.sort_by_key(|it| (!released.has_path(it), it.matches("::").count(), it.clone()));
        }
        names
    }

    fn add(&mut self, id: Id, path: String, open_modules: &mut Vec<Id>) {
        if self.krate.index.get(&id).is_some_and(is_hidden) {
            return;
        }
        self.add_contents(id, &path, open_modules);
        self.paths.entry(id).or_default().push(path);
    }

    fn add_contents(&mut self, id: Id, path: &str, open_modules: &mut Vec<Id>) {
        let krate = self.krate;
        let Some(ItemEnum::Module(module)) = krate.index.get(&id).map(|item| &item.inner) else {
            return;
        };
        if open_modules.contains(&id) {
            return;
        }
        open_modules.push(id);
        for item in visible(krate, &module.items) {
            match (&item.inner, &item.name) {
                (ItemEnum::Use(import), _) => match import.id {
                    Some(id) if import.is_glob => self.add_contents(id, path, open_modules),
                    Some(id) => self.add(id, format!("{path}::{}", import.name), open_modules),
                    None => {}
                },
                (_, Some(name)) => self.add(item.id, format!("{path}::{name}"), open_modules),
                (_, None) => {}
            }
        }
        open_modules.pop();
    }

    /// What signatures call an item. `written` is its path as the source has it.
    pub fn of(&self, id: Id, written: &str) -> String {
        match (self.krate.paths.get(&id), self.paths.get(&id)) {
            (Some(summary), _) if summary.crate_id != 0 => foreign(&summary.path),
            (_, Some(paths)) => paths[0].clone(),
            _ => format!("{PRIVATE}::{}", written.rsplit("::").next().unwrap_or(written)),
        }
    }
}

/// rustdoc says where another crate defines an item, which that crate is free to change.
fn foreign(path: &[String]) -> String {
    match path {
        [krate, module, .., name] if matches!(krate.as_str(), "std" | "core" | "alloc") => {
            format!("std::{module}::{name}")
        }
        [krate, .., name] => format!("{krate}::{name}"),
        _ => path.join("::"),
    }
}

/// The items among `ids` that the documentation shows.
pub fn visible<'a>(krate: &'a Crate, ids: &[Id]) -> Vec<&'a Item> {
    ids.iter().filter_map(|id| krate.index.get(id)).filter(|item| !is_hidden(item)).collect()
}

pub fn is_hidden(item: &Item) -> bool {
    item.attrs.iter().any(|it| matches!(it, Attribute::Other(text) if text == "#[doc(hidden)]"))
}
