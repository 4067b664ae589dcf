//! An owned choice: an enum of owned structs, which hands each job to the case that it holds.

use super::choice_encode::encode;
use super::types::{heading, owned_impl, read_whole, write_whole};
use crate::rust::choices::{case_args, pattern, view_tag};
use crate::rust::expression::escaped;
use crate::rust::tokens::{args_pattern, declared, docs, ident};
use ntfs_model::{Choice, Model, Type};
use proc_macro2::TokenStream;
use quote::quote;

pub(in crate::rust) fn choice(model: &Model, found: &Choice) -> TokenStream {
    let definition = definition(model, found);
    let selected_case = selected_case(found);
    let copy = copy(model, found);
    let encode = encode(model, found);
    let closed = found
        .variants()
        .into_iter()
        .filter(|name| !super::structs::is_open_ended(model, &model.structs[*name]));
    let is_open_ended = quote!(![#(Some(#closed)),*].contains(&Self::selected_case(_args)));
    let owned = owned_impl(model, &found.heading.name, Some(is_open_ended));
    quote!(#definition #selected_case #copy #encode #owned)
}

fn definition(model: &Model, found: &Choice) -> TokenStream {
    let name = ident(&found.heading.name);
    let heading = heading(model, &found.heading, &found.params);
    let read = read_whole(model, &found.params);
    let write = write_whole(model, &found.params);
    let variants = found.variants().into_iter().map(|case| {
        let docs = docs([model.structs[case].heading.first_sentence()]);
        let case = ident(case);
        quote!(#docs #case(#case),)
    });
    let bytes = super::types::owned_type(model, &Type::Bytes);
    let unknown = found.fallback.is_none().then(|| {
        quote! {
            /// The bytes of a case for which the schema has no layout.
            Unknown(#[ntfs(bytes)] #bytes),
        }
    });
    let default = ident(found.fallback.as_deref().unwrap_or("Unknown"));
    quote! {
        #heading
        #read
        #write
        #[derive(Clone, Debug, PartialEq, rt::Own)]
        #[non_exhaustive]
        pub enum #name {
            #(#variants)*
            #unknown
        }

        impl Default for #name {
            fn default() -> Self {
                Self::#default(Default::default())
            }
        }
    }
}

fn selected_case(found: &Choice) -> TokenStream {
    let name = ident(&found.heading.name);
    let params = args_pattern(&found.params);
    let tag = match found.tag_param().map(|param| (ident(&param.name), &param.ty)) {
        Some((name, Type::Bool)) => quote!(*#name),
        Some((name, Type::Guid { .. })) => quote!(&#name.0),
        Some((name, _)) => quote!(rt::int(*#name)),
        None => quote!(()),
    };
    let arms = found.cases.iter().map(|case| {
        let pattern = pattern(found, case, |param, name| {
            let name = escaped(name);
            quote!(rt::value(#param) == rt::Escaped(#name))
        });
        let target = &case.target;
        quote!(#pattern => Some(#target),)
    });
    let fallback = crate::rust::tokens::option(found.fallback.as_ref());
    quote! {
        impl #name {
            #[inline]
            fn selected_case(#params: &<Self as rt::Encode>::Args) -> Option<&'static str> {
                match #tag {
                    #(#arms)*
                    _ => #fallback,
                }
            }
        }
    }
}

fn copy(model: &Model, found: &Choice) -> TokenStream {
    let owned = ident(&found.heading.name);
    let view = declared(model, &found.heading.name, &quote!('a));
    let elided = declared(model, &found.heading.name, &quote!('_));
    let params = args_pattern(&found.params);
    let cases = Vec::from_iter(found.variants().into_iter().map(ident));
    let args = found.variants().into_iter().map(|case| case_args(model, found, case));
    let decode = |case: &str| {
        let args = case_args(model, found, case);
        let case = ident(case);
        quote!(#owned::#case(<super::#case as rt::View>::decode_owned(_scope, #args)?))
    };
    let tag = view_tag(found);
    let arms = found.cases.iter().map(|case| {
        let pattern = pattern(found, case, |param, name| quote!(#param == #name));
        let value = decode(&case.target);
        quote!(#pattern => #value,)
    });
    let otherwise =
        found.fallback.as_deref().map_or(quote!(#owned::Unknown(_scope.unknown_case())), decode);
    let has_unknown = found.fallback.is_none();
    let unknown = has_unknown
        .then(|| quote!(Self::Unknown(_) => Some(#owned::Unknown(_scope.unknown_case())),));
    let owned_unknown =
        has_unknown.then(|| quote!(Self::Unknown(bytes) => Ok(#owned::Unknown(bytes.to_vec())),));
    quote! {
        impl<'a> rt::View<'a> for super::#view {
            type Owned = #owned;

            #[inline]
            fn decode_owned(_scope: &mut rt::Copier<'a>, #params: Self::Args) -> Option<#owned> {
                Some(match #tag {
                    #(#arms)*
                    _ => #otherwise,
                })
            }

            #[inline]
            fn copy(&self, _scope: &mut rt::Copier<'a>, #params: Self::Args) -> Option<#owned> {
                match self {
                    #(Self::#cases(_case) => Some(#owned::#cases(rt::View::copy(_case, _scope, #args)?)),)*
                    #unknown
                }
            }
        }

        impl super::#elided {
            /// A copy that owns its values, or the first damage anywhere in it.
            #[inline]
            pub fn to_owned(&self) -> ::core::result::Result<#owned, ::ntfs_runtime::Damage> {
                match self {
                    #(Self::#cases(case) => case.to_owned().map(#owned::#cases),)*
                    #owned_unknown
                }
            }
        }
    }
}
