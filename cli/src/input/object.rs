//! One JSON object, in which no field may be given twice.

use std::fmt;
use std::io::Read;

use serde::Deserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde_json::{Map, Value};

/// Reads up to the closing brace and no further.
pub fn read(text: impl Read) -> serde_json::Result<Value> {
    serde_json::Deserializer::from_reader(text).deserialize_map(DistinctFields)
}

/// `Value` itself would keep the last of two fields without a word.
struct DistinctFields;

impl<'de> Visitor<'de> for DistinctFields {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Value, A::Error> {
        let mut object = Map::new();
        while let Some(name) = fields.next_key::<String>()? {
            if object.contains_key(&name) {
                return Err(A::Error::custom(format_args!("the field `{name}` is given twice")));
            }
            object.insert(name, fields.next_value()?);
        }
        Ok(object.into())
    }
}
