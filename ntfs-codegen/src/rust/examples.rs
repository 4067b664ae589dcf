//! The tests of each example: it decodes as it says, its non-essential fields are harmless, and its
//! owned type gives it back.

use super::tokens::{ident, option};
use heck::ToSnakeCase;
use ntfs_model::Model;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

pub(super) fn tests(model: &Model, has_owned: bool) -> TokenStream {
    let mut modules = Vec::new();
    for found in model.structs.values() {
        let ty = ident(&found.heading.name);
        for (index, example) in found.examples.iter().enumerate() {
            let module = format_ident!("{}_{}", found.heading.name.to_snake_case(), index + 1);
            let (bytes, damage) =
                (Literal::byte_string(&example.bytes), option(example.damage.as_ref()));
            let expect = example.expect.iter().map(|(path, value)| quote!((#path, #value)));
            modules.push(quote! {
                ::ntfs_runtime::example_tests!(#module, #ty, #bytes, &[#(#expect),*], #damage);
            });
            let test = format_ident!("{module}_is_written_back");
            modules.extend((has_owned && found.needs_no_arguments()).then(|| {
                quote! {
                    #[test]
                    fn #test() {
                        ::ntfs_runtime::rt::owned::round_trip::<super::owned::#ty>(#bytes);
                    }
                }
            }));
        }
    }
    if modules.is_empty() {
        return TokenStream::new();
    }
    quote! {
        #[cfg(test)]
        mod examples {
            #(#modules)*
        }
    }
}
