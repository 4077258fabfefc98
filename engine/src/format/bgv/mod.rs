//! BGV, the binary format in which GraalVM's compiler dumps its graphs.

mod model;

pub use model::*;
