//! What programs may rely on in each kind of item.

use std::fmt::Display;

use rustdoc_types::{
    Attribute, Crate, Generics, Id, Impl, Item, ItemEnum, StructKind, Trait, Type, VariantKind,
};

use crate::listing::{IMPLEMENTABLE, Listing, REQUIRES};
use crate::names::{Names, PRIVATE, is_hidden, visible};
use crate::syntax::{around, sorted, word_if};

/// rustdoc lists these, but a program on stable Rust cannot name them.
const UNSTABLE_TRAITS: [&str; 3] = ["Freeze", "TrivialClone", "UnsafeUnpin"];

/// Lists a crate. An item with several paths goes by one that `released` has.
pub fn list(krate: &Crate, released: &Listing) -> Listing {
    let names = Names::new(krate, released);
    let mut facts = Facts { names: &names, listing: Listing::default() };
    for (&id, paths) in &names.paths {
        let name = names.of(id, "");
        for path in paths.iter().filter(|path| **path != name) {
            facts.add(path, format_args!("names {name}"));
        }
        if let Some(item) = krate.index.get(&id).filter(|item| item.crate_id == 0) {
            facts.item(&name, item, "");
        }
    }
    for item in krate.index.values().filter(|item| item.crate_id == 0 && !is_hidden(item)) {
        if let ItemEnum::Impl(block) = &item.inner {
            facts.implementation(block);
        }
    }
    facts.listing
}

struct Facts<'a> {
    names: &'a Names<'a>,
    listing: Listing,
}

impl Facts<'_> {
    fn add(&mut self, path: &str, fact: impl Display) {
        self.listing.add([format!("{path}: {fact}")]);
    }

    /// `context` names the `impl` block around the item, where that matters.
    fn item(&mut self, path: &str, item: &Item, context: &str) {
        let names = self.names;
        let generic = |keyword: &str, generics: &Generics, rest: &str| {
            format!(
                "{keyword}{}{rest}{}",
                names.params(&generics.params),
                names.conditions(generics)
            )
        };
        let declaration = match &item.inner {
            ItemEnum::Struct(it) => {
                match &it.kind {
                    StructKind::Unit => self.fields(path, item, "unit", &[], false),
                    StructKind::Tuple(fields) => self.tuple_fields(path, item, fields),
                    StructKind::Plain { fields, has_stripped_fields } => {
                        self.fields(path, item, "braces", fields, *has_stripped_fields);
                    }
                }
                generic("struct", &it.generics, "")
            }
            ItemEnum::Enum(it) => {
                let variants = self.members(path, &it.variants, "");
                if is_exhaustive(item) && variants.len() == it.variants.len() {
                    self.add(path, format_args!("has only the variants [{}]", variants.join(", ")));
                }
                generic("enum", &it.generics, "")
            }
            ItemEnum::Variant(it) => {
                match &it.kind {
                    VariantKind::Plain => self.fields(path, item, "unit", &[], false),
                    VariantKind::Tuple(fields) => self.tuple_fields(path, item, fields),
                    VariantKind::Struct { fields, has_stripped_fields } => {
                        self.fields(path, item, "braces", fields, *has_stripped_fields);
                    }
                }
                let value = it.discriminant.as_ref().map_or("", |it| &it.value);
                format!("variant{}", around(" = ", value, ""))
            }
            ItemEnum::Union(it) => {
                self.members(path, &it.fields, "");
                generic("union", &it.generics, "")
            }
            ItemEnum::StructField(ty) => format!("field {}", names.ty(ty)),
            ItemEnum::Function(it) => {
                if it.header.is_const {
                    self.add(path, "is const");
                }
                let params = names.params(&it.generics.params);
                names.function(&it.header, &params, &it.sig) + &names.conditions(&it.generics)
            }
            ItemEnum::Trait(it) => {
                self.trait_members(path, it);
                let keyword = format!("{}trait", word_if(it.is_unsafe, "unsafe "));
                generic(&keyword, &it.generics, &around(": ", &names.bounds(&it.bounds), ""))
            }
            ItemEnum::TypeAlias(it) => {
                generic("type", &it.generics, &names.after("=", Some(&it.type_)))
            }
            ItemEnum::AssocType { generics, bounds, type_ } => {
                let bounds = around(": ", &names.bounds(bounds), "");
                generic("type", generics, &(bounds + &names.after("=", type_.as_ref())))
            }
            ItemEnum::Constant { type_, .. } | ItemEnum::AssocConst { type_, .. } => {
                format!("const {}", names.ty(type_))
            }
            ItemEnum::Static(it) => {
                format!("static {}{}", word_if(it.is_mutable, "mut "), names.ty(&it.type_))
            }
            ItemEnum::ProcMacro(it) => {
                it.helpers.iter().for_each(|name| self.add(path, format_args!("reads #[{name}]")));
                format!("{:?} macro", it.kind).to_lowercase()
            }
            other => format!("{:?}", other.item_kind()).to_lowercase(),
        };
        self.add(path, declaration + context);
    }

    /// Adds the items within another, and returns their names.
    fn members(&mut self, owner: &str, ids: &[Id], context: &str) -> Vec<String> {
        let members = visible(self.names.krate, ids).into_iter().map(|member| {
            let name = member.name.clone().unwrap_or_default();
            self.item(&format!("{owner}::{name}"), member, context);
            name
        });
        members.collect()
    }

    /// Where a program can write out all the fields, a new one breaks it.
    fn fields(&mut self, path: &str, item: &Item, form: &str, ids: &[Id], has_private: bool) {
        let fields = self.members(path, ids, "");
        if is_exhaustive(item) && !has_private && fields.len() == ids.len() {
            self.add(path, format_args!("has only the fields [{}] ({form})", sorted(fields, ", ")));
        }
    }

    fn tuple_fields(&mut self, path: &str, item: &Item, fields: &[Option<Id>]) {
        let public: Vec<_> = fields.iter().flatten().copied().collect();
        self.fields(path, item, "tuple", &public, public.len() < fields.len());
    }

    fn trait_members(&mut self, path: &str, definition: &Trait) {
        self.members(path, &definition.items, "");
        if definition.is_dyn_compatible {
            self.add(path, "is dyn compatible");
        }
        let members = definition.items.iter().filter_map(|id| self.names.krate.index.get(id));
        let required: Vec<_> = members.filter(|member| has_no_default(member)).collect();
        let is_sealed = required.iter().any(|member| is_hidden(member))
            || self.names.bounds(&definition.bounds).contains(PRIVATE);
        if !is_sealed {
            self.add(path, IMPLEMENTABLE);
            for name in required.iter().filter_map(|member| member.name.as_ref()) {
                self.add(path, format_args!("{REQUIRES}{name}"));
            }
        }
    }

    fn implementation(&mut self, block: &Impl) {
        let names = self.names;
        let implemented = block.trait_.as_ref().map(|it| names.path(it)).unwrap_or_default();
        let (params, ty) = (names.params(&block.generics.params), names.ty(&block.for_));
        let subject = format!("{}{ty}", around("", &implemented, " for "));
        // A blanket implementation is listed where it is written, and not for each type it covers.
        let is_promised = !block.is_negative
            && block.blanket_impl.is_none()
            && !subject.contains(PRIVATE)
            && !UNSTABLE_TRAITS.iter().any(|name| implemented.ends_with(name));
        if !is_promised {
            return;
        }
        // Without parameters, conditions are only what a derive says of the types of private fields.
        let conditions = names.conditions(&block.generics);
        let header = format!("impl{params} {subject}{}", word_if(!params.is_empty(), &conditions));
        let owner = match (&block.for_, &block.trait_) {
            (Type::ResolvedPath(path), _) | (_, Some(path)) => names.of(path.id, &path.path),
            _ => ty.clone(),
        };
        if block.trait_.is_none() {
            let context = format!(" in {header}");
            self.members(&owner, &block.items, word_if(ty != owner, &context));
            return;
        }
        self.add(&owner, &header);
        // The trait fixes the signatures of all else.
        for member in visible(names.krate, &block.items) {
            if let (ItemEnum::AssocType { .. }, Some(name)) = (&member.inner, &member.name) {
                self.item(&format!("{owner}::{name}"), member, &format!(" in {header}"));
            }
        }
    }
}

fn is_exhaustive(item: &Item) -> bool {
    !item.attrs.contains(&Attribute::NonExhaustive)
}

fn has_no_default(member: &Item) -> bool {
    match &member.inner {
        ItemEnum::Function(function) => !function.has_body,
        ItemEnum::AssocConst { value, .. } => value.is_none(),
        ItemEnum::AssocType { type_, .. } => type_.is_none(),
        _ => false,
    }
}
