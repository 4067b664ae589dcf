//! An owned struct, and the traits that tie it to the runtime.

use super::types::{args_type, field_type, heading, owned_impl, read_whole, write_whole};
use super::{copy, read_directives, update, write, write_directives};
use crate::rust::fields::{field_docs, markers};
use crate::rust::tokens::{ident, number};
use ntfs_model::{Field, Model, Repeat, Struct, Type};
use proc_macro2::TokenStream;
use quote::quote;

pub(in crate::rust) fn structure(model: &Model, found: &Struct) -> TokenStream {
    let name = ident(&found.heading.name);
    let definition = definition(model, found);
    let copy = copy::of_struct(model, found);
    let args = args_type(model, &found.params);
    let write = write::function(model, found);
    let update = update::functions(model, found);
    let mut methods = write::condition_methods(model, found);
    methods.extend(update::derive_method(model, found));
    let methods = (!methods.is_empty()).then(|| quote!(impl #name { #methods }));
    let align = (found.align > 1).then(|| number(found.align)).into_iter();
    let is_open_ended = is_open_ended(model, found).then(|| quote!(true));
    let owned = owned_impl(model, &found.heading.name, is_open_ended);
    quote! {
        #definition

        #copy

        impl rt::Encode for #name {
            type Args = #args;

            #write

            #update

            #[inline]
            fn blank(_: &Self::Args) -> rt::Result<Self> {
                Ok(Self::default())
            }

            #(
                #[inline]
                fn align(_: &Self::Args) -> usize {
                    #align
                }
            )*
        }

        #methods

        #owned
    }
}

fn definition(model: &Model, found: &Struct) -> TokenStream {
    let name = ident(&found.heading.name);
    let heading = heading(model, &found.heading, &found.params);
    let is_sequential = read_directives::is_sequential(found);
    let read = if is_sequential {
        read_directives::of_struct(found)
    } else {
        read_whole(model, &found.params)
    };
    let read_kept = is_sequential.then(|| read_directives::of_kept(model, found));
    let write_fields = write_directives::of_fields(model, found);
    let write = write_fields.is_none().then(|| write_whole(model, &found.params));
    let write_kept = write_fields.as_ref().map(|_| quote!(#[bw(map = rt::trailing)]));
    let fields = found.fields.iter().enumerate().map(|(index, field)| {
        let docs = field_docs(field);
        let markers = markers(field);
        let bytes = matches!(field.ty, Type::Bytes | Type::Padding | Type::Slack)
            .then(|| quote!(#[ntfs(bytes)]));
        let is_big = is_sequential && field.stored.as_ref().is_some_and(|stored| stored.big_endian);
        let order = is_big
            .then(|| if write_fields.is_some() { quote!(#[brw(big)]) } else { quote!(#[br(big)]) });
        let read = is_sequential.then(|| read_directives::of_field(model, found, index));
        let write = write_fields.as_ref().map(|directives| &directives[index]);
        let name = ident(&field.name);
        let ty = field_type(model, field);
        quote!(#docs #markers #bytes #order #read #write pub #name: #ty)
    });
    quote! {
        #heading
        #read
        #write
        #[derive(Clone, Debug, Default, PartialEq, rt::Own)]
        pub struct #name {
            #(#fields,)*
            /// What was read but is in no field.
            #read_kept
            #write_kept
            pub _kept: ::ntfs_runtime::Kept,
        }
    }
}

/// Whether what the struct reads can depend on where its input ends.
pub(super) fn is_open_ended(model: &Model, found: &Struct) -> bool {
    let is_open = |field: &Field| {
        let Some(stored) = &field.stored else { return field.checksum.is_some() };
        let expressions = stored.expressions().chain(&field.condition);
        let nested_is_open = match &field.ty {
            Type::Struct(name) => is_open_ended(model, &model.structs[name]),
            other => matches!(other, Type::Choice(_)),
        };
        let has_padding = matches!(&field.ty, Type::Struct(name) if model.structs[name].align > 1);
        let has_no_end = nested_is_open
            || matches!(stored.repeat, Some(Repeat::ToEnd))
            || has_padding && field.is_list();
        stored.optional
            || field.checksum.is_some()
            || expressions.into_iter().any(|expression| expression.term.uses_remaining())
            || stored.size.is_none() && has_no_end
    };
    let before_length = found.length_known_at().map_or(found.fields.len(), |index| index + 1);
    found.fields[..before_length].iter().any(is_open)
}
