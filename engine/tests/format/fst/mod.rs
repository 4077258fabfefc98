//! The FST format.

mod building;
mod corpus;
mod damage;
mod model;
mod search;
