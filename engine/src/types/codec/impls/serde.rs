//! The adapter for serde types.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::types::codec::{Bag, Codec, Decoder, Encoder};
use crate::types::schema::{Error, Result, Type, TypeBuilder, TypeRef};

/// The codec behind `#[bag(serde)]`: stores any serde type as JSON, with object keys sorted.
///
/// A value that would not read back, such as an infinite float, is refused when it is written.
#[derive(Clone, Copy, Debug)]
pub struct Serde;

/// What [`Serde`] stores.
#[derive(Clone, Debug)]
pub struct JsonText(String);

impl<T: Serialize + DeserializeOwned> Codec<T> for Serde {
    type Stored = JsonText;

    fn store(value: &T) -> Result<JsonText> {
        let mut json = serde_json::to_value(value).map_err(Error::invalid)?;
        json.sort_all_objects();
        let text = json.to_string();
        match serde_json::from_str::<T>(&text) {
            Ok(_) => Ok(JsonText(text)),
            Err(error) => Err(Error::invalid(format_args!("its JSON does not read back: {error}"))),
        }
    }

    fn restore(stored: JsonText) -> Result<T> {
        serde_json::from_str(&stored.0).map_err(Error::invalid)
    }
}

impl Bag for JsonText {
    fn describe(types: &mut TypeBuilder) -> Result<TypeRef> {
        Ok(types.add(Type::Json))
    }

    fn encode_to(&self, out: &mut Encoder) -> Result<()> {
        self.0.encode_to(out)
    }

    fn decode_from(input: &mut Decoder<'_>) -> Result<Self> {
        String::decode_from(input).map(Self)
    }
}
