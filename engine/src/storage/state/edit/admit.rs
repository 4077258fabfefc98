//! Decides what a program's version of a table may do to the stored one.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Edit;
use crate::storage::error::Result;
use crate::storage::tables;
use crate::types::schema::{self, Schema};
use crate::types::value::{Carry, Conversion};

#[derive(Clone, Debug)]
pub(super) struct Admitted {
    pub schema: Schema,
    /// The stored versions that have fields which this one lacks.
    pub richer: BTreeMap<u32, Arc<schema::Result<Carry>>>,
}

impl Edit {
    /// Decides whether a program's schema becomes the current one, and that it may write at all.
    ///
    /// A schema that the table has not seen is taken to be the newer. One that it has seen belongs
    /// to an older program, unless it differs only in its indexes or brings one.
    pub(super) fn admit(&mut self, schema: &Schema) -> Result<Admitted> {
        self.check_not_migrated(schema)?;
        let mut richer = BTreeMap::new();
        let Some(versions) = self.versions_of(schema)? else {
            self.define(schema)?;
            return Ok(Admitted { schema: schema.clone(), richer });
        };
        if versions.current != *schema {
            let current = &versions.current;
            let is_newer = !versions.all.contains_key(&schema.id())
                || schema.same_shape(current)
                || schema.indexes().iter().any(|index| current.index(index.name()).is_none());
            let next = match versions.check_readable_by(schema) {
                Ok(()) if is_newer => schema,
                readable => {
                    let fits = tables::check_readable(schema, current);
                    fits.map_err(|error| readable.err().unwrap_or(error)).map(|()| current)?
                }
            };
            self.set_versions(next.clone(), Some(&versions), schema)?;
        }
        for (&id, stored) in versions.all.iter().filter(|(_, stored)| !stored.same_shape(schema)) {
            if Conversion::new(stored, schema).map_or(true, |conversion| conversion.loses_fields())
            {
                richer.insert(id, Arc::new(Carry::new(schema, stored)));
            }
        }
        Ok(Admitted { schema: schema.clone(), richer })
    }
}
