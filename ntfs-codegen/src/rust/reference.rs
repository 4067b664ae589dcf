//! The reference as data, for programs that explain types and fields.

use super::tokens::{number, option};
use ntfs_model::Model;
use ntfs_model::topic::{Member, topics};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

pub(super) fn reference(model: &Model) -> TokenStream {
    let topics = topics(model).into_iter().map(|topic| {
        let (name, doc, summary, kind) =
            (&topic.heading.name, &topic.heading.doc, topic.heading.first_sentence(), topic.kind);
        let (aliases, facts, contains, contained_in) =
            (&topic.aliases, &topic.facts, &topic.contains, &topic.contained_in);
        let members =
            topic.members.iter().map(|Member { name, place, size, ty, essential, offset, doc }| {
                let (essential, offset) = (option(*essential), option(offset.map(number)));
                quote!(rt::member([#name, #place, #size, #ty, #doc], #essential, #offset))
            });
        let examples = topic.examples.iter().map(|example| {
            let (doc, bytes) = (&example.doc, Literal::byte_string(&example.bytes));
            quote!((#doc, #bytes))
        });
        quote! {
            rt::topic(
                [#name, #kind, #summary, #doc],
                [&[#(#aliases),*], &[#(#facts),*], &[#(#contains),*], &[#(#contained_in),*]],
                &[#(#members),*],
                &[#(#examples),*],
            )
        }
    });
    quote! {
        /// What the schema says of each of its types, by name.
        pub static REFERENCE: &[::ntfs_runtime::Topic] = &[#(#topics),*];
    }
}
