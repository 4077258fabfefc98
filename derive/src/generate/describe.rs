//! The body of `Bag::describe`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::punctuated::Punctuated;
use syn::{Ident, Meta, Token};

use crate::model::{Body, Container, Field, Fields, Variant};

pub fn body(container: &Container) -> TokenStream {
    let name = container.stored_name();
    let describe = match &container.body {
        Body::Struct(fields) if container.transparent.is_some() => {
            let inner = fields.stored().map(Field::as_bag);
            quote!(#(#inner::describe(__types))*)
        }
        Body::Struct(fields) => {
            let fields = field_list(fields);
            quote! {
                let __fields = #fields;
                __pipbag::codec::support::add_struct(__types, #name, __fields)
            }
        }
        Body::Enum(variants) => {
            let variants = variants.iter().zip(ranks(container, variants)).map(|(variant, rank)| {
                let (name, aliases) = (&variant.naming.name, &variant.naming.aliases);
                let fields = field_list(&variant.fields);
                quote!(__pipbag::schema::Variant::new(#name, #rank, #fields) #(.alias(#aliases))*)
            });
            quote! {
                let __variants = ::std::vec![#(#variants),*];
                __pipbag::codec::support::add_enum(__types, #name, __variants)
            }
        }
    };
    quote!(__pipbag::codec::support::define::<Self>(__types, |__types| { #describe }))
}

fn field_list(fields: &Fields) -> TokenStream {
    let fields = fields.stored().map(|field| {
        let (name, aliases) = (&field.naming.name, &field.naming.aliases);
        let (bag, value) = (field.as_bag(), field.default_value());
        let mut field_of = quote!(__pipbag::codec::support::field(#name, &[#(#aliases),*], #bag::describe(__types))?);
        if field.default.is_some() {
            let stored = field.as_codec().map_or(value.clone(), |codec| quote!(#codec::store(&#value)?));
            let ty = field.stored_type();
            field_of = quote!(__pipbag::codec::support::with_default::<#ty>(#field_of, &#stored)?);
        }
        field_of
    });
    quote!(::std::vec![#(#fields),*])
}

/// Each variant's discriminant, as an `i128` expression.
pub fn ranks(container: &Container, variants: &[Variant]) -> Vec<TokenStream> {
    let repr = repr(container).map_or(quote!(isize), |repr| quote!(#repr));
    let (mut base, mut offset) = (None, -1_i128);
    let rank = |variant: &Variant| {
        offset += 1;
        if let Some(value) = variant.discriminant {
            let value = quote!(::core::convert::identity::<::core::primitive::#repr>(#value));
            (base, offset) = (Some(quote!(#value as ::core::primitive::i128)), 0);
        }
        base.as_ref().map_or(quote!(#offset), |base| quote!((#base + #offset)))
    };
    variants.iter().map(rank).collect()
}

/// The integer type in `#[repr(..)]`.
fn repr(container: &Container) -> Option<Ident> {
    let attrs = container.attrs.iter().filter(|attr| attr.path().is_ident("repr"));
    let parse = Punctuated::<Meta, Token![,]>::parse_terminated;
    attrs
        .flat_map(|attr| attr.parse_args_with(parse).unwrap_or_default())
        .filter_map(|hint| hint.path().get_ident().cloned())
        .find(|hint| hint.to_string().starts_with(['i', 'u']))
}
