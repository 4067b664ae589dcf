//! A choice: an enum of structs, picked by one `match`.

use super::structs;
use super::tokens::{args_tuple, declared, docs, given_or_default, hex, ident, number};
use ntfs_model::{Case, Choice, Literal, Model, Struct, Type};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

pub(super) fn choice(model: &Model, found: &Choice) -> TokenStream {
    let name = &found.heading.name;
    let (ty, elided) = (declared(model, name, &quote!('a)), declared(model, name, &quote!('_)));
    let own_docs =
        docs([found.heading.doc.clone(), format!("Declared in `{}`.", found.heading.file)]);
    let variants = found.variants().into_iter().map(|name| {
        let docs = docs([model.structs[name].heading.first_sentence()]);
        let (variant, ty) = (ident(name), declared(model, name, &quote!('a)));
        quote!(#docs #variant(#ty),)
    });
    let unknown = found.fallback.is_none().then(|| {
        quote! {
            /// The bytes of a case for which the schema has no layout.
            Unknown(Bytes<'a>),
        }
    });
    let default = ident(found.fallback.as_deref().unwrap_or("Unknown"));
    let arms = |is_quick| {
        let cases = found.cases.iter().map(|case| {
            let pattern = pattern(found, case, |param, name| quote!(#param == #name));
            let value = read(model, found, &case.target, is_quick);
            quote!(#pattern => #value,)
        });
        let otherwise = match &found.fallback {
            Some(target) => read(model, found, target, is_quick),
            None => quote!(Self::Unknown(_scope.rest())),
        };
        quote!(#(#cases)* _ => #otherwise,)
    };
    let traced_arms = arms(false);
    let quick_arms = arms(true);
    let tag = view_tag(found);
    let (args, params) = args_tuple(model, &found.params);
    let may_be_last =
        found.variants().into_iter().filter(|name| model.structs[*name].last.is_some());
    let may_be_last: Vec<_> = may_be_last.map(ident).collect();
    let is_last = (!may_be_last.is_empty()).then(|| {
        quote! {
            fn is_last(&self) -> bool {
                #(matches!(self, Self::#may_be_last(case) if case.is_last()))||*
            }
        }
    });
    let stored = structs::stored(model, name);
    let (heading, handed_down) = (found.heading.clone(), found.params.clone());
    let layout =
        structs::layout(model, &Struct { heading, params: handed_down, ..Struct::default() });
    quote! {
        #own_docs
        #[derive(Clone, Copy, Debug, Inspect)]
        #[ntfs(decoded)]
        #[non_exhaustive]
        pub enum #ty {
            #(#variants)*
            #unknown
        }

        impl Default for #elided {
            fn default() -> Self {
                Self::#default(Default::default())
            }
        }

        impl<'a> rt::Decode<'a> for #ty {
            type Args = #args;

            #[inline]
            fn read(_scope: rt::Scope<'a, '_>, #params: Self::Args) -> Self {
                match #tag { #traced_arms }
            }

            #[inline(always)]
            fn read_intact(_scope: rt::Scope<'a, '_>, #params: Self::Args) -> Option<Self> {
                Some(match #tag { #quick_arms })
            }

            #is_last
        }

        #stored
        #layout
    }
}

/// The pattern of a case. `has_name` tests the parameter that selects by name.
pub(super) fn pattern(
    choice: &Choice,
    case: &Case,
    has_name: impl Fn(Ident, &str) -> TokenStream,
) -> TokenStream {
    let tags = case.tags.iter().map(|tag| match *tag {
        Literal::Number(tag) => u64::try_from(tag).map_or(number(tag), hex),
        Literal::Bool(tag) => quote!(#tag),
        Literal::Guid(tag) => {
            proc_macro2::Literal::byte_string(&tag.little_endian()).into_token_stream()
        }
        Literal::Text(ref tag) => quote!(#tag),
    });
    let name = choice.name.as_deref().map(ident).zip(case.name.as_ref());
    let guard = name.map(|(param, name)| has_name(param, name)).map(|test| quote!(if #test));
    match (case.mask.map(hex), case.tags.is_empty()) {
        (Some(mask), _) => quote!(_tag if _tag & #mask == #(#tags)*),
        (None, true) => quote!(_ #guard),
        (None, false) => quote!(#(#tags)|* #guard),
    }
}

/// What the cases' patterns are matched with.
pub(super) fn view_tag(found: &Choice) -> TokenStream {
    match found.tag_param().map(|param| (ident(&param.name), &param.ty)) {
        Some((name, Type::Bool)) => quote!(#name),
        Some((name, Type::Guid { .. })) => quote!(&#name.0),
        Some((name, _)) => quote!(rt::int(#name)),
        None => quote!(()),
    }
}

/// The arguments of a case: those of the choice that have the same name, or else defaults.
pub(super) fn case_args(model: &Model, choice: &Choice, target: &str) -> TokenStream {
    let args = model.params(target).iter().map(|wanted| {
        let name = ident(&wanted.name);
        if choice.param(&wanted.name).is_some() {
            quote!(#name)
        } else {
            given_or_default(&quote!(rt::Arguments::NONE), wanted)
        }
    });
    quote!((#(#args,)*))
}

fn read(model: &Model, choice: &Choice, target: &str, is_quick: bool) -> TokenStream {
    let args = case_args(model, choice, target);
    let variant = ident(target);
    if is_quick {
        return quote!(Self::#variant(rt::Decode::read_intact(_scope, #args)?));
    }
    quote!(Self::#variant(rt::Decode::read(_scope, #args)))
}
