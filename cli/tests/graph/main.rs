//! `pipbag graph`, run as a user runs it.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod awkward_text;
mod comparing;
mod diffing;
mod exporting;
mod finding;
mod guide;
mod importing;
mod real_dumps;
mod showing;
mod support;
