//! The types and arguments of owned structs and choices, and what the two have in common.

use crate::rust::expression::escaped;
use crate::rust::tokens::{args_pattern, docs, guid, ident, number, rust_type};
use ntfs_model::{Field, Heading, Literal, Model, Param, Struct, Type};
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};

/// The type of one value. A standard type is named in full if the schema has one of its name.
pub(super) fn owned_type(model: &Model, ty: &Type) -> TokenStream {
    match ty {
        Type::Bytes | Type::Padding | Type::Slack => vec_of(model, quote!(u8)),
        Type::Text { .. } if is_declared(model, "String") => quote!(::std::string::String),
        Type::Text { .. } => quote!(String),
        Type::Fixups => quote!(::ntfs_runtime::FixupArray),
        Type::Runs => vec_of(model, quote!(::ntfs_runtime::Run)),
        Type::Struct(name) | Type::Choice(name) => ident(name).into_token_stream(),
        other => rust_type(model, other, &TokenStream::new()),
    }
}

fn vec_of(model: &Model, element: TokenStream) -> TokenStream {
    if is_declared(model, "Vec") {
        quote!(::std::vec::Vec<#element>)
    } else {
        quote!(Vec<#element>)
    }
}

fn is_declared(model: &Model, name: &str) -> bool {
    model.structs.contains_key(name)
        || model.choices.contains_key(name)
        || model.scalars.contains_key(name)
}

pub(super) fn field_type(model: &Model, field: &Field) -> TokenStream {
    let mut ty = owned_type(model, &field.ty);
    if field.is_list() {
        ty = vec_of(model, ty);
    }
    if field.may_be_absent() { quote!(Option<#ty>) } else { ty }
}

/// The owned value of a literal of this type.
pub(super) fn literal(model: &Model, ty: &Type, value: &Literal) -> TokenStream {
    match (value, ty) {
        (Literal::Text(text), _) => {
            let text = escaped(text);
            quote!(#text.to_owned())
        }
        (Literal::Bool(value), _) => quote!(#value),
        (Literal::Guid(value), _) => guid(*value),
        (Literal::Number(value), Type::Integer(_)) => number(*value),
        (Literal::Number(value), Type::Scalar(name)) => {
            let name = ident(name);
            let value = number(*value);
            quote!(#name(#value))
        }
        (Literal::Number(value), _) => {
            let ty = owned_type(model, ty);
            let value = number(*value);
            quote!(rt::fit::<#ty>(#value).unwrap_or_default())
        }
    }
}

pub(super) fn default_of(model: &Model, param: &Param) -> TokenStream {
    literal(model, &param.ty, &param.default_or_empty())
}

/// The parameters of a method that evaluates a struct's expressions.
pub(super) fn borrowed_params(model: &Model, found: &Struct) -> TokenStream {
    let params = found.params.iter().map(|param| {
        let name = ident(&param.name);
        let ty = owned_type(model, &param.ty);
        quote!(#name: &#ty)
    });
    quote!(#(#params),*)
}

pub(super) fn args_type(model: &Model, params: &[Param]) -> TokenStream {
    let types = params.iter().map(|param| owned_type(model, &param.ty));
    quote!((#(#types,)*))
}

/// An argument that binrw has handed to the type, or else the parameter's default.
pub(super) fn imported(model: &Model, param: &Param) -> TokenStream {
    let name = ident(&param.name);
    let default = default_of(model, param);
    match (&param.default, &param.ty) {
        (None, Type::Text { .. }) => quote!(#name.clone()),
        (None, _) => quote!(#name),
        (Some(_), Type::Text { .. }) => quote!(#name.clone().unwrap_or_else(|| #default)),
        (Some(_), _) => quote!(#name.unwrap_or(#default)),
    }
}

/// The docs and binrw's attributes that every owned type has.
pub(super) fn heading(model: &Model, heading: &Heading, params: &[Param]) -> TokenStream {
    let docs = docs([heading.doc.clone(), format!("Declared in `{}`.", heading.file)]);
    let imports = params.iter().map(|param| {
        let name = ident(&param.name);
        let ty = owned_type(model, &param.ty);
        // binrw's `Default` for arguments ignores their defaults, so `None` stands for those.
        if param.default.is_some() { quote!(#name: Option<#ty> = None) } else { quote!(#name: #ty) }
    });
    let import = (!params.is_empty()).then(|| quote!(, import { #(#imports),* }));
    quote! {
        #docs
        #[binrw::binrw]
        #[brw(little #import)]
    }
}

/// Has binrw read the whole value through its view.
pub(super) fn read_whole(model: &Model, params: &[Param]) -> TokenStream {
    let args = params.iter().map(|param| imported(model, param));
    quote!(#[br(stream = _input, map = rt::already(rt::read::<Self>(_input, (#(#args,)*))?))])
}

/// Has binrw write the bytes that the generated `write` gives.
pub(super) fn write_whole(model: &Model, params: &[Param]) -> TokenStream {
    let args = params.iter().map(|param| imported(model, param));
    let stated = params.iter().map(|param| {
        let label = &param.name;
        let name = ident(label);
        if param.default.is_some() {
            quote!((#label, #name.is_some()))
        } else {
            quote!((#label, true))
        }
    });
    quote!(#[bw(try_map = |_value| rt::to_bytes::<Self>(_value, (#(#args,)*), &[#(#stated),*]))])
}

/// Ties an owned type to its view. `is_open_ended` is the body of that function, if it is not false.
pub(super) fn owned_impl(
    model: &Model,
    name: &str,
    is_open_ended: Option<TokenStream>,
) -> TokenStream {
    let params = model.params(name);
    let owned = ident(name);
    let view = crate::rust::tokens::declared(model, name, &quote!('a));
    let pattern = args_pattern(params);
    let defaults = params.iter().map(|param| default_of(model, param));
    let view_args = params.iter().map(|param| {
        let name = ident(&param.name);
        if param.ty == Type::TEXT { quote!(Text::new(#name)) } else { quote!(*#name) }
    });
    let is_open_ended = is_open_ended.map(|body| {
        quote! {
            #[inline]
            fn is_open_ended(_args: &Self::Args) -> bool {
                let #pattern = _args;
                #body
            }
        }
    });
    quote! {
        impl rt::Owned for #owned {
            type View<'a> = super::#view;

            #[inline]
            fn default_args() -> Self::Args {
                (#(#defaults,)*)
            }

            #[inline]
            fn view_args(#pattern: &Self::Args) -> <Self::View<'_> as rt::Decode<'_>>::Args {
                (#(#view_args,)*)
            }

            #is_open_ended
        }
    }
}

/// Whether an expression has a `?`.
pub(super) fn may_fail(tokens: &TokenStream) -> bool {
    tokens.clone().into_iter().any(|token| match token {
        TokenTree::Punct(punct) => punct.as_char() == '?',
        TokenTree::Group(group) => may_fail(&group.stream()),
        _ => false,
    })
}

/// An expression as an `Option`.
pub(super) fn optional(tokens: TokenStream) -> TokenStream {
    if may_fail(&tokens) { plain_or_optional(tokens) } else { quote!(Some(#tokens)) }
}

/// An expression for a function that takes either a value or an `Option` of one.
pub(super) fn plain_or_optional(tokens: TokenStream) -> TokenStream {
    if !may_fail(&tokens) {
        return tokens;
    }
    match syn::parse2(tokens.clone()) {
        Ok(syn::Expr::Try(call)) if !may_fail(&call.expr.to_token_stream()) => {
            call.expr.into_token_stream()
        }
        _ => quote!(rt::eval(|| Some(#tokens))),
    }
}
