//! Commands on the records of any table, which work from its stored schema.

mod attachment;
mod cat;
mod commit;
mod get;
mod put;
mod query;
mod remove;
mod rows;
mod tables;

pub use cat::Cat;
pub use get::Get;
pub use put::Put;
pub use query::Query;
pub use remove::Remove;
pub use tables::Tables;
