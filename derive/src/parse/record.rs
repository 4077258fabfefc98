//! The `#[record(..)]` attributes.

use super::setting::{Setting, settings};
use crate::mistakes::Mistakes;
use crate::model::{
    Body, CompoundIndex, Container, Field, FieldIndex, IndexOptions, KeyField, Table,
};

pub fn table<'a>(container: &'a Container<'a>, mistakes: &mut Mistakes) -> Table<'a> {
    let (mut name, mut shared) = (None, None);
    let mut compounds = Vec::new();
    for setting in settings(container.attrs, "record", mistakes) {
        match setting.name.to_string().as_str() {
            "table" => setting.set(&mut name, setting.text(mistakes), mistakes),
            "shared" => setting.set(&mut shared, setting.flag(mistakes), mistakes),
            "index" => compounds.push(compound_index(&setting, mistakes)),
            _ => unknown(&setting, "a type", "`table`, `shared` or `index(..)`", mistakes),
        }
    }
    if let Body::Enum(variants) = &container.body {
        for variant in variants {
            for setting in settings(variant.attrs, "record", mistakes) {
                mistakes.at(setting, "a variant has no `record` settings: move this to a field");
            }
        }
    }
    let name = name.unwrap_or_else(|| container.stored_name());
    let mut table = Table { name, shared, keys: Vec::new(), indexes: Vec::new(), compounds };
    for (form, fields) in container.forms().into_iter().enumerate() {
        for field in &fields.all {
            add_field(&mut table, field, form, mistakes);
        }
    }
    table
}

fn add_field<'a>(
    table: &mut Table<'a>,
    field: &'a Field<'a>,
    form: usize,
    mistakes: &mut Mistakes,
) {
    let mut key = None;
    for setting in settings(field.attrs, "record", mistakes) {
        match setting.name.to_string().as_str() {
            "key" => setting.set(&mut key, setting.flag(mistakes), mistakes),
            "index" | "unique" => {
                let options = field_index_options(&setting, mistakes);
                table.indexes.push(FieldIndex { keyword: setting.name, field, form, options });
            }
            "each" | "case_insensitive" => {
                let name = &setting.name;
                mistakes.at(name, format!("`{name}` is an index option: write `index({name})`"));
            }
            _ => unknown(&setting, "a field", "`key`, `index` or `unique`", mistakes),
        }
    }
    table.keys.extend(key.map(|keyword| KeyField { keyword, field, form }));
}

fn field_index_options(index: &Setting, mistakes: &mut Mistakes) -> IndexOptions {
    let unique = (index.name == "unique").then(|| index.name.clone());
    let mut options = IndexOptions { unique, ..IndexOptions::default() };
    for setting in index.nested("case_insensitive", mistakes) {
        match setting.name.to_string().as_str() {
            "each" => setting.set(&mut options.each, setting.flag(mistakes), mistakes),
            _ => shared_option(&mut options, &setting, "`each`", mistakes),
        }
    }
    options
}

fn compound_index(index: &Setting, mistakes: &mut Mistakes) -> CompoundIndex {
    let mut options = IndexOptions::default();
    let mut fields = None;
    for setting in index.nested("name = \"..\", fields(a, b)", mistakes) {
        match setting.name.to_string().as_str() {
            "fields" => setting.set(&mut fields, Some(setting.list("a, b", mistakes)), mistakes),
            _ => shared_option(&mut options, &setting, "`fields(..)`", mistakes),
        }
    }
    CompoundIndex { keyword: index.name.clone(), fields: fields.unwrap_or_default(), options }
}

/// Reads an option that both kinds of index have. `other` is the one that only this kind has.
fn shared_option(
    options: &mut IndexOptions,
    setting: &Setting,
    other: &str,
    mistakes: &mut Mistakes,
) {
    match setting.name.to_string().as_str() {
        "name" => setting.set(&mut options.name, setting.text(mistakes), mistakes),
        "unique" => setting.set(&mut options.unique, setting.flag(mistakes), mistakes),
        "case_insensitive" => {
            setting.set(&mut options.case_insensitive, setting.flag(mistakes), mistakes);
        }
        name => mistakes.at(
            &setting.name,
            format!(
                "`{name}` is not an option of this index: \
                 write {other}, `name`, `unique` or `case_insensitive`"
            ),
        ),
    }
}

fn unknown(setting: &Setting, place: &str, known: &str, mistakes: &mut Mistakes) {
    const BAG_SETTINGS: [&str; 7] =
        ["rename", "alias", "default", "skip", "transparent", "with", "serde"];
    let name = &setting.name;
    let message = if BAG_SETTINGS.iter().any(|other| name == other) {
        format!("`{name}` is a `bag` setting: move it to `#[bag(..)]`")
    } else {
        format!("`{name}` is not a `record` setting of {place}: write {known}")
    };
    mistakes.at(name, message);
}
