//! The type itself and its `#[bag(..)]` attributes.

use syn::spanned::Spanned;
use syn::{Data, DeriveInput, LitStr, Member};

use super::setting::{Setting, settings};
use crate::mistakes::Mistakes;
use crate::model::{Body, Container, DefaultValue, Field, Fields, Naming, Variant, name_of};

pub fn container<'a>(input: &'a DeriveInput, mistakes: &mut Mistakes) -> Option<Container<'a>> {
    let (mut rename, mut transparent, mut bound, mut crate_path) = (None, None, None, None);
    for setting in settings(&input.attrs, "bag", mistakes) {
        match setting.name.to_string().as_str() {
            "rename" => setting.set(&mut rename, setting.text(mistakes), mistakes),
            "transparent" => setting.set(&mut transparent, setting.flag(mistakes), mistakes),
            "bound" => setting.set(&mut bound, setting.bounds(mistakes), mistakes),
            "crate" => setting.set(&mut crate_path, setting.path("some::path", mistakes), mistakes),
            _ => {
                let known = "`rename`, `transparent`, `bound` or `crate`";
                unknown(&setting, "a type", known, mistakes);
            }
        }
    }
    let body = match &input.data {
        Data::Struct(data) => Body::Struct(fields(&data.fields, mistakes)),
        Data::Enum(data) => {
            Body::Enum(data.variants.iter().map(|each| variant(each, mistakes)).collect())
        }
        Data::Union(data) => {
            let message = "a union does not know which field it holds: write an enum";
            mistakes.at(data.union_token, message);
            return None;
        }
    };
    let DeriveInput { ident, vis, generics, attrs, .. } = input;
    Some(Container { ident, vis, generics, attrs, rename, transparent, bound, crate_path, body })
}

fn variant<'a>(input: &'a syn::Variant, mistakes: &mut Mistakes) -> Variant<'a> {
    let mut naming = plain_naming(name_of(&input.ident));
    for setting in settings(&input.attrs, "bag", mistakes) {
        match setting.name.to_string().as_str() {
            "rename" => rename(&mut naming, &setting, mistakes),
            "alias" => naming.aliases.extend(setting.text(mistakes)),
            _ => unknown(&setting, "a variant", "`rename` or `alias`", mistakes),
        }
    }
    Variant {
        ident: &input.ident,
        attrs: &input.attrs,
        naming,
        fields: fields(&input.fields, mistakes),
        discriminant: input.discriminant.as_ref().map(|(_, value)| value),
    }
}

fn fields<'a>(input: &'a syn::Fields, mistakes: &mut Mistakes) -> Fields<'a> {
    let all = input.iter().zip(input.members());
    Fields { all: all.map(|(each, member)| field(each, member, mistakes)).collect() }
}

fn field<'a>(input: &'a syn::Field, member: Member, mistakes: &mut Mistakes) -> Field<'a> {
    let mut naming = plain_naming(match &member {
        Member::Named(ident) => name_of(ident),
        Member::Unnamed(position) => LitStr::new(&position.index.to_string(), input.ty.span()),
    });
    let (mut default, mut skip, mut with, mut serde) = (None, None, None, None);
    for setting in settings(&input.attrs, "bag", mistakes) {
        match setting.name.to_string().as_str() {
            "rename" => rename(&mut naming, &setting, mistakes),
            "alias" => naming.aliases.extend(setting.text(mistakes)),
            "default" => setting.set(&mut default, default_value(&setting, mistakes), mistakes),
            "skip" => setting.set(&mut skip, setting.flag(mistakes), mistakes),
            "serde" => setting.set(&mut serde, setting.flag(mistakes), mistakes),
            "with" => {
                let codec = setting.path("SomeCodec", mistakes);
                setting.set(&mut with, codec.map(|ty| (setting.name.clone(), ty)), mistakes);
            }
            _ => {
                let known = "`rename`, `alias`, `default`, `skip`, `with` or `serde`";
                unknown(&setting, "a field", known, mistakes);
            }
        }
    }
    Field { member, ty: &input.ty, attrs: &input.attrs, naming, default, skip, with, serde }
}

fn default_value(setting: &Setting, mistakes: &mut Mistakes) -> Option<DefaultValue> {
    if setting.is_bare() {
        Some(DefaultValue::Trait)
    } else {
        setting.path("some_function", mistakes).map(DefaultValue::Function)
    }
}

fn plain_naming(name: LitStr) -> Naming {
    Naming { name, rename: None, aliases: Vec::new() }
}

fn rename(naming: &mut Naming, setting: &Setting, mistakes: &mut Mistakes) {
    setting.set(&mut naming.rename, Some(setting.name.clone()), mistakes);
    if let Some(name) = setting.text(mistakes) {
        naming.name = name;
    }
}

fn unknown(setting: &Setting, place: &str, known: &str, mistakes: &mut Mistakes) {
    let name = &setting.name;
    let message = if ["key", "index", "unique", "table", "shared"].iter().any(|other| name == other)
    {
        format!("`{name}` is a `record` setting: move it to `#[record(..)]`")
    } else {
        format!("`{name}` is not a `bag` setting of {place}: write {known}")
    };
    mistakes.at(name, message);
}
