//! What becomes of blobs when a store is cloned, pruned, checked or repaired.

mod check;
mod keep;

pub(super) use check::{Loss, Survey};
pub(super) use keep::{hand_over, remove_all, unneeded_packs};
