//! Rules for `#[derive(Bag)]`.

use std::collections::HashSet;

use syn::Type;

use crate::mistakes::Mistakes;
use crate::model::{Body, Container, Field, Naming};

pub fn container(container: &Container, mistakes: &mut Mistakes) {
    transparent_wraps_one_field(container, mistakes);
    if let Body::Enum(variants) = &container.body {
        names_are_distinct(variants.iter().map(|variant| &variant.naming), "variant", mistakes);
    }
    for fields in container.forms() {
        names_are_distinct(fields.stored().map(|field| &field.naming), "field", mistakes);
    }
    for field in container.fields() {
        skipped_field_has_no_stored_form(field, mistakes);
        field_has_one_codec(field, mistakes);
        field_owns_its_value(field, mistakes);
    }
}

fn transparent_wraps_one_field(container: &Container, mistakes: &mut Mistakes) {
    let Some(transparent) = &container.transparent else { return };
    match &container.body {
        Body::Enum(_) => mistakes.at(transparent, "an enum cannot be `transparent`: remove this"),
        Body::Struct(fields) => {
            let count = fields.stored().count();
            if count != 1 {
                let message = format!(
                    "`transparent` needs exactly one stored field, not {count}: \
                     remove it, or mark all fields but one `#[bag(skip)]`"
                );
                mistakes.at(transparent, message);
            }
        }
    }
}

fn names_are_distinct<'a>(
    namings: impl Iterator<Item = &'a Naming>,
    kind: &str,
    mistakes: &mut Mistakes,
) {
    let mut seen = HashSet::new();
    for name in namings.flat_map(Naming::all) {
        let text = name.value();
        if text.starts_with('$') {
            mistakes.at(name, "names that start with `$` are reserved: write another");
        } else if !seen.insert(text.clone()) {
            let message = format!(
                "a {kind} is already stored as `{text}`: write a different `rename` or `alias`"
            );
            mistakes.at(name, message);
        }
    }
}

fn skipped_field_has_no_stored_form(field: &Field, mistakes: &mut Mistakes) {
    const MESSAGE: &str =
        "a skipped field is not stored, so this has no effect: remove it or `skip`";
    if field.skip.is_none() {
        return;
    }
    let with = field.with.as_ref().map(|(keyword, _)| keyword);
    for keyword in [field.naming.rename.as_ref(), with, field.serde.as_ref()].into_iter().flatten()
    {
        mistakes.at(keyword, MESSAGE);
    }
    for alias in &field.naming.aliases {
        mistakes.at(alias, MESSAGE);
    }
}

fn field_has_one_codec(field: &Field, mistakes: &mut Mistakes) {
    if let (Some(_), Some(serde)) = (&field.with, &field.serde) {
        mistakes.at(serde, "`with` and `serde` both say how to store this field: remove one");
    }
}

fn field_owns_its_value(field: &Field, mistakes: &mut Mistakes) {
    if matches!(field.ty, Type::Reference(_)) && field.skip.is_none() && field.with.is_none() {
        mistakes.at(field.ty, "a reference cannot be read back: write an owned type or a `Cow`");
    }
}
