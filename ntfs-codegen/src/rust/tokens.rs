//! Names, numbers, types and docs as Rust tokens.

use ntfs_model::{Code, Guid, Literal as Constant, Model, Param, Type};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};

/// A keyword becomes a raw identifier, or gets a `_` where Rust allows not even that.
pub(super) fn ident(name: &str) -> Ident {
    match name {
        "self" | "super" | "crate" => format_ident!("{name}_"),
        "gen" => Ident::new_raw(name, Span::call_site()),
        _ => syn::parse_str(name).unwrap_or_else(|_| Ident::new_raw(name, Span::call_site())),
    }
}

pub(super) fn number(number: impl TryInto<i128>) -> TokenStream {
    let number = number.try_into().unwrap_or(i128::MAX);
    let digits = Literal::u128_unsuffixed(number.unsigned_abs());
    if number < 0 { quote!(-#digits) } else { quote!(#digits) }
}

pub(super) fn hex(number: u64) -> TokenStream {
    format!("{number:#x}").parse().expect("a number is a token")
}

pub(super) fn guid(guid: Guid) -> TokenStream {
    let bytes = Literal::byte_string(&guid.little_endian());
    quote!(Guid(*#bytes))
}

pub(super) fn option<T: ToTokens>(value: Option<T>) -> TokenStream {
    value.map_or(quote!(None), |value| quote!(Some(#value)))
}

/// The Rust type of one value of a schema type, borrowing for `lifetime`.
pub(super) fn rust_type(model: &Model, ty: &Type, lifetime: &TokenStream) -> TokenStream {
    match ty {
        Type::Integer(integer) => {
            format_ident!("{}", integer.native().to_string()).into_token_stream()
        }
        Type::Bool => quote!(bool),
        Type::Bytes | Type::Padding | Type::Slack => quote!(Bytes<#lifetime>),
        Type::Text { .. } => quote!(Text<#lifetime>),
        // In full, since a schema may have a type of its own with one of these names.
        Type::Coded { code, .. } => match code {
            Code::FileTime => quote!(FileTime),
            Code::UnixTime32 => quote!(::ntfs_runtime::UnixTime<u32>),
            Code::UnixTime64 => quote!(::ntfs_runtime::UnixTime<i64>),
            Code::DosTime => quote!(::ntfs_runtime::DosTime<false>),
            Code::DosTimeSwapped => quote!(::ntfs_runtime::DosTime<true>),
            Code::F32 => quote!(f32),
            Code::F64 => quote!(f64),
        },
        Type::Guid { .. } => quote!(Guid),
        Type::Fixups => quote!(Fixups<#lifetime>),
        Type::Runs => quote!(Runs<#lifetime>),
        Type::Scalar(name) | Type::Struct(name) | Type::Choice(name) => {
            declared(model, name, lifetime)
        }
    }
}

pub(super) fn declared(model: &Model, name: &str, lifetime: &TokenStream) -> TokenStream {
    let ident = ident(name);
    if model.borrows(name) { quote!(#ident<#lifetime>) } else { quote!(#ident) }
}

/// The tuple type in which `params` travel, and the pattern that takes it apart.
pub(super) fn args_tuple(model: &Model, params: &[Param]) -> (TokenStream, TokenStream) {
    let types = params.iter().map(|param| rust_type(model, &param.ty, &quote!('a)));
    (quote!((#(#types,)*)), args_pattern(params))
}

/// The pattern that takes the tuple of arguments apart.
pub(super) fn args_pattern(params: &[Param]) -> TokenStream {
    let names = params.iter().map(|param| ident(&param.name));
    quote!((#(#names,)*))
}

/// A parameter's value when `given`, the runtime's `Arguments`, has none.
pub(super) fn given_or_default(given: &TokenStream, param: &Param) -> TokenStream {
    let name = &param.name;
    match param.default_or_empty() {
        Constant::Text(text) => quote!(#given.text(#name, #text)),
        Constant::Bool(value) => quote!(#given.flag(#name, #value)),
        Constant::Guid(value) => {
            let value = guid(value);
            quote!(#given.guid(#name, #value))
        }
        Constant::Number(default) => {
            let default = number(default);
            quote!(#given.number(#name, #default))
        }
    }
}

/// Doc comments from paragraphs of plain text, in which only `code` is markup.
pub(super) fn docs<S: AsRef<str>>(paragraphs: impl IntoIterator<Item = S>) -> TokenStream {
    let mut lines = Vec::new();
    for paragraph in paragraphs {
        for line in paragraph.as_ref().lines().filter(|line| !line.is_empty()) {
            lines.extend([format!(" {}", ntfs_model::text::markdown(line)), String::new()]);
        }
    }
    lines.pop();
    quote!(#(#[doc = #lines])*)
}
