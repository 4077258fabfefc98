//! What all generators need: a type's forms, and its fields' stored types.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, Member};

use crate::model::{Body, Container, DefaultValue, Field, Fields, Variant, member_name};

/// A struct, or one variant of an enum.
pub struct Form<'a> {
    path: TokenStream,
    pub fields: &'a Fields<'a>,
    pub variant: Option<&'a Variant<'a>>,
}

pub fn forms<'a>(container: &'a Container<'a>) -> Vec<Form<'a>> {
    let of_variant = |variant: &'a Variant<'a>| {
        let ident = variant.ident;
        Form { path: quote!(Self::#ident), fields: &variant.fields, variant: Some(variant) }
    };
    match &container.body {
        Body::Struct(fields) => vec![Form { path: quote!(Self), fields, variant: None }],
        Body::Enum(variants) => variants.iter().map(of_variant).collect(),
    }
}

impl Form<'_> {
    /// Whether a unit stands in for the fields: every value needs a byte, and a variant has one.
    pub fn needs_unit(&self) -> bool {
        self.variant.is_none() && self.fields.stored().next().is_none()
    }

    /// A pattern for `*self` that gives each of `fields` its [binding](Field::binding).
    pub fn pattern<'f>(&self, fields: impl Iterator<Item = &'f Field<'f>>) -> TokenStream {
        let path = &self.path;
        let bindings = fields.map(|field| {
            let (member, binding) = (&field.member, field.binding());
            quote!(#member: ref #binding)
        });
        quote!(#path { #(#bindings,)* .. })
    }

    /// Builds a value. `read` gives each stored field, and is told whether it is the last.
    pub fn construct(&self, read: impl Fn(&Field, bool) -> TokenStream) -> TokenStream {
        let path = &self.path;
        let last = self.fields.stored().last().map(|field| &field.member);
        let values = self.fields.all.iter().map(|field| {
            let member = &field.member;
            let value = match field.skip {
                Some(_) => field.default_value(),
                None => read(field, last.is_some_and(|last| field.is(last))),
            };
            quote!(#member: #value)
        });
        quote!(#path { #(#values),* })
    }
}

impl Field<'_> {
    pub fn binding(&self) -> Ident {
        format_ident!("__field_{}", member_name(&self.member), span = Span::call_site())
    }

    pub fn codec(&self) -> Option<TokenStream> {
        let serde = |word: &Ident| quote_spanned!(word.span()=> __pipbag::codec::Serde);
        self.with.as_ref().map(|(_, ty)| ty.to_token_stream()).or(self.serde.as_ref().map(serde))
    }

    /// The field's codec, as a qualified path.
    pub fn as_codec(&self) -> Option<TokenStream> {
        let ty = self.ty;
        self.codec()
            .map(|codec| quote_spanned!(codec.span()=> <#codec as __pipbag::codec::Codec<#ty>>))
    }

    pub fn stored_type(&self) -> TokenStream {
        match self.as_codec() {
            Some(codec) => quote_spanned!(codec.span()=> #codec::Stored),
            None => self.ty.to_token_stream(),
        }
    }

    /// The impl of `Bag` for the stored type, as a qualified path.
    pub fn as_bag(&self) -> TokenStream {
        let stored = self.stored_type();
        quote!(<#stored as __pipbag::Bag>)
    }

    pub fn default_value(&self) -> TokenStream {
        let ty = self.ty;
        match &self.default {
            Some(DefaultValue::Function(path)) => quote_spanned!(path.span()=> #path()),
            _ => quote!(<#ty as ::core::default::Default>::default()),
        }
    }
}

/// A field as documentation names it.
pub fn quoted(member: &Member) -> String {
    format!("`{}`", member_name(member))
}
