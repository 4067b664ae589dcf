//! Enums, flag sets and bit fields, each a newtype over its integer so that no bit is lost.

use super::tokens::{docs, hex, ident, number};
use heck::ToShoutySnakeCase;
use ntfs_model::{Constant, Literal, Named, Scalar, ScalarKind, Table};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub(super) fn constant(found: &Constant) -> TokenStream {
    let (docs, name) = (docs([&found.heading.doc]), ident(&found.heading.name));
    match &found.value {
        Literal::Text(text) => quote!(#docs pub const #name: &str = #text;),
        Literal::Number(value) => {
            let value = number(*value);
            quote!(#docs pub const #name: u64 = #value;)
        }
        Literal::Bool(_) | Literal::Guid(_) => unreachable!("a constant is a number or a text"),
    }
}

pub(super) fn table(found: &Table) -> TokenStream {
    let (docs, name) = (docs([&found.heading.doc]), ident(&found.heading.name));
    let entries = found.entries.iter().map(|(key, text)| quote!((#key, #text)));
    quote!(#docs pub const #name: &[(&str, &str)] = &[#(#entries),*];)
}

pub(super) fn scalar(found: &Scalar) -> TokenStream {
    let (docs, name) = (docs([&found.heading.doc]), ident(&found.heading.name));
    let raw = ident(&found.integer.native().to_string());
    let (methods, value) = match found.kind {
        ScalarKind::Enum => {
            (named_values(found, quote!(EnumValue)), quote!(Value::Enum(self.named())))
        }
        ScalarKind::Flags => {
            let named = named_values(found, quote!(FlagSet));
            let methods = quote! {
                #named

                /// Whether every bit of `flags` is set.
                #[inline]
                pub const fn contains(self, flags: Self) -> bool {
                    self.0 & flags.0 == flags.0
                }
            };
            (methods, quote!(Value::Flags(self.named())))
        }
        ScalarKind::Bits => bit_fields(found, &raw),
    };
    quote! {
        #docs
        #[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct #name(pub #raw);

        impl #name {
            #methods
        }

        impl rt::Scalar for #name {
            type Raw = #raw;

            #[inline(always)]
            fn from_raw(raw: #raw) -> Self {
                Self(raw)
            }

            #[inline(always)]
            fn to_number(self) -> i128 {
                self.0.into()
            }

            fn to_value(self) -> Value {
                #value
            }
        }

        rt::display_as_value!(#name);
    }
}

fn named_values(found: &Scalar, view: TokenStream) -> TokenStream {
    let constants = found.values.iter().map(|known| {
        let (docs, name, value) =
            (docs([&known.doc]), ident(&known.name.to_shouty_snake_case()), hex(known.value));
        quote!(#docs pub const #name: Self = Self(#value);)
    });
    let table = found.values.iter().map(|Named { name, doc, value, mask }| {
        let (value, mask) = (hex(*value), if *mask == u64::MAX { quote!(!0) } else { hex(*mask) });
        quote!(rt::Named { value: #value, mask: #mask, name: #name, doc: #doc })
    });
    let widened = if found.integer.size > 4 { quote!(self.0) } else { quote!(self.0.into()) };
    quote! {
        #(#constants)*

        /// The value together with the schema's names and docs.
        #[inline]
        pub fn named(self) -> #view {
            #view::new(#widened, &[#(#table),*])
        }
    }
}

fn bit_fields(found: &Scalar, raw: &Ident) -> (TokenStream, TokenStream) {
    let methods = found.values.iter().map(|Named { name, doc, mask, .. }| {
        let bits = format!("Bits {}-{}.", mask.trailing_zeros(), mask.ilog2());
        let (docs, name, mask) = (docs([doc, &bits]), ident(name), hex(*mask));
        quote! {
            #docs
            #[inline]
            pub fn #name(self) -> #raw {
                rt::bits(self, #mask) as #raw
            }
        }
    });
    let parts = found.values.iter().map(|Named { name, mask, .. }| {
        let mask = hex(*mask);
        quote!((#name, Value::Unsigned(rt::bits(self, #mask) as u64)))
    });
    (quote!(#(#methods)*), quote!(Value::Parts(Vec::from([#(#parts),*]))))
}
