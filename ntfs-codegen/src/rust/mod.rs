//! The Rust back end.

mod choices;
mod examples;
mod expression;
mod fields;
mod format;
mod reference;
mod scalars;
mod structs;
mod tokens;
mod twins;

use crate::GENERATED;
use ntfs_model::Model;
use proc_macro2::TokenStream;
use quote::quote;

/// Whether the views get owned twins.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(feature = "owned"), allow(dead_code))]
pub(crate) enum Twins {
    None,
    Owned,
    WithSerde,
}

pub(crate) fn generate(model: &Model, twins: Twins) -> String {
    let has_twins = twins != Twins::None;
    let types = model.structs.values().map(|found| {
        let name = tokens::ident(&found.heading.name);
        quote!(<#name as Layout>::TYPE)
    });
    let preamble = quote! {
        use ::ntfs_runtime::{
            Bytes, Catalog, EnumValue, FileTime, Fixups, FlagSet, Guid, Inspect, Layout, Lazy, List,
            Runs, Text, Type, Value, rt::{self, binrw::{self, BinRead}},
        };

        /// Every structure of the schema, for decoding by name or by signature.
        pub static CATALOG: Catalog = Catalog(&[#(#types),*]);
    };
    let items = std::iter::once(preamble)
        .chain(model.constants.values().map(scalars::constant))
        .chain(model.tables.values().map(scalars::table))
        .chain(model.scalars.values().map(scalars::scalar))
        .chain(model.structs.values().map(|found| structs::structure(model, found, has_twins)))
        .chain(model.choices.values().map(|found| choices::choice(model, found)))
        .chain([reference::reference(model), examples::tests(model, has_twins)]);
    // Style lints would judge the schema's expressions by the Rust that they became.
    let mut source = format!(
        "// {GENERATED}\n\npub use generated::*;\n\n\
         #[allow(clippy::all, dead_code, unreachable_patterns, unreachable_pub, unused_imports, unused_parens, unused_variables)]\n\
         mod generated {{\n"
    );
    source.extend(formatted(items));
    if has_twins {
        source += "\n/// Twins of the structs and choices that own their values, for binrw to read and write.\npub mod owned {\n";
        source.extend(formatted(twins::items(model, twins).into_iter()));
        source += "\n}\n";
    }
    source + "\n}\n"
}

fn formatted(items: impl Iterator<Item = TokenStream>) -> impl Iterator<Item = String> {
    items.filter(|item| !item.is_empty()).map(|item| format!("\n{}", format::format(item)))
}
