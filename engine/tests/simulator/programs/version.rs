//! Reads and writes the model's records through the types of one version.

use std::marker::PhantomData;

use pipbag::{Change, CommitId, Resolution, Resolver, Result, Store, Transaction, View};

use super::types::{FullLayout, Layout};
use super::{collect, model_key};
use crate::model::{Item, Items, Key, keys_of};

pub trait Version {
    fn put(&self, tx: &mut Transaction, key: Key, item: &Item) -> Result<()>;
    fn insert(&self, tx: &mut Transaction, key: Key, item: &Item) -> Result<()>;
    fn remove(&self, tx: &mut Transaction, key: Key) -> Result<bool>;
    /// Puts these records in place of those in conflict, and removes the others in conflict.
    fn resolver(&self, items: Items) -> Resolver<'static>;
    fn read(&self, view: &View) -> Items;
    fn check_queries(&self, view: &View, items: &Items);
    fn check_diff(&self, store: &Store, commits: [CommitId; 2], items: [&Items; 2]);
}

/// A version that writes `T`. The checks read `Full`, so that they see the hidden fields too.
pub struct Typed<T, Full = T>(pub PhantomData<(T, Full)>);

impl<T: Layout<Key = u32>, Full: FullLayout> Version for Typed<T, Full> {
    fn put(&self, tx: &mut Transaction, key: Key, item: &Item) -> Result<()> {
        tx.put(&T::from_model(key, item))
    }

    fn insert(&self, tx: &mut Transaction, key: Key, item: &Item) -> Result<()> {
        tx.insert(&T::from_model(key, item))
    }

    fn remove(&self, tx: &mut Transaction, key: Key) -> Result<bool> {
        tx.remove::<T>(T::stored_key(key))
    }

    fn resolver(&self, items: Items) -> Resolver<'static> {
        Resolver::new().table::<T>(move |conflict| {
            let key = model_key(&conflict.key);
            let record = items.get(&key).map(|item| T::from_model(key, item));
            record.map_or(Resolution::Remove, Resolution::Record)
        })
    }

    fn read(&self, view: &View) -> Items {
        let records = collect(view.iter::<Full>());
        let items: Items = records.iter().map(Full::to_model).collect();
        let again: Vec<_> = items.iter().map(|(&key, item)| Full::from_model(key, item)).collect();
        assert_eq!(records, again, "a record has missed a migration");
        assert_eq!(view.len::<Full>().unwrap(), items.len() as u64);
        items
    }

    fn check_queries(&self, view: &View, items: &Items) {
        for record in items.iter().map(|(&key, item)| Full::from_model(key, item)) {
            for query in record.queries() {
                assert_eq!(collect(view.find(query)), std::slice::from_ref(&record));
            }
        }
    }

    fn check_diff(&self, store: &Store, [from, to]: [CommitId; 2], items: [&Items; 2]) {
        let change = |key| match items.map(|it| Some(Full::from_model(key, it.get(&key)?))) {
            [Some(old), Some(new)] => (old != new).then_some(Change::Changed { old, new }),
            [old, new] => old.map(Change::Removed).or(new.map(Change::Added)),
        };
        let expected: Vec<_> = keys_of(items).into_iter().filter_map(change).collect();
        assert_eq!(collect(store.diff::<Full>(from, to)), expected, "a wrong diff");
    }
}
