//! The module `owned`: for each view a type without a lifetime, which binrw reads and writes.

mod assignment;
mod choice_encode;
mod choices;
mod copy;
mod forms;
mod read_directives;
mod steps;
mod structs;
mod types;
mod update;
mod write;
mod write_directives;

pub(super) use choices::choice;
pub(super) use structs::structure;

use super::OwnedTypes;
use super::tokens::{ident, number};
use ntfs_model::{Model, Scalar};
use proc_macro2::TokenStream;
use quote::quote;

/// The items inside the module.
pub(super) fn items(model: &Model, owned_types: OwnedTypes) -> Vec<TokenStream> {
    let scalars = Vec::from_iter(model.scalars.keys().map(|name| ident(name)));
    let structs = Vec::from_iter(model.structs.keys().map(|name| ident(name)));
    let choices = Vec::from_iter(model.choices.keys().map(|name| ident(name)));
    let preamble = quote! {
        pub use super::{#(#scalars),*};
        pub use ::ntfs_runtime::rt::binrw;
        use ::ntfs_runtime::{Bytes, FileTime, Guid, Text, rt::owned as rt};
    };
    let visited = model
        .structs
        .values()
        .filter(|found| found.needs_no_arguments())
        .map(|found| ident(&found.heading.name));
    let serde = (owned_types == OwnedTypes::WithSerde)
        .then(|| quote!(rt::serde_by_value_tree!(#(#structs,)* #(#choices,)* #(#scalars,)*);));
    let rest = quote! {
        rt::inspect_as_written!(#(#structs,)* #(#choices,)*);

        #[doc(hidden)]
        pub fn visit_all(visitor: &mut impl rt::Visitor) {
            #(visitor.visit::<#visited>();)*
        }
    };
    std::iter::once(preamble)
        .chain(model.structs.values().map(|found| structure(model, found)))
        .chain(model.choices.values().map(|found| choice(model, found)))
        .chain(model.scalars.values().map(scalar))
        .chain(serde)
        .chain([rest])
        .collect()
}

fn scalar(found: &Scalar) -> TokenStream {
    let name = ident(&found.heading.name);
    let size = number(found.integer.size);
    let order = if found.integer.big_endian { quote!(Big) } else { quote!(Little) };
    quote!(rt::scalar_for_binrw!(#name, #size, #order);)
}
