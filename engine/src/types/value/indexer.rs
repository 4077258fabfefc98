//! Finds the index terms of records.

use super::Conversion;
use super::key::{KeyWriter, locate_fields};
use crate::types::schema::{ErrorKind, IndexDef, Result, Schema, Type, TypeBuilder, TypeGraph};

/// Computes a table's index terms for records that were written under one version of its schema.
#[derive(Clone, Debug)]
pub struct Indexer(Method);

#[derive(Clone, Debug)]
enum Method {
    Direct(Direct),
    /// Each index converts just its own fields, so that no other field can get in its way.
    /// It has none if these records lack one of them.
    Converted(Vec<Option<(Conversion, Direct)>>),
}

/// Buffers that an [`Indexer`] reuses from record to record.
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    converted: Vec<u8>,
    buffers: Buffers,
}

#[derive(Clone, Debug, Default)]
struct Buffers {
    starts: Vec<usize>,
    term: Vec<u8>,
}

impl Indexer {
    /// Prepares to compute the terms of `table`'s indexes for records written under `stored`.
    pub fn new(stored: &Schema, table: &Schema) -> Result<Self> {
        let allows_absence = table.indexes_absent_field();
        if !allows_absence
            && Conversion::new(stored, table).is_ok_and(|conversion| conversion.is_identity())
        {
            return Ok(Self(Method::Direct(Direct::new(table.clone()))));
        }
        let convert = |index| {
            let narrow = only_index(table, index)?;
            match Conversion::ignoring_keys(stored, &narrow) {
                Err(error) if allows_absence && matches!(error.kind(), ErrorKind::NotStored(_)) => {
                    Ok(None)
                }
                conversion => Ok(Some((conversion?, Direct::new(narrow)))),
            }
        };
        Ok(Self(Method::Converted(table.indexes().iter().map(convert).collect::<Result<_>>()?)))
    }

    /// Calls `emit` with the position of an index and a term, for each term of the record. A term
    /// may come more than once.
    ///
    /// A record is left out of an index if the table's types cannot express the indexed value,
    /// as happens with a variant that a newer program added.
    #[inline]
    pub fn terms(
        &self,
        record: &[u8],
        scratch: &mut Scratch,
        mut emit: impl FnMut(usize, &[u8]),
    ) -> Result<()> {
        let Scratch { converted, buffers } = scratch;
        let indexes = match &self.0 {
            Method::Direct(direct) => return direct.terms(record, buffers, &mut emit),
            Method::Converted(indexes) => indexes,
        };
        for (position, index) in indexes.iter().enumerate() {
            let Some((conversion, direct)) = index else { continue };
            converted.clear();
            match conversion.apply(record, converted) {
                Ok(()) => direct.terms(converted, buffers, &mut |_, term| emit(position, term))?,
                Err(error) => match error.kind() {
                    ErrorKind::UnknownVariant { .. } | ErrorKind::NotStored(_) => {}
                    _ => return Err(error),
                },
            }
        }
        Ok(())
    }
}

/// Indexes records that have the bytes of the schema's own type.
#[derive(Clone, Debug)]
struct Direct {
    schema: Schema,
    /// How many leading fields include all indexed ones.
    needed: usize,
}

impl Direct {
    fn new(schema: Schema) -> Self {
        let positions = schema.indexes().iter().flat_map(|index| &index.projection.positions);
        let needed = positions.flatten().flatten().max().map_or(0, |last| last + 1);
        Self { schema, needed }
    }

    fn terms(
        &self,
        record: &[u8],
        Buffers { starts, term }: &mut Buffers,
        emit: &mut dyn FnMut(usize, &[u8]),
    ) -> Result<()> {
        if self.needed == 0 {
            return Ok(());
        }
        let (types, table) = (self.schema.types(), self.schema.table());
        let layout =
            locate_fields(types, record, self.needed, starts).map_err(|e| e.in_table(table))?;
        let mut writer = KeyWriter::new(types, record);
        for (number, index) in self.schema.indexes().iter().enumerate() {
            let Some(positions) = &index.projection.positions[layout.variant] else { continue };
            writer.folds_case = index.is_case_insensitive();
            let written = if index.is_each() {
                let field = positions[0];
                let each =
                    writer.each(layout.part(field), starts[field], term, |t| emit(number, t));
                each.map_err(|error| layout.locate(field, error))
            } else {
                term.clear();
                writer.fields(layout, positions, starts, term).map(|()| emit(number, term))
            };
            written.map_err(|error| error.in_table(table))?;
        }
        Ok(())
    }
}

/// A schema with one of the table's indexes, and only the fields that it covers.
fn only_index(table: &Schema, index: &IndexDef) -> Result<Schema> {
    let mut root = table.types()[TypeGraph::ROOT].clone();
    for fields in root.field_lists_mut() {
        fields.retain(|field| index.fields().contains(&field.name));
        fields.iter_mut().for_each(|field| field.may_be_absent = false);
        if fields.len() < index.fields().len() {
            fields.clear();
        }
    }
    let mut types = TypeBuilder::editing(table.types(), Type::clone);
    let root = types.add(root);
    Schema::builder(table.table(), types, root).index(index.clone()).build()
}
