//! Dumps as JSON.

mod export;
mod graphs;
mod values;
mod writer;

pub use export::{export_graphs_json, export_json};
pub use writer::JsonWriter;

/// Makes a part of a dump [`Serialize`](serde::Serialize): a value, properties, a source position,
/// a node, an edge or a graph.
///
/// Strings, integers, booleans, finite floats, arrays and null are themselves. Everything else is
/// an object whose first key says what it is: `float`, `enum`, `class`, `method`, `field`,
/// `signature`, `node_class`, `node`, `position` or `graph`.
///
/// ```
/// use pipbag::bgv::Value;
/// use pipbag::graphs::analysis::Json;
///
/// let odds = Value::Doubles(vec![0.5, f64::NAN, f64::NEG_INFINITY]);
/// assert_eq!(serde_json::to_string(&Json(&odds))?, r#"[0.5,{"float":"NaN"},{"float":"-Infinity"}]"#);
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Debug)]
pub struct Json<'a, T: ?Sized>(pub &'a T);

/// Serializes as an array of what the function's iterator gives, without collecting it.
struct Array<F>(F);

impl<F: Fn() -> I, I: IntoIterator<Item: serde::Serialize>> serde::Serialize for Array<F> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

/// For a kind of record or value that BGV has gained since this was written.
fn unknown_kind<E: serde::ser::Error>() -> E {
    E::custom("this kind of BGV data has no form in JSON")
}

/// Serializes an object with these keys and values.
macro_rules! object {
    ($serializer:expr, { $($key:literal: $value:expr),* $(,)? }) => {{
        use serde::ser::SerializeMap;
        let mut map = serde::Serializer::serialize_map($serializer, None)?;
        $(map.serialize_entry($key, &$value)?;)*
        SerializeMap::end(map)
    }};
}
use object;
