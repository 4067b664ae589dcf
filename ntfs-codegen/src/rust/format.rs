//! Formats generated code. prettyplease takes what is inside an attribute for loose tokens, and
//! would even split `==`; so each `#[br(…)]` of a field is formatted apart, as the call it resembles.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::format_ident;
use syn::{File, Item, Meta, parse_quote};

/// Stands for binrw's `if`, which is no valid name for a function.
const IF: &str = "r#if";

pub(super) fn format(tokens: TokenStream) -> String {
    let mut file: File = syn::parse2(tokens).expect("a checked schema gives valid Rust");
    let structs = file.items.iter_mut().filter_map(|item| match item {
        Item::Struct(item) => Some(item),
        _ => None,
    });
    let mut directives = Vec::new();
    for attribute in structs.flat_map(|item| &mut item.fields).flat_map(|field| &mut field.attrs) {
        if let Meta::List(list) = &attribute.meta
            && list.path.is_ident("br")
        {
            directives.push(directive(list.tokens.clone()));
            *attribute = parse_quote!(#[br]);
        }
    }
    let mut directives = directives.into_iter();
    let text = prettyplease::unparse(&file);
    let lines = text.lines().map(|line| match line {
        "    #[br]" => directives.next().unwrap_or_default() + "\n",
        "}" => "}\n\n".to_owned(),
        _ => format!("{line}\n"),
    });
    lines.collect::<String>().trim_end().to_owned() + "\n"
}

fn directive(tokens: TokenStream) -> String {
    let placeholder: Ident = format_ident!("{IF}");
    let tokens = tokens.into_iter().enumerate().map(|(index, token)| match token {
        TokenTree::Ident(word) if index == 0 && word == "if" => placeholder.clone().into(),
        token => token,
    });
    let tokens: TokenStream = tokens.collect();
    let function = prettyplease::unparse(&parse_quote!(fn f() { br(#tokens) }));
    let call = function.trim_start_matches("fn f() {").trim_end().trim_end_matches('}').trim();
    let is_condition = call["br(".len()..].trim_start().starts_with(&format!("{IF}("));
    format!("    #[{}]", call.replacen(IF, "if", is_condition.into()))
}
