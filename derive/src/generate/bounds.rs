//! Infers the bounds that a generic type's impls need.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Generics, Ident};

use crate::model::{Container, DefaultValue, Field};

/// Generic types whose impls never lead back to the one being written.
const STD_TYPES: [&str; 27] = [
    "Arc",
    "BTreeMap",
    "BTreeSet",
    "BinaryHeap",
    "Box",
    "Cell",
    "Cow",
    "HashMap",
    "HashSet",
    "LinkedList",
    "Mutex",
    "NonZero",
    "OnceCell",
    "OnceLock",
    "Option",
    "PhantomData",
    "Range",
    "RangeInclusive",
    "Rc",
    "RefCell",
    "Result",
    "RwLock",
    "Saturating",
    "Vec",
    "VecDeque",
    "Weak",
    "Wrapping",
];

/// The type's own bounds, then `more`, as a `where` clause.
pub fn where_clause(
    generics: &Generics,
    more: impl IntoIterator<Item = TokenStream>,
) -> TokenStream {
    let own = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    let more = more.into_iter();
    quote!(where #(#own,)* #(#more,)*)
}

/// What makes the type a `Bag`.
pub fn of_bag(container: &Container) -> Vec<TokenStream> {
    match &container.bound {
        Some(given) => given.iter().map(ToTokens::to_token_stream).collect(),
        None => container.fields().flat_map(|field| of_field(container.generics, field)).collect(),
    }
}

fn of_field(generics: &Generics, field: &Field) -> Vec<TokenStream> {
    let ty = field.ty;
    let tokens = flatten(ty.to_token_stream());
    let is_used = |param: &&Ident| tokens.iter().any(|token| is_word(token, *param));
    let params: Vec<_> = generics.type_params().map(|param| &param.ident).filter(is_used).collect();
    if params.is_empty() {
        return Vec::new();
    }
    let mut bounds = Vec::new();
    match (&field.default, &field.skip) {
        (Some(DefaultValue::Trait), _) | (None, Some(_)) => {
            bounds.push(quote!(#ty: ::core::default::Default));
        }
        _ => {}
    }
    match field.codec() {
        _ if field.skip.is_some() => {}
        Some(codec) => bounds.push(quote!(#codec: __pipbag::codec::Codec<#ty>)),
        // A bound on a recursive type would depend on itself.
        None if may_recurse(&tokens) => {
            bounds.extend(params.iter().map(|param| quote!(#param: __pipbag::Bag + 'static)));
        }
        None => bounds.push(quote!(#ty: __pipbag::Bag)),
    }
    bounds
}

fn may_recurse(tokens: &[TokenTree]) -> bool {
    tokens.iter().any(|token| is_word(token, "Self"))
        || tokens.array_windows().any(|pair| match pair {
            [TokenTree::Ident(name), TokenTree::Punct(next)] => {
                next.as_char() == '<' && !STD_TYPES.iter().any(|known| name == known)
            }
            _ => false,
        })
}

/// Whether a field's type has one of these words in it.
pub fn mentions(field: &Field, words: &[&str]) -> bool {
    let tokens = flatten(field.ty.to_token_stream());
    tokens.iter().any(|token| words.iter().any(|word| is_word(token, word)))
}

fn is_word<W: ?Sized>(token: &TokenTree, word: &W) -> bool
where
    Ident: PartialEq<W>,
{
    matches!(token, TokenTree::Ident(ident) if ident == word)
}

fn flatten(tokens: TokenStream) -> Vec<TokenTree> {
    let open = |token| match token {
        TokenTree::Group(group) => flatten(group.stream()),
        other => vec![other],
    };
    tokens.into_iter().flat_map(open).collect()
}
