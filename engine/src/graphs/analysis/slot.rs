//! The name of the place where an edge is attached.

use std::fmt;

use crate::bgv::{Edge, Port};

/// A port, and a position if the port is a list. Displays as `condition` or `values[2]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slot<'a> {
    /// The port.
    pub port: &'a Port,
    /// The position in the port, counting empty slots.
    pub index: usize,
}

impl<'a> Slot<'a> {
    /// The slot that holds `edge`.
    pub fn of(edge: &Edge<'a>) -> Self {
        Self { port: edge.port, index: edge.index }
    }

    /// What an input carries, such as `Value`, `State` or `Memory`.
    pub fn input_type(&self) -> Option<&'a str> {
        self.port.input_type.as_ref()?.name()
    }
}

impl fmt::Display for Slot<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.port.name)?;
        if self.port.is_list { write!(f, "[{}]", self.index) } else { Ok(()) }
    }
}
