//! What each layer may use. Every rule returns its faults, as lines to print.

use crate::resolve::Target;
use crate::source::{Crate, Module, Path};

/// From the top. Each may use only those after it.
const LAYERS: [&str; 8] =
    ["graphs", "api", "upkeep", "history", "storage", "types", "format", "backend"];

/// These bound a wait for another process. A simulated clock would stand still meanwhile.
const ON_THE_REAL_CLOCK: [&str; 2] = ["api/watch.rs", "graphs/analysis/render/graphviz.rs"];

/// How far below the top a module lies. The crate's root is above every layer.
fn depth(module: &[String]) -> Option<usize> {
    LAYERS.iter().position(|layer| module.first().is_some_and(|first| first == layer))
}

fn is_in_graphs(module: &[String]) -> bool {
    depth(module) == Some(0)
}

/// Describes each path in a module that leads to something forbidden.
fn faults(all: &Crate, from: &Path, why: &str, forbids: impl Fn(&Target) -> bool) -> Vec<String> {
    let Module { file, mentions, reexports, .. } = &all.0[from];
    let forbidden = mentions.union(reexports).filter(|path| forbids(&all.resolve(from, path)));
    forbidden.map(|path| format!("{file}: `{}` {why}", path.join("::"))).collect()
}

/// Takes the names of what is in `src`. Those with a leading dot are an editor's or a system's.
pub fn loose_entries(entries: impl IntoIterator<Item = String>) -> Vec<String> {
    let belongs = |name: &str| name == "lib.rs" || name.starts_with('.') || LAYERS.contains(&name);
    let loose = entries.into_iter().filter(|name| !belongs(name));
    loose.map(|name| format!("{name}: belongs in the lowest layer that needs it")).collect()
}

/// A path may pass through the crate's root, but not end there, nor touch a higher layer.
pub fn upward_imports(all: &Crate) -> Vec<String> {
    let check = |from: &Path| {
        faults(all, from, "leads up the layers", |target| {
            let passed = target.route.iter().map(|hop| &hop.module).chain(&target.module);
            let declared = target.module.iter().filter(|_| !target.rest.is_empty());
            let mut touched = passed.filter(|module| depth(module).is_some()).chain(declared);
            touched.any(|module| depth(module) < depth(from))
        })
    };
    all.0.keys().flat_map(check).collect()
}

/// What `graphs` uses of the other layers that is private or hidden from the documentation.
///
/// Types are not known here, so a method counts as hidden if any hidden method has its name.
pub fn inside_knowledge(all: &Crate) -> Vec<String> {
    let others = all.0.iter().filter(|(path, _)| !is_in_graphs(path));
    let hidden: Vec<_> = others.flat_map(|(_, module)| &module.hidden_members).collect();
    let is_closed = |Target { rest, route, .. }: &Target| {
        let needed = route.iter().filter(|hop| hop.is_spelled).chain(route.last());
        needed.filter(|hop| !is_in_graphs(&hop.module)).any(|hop| !hop.is_public)
            || hidden.iter().any(|member| *rest == [&*member.owner, &*member.name])
    };
    let mut found = Vec::new();
    for (path, Module { file, methods, .. }) in all.0.iter().filter(|(path, _)| is_in_graphs(path))
    {
        found.extend(faults(all, path, "is not public", is_closed));
        let is_hidden = |name: &&String| hidden.iter().any(|it| it.takes_self && it.name == **name);
        let called = methods.iter().filter(is_hidden);
        found.extend(called.map(|name| format!("{file}: `.{name}()` is not public")));
    }
    found
}

/// Clocks, sleeps and random numbers in `storage` and above, other than in unit tests.
pub fn raw_time_and_chance(all: &Crate) -> Vec<String> {
    const WHY: &str = "bypasses `backend::environment`";
    let mut found = Vec::new();
    for (path, module) in &all.0 {
        let is_low = depth(path) > depth(&["storage".into()]);
        if is_low || module.is_test || ON_THE_REAL_CLOCK.contains(&&*module.file) {
            continue;
        }
        found.extend(faults(all, path, WHY, |it| it.module.is_none() && is_raw(&it.rest)));
        // On a `SystemTime`, this method reads the clock.
        let names = |name: &str| module.mentions.iter().flatten().any(|segment| segment == name);
        let has_times = names("SystemTime") || names("UNIX_EPOCH");
        if module.methods.contains("elapsed") && has_times && !names("Stopwatch") {
            found.push(format!("{}: `.elapsed()` {WHY}", module.file));
        }
    }
    found
}

/// Judges a path into another crate.
fn is_raw(path: &[String]) -> bool {
    let path: Vec<_> = path.iter().map(String::as_str).collect();
    match path[..] {
        ["fastrand"] | ["fastrand", "Rng"] | ["fastrand", "Rng", "with_seed"] => false,
        ["fastrand" | "getrandom" | "rand", _, ..] => true,
        [.., _, "now" | "now_v7" | "new_v4" | "elapsed"] => true,
        [.., "sleep" | "sleep_until" | "park_timeout"] => true,
        _ => path.contains(&"Instant"),
    }
}
