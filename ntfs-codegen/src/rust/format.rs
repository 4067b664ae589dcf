//! Formats generated code. prettyplease takes what is inside an attribute for loose tokens, and
//! would even split `==`; so each `#[br(…)]` and `#[bw(…)]` is formatted apart, as the call it
//! resembles.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::format_ident;
use syn::{Attribute, File, Item, Meta, parse_quote};

/// Stands for binrw's `if`, which is no valid name for a function.
const IF: &str = "r#if";
const PLACEHOLDER: &str = "#[directive]";

pub(super) fn format(tokens: TokenStream) -> String {
    let mut file: File = syn::parse2(tokens).expect("a checked schema gives valid Rust");
    let mut directives = Vec::new();
    for item in &mut file.items {
        match item {
            Item::Struct(item) => {
                take_directives(&mut item.attrs, &mut directives);
                for field in &mut item.fields {
                    take_directives(&mut field.attrs, &mut directives);
                }
            }
            Item::Enum(item) => take_directives(&mut item.attrs, &mut directives),
            _ => {}
        }
    }
    let mut directives = directives.into_iter();
    let mut formatted = String::new();
    for line in prettyplease::unparse(&file).lines() {
        match line.strip_suffix(PLACEHOLDER) {
            Some("") => formatted += &directives.next().unwrap_or_default().replace("\n    ", "\n"),
            Some("    ") => formatted += &format!("    {}", directives.next().unwrap_or_default()),
            _ => formatted += line,
        }
        formatted += if line == "}" { "\n\n" } else { "\n" };
    }
    join_calls(&join_type_arguments(formatted.trim_end()))
}

/// prettyplease would rather put a call's one type argument on a line of its own than its arguments.
fn join_type_arguments(text: &str) -> String {
    let mut pieces = text.split("::<\n");
    let mut joined = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece
            .split_once(",\n")
            .map(|(argument, rest)| (argument.trim_start(), rest.trim_start()))
        {
            Some((argument, rest)) if rest.starts_with('>') && !argument.contains('\n') => {
                joined += &format!("::<{argument}{rest}");
            }
            _ => joined += &format!("::<\n{piece}"),
        }
    }
    joined
}

/// prettyplease puts the receiver of a long method call on a line of its own, which only costs room.
fn join_calls(text: &str) -> String {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    let mut joined = String::new();
    for at in 0..lines.len() {
        let is_receiver =
            ["_plan", "_scope", "_input", "_out"].iter().any(|name| lines[at].ends_with(name));
        let call =
            lines.get(at + 1).filter(|next| is_receiver && next.trim_start().starts_with('.'));
        let Some(depth) = call.map(|call| indent(call)) else {
            joined += &lines[at];
            joined.push('\n');
            continue;
        };
        let shift = depth.saturating_sub(indent(&lines[at]));
        let is_open = lines[at + 1].ends_with('(');
        lines[at + 1] = format!("{}{}", lines[at], lines[at + 1].trim_start());
        for line in lines[at + 2..].iter_mut().take_while(|_| is_open) {
            let is_last = indent(line) <= depth;
            line.drain(..shift.min(indent(line)));
            if is_last {
                break;
            }
        }
    }
    joined
}

fn take_directives(attributes: &mut [Attribute], directives: &mut Vec<String>) {
    for attribute in attributes {
        if let Meta::List(list) = &attribute.meta
            && let Some(name) = list.path.get_ident()
            && (name == "br" || name == "bw")
            && !list.tokens.clone().into_iter().any(|token| token.to_string() == "import")
            && let Some(directive) = directive(name, list.tokens.clone())
        {
            directives.push(directive);
            *attribute = parse_quote!(#[directive]);
        }
    }
}

/// The attribute as it stands on a field; `None` if it resembles no call.
fn directive(name: &Ident, tokens: TokenStream) -> Option<String> {
    let placeholder: Ident = format_ident!("{IF}");
    let tokens = tokens.into_iter().enumerate().map(|(index, token)| match token {
        TokenTree::Ident(word) if index == 0 && word == "if" => placeholder.clone().into(),
        token => token,
    });
    let tokens: TokenStream = tokens.collect();
    let function =
        prettyplease::unparse(&syn::parse2(quote::quote!(fn f() { #name(#tokens) })).ok()?);
    let call = function.trim_start_matches("fn f() {").trim_end().trim_end_matches('}').trim();
    let is_condition = call["br(".len()..].trim_start().starts_with(&format!("{IF}("));
    Some(format!("#[{}]", call.replacen(IF, "if", is_condition.into())))
}
