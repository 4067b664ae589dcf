//! Parses the text of an expression with syn, and maps its spans back into the schema file.

use crate::diagnostic::{Diagnostics, Span};
use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use syn::spanned::Spanned;

/// These two bound the parser's recursion.
const MAX_LENGTH: usize = 2000;
const MAX_OPERATORS: usize = 100;

/// Put before every name, so that syn takes `type` or `self` for a name like any other.
const PREFIX: &str = "name_";

pub(super) struct Parsed {
    pub tree: syn::Expr,
    /// The TOML string, with its quotes.
    whole: Span,
    /// Where the text begins in the file, unless escapes make the two differ.
    start: Option<usize>,
}

impl Parsed {
    pub(super) fn new(text: &str, whole: Span, diagnostics: &mut Diagnostics) -> Option<Self> {
        let operators =
            text.matches(['(', '[', '{', '!', '-', '*', '&', '|', '<', '+', '/', '%', '^', '.']);
        if text.len() > MAX_LENGTH || operators.count() > MAX_OPERATORS {
            let message =
                format!("an expression may have {MAX_LENGTH} bytes and {MAX_OPERATORS} operators");
            return diagnostics.fail(whole, message, "split it into derived fields");
        }
        let hint =
            "an expression is built from fields, numbers and operators, as in \"name_length * 2\"";
        let Ok(tokens) = text.parse::<TokenStream>() else {
            return diagnostics.fail(whole, "a bracket or quote in this expression is not closed, or a character is foreign to it", hint);
        };
        let start = diagnostics.text(&whole).find(text).map(|at| whole.start + at);
        match syn::parse2(prefix_names(tokens)) {
            Ok(tree) => Some(Self { tree, whole, start }),
            Err(error) => {
                diagnostics.fail(whole, format!("this is not an expression: {error}"), hint)
            }
        }
    }

    pub(super) fn span(&self, part: &impl Spanned) -> Span {
        let range = part.span().byte_range();
        self.start.map_or(self.whole.clone(), |start| start + range.start..start + range.end)
    }
}

/// A name as the schema wrote it.
pub(super) fn name(ident: &Ident) -> String {
    let name = ident.to_string();
    name.strip_prefix(PREFIX).unwrap_or(&name).to_owned()
}

fn prefix_names(tokens: TokenStream) -> TokenStream {
    let prefixed = tokens.into_iter().map(|token| match token {
        TokenTree::Ident(ident)
            if !["if", "else", "true", "false"].iter().any(|word| ident == word) =>
        {
            let name = ident.to_string();
            Ident::new(&format!("{PREFIX}{}", name.trim_start_matches("r#")), ident.span()).into()
        }
        TokenTree::Group(group) => {
            let mut inner = Group::new(group.delimiter(), prefix_names(group.stream()));
            inner.set_span(group.span());
            inner.into()
        }
        other => other,
    });
    prefixed.collect()
}
