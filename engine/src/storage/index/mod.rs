//! Runs queries on a state.
//!
//! Each layer answers from its own indexes, with the addresses of its rows. The layers' answers are
//! merged, less the rows that a layer above has replaced.

mod matches;
mod picked;
mod select;
mod terms;
mod unique;

use std::sync::Arc;

pub(crate) use matches::Matches;
pub(crate) use terms::Distinct;
pub(crate) use unique::{Violation, violations};

use crate::storage::error::Result;
use crate::storage::segment::{Index, Segment};
use crate::storage::state::State;
use crate::storage::tables::{self, Versions};
use crate::types::schema::Schema;

/// A table of a state, with the indexes of one schema.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub state: Arc<State>,
    pub versions: Arc<Versions>,
    pub schema: Schema,
}

impl Target {
    /// A table that does not exist is an empty one.
    pub fn new(state: &Arc<State>, schema: &Schema) -> Result<Self> {
        let Some(versions) = tables::find(state.tables()?, schema) else {
            let versions = Arc::new(Versions::new(schema.clone(), []));
            return Ok(Self {
                state: State::empty(state.stack.hasher),
                versions,
                schema: schema.clone(),
            });
        };
        let schema = versions.lineage.bind(schema)?;
        Ok(Self { state: Arc::clone(state), versions: Arc::clone(versions), schema })
    }

    fn table(&self) -> u32 {
        self.schema.table_id()
    }

    /// The layers that have rows of the table, and their numbers.
    fn layers(&self) -> impl Iterator<Item = (usize, &Arc<Segment>)> {
        let layers = self.state.stack.layers.iter().enumerate();
        layers.filter(|(_, layer)| layer.has_table(self.table()))
    }

    fn index(&self, layer: &Arc<Segment>, position: usize) -> Result<Arc<Index>> {
        layer.index(&self.versions, &self.schema, self.schema.indexes()[position].id())
    }

    /// Whether no layer above this one can hide its rows.
    fn is_uppermost(&self, layer: usize) -> bool {
        self.layers().all(|(other, _)| other <= layer)
    }
}
