//! A struct, and the traits that tie it to the runtime.

use super::expression::Emitter;
use super::tokens::{
    args_tuple, declared, docs, given_or_default, ident, number, option, rust_type,
};
use super::{carve, fields, quick};
use ntfs_model::{Expression, Model, Struct};
use proc_macro2::TokenStream;
use quote::quote;

pub(super) fn structure(model: &Model, found: &Struct, has_owned: bool) -> TokenStream {
    let definition = definition(model, found, has_owned);
    let decode = decode(model, found, has_owned);
    let layout = layout(model, found);
    let stored = stored(model, &found.heading.name);
    let has_fixups = found.fixups.map(|_| has_fixups(model, found));
    let search = found.carve.as_ref().map(|key| carve::search(model, found, key));
    quote!(#definition #decode #stored #layout #has_fixups #search)
}

/// Lets a struct with fixups lie in another.
fn has_fixups(model: &Model, found: &Struct) -> TokenStream {
    let (ty, plain) =
        (declared(model, &found.heading.name, &quote!('a)), ident(&found.heading.name));
    quote! {
        impl<'a> rt::HasFixups<'a> for #ty {
            fn header(_: &Self::Args) -> rt::FixupHeader {
                Self::TYPE.0.fixups.unwrap_or_default()
            }

            fn describe_copy<'c>(input: rt::Input<'c>, args: &'c Self::Args, node: &mut ::ntfs_runtime::Node) {
                rt::inspect_as::<#plain>(input, *args, node);
            }
        }
    }
}

fn definition(model: &Model, found: &Struct, has_owned: bool) -> TokenStream {
    let ty = declared(model, &found.heading.name, &quote!('a));
    let lifetime = if found.borrows { quote!('a) } else { quote!('_) };
    let docs = docs([found.heading.doc.clone(), format!("Declared in `{}`.", found.heading.file)]);
    let comparable = found.is_comparable.then(|| quote!(, PartialEq, Eq, Hash));
    let summary = found.summary.as_ref().map(|summary| quote!(, summary = #summary));
    let params = found.params.iter().map(|param| {
        let (name, ty) = (ident(&param.name), rust_type(model, &param.ty, &lifetime));
        quote!(, #name: #ty)
    });
    let fields = found
        .fields
        .iter()
        .enumerate()
        .map(|(index, field)| fields::field(model, field, found.length_behind(index)));
    let origin = (has_owned && found.borrows).then(|| {
        let (args, values) = args_tuple(model, &found.params);
        quote!(, #[ntfs(skip)] #[br(calc = rt::Origin::new(_scope, #values))] _origin: rt::Origin<'a, #args>)
    });
    let (elided, fixed_size) =
        (declared(model, &found.heading.name, &quote!('_)), number(found.fixed_size));
    quote! {
        #docs
        #[derive(Clone, Copy, Debug, Default, BinRead, Inspect #comparable)]
        #[br(little, import(_scope: rt::Scope<#lifetime, '_> #(#params)*))]
        #[ntfs(decoded #summary)]
        #[non_exhaustive]
        pub struct #ty {
            #(#fields),* #origin
        }

        impl #elided {
            /// The bytes taken by the leading fields that are always there.
            pub const FIXED_SIZE: usize = #fixed_size;
        }
    }
}

fn decode(model: &Model, found: &Struct, has_owned: bool) -> TokenStream {
    let read_intact = quick::read_intact(model, found, has_owned && found.borrows);
    let (name, ty) = (&found.heading.name, declared(model, &found.heading.name, &quote!('a)));
    let (args, pattern) = args_tuple(model, &found.params);
    let params = found.params.iter().map(|param| ident(&param.name));
    let size = found.size.map(|_| {
        quote!(
            const SIZE: Option<usize> = Some(Self::FIXED_SIZE);
        )
    });
    let align = (found.align > 1)
        .then(|| number(found.align))
        .map(|align| quote!(const ALIGN: usize = #align;));
    let is_last = found.last.as_ref().map(|last| predicate(quote!(is_last), last));
    quote! {
        impl<'a> rt::Decode<'a> for #ty {
            type Args = #args;
            const LEAST_SIZE: usize = Self::FIXED_SIZE;
            #size
            #align

            #[inline]
            fn read(_scope: rt::Scope<'a, '_>, #pattern: Self::Args) -> Self {
                _scope.structure(#name, Self::FIXED_SIZE, (_scope, #(#params),*))
            }

            #read_intact

            #is_last
        }
    }
}

/// Lets a struct or choice be the type of a field.
pub(super) fn stored(model: &Model, name: &str) -> TokenStream {
    let ty = declared(model, name, &quote!('a));
    quote! {
        impl<'a> rt::Stored<'a> for #ty {
            type Args = <Self as rt::Decode<'a>>::Args;

            #[inline(always)]
            fn load(site: &mut rt::Site<'a, '_>, args: Self::Args) -> Option<Self> {
                site.nested(args)
            }
        }
    }
}

/// The `Layout` of a struct. A choice passes one that has only a heading and parameters.
pub(super) fn layout(model: &Model, found: &Struct) -> TokenStream {
    let (name, doc, repeats) = (&found.heading.name, found.heading.first_sentence(), found.repeats);
    let (ty, plain, aliases) = (declared(model, name, &quote!('a)), ident(name), found.aliases());
    let fixups = option(found.fixups.map(|(offset_at, count_at)| {
        let (offset_at, count_at) = (number(offset_at), number(count_at));
        quote!(rt::FixupHeader { offset_at: #offset_at, count_at: #count_at })
    }));
    let recognizes = option(
        found
            .recognized_by
            .as_ref()
            .map(|_| quote!(rt::Callback::Compiled(&|bytes| rt::recognizes::<#plain>(bytes)))),
    );
    let signatures = model.signatures(found).into_iter().map(|(offset, bytes)| {
        let (offset, bytes) = (number(offset), proc_macro2::Literal::byte_string(&bytes));
        quote!((#offset, #bytes))
    });
    let is_recognized =
        found.recognized_by.as_ref().map(|test| predicate(quote!(is_recognized), test));
    let is_plausible = found.carve.as_ref().and_then(carve::is_plausible);
    let carve = option(found.carve.as_ref().map(|key| carve::spec(found, key)));
    let given = if found.params.is_empty() { quote!(_) } else { quote!(given) };
    let defaults = found.params.iter().map(|param| given_or_default(&given, param));
    let defaults = (!found.params.is_empty()).then(|| quote!((#(#defaults,)*)));
    quote! {
        impl<'a> Layout<'a> for #ty {
            const TYPE: &'static Type = &Type(rt::TypeSpec {
                name: #name,
                aliases: &[#(#aliases),*],
                doc: #doc,
                repeats: #repeats,
                fixups: #fixups,
                recognizes: #recognizes,
                signatures: &[#(#signatures),*],
                inspect: rt::Callback::Compiled(&|input, given, node| rt::inspect_as::<#plain>(input, <#plain as Layout>::arguments(given), node)),
                carve: #carve,
            });

            #[inline(always)]
            fn arguments(#given: rt::Arguments<'a>) -> <Self as rt::Decode<'a>>::Args {
                #defaults
            }

            #is_recognized

            #is_plausible
        }
    }
}

/// A method that evaluates a condition over the finished struct.
fn predicate(method: TokenStream, test: &Expression) -> TokenStream {
    let used = test.needs().into_iter().map(ident);
    let test = Emitter::default().term(&test.term);
    quote! {
        #[inline(always)]
        fn #method(&self) -> bool {
            let Self { #(#used,)* .. } = *self;
            rt::holds(|| Some(#test))
        }
    }
}
