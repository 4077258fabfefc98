//! The definition of a secondary index.

use sha2::{Digest, Sha256};

use super::member::is_kept_mark;
use super::projection::Projection;
use super::{Error, Field, IntType, Name, Result, Type, TypeBuilder, TypeGraph, TypeRef};
use super::{serial, wire};

/// A secondary index of a table: which fields it covers, and how.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IndexDef {
    pub(super) name: Name,
    pub(super) fields: Vec<Name>,
    pub(super) unique: bool,
    pub(super) each: bool,
    pub(super) folds_case: bool,
    pub(super) id: u64,
    pub(crate) projection: Projection,
    text_prefix: Option<Vec<u8>>,
}

impl IndexDef {
    /// A plain index over one or several fields of the record.
    pub fn new(name: impl Into<Name>, fields: impl IntoIterator<Item = impl Into<Name>>) -> Self {
        Self {
            name: name.into(),
            fields: fields.into_iter().map(Into::into).collect(),
            unique: false,
            each: false,
            folds_case: false,
            id: 0,
            projection: Projection::default(),
            text_prefix: None,
        }
    }

    /// Allows no two records the same term, unless it holds a `None`.
    #[must_use]
    pub fn unique(self) -> Self {
        Self { unique: true, ..self }
    }

    /// Makes a term of each item of a list, array or set, or of each key of a map.
    #[must_use]
    pub fn each(self) -> Self {
        Self { each: true, ..self }
    }

    /// Ignores the case of text.
    #[must_use]
    pub fn case_insensitive(self) -> Self {
        Self { folds_case: true, ..self }
    }

    /// The name, which is unique in its table.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of the indexed fields.
    pub fn fields(&self) -> &[Name] {
        &self.fields
    }

    /// A hash of the name and of all that decides the terms. Changing other fields, renaming types
    /// and widening integers without a default leave it as it is. Zero until the index is part of
    /// a schema.
    #[doc(hidden)]
    pub fn id(&self) -> u64 {
        self.id
    }

    /// Whether the index is [unique](Self::unique).
    pub fn is_unique(&self) -> bool {
        self.unique
    }

    /// Whether the index has a term for [each](Self::each) item.
    pub fn is_each(&self) -> bool {
        self.each
    }

    /// Whether the index is [case-insensitive](Self::case_insensitive).
    pub fn is_case_insensitive(&self) -> bool {
        self.folds_case
    }

    /// Whether the indexed values are text, and not `Option`s of it. False until the index is part
    /// of a schema.
    pub fn is_text(&self) -> bool {
        self.text_prefix().is_some_and(<[u8]>::is_empty)
    }

    /// For an index of text, the bytes that precede the raw UTF-8 in a term.
    pub(crate) fn text_prefix(&self) -> Option<&[u8]> {
        self.text_prefix.as_deref()
    }

    /// The same definition over fields with other names, not yet part of a schema.
    pub(crate) fn over(&self, fields: Vec<Name>) -> Self {
        let Self { unique, each, folds_case, .. } = *self;
        Self { unique, each, folds_case, ..Self::new(self.name.clone(), fields) }
    }

    /// The same definition under another name, not yet part of a schema.
    pub(crate) fn named(&self, name: impl Into<Name>) -> Self {
        Self { name: name.into(), ..self.over(self.fields.clone()) }
    }

    /// Whether it covers the same values as `other`, with every option that `other` has.
    pub(crate) fn includes(&self, other: &Self) -> bool {
        (&self.fields, self.each) == (&other.fields, other.each)
            && self.unique >= other.unique
            && self.folds_case >= other.folds_case
    }

    /// Checks the definition against the record type and locates its fields.
    pub(super) fn bind(&mut self, types: &TypeGraph) -> Result<()> {
        let invalid = |problem| Err(Error::schema(format!("the index {:?} {problem}", self.name)));
        if self.each && self.fields.len() != 1 {
            return invalid("can only cover each item of a single field");
        }
        self.projection = Projection::new(types, &self.fields, self.each)?;
        self.text_prefix = self.projection.text_prefix(types);
        let mut contents = self.projection.parts.iter().flat_map(|&part| types.reachable(part));
        if self.folds_case && !contents.any(|ty| types[ty] == Type::String) {
            return invalid("is case-insensitive, but covers no string");
        }
        Ok(())
    }

    fn covers_a_default(&self, types: &TypeGraph) -> bool {
        let fields_of = |ty| types[ty].field_lists().into_iter().flatten();
        fields_of(TypeGraph::ROOT).filter(|field| self.fields.contains(&field.name)).any(|field| {
            let inner = types.reachable(field.ty).into_iter().flat_map(fields_of);
            inner.chain([field]).any(|field| field.default.is_some())
        })
    }

    /// Hashes the definition with a record type that is cut down to the indexed fields.
    pub(super) fn compute_id(&self, types: &TypeGraph) -> Result<u64> {
        // What the bytes of a default mean depends on widths, so those count wherever there is one.
        let keeps_widths = self.covers_a_default(types);
        let mut builder = TypeBuilder::editing(types, |ty| match ty {
            Type::Int(_) if keeps_widths => ty.clone(),
            _ => without_widths_and_names(types, ty),
        });
        builder.add(Type::Int(IntType::U8));
        let mut root = without_widths_and_names(types, &types[TypeGraph::ROOT]);
        let cut = |fields: &mut Vec<Field>| {
            let find = |name: &Name| fields.iter().find(|field| field.name == *name).cloned();
            *fields = self.fields.iter().map(find).collect::<Option<_>>().unwrap_or_default();
            fields.iter_mut().for_each(|field| field.aliases.retain(|alias| !is_kept_mark(alias)));
        };
        match &mut root {
            Type::Struct { fields, .. } => cut(fields),
            Type::Enum { variants, .. } => {
                variants.iter_mut().for_each(|variant| cut(&mut variant.fields));
                variants.retain(|variant| !variant.fields.is_empty());
                variants.sort_by(|a, b| a.name.cmp(&b.name));
                variants.iter_mut().zip(0..).for_each(|(variant, rank)| variant.rank = rank);
            }
            _ => {}
        }
        let root = builder.add(root);

        let mut bytes = Vec::new();
        serial::put_index_definition(&mut bytes, self);
        serial::put_types(&mut bytes, &builder.finish(root)?);
        Ok(u64::from_be_bytes(wire::Reader::new(&Sha256::digest(bytes)).array()?))
    }
}

/// Strips a type of what has no effect on key bytes.
fn without_widths_and_names(types: &TypeGraph, ty: &Type) -> Type {
    let mut ty = ty.clone();
    match &mut ty {
        Type::Int(int) => *int = IntType::I128,
        Type::Struct { name, .. } | Type::Enum { name, .. } => *name = Name::default(),
        // A byte string has other key bytes than a list of wider integers, so it refers
        // to a `u8` that follows the stripped types.
        Type::List(item) | Type::Array(item, _) if types.is_byte(*item) => {
            *item = TypeRef(types.all().len());
        }
        _ => {}
    }
    ty
}
