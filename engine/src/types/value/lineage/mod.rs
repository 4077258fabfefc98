//! Finds which of a table's fields a program means by its names.
//!
//! Two schemas alone cannot tell that a field has had three names, or that a name now stands for
//! another field. All versions of the table together can. So a program's schema is *bound* before
//! it is used: it gets the labels that make it match each version rightly. Records are stored under
//! the bound schema, so whatever is decided here holds for them for good, and on every clone.

mod choice;
mod kinship;
mod relabel;

use foldhash::HashMap;
use parking_lot::RwLock;

use crate::types::schema::member::Member;
use crate::types::schema::{Result, Schema, Type, TypeBuilder, TypeGraph};

/// The versions of one table.
#[derive(Debug)]
pub(crate) struct Lineage {
    /// The current one comes first.
    versions: Vec<Schema>,
    /// By the digest of the program's schema.
    bound: RwLock<HashMap<[u8; 32], Schema>>,
}

/// So that a `Row` is. A panic can only leave `bound` without an entry, which is then made again.
impl std::panic::RefUnwindSafe for Lineage {}

impl Lineage {
    pub fn new<'a>(current: &'a Schema, all: impl IntoIterator<Item = &'a Schema>) -> Self {
        let others = all.into_iter().filter(|version| *version != current);
        let versions = [current].into_iter().chain(others).cloned().collect();
        Self { versions, bound: RwLock::default() }
    }

    pub fn versions(&self) -> &[Schema] {
        &self.versions
    }

    /// The schema that stands for a program's in this table. Records have the same bytes in both,
    /// and nearly always it is the same.
    pub fn bind(&self, program: &Schema) -> Result<Schema> {
        if *program == self.versions[0] {
            return Ok(program.clone());
        }
        if let Some(bound) = self.bound.read().get(program.digest()) {
            return Ok(bound.clone());
        }
        let types = program.types();
        let is_bound =
            types.reuses_names() || types.fields().any(|it| it.is_kept() || it.may_be_absent);
        let mut bound = match is_bound {
            true => program.clone(),
            false => relabel::relabel(program, &self.versions)?,
        };
        while self.versions.iter().any(|version| version.id() == bound.id() && *version != bound) {
            bound = with_another_id(&bound)?;
        }
        self.bound.write().insert(*program.digest(), bound.clone());
        Ok(bound)
    }
}

/// The name of the record type counts towards the id, and towards nothing else.
fn with_another_id(schema: &Schema) -> Result<Schema> {
    let mut root = schema.types()[TypeGraph::ROOT].clone();
    if let Type::Struct { name, .. } | Type::Enum { name, .. } = &mut root {
        *name = format!("{name}_").into();
    }
    let mut types = TypeBuilder::editing(schema.types(), Type::clone);
    let root = types.add(root);
    types.resolve(TypeGraph::ROOT, root);
    schema.revised(types.finish(root)?, schema.indexes())
}
