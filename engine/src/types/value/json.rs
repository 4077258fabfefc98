//! Values to and from JSON. What JSON has no notation for is text, or a key that starts with `$`.

use serde_json::{Map, Value as Json, json};

use super::{Value, text};

impl Value {
    /// The value as JSON, in the shapes that serde would give it.
    ///
    /// Integers beyond 64 bits, NaN, infinities, times, UUIDs and addresses are text, and bytes are
    /// `{"$hex": "00ff"}`. [`from_json`](Self::from_json) and [`encode`](super::encode) make the
    /// same record of it again.
    pub fn to_json(&self) -> Json {
        match self {
            Self::Null => Json::Null,
            Self::Some(inner) => object([("$some", inner.to_json())]),
            Self::Bool(flag) => Json::Bool(*flag),
            Self::Int(int) if let Ok(int) = i64::try_from(*int) => int.into(),
            Self::Int(int) if let Ok(int) = u64::try_from(*int) => int.into(),
            // Widening would show 0.1 as 0.10000000149011612.
            Self::F32(float) if float.is_finite() => text::to_f64(&float.to_string()).into(),
            Self::F64(float) if float.is_finite() => (*float).into(),
            Self::String(text) => text.as_str().into(),
            Self::Bytes(bytes) => object([("$hex", text::of_bytes(bytes).into())]),
            Self::Blob(blob) => {
                json!({ "sha256": text::of_bytes(&blob.sha256()), "len": blob.len() })
            }
            Self::Json(text) => embedded(text),
            Self::List(items) => array(items),
            Self::Map(entries) => map(entries),
            Self::Struct(fields) => object(fields.iter().map(|(name, v)| (&**name, v.to_json()))),
            Self::Variant(name, None) => (**name).into(),
            Self::Variant(name, Some(fields)) => object([(&**name, fields.to_json())]),
            Self::Ref(position) => object([("$ref", (*position).into())]),
            Self::Graph(root, objects) => graph(root, objects),
            _ => self.to_string().into(),
        }
    }

    /// Reads JSON as a loose value, to which [`encode`](super::encode) gives its meaning.
    pub fn from_json(json: &Json) -> Self {
        match json {
            Json::Null => Self::Null,
            Json::Bool(flag) => Self::Bool(*flag),
            Json::Number(number) => match number.as_i128() {
                Some(int) => Self::Int(int),
                None => number.as_f64().into(),
            },
            Json::String(text) => text.into(),
            Json::Array(items) => Self::list(items.iter().map(Self::from_json)),
            Json::Object(fields) => from_object(fields),
        }
    }
}

fn object<'a>(fields: impl IntoIterator<Item = (&'a str, Json)>) -> Json {
    let mut object = Map::new();
    for (name, json) in fields {
        object.insert(name.to_owned(), json);
    }
    Json::Object(object)
}

fn array(items: &[Value]) -> Json {
    // A plain loop, since iterator adapters double the stack that unoptimised recursion needs.
    let mut array = Vec::with_capacity(items.len());
    for item in items {
        array.push(item.to_json());
    }
    Json::Array(array)
}

/// An object if all keys can be text, and otherwise an array of pairs.
fn map(entries: &[(Value, Value)]) -> Json {
    let name = |key: &Value| match key {
        Value::String(text) => Some(text.clone()).filter(|text| !text.starts_with('$')),
        Value::Variant(name, None) => Some(name.to_string()),
        Value::Int(_)
        | Value::HugeInt(_)
        | Value::Uuid(_)
        | Value::Id(_)
        | Value::Ip(_)
        | Value::Time(_) => Some(key.to_string()),
        _ => None,
    };
    let names: Option<Vec<_>> = entries.iter().map(|(key, _)| name(key)).collect();
    match names {
        Some(names) => names.into_iter().zip(entries).map(|(k, (_, v))| (k, v.to_json())).collect(),
        None => entries.iter().map(|(k, v)| Json::Array(vec![k.to_json(), v.to_json()])).collect(),
    }
}

fn graph(root: &Value, objects: &[Value]) -> Json {
    let mut fields = match root.to_json() {
        Json::Object(fields) if root.fields().is_some() => fields,
        other => Map::from_iter([("$root".to_owned(), other)]),
    };
    fields.insert("$objects".to_owned(), array(objects));
    Json::Object(fields)
}

/// The JSON of a serde field as itself, unless it would then be read back as other text.
fn embedded(text: &str) -> Json {
    let parsed = serde_json::from_str(text).ok().filter(|_| !text.contains("\"$"));
    let reads_back = |json: &Json| text_of(&Value::from_json(json)) == text;
    parsed.filter(reads_back).unwrap_or_else(|| json!({ "$json": text }))
}

/// The stored text of a serde field. Its keys are sorted, so that equal values give equal bytes.
pub(super) fn text_of(value: &Value) -> String {
    let mut json = value.to_json();
    json.sort_all_objects();
    json.to_string()
}

fn from_object(fields: &Map<String, Json>) -> Value {
    let Some(Json::Array(objects)) = fields.get("$objects") else {
        return from_fields(fields.iter().collect());
    };
    let rest: Vec<_> = fields.iter().filter(|(name, _)| *name != "$objects").collect();
    let root = match rest[..] {
        [(name, root)] if name == "$root" => Value::from_json(root),
        _ => from_fields(rest),
    };
    Value::Graph(Box::new(root), objects.iter().map(Value::from_json).collect())
}

fn from_fields(fields: Vec<(&String, &Json)>) -> Value {
    if let [(name, json)] = fields[..]
        && let Some(special) = from_special(name, json)
    {
        return special;
    }
    Value::record(fields.into_iter().map(|(name, json)| (name.as_str(), Value::from_json(json))))
}

fn from_special(name: &str, json: &Json) -> Option<Value> {
    Some(match name {
        "$some" => Value::Some(Box::new(Value::from_json(json))),
        "$hex" => Value::Bytes(text::to_bytes(json.as_str()?)?),
        "$json" => Value::Json(json.as_str()?.to_owned()),
        "$ref" => Value::Ref(json.as_u64()?.try_into().ok()?),
        _ => return None,
    })
}
