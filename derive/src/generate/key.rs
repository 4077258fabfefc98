//! `impl Key`, which holds only if every field is a key.
//!
//! A bound that names no type parameter would have to be true, so each is put under a `for<'_>`.

use proc_macro2::TokenStream;
use quote::quote;

use super::shape::{Form, forms};
use super::{bounds, describe};
use crate::model::{Body, Container, Field};

pub fn implement(container: &Container) -> Option<TokenStream> {
    let stored = || container.fields().filter(|field| field.skip.is_none());
    let own_name = container.ident.to_string();
    if stored().any(|field| field.serde.is_some() || bounds::mentions(field, &[&own_name, "Self"]))
    {
        return None;
    }
    let bounds_for = |bound: TokenStream| {
        let fields = stored().map(Field::stored_type).map(|ty| quote!(for<'__key> #ty: #bound));
        bounds::where_clause(
            container.generics,
            bounds::of_bag(container).into_iter().chain(fields),
        )
    };
    let bounds = bounds_for(quote!(__pipbag::Key));
    let (params, arguments, _) = container.generics.split_for_impl();
    let ident = container.ident;
    let this = quote!(#ident #arguments);
    let (write, read) = bodies(container);

    let is_newtype = matches!(container.body, Body::Struct(_)) && stored().count() == 1;
    let text = is_newtype.then(|| {
        let text_bounds = bounds_for(quote!(__pipbag::Key + __pipbag::codec::TextKey));
        let inner = stored().map(Field::stored_type);
        quote! {
            #[automatically_derived]
            #[diagnostic::do_not_recommend]
            impl #params __pipbag::codec::TextKey for #this #text_bounds {
                const OPTIONS: ::core::primitive::usize = #(<#inner as __pipbag::codec::TextKey>::OPTIONS)*;
            }
        }
    });
    let write_part = quote! {
        fn write_part(&self, __out: &mut ::std::vec::Vec<::core::primitive::u8>, __last: ::core::primitive::bool)
    };
    Some(quote! {
        #[automatically_derived]
        impl #params __pipbag::AsKey<Self> for #this #bounds {
            #[inline]
            #write_part {
                #write
            }
        }

        #[automatically_derived]
        #[diagnostic::do_not_recommend]
        impl #params __pipbag::AsKey<::core::option::Option<Self>> for #this #bounds {
            const LEAST: &'static [::core::primitive::u8] = __pipbag::codec::support::SOME;

            #[inline]
            #write_part {
                __out.extend_from_slice(__pipbag::codec::support::SOME);
                <Self as __pipbag::AsKey<Self>>::write_part(self, __out, __last);
            }
        }

        #[automatically_derived]
        impl #params __pipbag::Key for #this #bounds {
            #[inline]
            fn read_part(
                __input: &mut __pipbag::schema::key::Reader<'_>,
                __last: ::core::primitive::bool,
            ) -> __pipbag::schema::Result<Self> {
                #read
            }
        }

        #text
    })
}

fn bodies(container: &Container) -> (TokenStream, TokenStream) {
    let forms = forms(container);
    let patterns = forms.iter().map(|form| form.pattern(form.fields.stored()));
    let writes = forms.iter().map(|form| write_fields(form.fields.stored(), quote!(__last)));
    let reads = forms.iter().map(read_fields);
    match &container.body {
        Body::Struct(_) if forms[0].needs_unit() => {
            (quote!(__pipbag::schema::key::put_unit(__out)), quote!(__input.unit()?; #(#reads)*))
        }
        Body::Struct(_) => {
            (quote!(match *self { #(#patterns => { #writes })* }), quote!(#(#reads)*))
        }
        Body::Enum(variants) => {
            let ranks = describe::ranks(container, variants);
            let write = quote! {
                match *self {
                    #(#patterns => { __pipbag::schema::key::put_signed(__out, #ranks); #writes })*
                }
            };
            let read = quote! {
                match __input.int::<::core::primitive::i128>()? {
                    #(__rank if __rank == #ranks => #reads,)*
                    _ => ::core::result::Result::Err(__pipbag::codec::support::unknown_variant()),
                }
            };
            (write, read)
        }
    }
}

/// Writes bound fields as parts of a key, which they end if `ends_key` is true.
pub fn write_fields<'f>(
    fields: impl Iterator<Item = &'f Field<'f>>,
    ends_key: TokenStream,
) -> TokenStream {
    let mut fields = fields.peekable();
    let mut statements = TokenStream::new();
    while let Some(field) = fields.next() {
        let (ty, value) = (field.ty, field.binding());
        let last = if fields.peek().is_none() { ends_key.clone() } else { quote!(false) };
        statements.extend(match field.codec() {
            None => quote!(__pipbag::codec::support::write_key::<#ty>(#value, __out, #last);),
            Some(codec) => {
                quote!(__pipbag::codec::support::write_key_with::<#codec, #ty>(#value, __out, #last);)
            }
        });
    }
    statements
}

fn read_fields(form: &Form) -> TokenStream {
    let value = form.construct(|field, is_last| {
        let stored = field.stored_type();
        let last = if is_last { quote!(__last) } else { quote!(false) };
        let read = quote!(<#stored as __pipbag::Key>::read_part(__input, #last)?);
        field.as_codec().map_or(read.clone(), |codec| quote!(#codec::restore(#read)?))
    });
    quote!(::core::result::Result::Ok(#value))
}
