//! Writes the impls for a checked [model](crate::model).
//!
//! The output sits in an anonymous constant, in which `__pipbag` names the library.

mod bag;
mod bounds;
mod describe;
mod key;
mod record;
mod shape;

use proc_macro_crate::FoundCrate;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::model::{Container, Table};

pub fn bag(container: &Container) -> TokenStream {
    let (bag, key) = (bag::implement(container), key::implement(container));
    scoped(container, quote!(#bag #key))
}

/// Reports `errors`, with an impl that keeps every use of the type from adding one of its own.
pub fn bag_stand_in(container: &Container, errors: TokenStream) -> TokenStream {
    let stand_in = scoped(container, bag::stand_in(container));
    quote!(#errors #stand_in)
}

pub fn record(container: &Container, table: &Table) -> TokenStream {
    scoped(container, record::implement(container, table))
}

fn scoped(container: &Container, items: TokenStream) -> TokenStream {
    let library = match (&container.crate_path, proc_macro_crate::crate_name("pipbag")) {
        (Some(path), _) => quote!(#path),
        (None, Ok(FoundCrate::Name(name))) => {
            let name = format_ident!("{name}");
            quote!(::#name)
        }
        (None, Ok(FoundCrate::Itself) | Err(_)) => quote!(::pipbag),
    };
    quote! {
        #[allow(deprecated, private_bounds, private_interfaces, unused_qualifications)]
        const _: () = {
            use #library as __pipbag;
            #items
        };
    }
}
