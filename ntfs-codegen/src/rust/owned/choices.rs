//! An owned choice: an enum of owned structs, which hands each job to the case that it holds.

use super::types::{
    args_pattern, args_type, default_of, heading, literal, owned_impl, read_whole, write_whole,
};
use crate::rust::choices::pattern;
use crate::rust::expression::escaped;
use crate::rust::tokens::{declared, docs, given_or_default, ident};
use ntfs_model::{Choice, Literal, Model, Param, Type};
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

fn param<'c>(found: &'c Choice, name: &Option<String>) -> Option<&'c Param> {
    found.params.iter().find(|param| Some(&param.name) == name.as_ref())
}

fn selected_case(found: &Choice) -> TokenStream {
    let name = ident(&found.heading.name);
    let params = args_pattern(&found.params);
    let tag = match param(found, &found.tag).map(|param| (ident(&param.name), &param.ty)) {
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

fn is_offered(found: &Choice, wanted: &Param) -> bool {
    found.params.iter().any(|param| param.name == wanted.name)
}

fn copy(model: &Model, found: &Choice) -> TokenStream {
    let owned = ident(&found.heading.name);
    let view = declared(model, &found.heading.name, &quote!('a));
    let elided = declared(model, &found.heading.name, &quote!('_));
    let params = args_pattern(&found.params);
    let cases = Vec::from_iter(found.variants().into_iter().map(ident));
    let args = found.variants().into_iter().map(|case| {
        let args = model.params(case).iter().map(|wanted| {
            let name = ident(&wanted.name);
            if is_offered(found, wanted) {
                quote!(#name)
            } else {
                given_or_default(&quote!(rt::Arguments::NONE), wanted)
            }
        });
        quote!((#(#args,)*))
    });
    let has_unknown = found.fallback.is_none();
    let unknown = has_unknown.then(
        || quote!(Self::Unknown(_bytes) => Some(#owned::Unknown(_scope.unknown_case(*_bytes))),),
    );
    let owned_unknown =
        has_unknown.then(|| quote!(Self::Unknown(bytes) => Ok(#owned::Unknown(bytes.to_vec())),));
    quote! {
        impl<'a> rt::View<'a> for super::#view {
            type Owned = #owned;

            #[inline]
            fn copy(&self, _scope: &mut rt::Copier<'a>, #params: Self::Args) -> Option<#owned> {
                match self {
                    #(Self::#cases(_case) => rt::View::copy(_case, _scope, #args).map(#owned::#cases),)*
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

/// The arguments of a case: those of the choice that have the same name, or else defaults.
fn args_of_case(model: &Model, found: &Choice, case: &str) -> TokenStream {
    let args = model.params(case).iter().map(|wanted| {
        let name = ident(&wanted.name);
        if is_offered(found, wanted) { quote!(#name.clone()) } else { default_of(model, wanted) }
    });
    quote!((#(#args,)*))
}

fn encode(model: &Model, found: &Choice) -> TokenStream {
    let name = ident(&found.heading.name);
    let args_type = args_type(model, &found.params);
    let params = args_pattern(&found.params);
    let labels = found.variants();
    let cases = Vec::from_iter(labels.iter().map(|label| ident(label)));
    let args = Vec::from_iter(labels.iter().map(|case| args_of_case(model, found, case)));
    let hand_up = labels.iter().map(|case| {
        let own =
            model.params(case).iter().enumerate().filter(|(_, wanted)| is_offered(found, wanted));
        let own = own.map(|(index, wanted)| (syn::Index::from(index), ident(&wanted.name)));
        TokenStream::from_iter(own.map(|(index, name)| quote!(*#name = _own.#index;)))
    });
    let selections = labels.iter().map(|case| selection(model, found, case));
    let selectors = found.selectors();
    let has_unknown = found.fallback.is_none();
    let write_unknown = has_unknown.then(
        || quote!(Self::Unknown(_bytes) => _target.unknown_case(_bytes, _selected.is_some()),),
    );
    let open = has_unknown.then(|| {
        quote! {
            if matches!(self, Self::Unknown(_bytes) if _bytes.is_empty()) {
                *self = Self::blank(_args)?;
            }
        }
    });
    let ending = labels
        .iter()
        .zip(&cases)
        .zip(&args)
        .filter(|((label, _), _)| model.structs[**label].last.is_some());
    let (ending, ending_args): (Vec<_>, Vec<_>) =
        ending.map(|((_, case), args)| (case, args)).unzip();
    let last = (!ending.is_empty()).then(|| {
        quote! {
            #[inline]
            fn is_last(&self) -> bool {
                match self {
                    #(Self::#ending(_case) => rt::Encode::is_last(_case),)*
                    _ => false,
                }
            }

            #[inline]
            fn set_last(&mut self, _plan: &mut rt::Update, #params: &mut Self::Args, _is_last: bool) {
                match self {
                    #(Self::#ending(_case) => _case.set_last(_plan, &mut #ending_args, _is_last),)*
                    _ => {}
                }
            }
        }
    });
    quote! {
        impl rt::Encode for #name {
            type Args = #args_type;

            #[inline]
            fn write(&self, _target: rt::Target, _args: &Self::Args) -> rt::Result<()> {
                let #params = _args;
                let _selected = Self::selected_case(_args);
                match self {
                    #(Self::#cases(_case) => {
                        rt::check_case(#labels, #selectors, _selected)?;
                        rt::Encode::write(_case, _target, &#args)
                    })*
                    #write_unknown
                }
            }

            #[inline]
            fn update(&mut self, _plan: &mut rt::Update, _args: &mut Self::Args) -> rt::Result<()> {
                #open
                let #params = _args;
                match self {
                    #(Self::#cases(_case) => {
                        let mut _own = #args;
                        _case.update(_plan, &mut _own)?;
                        #hand_up
                    })*
                    _ => {}
                }
                Ok(())
            }

            #[inline]
            fn blank(_args: &Self::Args) -> rt::Result<Self> {
                Ok(match Self::selected_case(_args) {
                    #(Some(#labels) => Self::#cases(Default::default()),)*
                    _ => Self::default(),
                })
            }

            #[inline]
            fn select(&self, _args: &mut Self::Args) {
                match self {
                    #(Self::#cases(_) => { #selections })*
                    _ => {}
                }
            }

            #last
        }
    }
}

/// Sets the tag, and then the name, of each of a struct's cases until one selects it.
fn selection(model: &Model, found: &Choice, target: &str) -> TokenStream {
    let mut statements = TokenStream::new();
    for case in found.cases.iter().filter(|case| case.target == target) {
        let name = case.name.clone().map(Literal::Text);
        for (selector, value) in [(&found.tag, case.tags.first()), (&found.name, name.as_ref())] {
            let index =
                found.params.iter().position(|param| Some(&param.name) == selector.as_ref());
            if let Some((index, value)) = index.zip(value) {
                let value = literal(model, &found.params[index].ty, value);
                let index = syn::Index::from(index);
                statements.extend(quote! {
                    if Self::selected_case(_args) != Some(#target) {
                        _args.#index = #value;
                    }
                });
            }
        }
    }
    statements
}
