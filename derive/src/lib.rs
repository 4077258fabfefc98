//! The derive macros of [pipbag](https://docs.rs/pipbag), which re-exports them.
//!
//! Each macro parses its input into a model, checks the model, and generates code only if that found
//! no mistakes.

mod check;
mod generate;
mod mistakes;
mod model;
mod parse;

use proc_macro::TokenStream;
use syn::{DeriveInput, parse_macro_input};

use crate::mistakes::Mistakes;

/// Makes a struct or enum storable. If all its fields can be keys, so can it.
///
/// | `#[bag(..)]` | On | Effect |
/// |---|---|---|
/// | `rename = "name"` | type, variant, field | stores it under this name |
/// | `alias = "name"` | variant, field | also reads what was stored under this name; may be repeated |
/// | `default`, `default = function` | field | its value in records that were stored without it |
/// | `skip` | field | leaves it out; it is read as its default |
/// | `with = Type` | field | stores it through a `pipbag::codec::Codec` |
/// | `serde` | field | stores it as JSON; needs the `serde` feature |
/// | `transparent` | struct | stores it as its only field |
/// | `bound = "T: Bag"` | type | replaces the inferred bounds on type parameters |
/// | `crate = path` | type | names pipbag, where it is reached through another crate |
#[proc_macro_derive(Bag, attributes(bag))]
pub fn derive_bag(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    let mut mistakes = Mistakes::default();
    let Some(container) = parse::container(&input, &mut mistakes) else {
        return mistakes.into_compile_errors().into();
    };
    check::container(&container, &mut mistakes);
    if mistakes.is_empty() {
        generate::bag(&container).into()
    } else {
        generate::bag_stand_in(&container, mistakes.into_compile_errors()).into()
    }
}

/// Gives a type that derives `Bag` a table, and a constant for each index, such as `Book::AUTHOR`.
///
/// | `#[record(..)]` | On | Effect |
/// |---|---|---|
/// | `key` | field | makes it the key, or the next part of the key |
/// | `index` | field | indexes it |
/// | `unique` | field | is short for `index(unique)` |
/// | `index(name = "name", fields(a, b))` | type | indexes several fields together |
/// | `table = "name"` | type | names the table, which otherwise has the type's name |
///
/// | In `index(..)` | Effect |
/// |---|---|
/// | `unique` | allows no two records the same value, unless it holds a `None` |
/// | `each` | indexes each item of a collection, or each key of a map |
/// | `case_insensitive` | ignores the case of text |
/// | `name = "name"` | names the index and, in upper case, its constant |
#[proc_macro_derive(Record, attributes(record, bag))]
pub fn derive_record(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    // Mistakes in `#[bag]` attributes are for the other derive to report.
    let Some(container) = parse::container(&input, &mut Mistakes::default()) else {
        return TokenStream::new();
    };
    let mut mistakes = Mistakes::default();
    let table = parse::table(&container, &mut mistakes);
    check::table(&container, &table, &mut mistakes);
    if mistakes.is_empty() {
        generate::record(&container, &table).into()
    } else {
        mistakes.into_compile_errors().into()
    }
}
