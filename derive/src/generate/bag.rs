//! `impl Bag`.
//!
//! Every use of a field's impl is spelled the same way, so that a missing one is reported once.

use proc_macro2::TokenStream;
use quote::quote;

use super::shape::{Form, forms};
use super::{bounds, describe};
use crate::model::{Body, Container, Field};

pub fn implement(container: &Container) -> TokenStream {
    let forms = forms(container);
    let shape = container.transparent.as_ref().map(|_| {
        let inner: TokenStream = forms[0].fields.stored().map(Field::as_bag).collect();
        quote! {
            const SHAPE: __pipbag::codec::support::Shape = #inner::SHAPE.wrapped();
            const LIST_SHAPE: __pipbag::codec::support::Shape = #inner::LIST_SHAPE.wrapped();
        }
    });
    let encode = forms.iter().enumerate().map(|(position, form)| encode(form, position));
    let decode = by_variant(container, forms.iter().map(decode));
    let scan = by_variant(container, forms.iter().map(scan));
    let methods = Methods {
        describe: describe::body(container),
        encode: quote!(__out.nested(|__out| match *self { #(#encode)* })),
        decode: quote!(__input.nested(|__input| #decode)),
        more: quote! {
            #shape

            fn scan(__input: &mut __pipbag::codec::Decoder<'_>) -> __pipbag::schema::Result<()> {
                __input.nested(|__input| #scan)
            }
        },
    };
    methods.implement(container, bounds::of_bag(container))
}

pub fn stand_in(container: &Container) -> TokenStream {
    let never = || quote!(::core::unreachable!());
    let methods = Methods { describe: never(), encode: never(), decode: never(), more: quote!() };
    methods.implement(container, Vec::new())
}

struct Methods {
    describe: TokenStream,
    encode: TokenStream,
    decode: TokenStream,
    more: TokenStream,
}

impl Methods {
    fn implement(self, container: &Container, bounds: Vec<TokenStream>) -> TokenStream {
        let Self { describe, encode, decode, more } = self;
        let ident = container.ident;
        let (params, arguments, _) = container.generics.split_for_impl();
        let bounds = bounds::where_clause(container.generics, bounds);
        quote! {
            #[automatically_derived]
            impl #params __pipbag::Bag for #ident #arguments #bounds {
                fn describe(
                    __types: &mut __pipbag::schema::TypeBuilder,
                ) -> __pipbag::schema::Result<__pipbag::schema::TypeRef> {
                    #describe
                }

                #[inline]
                fn encode_to(&self, __out: &mut __pipbag::codec::Encoder) -> __pipbag::schema::Result<()> {
                    #encode
                }

                #[inline]
                fn decode_from(__input: &mut __pipbag::codec::Decoder<'_>) -> __pipbag::schema::Result<Self> {
                    #decode
                }

                #more
            }
        }
    }
}

/// Unwraps `result`, or returns its error with the field's path.
fn in_field(form: &Form, field: &Field, result: TokenStream) -> TokenStream {
    let variant = form.variant.map(|variant| variant.naming.name.value() + ".");
    let path = variant.unwrap_or_default() + &field.naming.name.value();
    quote!(__pipbag::codec::support::in_field(#path, #result)?)
}

fn encode(form: &Form, position: usize) -> TokenStream {
    let pattern = form.pattern(form.fields.stored());
    let tag = form.variant.map(|_| quote!(__out.variant(#position);));
    let unit = form.needs_unit().then(|| quote!(__pipbag::Bag::encode_to(&(), __out)?;));
    let fields = form.fields.stored().map(|field| {
        let (bag, value) = (field.as_bag(), field.binding());
        let encode = match field.as_codec() {
            None => quote!(#bag::encode_to(#value, __out)),
            Some(codec) => {
                quote!(#codec::store(#value).and_then(|__it| #bag::encode_to(&__it, __out)))
            }
        };
        in_field(form, field, encode)
    });
    quote!(#pattern => { #tag #unit #(#fields;)* ::core::result::Result::Ok(()) })
}

fn read_unit(form: &Form) -> Option<TokenStream> {
    form.needs_unit().then(|| quote!(<() as __pipbag::Bag>::decode_from(__input)?;))
}

fn decode(form: &Form) -> TokenStream {
    let unit = read_unit(form);
    let value = form.construct(|field, _| {
        let bag = field.as_bag();
        let restore = field.as_codec().map(|codec| quote!(.and_then(#codec::restore)));
        in_field(form, field, quote!(#bag::decode_from(__input) #restore))
    });
    quote!({ #unit ::core::result::Result::Ok(#value) })
}

fn scan(form: &Form) -> TokenStream {
    let unit = read_unit(form);
    let fields = form.fields.stored().map(|field| {
        let bag = field.as_bag();
        in_field(form, field, quote!(#bag::scan(__input)))
    });
    quote!({ #unit #(#fields;)* ::core::result::Result::Ok(()) })
}

/// Reads which form follows, and runs its block.
fn by_variant(container: &Container, blocks: impl Iterator<Item = TokenStream>) -> TokenStream {
    let Body::Enum(variants) = &container.body else { return quote!(#(#blocks)*) };
    let positions = 0..variants.len();
    quote! {
        match __input.variant()? {
            #(#positions => #blocks)*
            _ => ::core::result::Result::Err(__pipbag::codec::support::unknown_variant()),
        }
    }
}
