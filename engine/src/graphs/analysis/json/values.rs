//! Property values as JSON.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use super::{Array, Json, object, unknown_kind};
use crate::bgv::{Entry, Location, Method, Position, Properties, Value};

impl Serialize for Json<'_, Properties> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let sorted: BTreeMap<_, _> =
            self.0.iter().map(|(key, value)| (&**key, Json(value))).collect();
        sorted.serialize(serializer)
    }
}

impl Serialize for Json<'_, Value> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Value::Null => serializer.serialize_none(),
            Value::Entry(entry) => Json(entry).serialize(serializer),
            Value::Int(number) => number.serialize(serializer),
            Value::Long(number) => number.serialize(serializer),
            Value::Double(number) => Float(*number).serialize(serializer),
            Value::Float(number) if number.is_finite() => number.serialize(serializer),
            Value::Float(number) => Float((*number).into()).serialize(serializer),
            Value::Bool(flag) => flag.serialize(serializer),
            Value::Entries(all) => serializer.collect_seq(all.iter().map(|e| e.as_ref().map(Json))),
            Value::Ints(numbers) => numbers.serialize(serializer),
            Value::Doubles(numbers) => serializer.collect_seq(numbers.iter().copied().map(Float)),
            Value::Graph(graph) => object!(serializer, { "graph": Json(&**graph) }),
            #[allow(unreachable_patterns, reason = "an outsider needs this arm")]
            _ => Err(unknown_kind()),
        }
    }
}

/// JSON has no NaN or infinity, and a bare string could be mistaken for one of the dump's own.
struct Float(f64);

impl Serialize for Float {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let name = match self.0 {
            f64::INFINITY => "Infinity",
            f64::NEG_INFINITY => "-Infinity",
            number if number.is_nan() => "NaN",
            number => return number.serialize(serializer),
        };
        object!(serializer, { "float": name })
    }
}

impl Serialize for Json<'_, Entry> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Entry::String(text) => serializer.serialize_str(text),
            Entry::Enum(constant) => object!(serializer, {
                "enum": &*constant.class.name,
                "name": constant.name(),
                "ordinal": constant.ordinal,
            }),
            Entry::Class(class) => object!(serializer, { "class": &*class.name }),
            Entry::Method(method) => Json(&**method).serialize(serializer),
            Entry::NodeClass(class) => object!(serializer, { "node_class": &*class.name }),
            Entry::Field(field) => object!(serializer, {
                "field": field.to_string(),
                "type": &*field.type_name,
                "modifiers": field.modifiers,
            }),
            Entry::Signature(types) => object!(serializer, { "signature": types.to_string() }),
            Entry::Position(position) => object!(serializer, {
                "position": Array(|| position.frames().map(Json)),
            }),
            Entry::Node(node) => {
                object!(serializer, { "node": node.id, "class": &*node.class.name })
            }
            #[allow(unreachable_patterns, reason = "an outsider needs this arm")]
            _ => Err(unknown_kind()),
        }
    }
}

impl Serialize for Json<'_, Method> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, {
            "method": self.0.qualified_name(),
            "signature": self.0.signature.to_string(),
            "modifiers": self.0.modifiers,
        })
    }
}

/// One frame, without its callers.
impl Serialize for Json<'_, Position> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, {
            "method": self.0.method.qualified_name(),
            "signature": self.0.method.signature.to_string(),
            "bci": self.0.bci,
            "locations": Array(|| self.0.locations.iter().map(Json)),
        })
    }
}

impl Serialize for Json<'_, Location> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, {
            "file": &*self.0.file,
            "language": &*self.0.language,
            "line": self.0.line,
            "start": self.0.start,
            "end": self.0.end,
        })
    }
}
