//! Values as one line of text.

use std::fmt::{self, Display, Formatter};

use super::{Value, text};
use crate::types::schema::display::comma_separated;
use crate::types::schema::printable::Printable;

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match f.width().or(f.precision()) {
            Some(_) => f.pad(&fmt::from_fn(|f| self.write(f)).to_string()),
            None => self.write(f),
        }
    }
}

impl Value {
    fn write(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Some(inner) => write!(f, "Some({inner})"),
            Self::Bool(flag) => flag.fmt(f),
            Self::Int(int) => int.fmt(f),
            Self::HugeInt(int) => int.fmt(f),
            Self::F32(float) => f.write_str(&text::of_f32(*float)),
            Self::F64(float) => f.write_str(&text::of_f64(*float)),
            Self::String(text) => write!(f, "{text:?}"),
            Self::Bytes(bytes) => write!(f, "b\"{}\"", bytes.escape_ascii()),
            Self::Json(text) => Printable(text).fmt(f),
            Self::Uuid(bytes) => f.write_str(&text::of_uuid(bytes)),
            Self::Id(bytes) => f.write_str(&text::of_id(*bytes)),
            Self::Blob(blob) => blob.fmt(f),
            Self::Ip(address) => address.fmt(f),
            Self::Time(time) => time.fmt(f),
            Self::List(items) => enclose(f, "[", items, "]", |f, item| item.fmt(f)),
            Self::Map(entries) => {
                enclose(f, "{", entries, "}", |f, (key, value)| write!(f, "{key}: {value}"))
            }
            Self::Struct(fields) => enclose(f, "{", fields, "}", |f, (name, value)| {
                write!(f, "{}: {value}", Printable(name))
            }),
            Self::Variant(name, fields) => {
                Printable(name).fmt(f)?;
                match fields.as_deref() {
                    None => Ok(()),
                    Some(fields @ Self::Struct(_)) => write!(f, " {fields}"),
                    Some(fields) => write!(f, "({fields})"),
                }
            }
            Self::Ref(position) => write!(f, "&{position}"),
            Self::Graph(root, objects) => {
                write!(f, "{root} where ")?;
                comma_separated(f, objects.iter().enumerate(), |f, (position, object)| {
                    write!(f, "&{position} = {object}")
                })
            }
        }
    }

    /// The start of the displayed text, for messages and paths.
    pub(super) fn excerpt(&self) -> String {
        const MAX_CHARS: usize = 60;
        let mut text = self.to_string();
        if let Some((end, _)) = text.char_indices().nth(MAX_CHARS) {
            text.replace_range(end.., "…");
        }
        text
    }
}

fn enclose<T>(
    f: &mut Formatter<'_>,
    open: &str,
    items: &[T],
    close: &str,
    write: impl FnMut(&mut Formatter<'_>, &T) -> fmt::Result,
) -> fmt::Result {
    f.write_str(open)?;
    comma_separated(f, items, write)?;
    f.write_str(close)
}
