//! Values that come from a dump.

use pipbag::graphs::analysis::Json;
use serde::{Serialize, Serializer, ser};

/// Serializes as [`Json`] does, but with every float widened to 64 bits, as a reader will hold it.
#[derive(Debug)]
pub(super) struct Part<'a, T>(pub &'a T);

impl<'a, T> Serialize for Part<'a, T>
where
    Json<'a, T>: Serialize,
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serde_json::to_value(Json(self.0)).map_err(ser::Error::custom)?.serialize(serializer)
    }
}
