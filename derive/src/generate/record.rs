//! `impl Record`, and the index constants.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, LitStr};

use super::shape::{forms, quoted};
use super::{bounds, key};
use crate::model::{Container, Field, IndexOptions, Table};

/// An index, wherever it was declared.
struct Index<'a> {
    name: &'a LitStr,
    constant: String,
    fields: Vec<&'a Field<'a>>,
    options: &'a IndexOptions,
}

pub fn implement(container: &Container, table: &Table) -> TokenStream {
    let ident = container.ident;
    let (params, arguments, _) = container.generics.split_for_impl();
    let indexes = indexes(container, table);
    let key_type = tuple(table.first_key().map(|key| key.field));

    let (mut more_bounds, cell);
    if container.generics.params.is_empty() {
        more_bounds = Vec::new();
        cell = quote!({
            static CELL: __pipbag::codec::support::SchemaCell =
                __pipbag::codec::support::SchemaCell::new();
            &CELL
        });
    } else {
        more_bounds = vec![quote!(Self: __pipbag::Bag + 'static)];
        let keys = table.keys.iter().map(|key| key.field.stored_type());
        more_bounds.extend(keys.map(|ty| quote!(#ty: __pipbag::Key)));
        more_bounds.extend(indexes.iter().map(Index::bound));
        cell = quote!(__pipbag::codec::support::schema_cell_of::<Self>());
    }
    let bounds = bounds::where_clause(container.generics, more_bounds);

    let name = &table.name;
    let key_names = table.first_key().map(|key| &key.field.naming.name);
    let shared = table.shared.as_ref().map(|_| quote!(.shared()));
    let definitions = indexes.iter().map(Index::definition);
    let checks = indexes.iter().map(Index::type_check);
    let constants = indexes.iter().map(|index| index.constant(container));
    let write_key = forms(container).into_iter().enumerate().map(|(position, form)| {
        let fields = || table.key_in(position).map(|key| key.field);
        let (pattern, write) = (form.pattern(fields()), key::write_fields(fields(), quote!(true)));
        quote!(#pattern => { #write })
    });
    quote! {
        #[automatically_derived]
        impl #params __pipbag::Record for #ident #arguments #bounds {
            type Key = #key_type;

            #[inline]
            fn schema() -> __pipbag::schema::Result<&'static __pipbag::schema::Schema> {
                __pipbag::codec::support::schema_in(#cell, || {
                    #(#checks)*
                    __pipbag::codec::support::table_of::<Self>(#name)?
                        .key([#(#key_names),*])
                        #(.index(#definitions))*
                        #shared
                        .build()
                })
            }

            #[inline]
            fn write_key(&self, __out: &mut ::std::vec::Vec<::core::primitive::u8>) {
                match *self { #(#write_key)* }
            }
        }

        impl #params #ident #arguments #bounds {
            #(#constants)*
        }
    }
}

fn indexes<'a>(container: &'a Container<'a>, table: &'a Table<'a>) -> Vec<Index<'a>> {
    let on_fields = table.field_indexes().map(|index| Index {
        name: index.name(),
        constant: index.constant(),
        fields: vec![index.field],
        options: &index.options,
    });
    let on_type = table.compounds.iter().filter_map(|index| {
        let name = index.options.name.as_ref()?;
        let fields = index.fields.iter().filter_map(|member| container.stored_field(member));
        let (constant, options) = (name.value().to_uppercase(), &index.options);
        Some(Index { name, constant, fields: fields.collect(), options })
    });
    on_fields.chain(on_type).collect()
}

/// The stored type of one field, or a tuple of several.
fn tuple<'f>(fields: impl Iterator<Item = &'f Field<'f>>) -> TokenStream {
    match fields.map(Field::stored_type).collect::<Vec<_>>().as_slice() {
        [only] => only.clone(),
        several => quote!((#(#several),*)),
    }
}

impl Index<'_> {
    fn term_type(&self) -> TokenStream {
        let whole = tuple(self.fields.iter().copied());
        match self.options.each {
            Some(_) => {
                quote_spanned!(whole.span()=> <#whole as __pipbag::codec::support::Collection>::Item)
            }
            None => whole,
        }
    }

    /// Whether the term must be text. Of a compound index, any part may be.
    fn needs_text(&self) -> bool {
        self.options.case_insensitive.is_some() && self.fields.len() == 1
    }

    fn bound(&self) -> TokenStream {
        let term = self.term_type();
        let text = self.needs_text().then(|| quote!(+ __pipbag::codec::TextKey));
        quote!(#term: __pipbag::Key #text)
    }

    fn type_check(&self) -> TokenStream {
        let term = self.term_type();
        let check = if self.needs_text() { quote!(foldable) } else { quote!(indexable) };
        quote!(__pipbag::codec::support::#check::<#term>();)
    }

    fn definition(&self) -> TokenStream {
        let name = self.name;
        let fields = self.fields.iter().map(|field| &field.naming.name);
        // Each option is also the name of a method.
        let IndexOptions { unique, each, case_insensitive, .. } = self.options;
        let options = [unique, each, case_insensitive].into_iter().flatten();
        quote!(__pipbag::schema::IndexDef::new(#name, [#(#fields),*]) #(.#options())*)
    }

    fn constant(&self, container: &Container) -> TokenStream {
        let (name, vis, term) = (self.name, container.vis, self.term_type());
        let constant = Ident::new(&self.constant, proc_macro2::Span::call_site());
        let fields: Vec<_> = self.fields.iter().map(|field| quoted(&field.member)).collect();
        let each = if self.options.each.is_some() { "each item of " } else { "" };
        let doc = format!("The index on {each}{}.", fields.join(" and "));
        quote! {
            #[doc = #doc]
            #vis const #constant: __pipbag::Index<Self, #term> = __pipbag::Index::new(#name);
        }
    }
}
