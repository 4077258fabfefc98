//! Rules for `#[derive(Record)]`.

use std::collections::HashSet;

use quote::ToTokens;
use syn::{Ident, LitStr, Member};

use crate::mistakes::Mistakes;
use crate::model::{Body, CompoundIndex, Container, FieldIndex, Table, member_name};

/// The longest tuple that implements `Key`.
const MAX_KEY_PARTS: usize = 8;

pub fn table(container: &Container, table: &Table, mistakes: &mut Mistakes) {
    record_borrows_nothing(container, mistakes);
    record_is_not_transparent(container, mistakes);
    record_has_a_key(container, table, mistakes);
    key_fits_a_tuple(table, mistakes);
    variants_share_the_key(container, table, mistakes);
    keys_and_indexed_fields_are_stored(table, mistakes);
    index_names_are_identifiers(table, mistakes);
    index_names_are_distinct(table, mistakes);
    for index in &table.indexes {
        positional_index_has_a_name(index, mistakes);
    }
    for index in &table.compounds {
        compound_index_is_complete(index, mistakes);
        compound_fields_exist(container, index, mistakes);
        compound_fields_are_distinct(index, mistakes);
    }
}

fn record_borrows_nothing(container: &Container, mistakes: &mut Mistakes) {
    for lifetime in container.generics.lifetimes() {
        let message = "a record cannot borrow: remove this lifetime, and write `'static` in fields";
        mistakes.at(lifetime, message);
    }
}

fn record_is_not_transparent(container: &Container, mistakes: &mut Mistakes) {
    if let Some(transparent) = &container.transparent {
        let message = "a record's fields are stored by name: remove `transparent`";
        mistakes.at(transparent, message);
    }
}

fn record_has_a_key(container: &Container, table: &Table, mistakes: &mut Mistakes) {
    if table.keys.is_empty() {
        let message = "a record needs a key: write `#[record(key)]` on one or more fields, \
                       or add a field `#[record(key)] id: pipbag::Id`";
        mistakes.at(container.ident, message);
    }
}

fn key_fits_a_tuple(table: &Table, mistakes: &mut Mistakes) {
    if let Some(extra) = table.first_key().nth(MAX_KEY_PARTS) {
        let message = format!("a key has at most {MAX_KEY_PARTS} fields: group some in a tuple");
        mistakes.at(&extra.keyword, message);
    }
}

fn variants_share_the_key(container: &Container, table: &Table, mistakes: &mut Mistakes) {
    let Body::Enum(variants) = &container.body else { return };
    let expected: Vec<_> = table.first_key().map(|key| key.field.naming.name.value()).collect();
    for (form, variant) in variants.iter().enumerate() {
        if !table.key_in(form).map(|key| key.field.naming.name.value()).eq(expected.iter().cloned())
        {
            let message = format!(
                "every variant needs the same key: write `#[record(key)]` on `{}` and no other field",
                expected.join("`, then `")
            );
            mistakes.at(variant.ident, message);
        }
    }
}

fn keys_and_indexed_fields_are_stored(table: &Table, mistakes: &mut Mistakes) {
    let keys = table.keys.iter().map(|key| (&key.keyword, key.field));
    let indexed = table.indexes.iter().map(|index| (&index.keyword, index.field));
    for (keyword, field) in keys.chain(indexed) {
        if field.skip.is_some() {
            mistakes.at(keyword, format!("`{keyword}` needs a stored field: remove it or `skip`"));
        } else if field.serde.is_some() {
            let message = format!(
                "`{keyword}` needs an ordered field: replace `serde` by `with = SomeCodec`"
            );
            mistakes.at(keyword, message);
        }
    }
}

fn index_names_are_identifiers(table: &Table, mistakes: &mut Mistakes) {
    let on_fields = table.indexes.iter().map(|index| &index.options);
    let on_type = table.compounds.iter().map(|index| &index.options);
    for name in on_fields.chain(on_type).filter_map(|options| options.name.as_ref()) {
        let constant = name.value().to_uppercase();
        if !syn::parse_str::<Ident>(&constant).is_ok_and(|ident| ident == constant) {
            let message = "an index's name also names a constant: write it like \"by_author\"";
            mistakes.at(name, message);
        }
    }
}

fn index_names_are_distinct(table: &Table, mistakes: &mut Mistakes) {
    let (mut names, mut constants) = (HashSet::new(), HashSet::new());
    let mut claim = |name: &LitStr, constant: String, at: &dyn ToTokens| {
        let name = name.value();
        if !names.insert(name.clone()) || !constants.insert(constant) {
            let message = format!(
                "there is already an index called `{name}`: \
                 remove one, or write a different `name = \"..\"` in its parentheses"
            );
            mistakes.at(at, message);
        }
    };
    for index in table.field_indexes() {
        claim(index.name(), index.constant(), &index.keyword);
    }
    for name in table.compounds.iter().filter_map(|index| index.options.name.as_ref()) {
        claim(name, name.value().to_uppercase(), name);
    }
}

fn positional_index_has_a_name(index: &FieldIndex, mistakes: &mut Mistakes) {
    if matches!(index.field.member, Member::Unnamed(_)) && index.options.name.is_none() {
        let keyword = &index.keyword;
        let message = format!("this field has no name to lend: write `{keyword}(name = \"..\")`");
        mistakes.at(keyword, message);
    }
}

fn compound_index_is_complete(index: &CompoundIndex, mistakes: &mut Mistakes) {
    if index.options.name.is_none() || index.fields.is_empty() {
        let message = "an index on the type needs a name and fields: \
                       write `index(name = \"..\", fields(a, b))`";
        mistakes.at(&index.keyword, message);
    }
    if let Some(extra) = index.fields.get(MAX_KEY_PARTS) {
        let message = format!("an index has at most {MAX_KEY_PARTS} fields: group some in a tuple");
        mistakes.at(extra, message);
    }
}

fn compound_fields_exist(container: &Container, index: &CompoundIndex, mistakes: &mut Mistakes) {
    for member in index.fields.iter().filter(|member| container.stored_field(member).is_none()) {
        let stored = container.fields().filter(|field| field.skip.is_none());
        let known: Vec<_> = stored.map(|field| member_name(&field.member)).collect();
        let message = format!(
            "there is no stored field `{}`: write one of `{}`",
            member_name(member),
            known.join("`, `")
        );
        mistakes.at(member, message);
    }
}

fn compound_fields_are_distinct(index: &CompoundIndex, mistakes: &mut Mistakes) {
    let mut seen = HashSet::new();
    for member in index.fields.iter().filter(|member| !seen.insert(member_name(member))) {
        mistakes.at(member, "this field is already in the index: remove it");
    }
}
