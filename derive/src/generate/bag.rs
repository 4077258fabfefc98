//! `impl Bag`.

use proc_macro2::TokenStream;
use quote::quote;

use super::shape::{Form, forms};
use super::{bounds, describe};
use crate::model::{Body, Container, Field};

pub fn implement(container: &Container) -> TokenStream {
    let forms = forms(container);
    let shape = container.transparent.as_ref().map(|_| {
        let stored = forms[0].fields.stored().map(Field::stored_type);
        let inner = quote!(#(<#stored as __pipbag::Bag>)*);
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

/// The path of a field in error messages.
fn label(form: &Form, field: &Field) -> String {
    let name = field.naming.name.value();
    form.variant.map_or(name.clone(), |variant| format!("{}.{name}", variant.naming.name.value()))
}

fn encode(form: &Form, position: usize) -> TokenStream {
    let pattern = form.pattern(form.fields.stored());
    let tag = form.variant.map(|_| quote!(__out.variant(#position);));
    let unit = form.needs_unit().then(|| quote!(__pipbag::Bag::encode_to(&(), __out)?;));
    let fields = form.fields.stored().map(|field| {
        let (label, ty, value) = (label(form, field), field.ty, field.binding());
        match field.codec() {
            None => quote!(__out.field::<#ty>(#label, #value)),
            Some(codec) => {
                quote!(__pipbag::codec::support::encode_with::<#codec, #ty>(__out, #label, #value))
            }
        }
    });
    quote!(#pattern => { #tag #unit #(#fields?;)* ::core::result::Result::Ok(()) })
}

fn read_unit(form: &Form) -> Option<TokenStream> {
    form.needs_unit().then(|| quote!(<() as __pipbag::Bag>::decode_from(__input)?;))
}

fn decode(form: &Form) -> TokenStream {
    let unit = read_unit(form);
    let value = form.construct(|field, _| {
        let (label, ty) = (label(form, field), field.ty);
        match field.codec() {
            None => quote!(__input.field::<#ty>(#label)?),
            Some(codec) => {
                quote!(__pipbag::codec::support::decode_with::<#codec, #ty>(__input, #label)?)
            }
        }
    });
    quote!({ #unit ::core::result::Result::Ok(#value) })
}

fn scan(form: &Form) -> TokenStream {
    let unit = read_unit(form);
    let fields = form.fields.stored().map(|field| {
        let (label, stored) = (label(form, field), field.stored_type());
        quote!(__pipbag::codec::support::scan_field::<#stored>(__input, #label)?;)
    });
    quote!({ #unit #(#fields)* ::core::result::Result::Ok(()) })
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
