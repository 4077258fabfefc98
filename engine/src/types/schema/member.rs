//! What fields and variants have in common: a name, its aliases, and the labels that these spell.
//!
//! A name can pass from one field to another, so versions are matched by [`Label`]. A stored schema
//! spells whatever its plain names do not say in aliases with a NUL, which no program has.

use std::collections::HashSet;
use std::iter::once;

use super::{Field, Name, Variant};

const MARK: char = '\0';

/// A name, and how many other members had it before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label<'a> {
    pub name: &'a str,
    pub generation: u32,
}

impl<'a> Label<'a> {
    pub fn first(name: &'a str) -> Self {
        Self { name, generation: 0 }
    }

    fn of_alias(alias: &'a str) -> Option<Self> {
        let marked = alias.rsplit_once(MARK).and_then(|(name, generation)| {
            Some(Self { name, generation: generation.parse().ok()? })
        });
        (!is_kept_mark(alias)).then(|| marked.unwrap_or(Self::first(alias)))
    }
}

pub(super) fn is_kept_mark(alias: &str) -> bool {
    alias.starts_with(MARK)
}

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

    /// The label of the current name.
    fn label(&self) -> Label<'_> {
        let mut spelled = self.aliases().iter().filter_map(|alias| Label::of_alias(alias));
        let name = &**self.current_name();
        spelled.find(|label| label.name == name).unwrap_or(Label::first(name))
    }

    /// All its labels, that of the current name first.
    fn labels(&self) -> impl Iterator<Item = Label<'_>> {
        let own = self.label();
        let spelled = self.aliases().iter().filter_map(|alias| Label::of_alias(alias));
        once(own).chain(spelled.filter(move |label| *label != own))
    }

    fn shares_a_label(&self, other: &Self) -> bool {
        other.labels().any(|label| self.labels().any(|own| own == label))
    }

    /// Whether it has a name that has stood for several members.
    fn has_reused_name(&self) -> bool {
        self.aliases().iter().any(|alias| alias.contains(MARK) && !is_kept_mark(alias))
    }

    /// Whether the table's type has it only for the sake of an index.
    fn is_kept(&self) -> bool {
        self.aliases().iter().any(|alias| is_kept_mark(alias))
    }

    fn identity(&self) -> Identity<'_> {
        let (name, is_kept) = (self.current_name(), self.is_kept());
        Identity { name, labels: self.labels().collect(), is_kept }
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

/// All that a member's name and aliases say.
#[derive(Clone, Debug)]
pub(crate) struct Identity<'a> {
    pub name: &'a str,
    /// That of the name comes first.
    pub labels: Vec<Label<'a>>,
    pub is_kept: bool,
}

impl Identity<'_> {
    fn generation(&self) -> u32 {
        self.labels.first().map_or(0, |label| label.generation)
    }
}

/// The name and aliases of each member of one type. Where several have one name, it goes to the
/// latest, and the others are called `name~generation`.
pub(crate) fn spell(members: &[Identity<'_>]) -> Vec<(Name, Vec<Name>)> {
    let mut by_claim: Vec<_> = members.iter().enumerate().collect();
    by_claim.sort_by_key(|(_, member)| (member.is_kept, std::cmp::Reverse(member.generation())));
    let (mut taken, mut names) = (HashSet::new(), vec![Name::default(); members.len()]);
    for (position, member) in by_claim {
        names[position] = match taken.insert(member.name) {
            true => member.name.into(),
            false => format!("{}~{}", member.name, member.generation()).into(),
        };
    }
    let with_aliases = |(member, name): (&Identity<'_>, Name)| {
        let namesakes = member.labels.iter().filter(|label| *label.name == *name).count();
        let alias = |&Label { name: text, generation }: &Label<'_>| match generation {
            0 if *text == *name && namesakes == 1 => None,
            0 if !taken.contains(text) => Some(Name::from(text)),
            _ => Some(format!("{text}{MARK}{generation}").into()),
        };
        let kept_mark = member.is_kept.then(|| format!("{MARK}{name}").into());
        let aliases = member.labels.iter().filter_map(alias).chain(kept_mark).collect();
        (name, aliases)
    };
    members.iter().zip(names).map(with_aliases).collect()
}
