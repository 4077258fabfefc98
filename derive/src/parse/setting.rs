//! The comma-separated settings inside an attribute: `flag`, `name = value` and `list(..)`.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::Parse;
use syn::punctuated::Punctuated;
use syn::{Attribute, Ident, LitStr, Meta, Token, WherePredicate};

use crate::mistakes::Mistakes;

pub struct Setting {
    pub name: Ident,
    argument: TokenStream,
}

/// The settings of every `#[attribute(..)]` among `attrs`.
pub fn settings(attrs: &[Attribute], attribute: &str, mistakes: &mut Mistakes) -> Vec<Setting> {
    let mut found = Vec::new();
    for attr in attrs.iter().filter(|attr| attr.path().is_ident(attribute)) {
        match &attr.meta {
            Meta::List(list) => found.extend(split(list.tokens.clone(), mistakes)),
            other => mistakes
                .at(other, format!("expected settings in parentheses: write `#[{attribute}(..)]`")),
        }
    }
    found
}

fn split(tokens: TokenStream, mistakes: &mut Mistakes) -> Vec<Setting> {
    let mut found = Vec::new();
    for part in split_at_commas(tokens) {
        let mut part = part.into_iter();
        match part.next() {
            Some(TokenTree::Ident(name)) => found.push(Setting { name, argument: part.collect() }),
            Some(other) => {
                mistakes.at(other, "expected a setting: write `name`, `name = value` or `name(..)`")
            }
            None => {}
        }
    }
    found
}

/// Splits at the commas that are not inside a path's `<..>`.
fn split_at_commas(tokens: TokenStream) -> Vec<TokenStream> {
    let mut parts = Vec::new();
    let mut part = TokenStream::new();
    let mut open_angles = 0_usize;
    for token in tokens {
        match &token {
            TokenTree::Punct(punct) if punct.as_char() == ',' && open_angles == 0 => {
                parts.push(std::mem::take(&mut part));
                continue;
            }
            TokenTree::Punct(punct) if punct.as_char() == '<' => open_angles += 1,
            TokenTree::Punct(punct) if punct.as_char() == '>' => {
                open_angles = open_angles.saturating_sub(1);
            }
            _ => {}
        }
        part.extend([token]);
    }
    parts.push(part);
    parts.retain(|part| !part.is_empty());
    parts
}

impl Setting {
    pub fn is_bare(&self) -> bool {
        self.argument.is_empty()
    }

    /// Reads `name`.
    pub fn flag(&self, mistakes: &mut Mistakes) -> Option<Ident> {
        let name = &self.name;
        if !self.is_bare() {
            mistakes.at(&self.argument, format!("`{name}` takes no value: write just `{name}`"));
        }
        Some(name.clone())
    }

    /// Reads `name = "text"`.
    pub fn text(&self, mistakes: &mut Mistakes) -> Option<LitStr> {
        let name = &self.name;
        let Some(text) = self.value::<LitStr>() else {
            mistakes.at(self, format!("`{name}` takes a string: write `{name} = \"..\"`"));
            return None;
        };
        if text.value().is_empty() {
            mistakes.at(text, format!("`{name}` cannot be empty: write a name between the quotes"));
            return None;
        }
        Some(text)
    }

    /// Reads `name = some::path`, where `example` is such a path.
    pub fn path<T: Parse>(&self, example: &str, mistakes: &mut Mistakes) -> Option<T> {
        let name = &self.name;
        let path = self.value();
        if path.is_none() {
            let quoted = self
                .value::<LitStr>()
                .and_then(|text| text.parse::<T>().is_ok().then(|| text.value()));
            let example = quoted.as_deref().unwrap_or(example);
            mistakes.at(
                self,
                format!("`{name}` takes a path without quotes: write `{name} = {example}`"),
            );
        }
        path
    }

    /// Reads `name = "T: Trait, U: Trait"`.
    pub fn bounds(&self, mistakes: &mut Mistakes) -> Option<Vec<WherePredicate>> {
        let parse = Punctuated::<WherePredicate, Token![,]>::parse_terminated;
        let bounds = self.value::<LitStr>().and_then(|text| text.parse_with(parse).ok());
        if bounds.is_none() {
            let name = &self.name;
            mistakes.at(self, format!("`{name}` takes quoted bounds: write `{name} = \"T: Bag\"`"));
        }
        bounds.map(Vec::from_iter)
    }

    /// Reads `name(..)` as further settings; a bare `name` has none.
    pub fn nested(&self, example: &str, mistakes: &mut Mistakes) -> Vec<Setting> {
        if self.is_bare() {
            return Vec::new();
        }
        self.parenthesized(example, mistakes).map(|list| split(list, mistakes)).unwrap_or_default()
    }

    /// Reads `name(a, b)`.
    pub fn list<T: Parse>(&self, example: &str, mistakes: &mut Mistakes) -> Vec<T> {
        let name = &self.name;
        let mut items = Vec::new();
        for part in split_at_commas(self.parenthesized(example, mistakes).unwrap_or_default()) {
            match syn::parse2(part.clone()) {
                Ok(item) => items.push(item),
                Err(_) => {
                    mistakes.at(part, format!("expected a bare name: write `{name}({example})`"))
                }
            }
        }
        items
    }

    /// Stores `value` in `slot`, unless an earlier setting has filled it.
    pub fn set<T>(&self, slot: &mut Option<T>, value: Option<T>, mistakes: &mut Mistakes) {
        if slot.is_some() {
            mistakes.at(&self.name, format!("`{}` is given twice: remove one", self.name));
        } else {
            *slot = value;
        }
    }

    fn value<T: Parse>(&self) -> Option<T> {
        let mut tokens = self.argument.clone().into_iter();
        match tokens.next()? {
            TokenTree::Punct(punct) if punct.as_char() == '=' => syn::parse2(tokens.collect()).ok(),
            _ => None,
        }
    }

    fn parenthesized(&self, example: &str, mistakes: &mut Mistakes) -> Option<TokenStream> {
        let name = &self.name;
        let group = syn::parse2::<Group>(self.argument.clone()).ok();
        let group = group.filter(|group| group.delimiter() == Delimiter::Parenthesis);
        if group.is_none() {
            mistakes.at(self, format!("`{name}` takes a list: write `{name}({example})`"));
        }
        group.map(|group| group.stream())
    }
}

impl ToTokens for Setting {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.name.to_tokens(tokens);
        self.argument.to_tokens(tokens);
    }
}
