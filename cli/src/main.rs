//! The `pipbag` command.

fn main() {}
