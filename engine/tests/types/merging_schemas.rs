//! The three-way merge of a table's schema.

use pipbag::schema::{ErrorKind, IndexDef, Result, Schema};
use pipbag::value::{self, Conversion, merge_schemas};
use pipbag::{Bag, Record};

use crate::support::{bytes, table, written};

fn merge<B: Record, O: Record, T: Record>() -> Result<Schema> {
    let merged = merge_schemas(Some(table::<B>()), table::<O>(), table::<T>());
    assert_eq!(merged, merge_schemas(Some(table::<B>()), table::<T>(), table::<O>()));
    merged
}

/// The fields with their types, sorted, and then the indexes.
fn outline(schema: &Schema) -> String {
    let show = |field: &&pipbag::schema::Field| {
        format!("{}: {}", field.name(), schema.types().definition(field.ty()))
    };
    let mut fields: Vec<_> = schema.fields().iter().map(show).collect();
    fields.sort();
    let indexes: Vec<_> = schema.indexes().iter().map(IndexDef::name).collect();
    format!("{}; {}", fields.join(", "), indexes.join(", "))
}

macro_rules! versions {
    ($($Name:ident { $($fields:tt)* })*) => {$(
        #[derive(Bag, Record)]
        #[record(table = "things")]
        #[bag(rename = "Thing")]
        struct $Name { #[record(key)] id: u8, $($fields)* }
    )*};
}

versions! {
    Base { size: u8, #[record(index)] name: char }
    Wider { size: u32, #[record(index)] name: char, note: Option<char> }
    Signed { #[record(index)] size: i16, name: char }
    Removed { #[record(index)] name: char }
    Renamed { size: u8, #[bag(alias = "name")] #[record(index(name = "name"))] title: char }
    Unique { size: u8, #[record(unique)] name: char }
    Moved { #[record(index(name = "name"))] size: u8, name: char }
    Retyped { size: String, #[record(index)] name: char }
    Narrow { #[bag(default = many)] count: u8 }
    Wide { count: Option<u8> }
    Counted { #[bag(default = many)] count: i64, other: Option<u8> }
    Bare {}
}

fn many<T: From<u8>>() -> T {
    200.into()
}

#[test]
fn fields_widths_and_indexes_merge() {
    let merged = merge::<Base, Wider, Signed>().unwrap();
    assert_eq!(outline(&merged), "id: u8, name: char, note: Option<char>, size: i64; size");
    assert_eq!(merge::<Base, Base, Wider>().as_ref(), Ok(table::<Wider>()));
}

#[test]
fn a_removed_field_goes_and_takes_its_index_along() {
    assert_eq!(outline(&merge::<Base, Removed, Signed>().unwrap()), "id: u8, name: char; ");
}

#[test]
fn an_index_follows_its_renamed_field() {
    let merged = merge::<Base, Renamed, Unique>().unwrap();
    assert_eq!(outline(&merged), "id: u8, size: u8, title: char; name");
    assert!(merged.indexes()[0].is_unique());
}

#[test]
fn a_default_is_widened_with_its_field() {
    for merged in [
        merge::<Bare, Narrow, Counted>(),
        merge_schemas(None, table::<Narrow>(), table::<Counted>()),
    ] {
        let (merged, record) = (merged.unwrap(), bytes(&Bare { id: 1 }));
        let record = written(|out| Conversion::new(table::<Bare>(), &merged)?.apply(&record, out));
        let value = value::decode(&merged, &record.unwrap()).unwrap();
        assert_eq!(value.get("count"), Some(&200.into()));
    }
}

#[test]
fn variants_added_on_both_sides_all_stay() {
    #[derive(Bag)]
    enum WithBlue {
        Red,
        Blue,
    }
    #[derive(Bag)]
    enum WithPink {
        Red,
        Pink,
    }
    versions! {
        Ours { #[record(index)] colour: WithBlue }
        Theirs { colour: WithPink }
    }
    let merged = merge_schemas(None, table::<Ours>(), table::<Theirs>()).unwrap();
    assert!(outline(&merged).contains("{ Red, Blue, Pink }"), "{merged}");
    assert!(Conversion::new(table::<Theirs>(), &merged).unwrap().is_total());
}

#[test]
fn contradicting_changes_are_errors() {
    let error = merge::<Base, Retyped, Wider>().unwrap_err();
    assert_eq!((error.table(), error.field()), (Some("things"), Some("size")));
    assert!(matches!(
        merge::<Bare, Narrow, Wide>().unwrap_err().kind(),
        ErrorKind::Incompatible { .. }
    ));
    assert!(merge::<Base, Base, Retyped>().is_err());
    assert!(
        merge::<Base, Unique, Moved>().unwrap_err().to_string().contains(r#"the index "name""#)
    );
}
