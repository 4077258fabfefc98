//! A type and its attributes, as the checks and the generators see it.
//!
//! A flag is kept as the token that set it, so that an error can point there.

use syn::ext::IdentExt;
use syn::{Attribute, Expr, ExprPath, Generics, Ident, LitStr, Member, Path, Type};
use syn::{Visibility, WherePredicate};

/// The type that a derive is applied to.
pub struct Container<'a> {
    pub ident: &'a Ident,
    pub vis: &'a Visibility,
    pub generics: &'a Generics,
    pub attrs: &'a [Attribute],
    pub rename: Option<LitStr>,
    pub transparent: Option<Ident>,
    pub bound: Option<Vec<WherePredicate>>,
    pub crate_path: Option<Path>,
    pub body: Body<'a>,
}

pub enum Body<'a> {
    Struct(Fields<'a>),
    Enum(Vec<Variant<'a>>),
}

pub struct Variant<'a> {
    pub ident: &'a Ident,
    pub attrs: &'a [Attribute],
    pub naming: Naming,
    pub fields: Fields<'a>,
    pub discriminant: Option<&'a Expr>,
}

pub struct Fields<'a> {
    pub all: Vec<Field<'a>>,
}

pub struct Field<'a> {
    pub member: Member,
    pub ty: &'a Type,
    pub attrs: &'a [Attribute],
    pub naming: Naming,
    pub default: Option<DefaultValue>,
    pub skip: Option<Ident>,
    pub with: Option<(Ident, Type)>,
    pub serde: Option<Ident>,
}

/// The names that a field or variant is stored under.
pub struct Naming {
    pub name: LitStr,
    pub rename: Option<Ident>,
    pub aliases: Vec<LitStr>,
}

pub enum DefaultValue {
    Trait,
    Function(ExprPath),
}

/// What the `#[record]` attributes declare.
pub struct Table<'a> {
    pub name: LitStr,
    pub shared: Option<Ident>,
    pub keys: Vec<KeyField<'a>>,
    pub indexes: Vec<FieldIndex<'a>>,
    pub compounds: Vec<CompoundIndex>,
}

pub struct KeyField<'a> {
    pub keyword: Ident,
    pub field: &'a Field<'a>,
    /// Which of [`Container::forms`] holds the field.
    pub form: usize,
}

/// An index declared on a field.
pub struct FieldIndex<'a> {
    pub keyword: Ident,
    pub field: &'a Field<'a>,
    pub form: usize,
    pub options: IndexOptions,
}

/// An index declared on the type.
pub struct CompoundIndex {
    pub keyword: Ident,
    pub fields: Vec<Member>,
    pub options: IndexOptions,
}

#[derive(Default)]
pub struct IndexOptions {
    pub name: Option<LitStr>,
    pub unique: Option<Ident>,
    pub each: Option<Ident>,
    pub case_insensitive: Option<Ident>,
}

impl<'a> Container<'a> {
    pub fn stored_name(&self) -> LitStr {
        self.rename.clone().unwrap_or_else(|| name_of(self.ident))
    }

    /// The field lists that a value may have: a struct's only one, or one for each variant.
    pub fn forms(&self) -> Vec<&Fields<'a>> {
        match &self.body {
            Body::Struct(fields) => vec![fields],
            Body::Enum(variants) => variants.iter().map(|variant| &variant.fields).collect(),
        }
    }

    pub fn fields(&self) -> impl Iterator<Item = &Field<'a>> {
        self.forms().into_iter().flat_map(|fields| &fields.all)
    }

    /// The first stored field called `member`, in any variant.
    pub fn stored_field(&self, member: &Member) -> Option<&Field<'a>> {
        self.fields().find(|field| field.skip.is_none() && field.is(member))
    }
}

impl<'a> Fields<'a> {
    pub fn stored(&self) -> impl Iterator<Item = &Field<'a>> {
        self.all.iter().filter(|field| field.skip.is_none())
    }
}

impl Field<'_> {
    pub fn is(&self, member: &Member) -> bool {
        member_name(&self.member) == member_name(member)
    }
}

impl Naming {
    pub fn all(&self) -> impl Iterator<Item = &LitStr> {
        std::iter::once(&self.name).chain(&self.aliases)
    }
}

impl<'a> Table<'a> {
    pub fn key_in(&self, form: usize) -> impl Iterator<Item = &KeyField<'a>> {
        self.keys.iter().filter(move |key| key.form == form)
    }

    /// The key of the struct, or of the first variant that has one.
    pub fn first_key(&self) -> impl Iterator<Item = &KeyField<'a>> {
        self.key_in(self.keys.first().map_or(0, |key| key.form))
    }

    /// The indexes on fields, counting one that several variants declare alike once.
    pub fn field_indexes(&self) -> impl Iterator<Item = &FieldIndex<'a>> {
        self.indexes
            .iter()
            .filter(|index| !self.indexes.iter().any(|earlier| index.repeats(earlier)))
    }
}

impl FieldIndex<'_> {
    fn repeats(&self, earlier: &Self) -> bool {
        earlier.form < self.form
            && earlier.name().value() == self.name().value()
            && earlier.field.naming.name.value() == self.field.naming.name.value()
            && earlier.options.flags() == self.options.flags()
    }

    pub fn name(&self) -> &LitStr {
        self.options.name.as_ref().unwrap_or(&self.field.naming.name)
    }

    /// The name of the associated constant, which follows the Rust name rather than the stored one.
    pub fn constant(&self) -> String {
        let name = self.options.name.as_ref();
        name.map_or_else(|| member_name(&self.field.member), LitStr::value).to_uppercase()
    }
}

impl IndexOptions {
    pub fn flags(&self) -> [bool; 3] {
        [&self.unique, &self.each, &self.case_insensitive].map(Option::is_some)
    }
}

pub fn name_of(ident: &Ident) -> LitStr {
    LitStr::new(&ident.unraw().to_string(), ident.span())
}

pub fn member_name(member: &Member) -> String {
    match member {
        Member::Named(ident) => ident.unraw().to_string(),
        Member::Unnamed(position) => position.index.to_string(),
    }
}
