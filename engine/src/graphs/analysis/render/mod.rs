//! Pictures of graphs.
//!
//! A graph or diff becomes a [`scene`], from which [`select`] takes what is to be seen. [`compose`]
//! turns that into a [`Picture`] of plain shapes and arrows, which each format only has to spell.

mod caption;
mod compose;
mod distance;
mod dot;
mod draw;
mod format;
mod graphviz;
mod mermaid;
mod options;
mod output;
mod picture;
mod scene;
mod select;
mod style;

pub use format::Format;
pub use options::Render;
pub use picture::Picture;
