//! Programs that use pipbag as an outsider would.
