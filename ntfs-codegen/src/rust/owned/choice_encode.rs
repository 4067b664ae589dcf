//! How an owned choice is written and updated: by the case that it holds.

use super::types::{args_type, default_of, literal};
use crate::rust::tokens::{args_pattern, ident};
use ntfs_model::{Choice, Literal, Model};
use proc_macro2::TokenStream;
use quote::quote;

/// The arguments of a case: those of the choice that have the same name, or else defaults.
fn args_of_case(model: &Model, found: &Choice, case: &str) -> TokenStream {
    let args = model.params(case).iter().map(|wanted| {
        let name = ident(&wanted.name);
        if found.param(&wanted.name).is_some() {
            quote!(#name.clone())
        } else {
            default_of(model, wanted)
        }
    });
    quote!((#(#args,)*))
}

pub(super) fn encode(model: &Model, found: &Choice) -> TokenStream {
    let name = ident(&found.heading.name);
    let args_type = args_type(model, &found.params);
    let params = args_pattern(&found.params);
    let labels = found.variants();
    let cases = Vec::from_iter(labels.iter().map(|label| ident(label)));
    let args = Vec::from_iter(labels.iter().map(|case| args_of_case(model, found, case)));
    let hand_up = labels.iter().map(|case| {
        let own = model
            .params(case)
            .iter()
            .enumerate()
            .filter(|(_, wanted)| found.param(&wanted.name).is_some());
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
