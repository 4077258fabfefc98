//! Follows a path through modules, imports and re-exports to what it names.

use crate::source::{Binding, Crate, Meaning, Path, joined};

#[derive(Default)]
pub struct Target {
    /// The module that was named, or that declares the item. `None` for another crate.
    pub module: Option<Path>,
    /// What follows the module: an item and its member. For another crate, the whole path.
    pub rest: Path,
    /// Each name that was looked up on the way. The last is the declaration.
    pub route: Vec<Hop>,
}

pub struct Hop {
    pub module: Path,
    pub is_public: bool,
    /// Whether the path spells this name, or else a re-export led through it.
    pub is_spelled: bool,
}

impl Crate {
    /// What `path` means in the module `from`.
    pub fn resolve(&self, from: &Path, path: &[String]) -> Target {
        Resolver { all: self, pending: Vec::new() }.walk(from, path, false)
    }
}

struct Resolver<'a> {
    all: &'a Crate,
    /// The look-ups under way, since globs may lead in a circle.
    pending: Vec<(Path, String, bool)>,
}

impl Resolver<'_> {
    /// A module and a function may share a name, so `is_prefix` tells whether more will follow.
    fn walk(&mut self, from: &Path, path: &[String], is_prefix: bool) -> Target {
        let mut target = Target { module: Some(from.clone()), ..Target::default() };
        for (position, name) in path.iter().enumerate() {
            let Some(module) = target.module.as_mut().filter(|_| target.rest.is_empty()) else {
                target.rest.push(name.clone());
                continue;
            };
            match name.as_str() {
                "crate" | "pipbag" => module.clear(),
                "super" => _ = module.pop(),
                "self" => {}
                _ => match self.look_up(module, name, is_prefix || position + 1 < path.len()) {
                    Some(mut found) => {
                        target.route.append(&mut found.route);
                        target = Target { route: target.route, ..found };
                    }
                    None if position == 0 => {
                        return Target { rest: path.into(), ..Target::default() };
                    }
                    // A macro declares it.
                    None => target.rest.push(name.clone()),
                },
            }
        }
        target
    }

    fn look_up(&mut self, module: &Path, name: &str, is_prefix: bool) -> Option<Target> {
        let question = (module.clone(), name.to_owned(), is_prefix);
        if self.pending.contains(&question) {
            return None;
        }
        self.pending.push(question);
        let names = &self.all.0[module].names;
        let called =
            |wanted| names.iter().filter(move |(name, _)| name == wanted).map(|(_, it)| it);
        let is_module = |binding: &&Binding| matches!(binding.meaning, Meaning::Module);
        let found = match called(name).min_by_key(|binding| is_module(binding) != is_prefix) {
            Some(binding) => self.follow(module, binding, name, is_prefix, false),
            None => called("*").find_map(|glob| self.follow(module, glob, name, is_prefix, true)),
        };
        self.pending.pop();
        found
    }

    fn follow(
        &mut self,
        module: &Path,
        binding: &Binding,
        name: &str,
        is_prefix: bool,
        is_glob: bool,
    ) -> Option<Target> {
        let inside = |module, rest| Target { module: Some(module), rest, route: Vec::new() };
        let mut target = match &binding.meaning {
            Meaning::Module => inside(joined(module, name), Path::new()),
            Meaning::Item => inside(module.clone(), vec![name.into()]),
            Meaning::Import(path) if is_glob => {
                let source = self.walk(module, path, true);
                self.look_up(&source.module.filter(|_| source.rest.is_empty())?, name, is_prefix)?
            }
            Meaning::Import(path) => {
                let mut target = self.walk(module, path, is_prefix);
                target.route.iter_mut().for_each(|hop| hop.is_spelled = false);
                target
            }
        };
        let hop = Hop { module: module.clone(), is_public: binding.is_public, is_spelled: true };
        target.route.insert(0, hop);
        Some(target)
    }
}
