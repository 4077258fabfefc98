//! What each module of a crate declares and mentions.
//!
//! Every `cfg` is taken to hold, and comments are not read, so doc links do not count.

use std::collections::{BTreeMap, BTreeSet};

use syn::buffer::{Cursor, TokenBuffer};
use syn::visit::{self, Visit};
use syn::{Attribute, Ident, Item, UseTree, Visibility};

/// The segments of a path.
pub type Path = Vec<String>;

/// Gives the text of a file, by its path below `src`.
pub type Files<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The modules, by their paths from the root.
#[derive(Default)]
pub struct Crate(pub BTreeMap<Path, Module>);

#[derive(Default)]
pub struct Module {
    pub file: String,
    pub is_test: bool,
    /// A glob import has the name `*`.
    pub names: Vec<(String, Binding)>,
    /// The paths in its code, its macros and its private imports.
    pub mentions: BTreeSet<Path>,
    pub reexports: BTreeSet<Path>,
    /// The types for which it has an `impl`.
    pub extended: BTreeSet<Path>,
    /// The methods that it calls, and those that it implements for a trait.
    pub methods: BTreeSet<String>,
    /// The `#[doc(hidden)]` functions of its types and traits.
    pub hidden_members: Vec<Member>,
}

pub struct Binding {
    pub meaning: Meaning,
    /// Whether it is `pub`, and not `#[doc(hidden)]`.
    pub is_public: bool,
}

pub enum Meaning {
    Module,
    Item,
    Import(Path),
}

pub struct Member {
    pub owner: String,
    pub name: String,
    pub takes_self: bool,
}

impl Crate {
    pub fn read(files: Files<'_>) -> Self {
        let mut all = Self::default();
        all.add_file(files, Path::new(), &["lib.rs".into()], false);
        all
    }

    fn add_file(&mut self, files: Files<'_>, path: Path, candidates: &[String], is_test: bool) {
        let found = candidates.iter().find_map(|file| Some((file, files(file)?)));
        let (file, text) = found.unwrap_or_else(|| panic!("none of {candidates:?} exists"));
        let syntax = syn::parse_file(&text).unwrap_or_else(|error| panic!("{file}: {error}"));
        self.add(files, path, Module::new(file, is_test), &syntax.items);
    }

    fn add(&mut self, files: Files<'_>, path: Path, mut module: Module, items: &[Item]) {
        for item in items {
            module.declare(item);
            let Item::Mod(child) = item else {
                module.visit_item(item);
                continue;
            };
            let path = joined(&path, &child.ident);
            let is_test = module.is_test || has(&child.attrs, "cfg", "test");
            if let Some((_, items)) = &child.content {
                self.add(files, path, Module::new(&module.file, is_test), items);
            } else {
                let candidates = [".rs", "/mod.rs"].map(|end| path.join("/") + end);
                self.add_file(files, path, &candidates, is_test);
            }
        }
        self.0.insert(path, module);
    }
}

impl Module {
    fn new(file: &str, is_test: bool) -> Self {
        Self { file: file.into(), is_test, ..Self::default() }
    }

    fn declare(&mut self, item: &Item) {
        let (name, visibility, attributes) = match item {
            Item::Const(item) => (&item.ident, &item.vis, &item.attrs),
            Item::Enum(item) => (&item.ident, &item.vis, &item.attrs),
            Item::Fn(item) => (&item.sig.ident, &item.vis, &item.attrs),
            Item::Mod(item) => (&item.ident, &item.vis, &item.attrs),
            Item::Static(item) => (&item.ident, &item.vis, &item.attrs),
            Item::Struct(item) => (&item.ident, &item.vis, &item.attrs),
            Item::Trait(item) => (&item.ident, &item.vis, &item.attrs),
            Item::Type(item) => (&item.ident, &item.vis, &item.attrs),
            Item::Union(item) => (&item.ident, &item.vis, &item.attrs),
            _ => return,
        };
        let meaning = if matches!(item, Item::Mod(_)) { Meaning::Module } else { Meaning::Item };
        let is_public = is_public(visibility, attributes);
        self.names.push((name.to_string(), Binding { meaning, is_public }));
    }

    fn note_member(&mut self, owner: &Ident, signature: &syn::Signature, attributes: &[Attribute]) {
        if has(attributes, "doc", "hidden") {
            let (owner, name) = (owner.to_string(), signature.ident.to_string());
            let takes_self = signature.receiver().is_some();
            self.hidden_members.push(Member { owner, name, takes_self });
        }
    }

    /// A macro's input has no grammar, so this takes whatever looks like a path or a method.
    fn scan(&mut self, mut tokens: Cursor<'_>) {
        let mut is_after_dot = false;
        while let Some((_, next)) = tokens.token_tree() {
            let (path, rest) = leading_path(tokens);
            if let Some((inside, ..)) = tokens.any_group() {
                self.scan(inside);
            }
            let is_dot = tokens.punct().is_some_and(|(mark, _)| mark.as_char() == '.');
            tokens = if path.is_empty() { next } else { rest };
            let is_called = rest.any_group().is_some();
            match &path[..] {
                [] => {}
                [name] if is_after_dot && is_called => _ = self.methods.insert(name.clone()),
                [_field] if is_after_dot => {}
                _ => _ = self.mentions.insert(path),
            }
            is_after_dot = is_dot;
        }
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        for (name, path) in imports(&item.tree, &Path::new()) {
            match item.vis {
                Visibility::Inherited => self.mentions.insert(path.clone()),
                _ => self.reexports.insert(path.clone()),
            };
            let is_public = is_public(&item.vis, &item.attrs);
            self.names.push((name, Binding { meaning: Meaning::Import(path), is_public }));
        }
    }

    fn visit_item_impl(&mut self, block: &syn::ItemImpl) {
        for item in &block.items {
            let syn::ImplItem::Fn(function) = item else { continue };
            if block.trait_.is_some() {
                self.methods.insert(function.sig.ident.to_string());
            }
            if let syn::Type::Path(owner) = &*block.self_ty {
                self.extended.insert(segments(&owner.path));
                let owner = &owner.path.segments.last().unwrap().ident;
                self.note_member(owner, &function.sig, &function.attrs);
            }
        }
        visit::visit_item_impl(self, block);
    }

    fn visit_item_trait(&mut self, owner: &syn::ItemTrait) {
        for item in &owner.items {
            if let syn::TraitItem::Fn(function) = item {
                self.note_member(&owner.ident, &function.sig, &function.attrs);
            }
        }
        visit::visit_item_trait(self, owner);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.methods.insert(call.method.to_string());
        visit::visit_expr_method_call(self, call);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.mentions.insert(segments(path));
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.scan(TokenBuffer::new2(call.tokens.clone()).begin());
    }

    fn visit_meta_list(&mut self, list: &syn::MetaList) {
        self.scan(TokenBuffer::new2(list.tokens.clone()).begin());
    }

    /// The path in `pub(in path)` imports nothing.
    fn visit_visibility(&mut self, _: &Visibility) {}
}

/// Each name that a `use` binds, with the path that it stands for.
fn imports(tree: &UseTree, prefix: &Path) -> Vec<(String, Path)> {
    let path_of = |name| if name == "self" { prefix.clone() } else { joined(prefix, name) };
    match tree {
        UseTree::Path(step) => imports(&step.tree, &joined(prefix, &step.ident)),
        UseTree::Group(all) => all.items.iter().flat_map(|tree| imports(tree, prefix)).collect(),
        UseTree::Glob(_) => vec![("*".into(), prefix.clone())],
        UseTree::Rename(leaf) => vec![(leaf.rename.to_string(), path_of(&leaf.ident))],
        UseTree::Name(leaf) => {
            let path = path_of(&leaf.ident);
            vec![(path.last().unwrap().clone(), path)]
        }
    }
}

/// The path with which the tokens start, which may be empty, and the tokens after it.
fn leading_path(mut tokens: Cursor<'_>) -> (Path, Cursor<'_>) {
    fn colon(tokens: Cursor<'_>) -> Option<Cursor<'_>> {
        tokens.punct().filter(|(mark, _)| mark.as_char() == ':').map(|(_, rest)| rest)
    }
    let (mut path, mut next) = (Path::new(), tokens.ident());
    while let Some((name, rest)) = next {
        path.push(name.to_string());
        tokens = rest;
        next = colon(rest).and_then(colon).and_then(Cursor::ident);
    }
    (path, tokens)
}

fn segments(path: &syn::Path) -> Path {
    path.segments.iter().map(|segment| segment.ident.to_string()).collect()
}

pub fn joined(path: &[String], name: impl ToString) -> Path {
    [path, &[name.to_string()]].concat()
}

fn is_public(visibility: &Visibility, attributes: &[Attribute]) -> bool {
    matches!(visibility, Visibility::Public(_)) && !has(attributes, "doc", "hidden")
}

/// Whether `#[name(argument)]` is among the attributes.
fn has(attributes: &[Attribute], name: &str, argument: &str) -> bool {
    let mut lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.any(|list| list.path.is_ident(name) && list.tokens.to_string() == argument)
}
