//! Files that import each other.
//!
//! A file imports another if it mentions an item that the other declares, under whatever path. To
//! declare a module or to re-export from it is not to import it. Unit tests are left out.
//!
//! A type may be declared in a folder's `mod.rs` and have its methods spread
//! over the files below. A file with an `impl` for such a type may import from that `mod.rs`. Any
//! other exception is listed in [`TOLERATED`].

use std::collections::{BTreeMap, BTreeSet};

use crate::resolve::Target;
use crate::source::{Crate, Path};

/// Imports that close a circle and stay, each from a file to a file.
pub const TOLERATED: &[(&str, &str)] = &[
    // A store hands out options and transactions, which lead back to a store.
    ("api/options.rs", "api/mod.rs"),
    ("api/transaction/mod.rs", "api/mod.rs"),
    // A disk has crash points, and each of them boots a disk.
    ("backend/testing/simulation/crash.rs", "backend/testing/simulation/mod.rs"),
    // A graph has properties, and a property may be a graph.
    ("format/bgv/model/value.rs", "format/bgv/model/graph.rs"),
    // A `Bag` goes through an encoder or decoder, which does the same for its parts and pointers.
    ("types/codec/bag.rs", "types/codec/decoder.rs"),
    ("types/codec/bag.rs", "types/codec/encoder.rs"),
    ("types/codec/objects/incoming.rs", "types/codec/decoder.rs"),
    ("types/codec/objects/outgoing.rs", "types/codec/encoder.rs"),
    // The id of a schema or an index is a hash of its serial form.
    ("types/schema/index.rs", "types/schema/serial.rs"),
    ("types/schema/table.rs", "types/schema/serial.rs"),
];

/// For each file, the files that it imports, each with one of the items that it takes from there.
type Imports<'a> = BTreeMap<&'a str, BTreeMap<&'a str, String>>;

/// Circles that close without the help of any `tolerated` import, and tolerated imports that are gone.
pub fn find(all: &Crate, tolerated: &[(&str, &str)]) -> Vec<String> {
    let (mut imports, mut faults) = (imports(all), Vec::new());
    for &(from, to) in tolerated {
        if imports.get_mut(from).and_then(|imported| imported.remove(to)).is_none() {
            faults.push(format!("{from} no longer imports {to}: take it off the list"));
        }
    }
    let mut listed = BTreeSet::new();
    for &file in imports.keys() {
        if !listed.contains(file)
            && let Some(circle) = shortest_circle(&imports, file)
        {
            let step = |pair: &[&str]| format!(" -> {} in {}", imports[pair[0]][pair[1]], pair[1]);
            faults.push(file.to_owned() + &circle.windows(2).map(step).collect::<String>());
            listed.extend(circle);
        }
    }
    faults
}

fn imports(all: &Crate) -> Imports<'_> {
    let mut imports = Imports::new();
    for (path, module) in all.0.iter().filter(|(_, module)| !module.is_test) {
        let declaration = |mention: &Path| {
            let Target { module: home, rest, .. } = all.resolve(path, mention);
            Some((all.0[&home?].file.as_str(), rest.into_iter().next()?))
        };
        let is_above = |file: &&str| {
            file.strip_suffix("mod.rs").is_some_and(|folder| module.file.starts_with(folder))
        };
        let extended = module.extended.iter().filter_map(declaration).map(|(file, _)| file);
        let own: Vec<_> = extended.filter(is_above).chain([module.file.as_str()]).collect();
        let imported = module.mentions.iter().filter_map(declaration);
        imports.entry(&module.file).or_default().extend(imported.filter(|it| !own.contains(&it.0)));
    }
    imports
}

fn shortest_circle<'a>(imports: &Imports<'a>, start: &'a str) -> Option<Vec<&'a str>> {
    let (mut trails, mut seen) = (vec![vec![start]], BTreeSet::new());
    while !trails.is_empty() {
        for trail in std::mem::take(&mut trails) {
            for &next in imports.get(trail.last()?).into_iter().flat_map(BTreeMap::keys) {
                let longer = [&trail[..], &[next]].concat();
                if next == start {
                    return Some(longer);
                }
                if seen.insert(next) {
                    trails.push(longer);
                }
            }
        }
    }
    None
}
