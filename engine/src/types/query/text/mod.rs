//! Conditions, keys and names of indexes as a person types them.

mod conditions;
mod error;
mod parser;
mod words;

pub use conditions::Conditions;
pub use error::TextError;
pub use words::parse_key;
