//! Decides which stored member each member of one of a program's types is.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::kinship::{Entry, Kinship, Members};
use crate::types::schema::member::{Identity, Label};
use crate::types::value::convert::Plan;

/// What one member of the program's type is.
pub(super) struct Choice<'a> {
    pub identity: Identity<'a>,
    /// Its position in each version that has it.
    pub positions: BTreeMap<usize, usize>,
}

pub(super) fn choose<'a>(program: &Members<'a>, versions: &[Members<'a>]) -> Vec<Choice<'a>> {
    let names = program.names().unwrap_or_default();
    let distance = |version: &Members<'a>| {
        version.names().map_or(usize::MAX, |own| own.symmetric_difference(&names).count())
    };
    let (kinship, mut labels) = (Kinship::new(versions), HashMap::<_, Vec<_>>::new());
    for &label in kinship.lines.iter().flat_map(|line| &line.labels) {
        labels.entry(label.name).or_default().push(label);
    }
    let distances = versions.iter().map(distance).collect();
    let mut chooser =
        Chooser { program, versions, kinship, labels, distances, taken: HashSet::new() };

    // A member that has been renamed goes with its new name, which leaves the old one to another.
    let mut times_replaced = HashMap::<&str, usize>::new();
    for entry in versions.iter().flat_map(|version| &version.entries) {
        for former in &entry.identity.labels[1..] {
            *times_replaced.entry(former.name).or_default() += 1;
        }
    }
    let mut entries: Vec<_> = program.entries.iter().enumerate().collect();
    entries.sort_by_key(|(_, Entry { identity, .. })| {
        (times_replaced.get(identity.name), !chooser.labels.contains_key(identity.name))
    });
    let choices = entries.into_iter().map(|(position, entry)| (position, chooser.choose(entry)));
    choices.collect::<BTreeMap<_, _>>().into_values().collect()
}

struct Chooser<'c, 'a> {
    program: &'c Members<'a>,
    versions: &'c [Members<'a>],
    kinship: Kinship<'a>,
    /// The stored labels with each name.
    labels: HashMap<&'a str, Vec<Label<'a>>>,
    /// In how many names each version differs from the program's.
    distances: Vec<usize>,
    /// The lines that other members have turned out to be.
    taken: HashSet<usize>,
}

/// A line that a name may stand for. The least is the likeliest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate<'a> {
    /// Whether the name is only an alias in the version that is most like the program's.
    is_alias: bool,
    distance: usize,
    has_other_type: bool,
    is_removed: bool,
    version: usize,
    label: Label<'a>,
    line: usize,
}

impl<'a> Chooser<'_, 'a> {
    fn choose(&mut self, entry: &Entry<'a>) -> Choice<'a> {
        let name = entry.identity.name;
        let aliases = entry.identity.labels[1..].iter().map(|alias| alias.name);
        let by_alias: Vec<_> = aliases.map(|alias| (alias, self.likeliest(entry, alias))).collect();
        let former: Vec<_> = by_alias.iter().filter_map(|(_, found)| *found).collect();
        let by_name = self.likeliest(entry, name).filter(|it| !self.is_another(entry, it, &former));

        let mut labels = vec![by_name.map_or_else(|| self.unused_label(name), |it| it.label)];
        for (alias, found) in by_alias {
            let unknown = (!self.labels.contains_key(alias)).then_some(Label::first(alias));
            labels.extend(found.map(|it| it.label).or(unknown));
        }
        let mut positions = BTreeMap::new();
        let own_lines: Vec<_> = by_name.iter().chain(&former).map(|it| it.line).collect();
        for &line in &own_lines {
            self.taken.insert(line);
            for (&version, &position) in &self.kinship.lines[line].positions {
                positions.entry(version).or_insert(position);
            }
        }
        let stored = positions.iter().map(|(&version, &at)| &self.versions[version].entries[at]);
        let labels = with_links(labels, &Vec::from_iter(stored), |label| {
            own_lines.contains(&self.kinship.line_of[label])
        });
        Choice { identity: Identity { name, labels, is_kept: false }, positions }
    }

    fn unused_label(&self, name: &'a str) -> Label<'a> {
        let used = self.labels.get(name).into_iter().flatten();
        let generation = used.map(|label| label.generation.saturating_add(1)).max();
        Label { name, generation: generation.unwrap_or_default() }
    }

    /// The free line that has had this name, going by the version most like the program's.
    fn likeliest(&self, entry: &Entry<'a>, name: &str) -> Option<Candidate<'a>> {
        let (labels, mut candidates) = (self.labels.get(name)?, Vec::new());
        for &label in labels {
            let line = self.kinship.line_of[&label];
            let is_removed = self.is_removed(line);
            for (&version, &position) in &self.kinship.lines[line].positions {
                let stored = &self.versions[version].entries[position];
                candidates.push(Candidate {
                    is_alias: stored.label() != label,
                    distance: self.distances[version],
                    has_other_type: (is_removed || labels.len() > 1)
                        && !self.fits(version, stored, entry),
                    is_removed,
                    version,
                    label,
                    line,
                });
            }
        }
        candidates.into_iter().filter(|candidate| !self.taken.contains(&candidate.line)).min()
    }

    fn fits(&self, version: usize, stored: &Entry<'a>, entry: &Entry<'a>) -> bool {
        stored.field.zip(entry.field).is_none_or(|(from, to)| {
            Plan::new((self.versions[version].types, from.ty), (self.program.types, to.ty)).is_ok()
        })
    }

    /// A line's member in the table's current version.
    fn in_current(&self, line: usize) -> Option<&Entry<'a>> {
        let mut positions = self.kinship.lines[line].positions.iter();
        let (&version, &position) = positions.find(|(at, _)| self.versions[**at].is_current)?;
        Some(&self.versions[version].entries[position])
    }

    fn is_removed(&self, line: usize) -> bool {
        self.versions.iter().any(|version| version.is_current)
            && self.in_current(line).is_none_or(|entry| entry.identity.is_kept)
    }

    /// Whether a field only has the name of a removed one.
    fn is_another(
        &self,
        entry: &Entry<'a>,
        namesake: &Candidate<'a>,
        former: &[Candidate<'a>],
    ) -> bool {
        // A required field cannot be new, since the stored records would lack it.
        if !namesake.is_removed || !is_optional(self.program, entry) {
            return false;
        }
        let was_renamed = former.iter().any(|it| !it.is_removed && it.line != namesake.line);
        namesake.has_other_type
            || (namesake.distance > 0 && (was_renamed || self.follows_removal(namesake)))
    }

    /// Whether the program comes after a version that has removed the field. A version may also
    /// lack it because it is older, or has grown from an older one.
    fn follows_removal(&self, namesake: &Candidate<'a>) -> bool {
        let has = |version: usize, entry: &Entry<'a>| {
            self.kinship.lines[self.kinship.line_of[&entry.label()]]
                .positions
                .contains_key(&version)
        };
        let (last, positions) = (namesake.version, &self.kinship.lines[namesake.line].positions);
        let is_older = |(number, version): (usize, &Members<'a>)| {
            !positions.contains_key(&number) && version.entries.iter().all(|entry| has(last, entry))
        };
        let may_have_been_added =
            is_optional(&self.versions[last], &self.versions[last].entries[positions[&last]])
                && self.versions.iter().enumerate().any(is_older);
        let is_in_program = |entry: &Entry<'a>| {
            let mut labels = self.program.entries.iter().flat_map(|own| &own.identity.labels);
            labels.any(|label| label.name == entry.identity.name)
        };
        let current = self.versions.iter().filter(|version| version.is_current);
        let mut added_since = current.flat_map(|it| &it.entries).filter(|entry| !has(last, entry));
        self.in_current(namesake.line).is_none()
            && !may_have_been_added
            && added_since.any(is_in_program)
    }
}

/// Adds the former names of former names, which another branch may still use, and whatever else it
/// takes to match each stored member.
fn with_links<'a>(
    mut labels: Vec<Label<'a>>,
    stored: &[&Entry<'a>],
    is_own: impl Fn(&Label<'a>) -> bool,
) -> Vec<Label<'a>> {
    let mut visited = 0;
    while let Some(&label) = labels.get(visited) {
        let bearers = stored.iter().filter(|entry| entry.label() == label);
        for former in bearers.flat_map(|entry| &entry.identity.labels) {
            if is_own(former) && !labels.contains(former) {
                labels.push(*former);
            }
        }
        visited += 1;
    }
    for entry in stored {
        if !entry.identity.labels.iter().any(|label| labels.contains(label)) {
            labels.push(entry.label());
        }
    }
    labels
}

fn is_optional(members: &Members<'_>, entry: &Entry<'_>) -> bool {
    entry.field.is_some_and(|field| members.types.fallback(field).is_some())
}
