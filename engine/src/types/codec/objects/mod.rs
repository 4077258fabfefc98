//! Graphs of `Rc`, `Arc` and `Weak` pointers.
//!
//! In record bytes a pointer is the number of an object, and the objects follow the root value. So
//! neither writing nor reading follows a chain of strong pointers on the stack.

mod incoming;
mod outgoing;
mod ownership;
mod pointer;

pub(super) use incoming::{Pointers, decode};
pub(super) use outgoing::Outgoing;
