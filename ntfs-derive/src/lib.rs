//! `#[derive(Inspect)]`. Use it through `ntfs_runtime::Inspect`, which documents it.

mod options;
mod own;

use options::{FieldOptions, StructOptions};
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DataEnum, DeriveInput, Error, Fields, FieldsNamed, Result, parse_quote};

/// Gives a struct a field tree, and makes an enum show the tree of the variant that it holds.
#[proc_macro_derive(Inspect, attributes(ntfs))]
pub fn derive_inspect(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let input = syn::parse_macro_input!(input as DeriveInput);
    expand(input).unwrap_or_else(Error::into_compile_error).into()
}

/// Converts an owned type to the runtime's `Draft` and back.
#[doc(hidden)]
#[proc_macro_derive(Own, attributes(ntfs))]
pub fn derive_own(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let input = syn::parse_macro_input!(input as DeriveInput);
    own::expand(&input).unwrap_or_else(Error::into_compile_error).into()
}

fn expand(mut input: DeriveInput) -> Result<TokenStream> {
    let options = StructOptions::parse(&input.attrs)?;
    let name = &input.ident;
    let body = match &input.data {
        Data::Struct(syn::DataStruct { fields: Fields::Named(fields), .. }) => {
            describe_struct(&name.to_string(), &options, fields)?
        }
        Data::Enum(data) => describe_enum(data)?,
        _ => {
            let message = "Inspect needs a struct with named fields, or an enum";
            return Err(Error::new_spanned(name, message));
        }
    };
    for parameter in input.generics.type_params_mut() {
        parameter.bounds.push(parse_quote!(::ntfs_runtime::Inspect));
    }
    let (parameters, arguments, bounds) = input.generics.split_for_impl();
    let self_placed = !options.decoded;
    Ok(quote! {
        impl #parameters ::ntfs_runtime::Inspect for #name #arguments #bounds {
            const SELF_PLACED: bool = #self_placed;

            fn describe(
                &self,
                node: &mut ::ntfs_runtime::Node,
                trace: ::core::option::Option<&::ntfs_runtime::rt::Trace>,
            ) {
                #body
            }
        }
    })
}

fn describe_struct(name: &str, options: &StructOptions, all: &FieldsNamed) -> Result<TokenStream> {
    let mut additions = Vec::new();
    for field in &all.named {
        let ident = &field.ident;
        let FieldOptions { name, doc, essential, hex, role, offset, is_skipped, .. } =
            FieldOptions::parse(field)?;
        if is_skipped {
            continue;
        }
        let offset = offset.map(|offset| quote!(.at(#offset)));
        additions.push(quote! {
            fields.add(
                ::ntfs_runtime::rt::FieldInfo::new(
                    #name, #doc, #essential, #hex, ::ntfs_runtime::Role::#role,
                ) #offset,
                &self.#ident,
            );
        });
    }
    let summary = &options.summary;
    Ok(quote! {
        let mut fields = ::ntfs_runtime::rt::Fields::new(node, trace, #name);
        #(#additions)*
        fields.finish(#summary);
    })
}

fn describe_enum(data: &DataEnum) -> Result<TokenStream> {
    let mut names = Vec::new();
    for variant in &data.variants {
        if !matches!(&variant.fields, Fields::Unnamed(fields) if fields.unnamed.len() == 1) {
            let message = "Inspect needs each variant to hold one value, as in `Name(Value)`";
            return Err(Error::new_spanned(&variant.ident, message));
        }
        names.push(&variant.ident);
    }
    Ok(quote! {
        match self {
            #(Self::#names(value) => ::ntfs_runtime::Inspect::describe(value, node, trace),)*
        }
    })
}
