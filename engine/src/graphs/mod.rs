//! A searchable, versioned archive of GraalVM compiler graphs.

pub mod analysis;
pub mod sample;
