//! What fields and variants have in common: a name and its aliases.

use std::iter::once;

use super::{Field, Name, Variant};

/// A field or a variant.
pub(crate) trait Member {
    fn current_name(&self) -> &Name;
    fn aliases(&self) -> &[Name];

    fn names(&self) -> impl Iterator<Item = &Name> {
        once(self.current_name()).chain(self.aliases())
    }

    fn answers_to(&self, name: &str) -> bool {
        self.names().any(|own| **own == *name)
    }

    fn shares_a_name(&self, other: &Self) -> bool {
        other.names().any(|name| self.answers_to(name))
    }
}

impl Member for Field {
    fn current_name(&self) -> &Name {
        &self.name
    }

    fn aliases(&self) -> &[Name] {
        &self.aliases
    }
}

impl Member for Variant {
    fn current_name(&self) -> &Name {
        &self.name
    }

    fn aliases(&self) -> &[Name] {
        &self.aliases
    }
}
