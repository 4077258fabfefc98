//! The five versions of the app that the devices run.

mod reading;
mod types;
mod version;

use std::marker::PhantomData;

use pipbag::{Migrations, Result, Transaction};
pub use reading::{collect, contents, dispute, model_key};
pub use types::Ballast;
use types::{Cents, DearWare, Euros, Plain, Ware, convert};
use version::{Typed, Version};

/// The oldest first. Each after [`EUROS`] needs a migration.
pub const VERSIONS: [&dyn Version; 5] = [
    &Typed::<Plain, Euros>(PhantomData),
    &Typed::<Euros>(PhantomData),
    &Typed::<Cents>(PhantomData),
    &Typed::<Ware>(PhantomData),
    &Typed::<DearWare>(PhantomData),
];

pub const PLAIN: usize = 0;
/// Adds fields and indexes.
pub const EUROS: usize = 1;
/// Replaces a field. Its schema shows that, so a store of format 1 can run the migration.
pub const CENTS: usize = 2;
/// Renames the table, and changes every key.
pub const WARE: usize = 3;
/// Changes only values, which no schema shows.
pub const DEAR_WARE: usize = 4;

/// How many migrations lead to a version.
pub fn stage(version: usize) -> usize {
    version.saturating_sub(EUROS)
}

#[derive(Clone, Copy, Debug)]
pub struct Program {
    pub version: usize,
    /// Whether it gives the store its `Migrations`. If not, it calls `Transaction::migrate`.
    pub has_list: bool,
}

impl Program {
    pub const OLDEST: Self = Self { version: PLAIN, has_list: false };

    pub fn sees_all(self) -> bool {
        self.version > PLAIN
    }

    /// How many migrations its merges can use.
    pub fn listed(self) -> usize {
        if self.has_list { stage(self.version) } else { 0 }
    }

    pub fn migrations(self) -> Migrations {
        let steps: [fn(Migrations) -> Migrations; 3] = [
            |list| list.then("cents", convert::<Euros, Cents>),
            |list| list.then("wares", convert::<Cents, Ware>),
            |list| list.then("Ware prices", convert::<Ware, DearWare>),
        ];
        steps[..self.listed()].iter().fold(Migrations::new(), |list, add| add(list))
    }

    /// What it runs at every start, if it has no list.
    pub fn unnamed_migrations(self) -> impl Iterator<Item = fn(&mut Transaction) -> Result<u64>> {
        let steps: [fn(&mut Transaction) -> Result<u64>; 3] = [
            |tx| tx.migrate(convert::<Euros, Cents>),
            |tx| tx.migrate(convert::<Cents, Ware>),
            |tx| tx.migrate(convert::<Ware, DearWare>),
        ];
        steps.into_iter().take(stage(self.version) - self.listed())
    }
}
