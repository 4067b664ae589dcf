//! The Rust back end.

mod carve;
mod choices;
mod examples;
mod expression;
mod fields;
mod format;
mod owned;
mod quick;
mod reference;
mod scalars;
mod structs;
mod tokens;

use crate::GENERATED;
use ntfs_model::Model;
use proc_macro2::TokenStream;
use quote::quote;

/// Whether the views get owned types.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(feature = "owned"), allow(dead_code))]
pub(crate) enum OwnedTypes {
    None,
    Plain,
    WithSerde,
}

pub(crate) fn generate(model: &Model, owned_types: OwnedTypes) -> String {
    let has_owned = owned_types != OwnedTypes::None;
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
        .chain(model.structs.values().map(|found| structs::structure(model, found, has_owned)))
        .chain(model.choices.values().map(|found| choices::choice(model, found)))
        .chain([reference::reference(model), examples::tests(model, has_owned)]);
    // Style lints would judge the schema's expressions by the Rust that they became.
    let mut source = format!(
        "// {GENERATED}\n\npub use generated::*;\n\n\
         #[allow(clippy::all, dead_code, unreachable_patterns, unreachable_pub, unused_imports, unused_parens, unused_variables)]\n\
         mod generated {{\n"
    );
    source.extend(formatted(items));
    if has_owned {
        source += "\n/// The structs and choices as types that own their values, for binrw to read and write.\npub mod owned {\n";
        source.extend(formatted(owned::items(model, owned_types).into_iter()));
        source += "\n}\n";
    }
    source + "\n}\n"
}

/// The owned type and the view of one struct or choice, or the type of one enum, flag set or set of
/// bit fields.
#[cfg(feature = "owned")]
pub(crate) fn generate_one(model: &Model, name: &str) -> Option<String> {
    let (owned, view) = match (model.structs.get(name), model.choices.get(name)) {
        (Some(found), _) => {
            (owned::structure(model, found), structs::structure(model, found, true))
        }
        (_, Some(found)) => (owned::choice(model, found), choices::choice(model, found)),
        _ => return model.scalars.get(name).map(|found| format::format(scalars::scalar(found))),
    };
    let owned = format::format(owned);
    let view = format::format(view);
    Some(format!(
        "// In the module `owned`:\n\n{owned}\n// The view, which borrows from its input:\n\n{view}"
    ))
}

fn formatted(items: impl Iterator<Item = TokenStream>) -> impl Iterator<Item = String> {
    items.filter(|item| !item.is_empty()).map(|item| format!("\n{}", format::format(item)))
}
