//! Reads `#[ntfs(…)]` and doc comments.

use quote::format_ident;
use syn::ext::IdentExt;
use syn::{Attribute, Expr, ExprLit, Field, Ident, Lit, LitInt, LitStr, Meta, Result};

#[derive(Default)]
pub(crate) struct StructOptions {
    pub decoded: bool,
    pub summary: String,
}

impl StructOptions {
    pub(crate) fn parse(attributes: &[Attribute]) -> Result<Self> {
        let mut options = Self::default();
        for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("ntfs")) {
            attribute.parse_nested_meta(|meta| {
                match key(&meta.path).as_str() {
                    "decoded" => options.decoded = true,
                    "summary" => options.summary = meta.value()?.parse::<LitStr>()?.value(),
                    _ => return Err(meta.error("expected `summary` or `decoded`")),
                }
                Ok(())
            })?;
        }
        Ok(options)
    }
}

pub(crate) struct FieldOptions {
    pub name: String,
    pub doc: String,
    pub essential: bool,
    pub hex: bool,
    /// A variant of the runtime's `Role`.
    pub role: Ident,
    pub offset: Option<usize>,
    /// It holds bytes, not a list of `u8`.
    pub is_bytes: bool,
    pub is_skipped: bool,
}

impl FieldOptions {
    pub(crate) fn parse(field: &Field) -> Result<Self> {
        let mut options = Self {
            name: field.ident.as_ref().map(|ident| ident.unraw().to_string()).unwrap_or_default(),
            doc: first_paragraph(&field.attrs),
            essential: false,
            hex: false,
            role: format_ident!("Data"),
            offset: None,
            is_bytes: false,
            is_skipped: false,
        };
        for attribute in field.attrs.iter().filter(|attribute| attribute.path().is_ident("ntfs")) {
            attribute.parse_nested_meta(|meta| {
                match key(&meta.path).as_str() {
                    "essential" => options.essential = true,
                    "bytes" => options.is_bytes = true,
                    "skip" => options.is_skipped = true,
                    "hex" => options.hex = true,
                    "slack" => options.role = format_ident!("Slack"),
                    "padding" => options.role = format_ident!("Padding"),
                    "derived" => options.role = format_ident!("Derived"),
                    "name" => options.name = meta.value()?.parse::<LitStr>()?.value(),
                    "doc" => options.doc = meta.value()?.parse::<LitStr>()?.value(),
                    "offset" => {
                        options.offset = Some(meta.value()?.parse::<LitInt>()?.base10_parse()?);
                    }
                    _ => {
                        return Err(meta.error(
                            "expected `essential`, `offset`, `hex`, `slack`, `padding`, \
                             `derived`, `name` or `doc`",
                        ));
                    }
                }
                Ok(())
            })?;
        }
        Ok(options)
    }
}

fn key(path: &syn::Path) -> String {
    path.get_ident().map(Ident::to_string).unwrap_or_default()
}

fn first_paragraph(attributes: &[Attribute]) -> String {
    let lines = attributes.iter().filter_map(|attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => match &pair.value {
            Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => Some(text.value().trim().to_owned()),
            _ => None,
        },
        _ => None,
    });
    lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
}
