//! `#[derive(Own)]`.

use crate::options::FieldOptions;
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DataEnum, DeriveInput, Error, Fields, Result};

pub(crate) fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let name = &input.ident;
    let (to, from) = match &input.data {
        Data::Struct(data) => of_struct(&data.fields)?,
        Data::Enum(data) => of_enum(data)?,
        Data::Union(_) => return Err(Error::new_spanned(name, "Own needs a struct or an enum")),
    };
    Ok(quote! {
        impl ::ntfs_runtime::rt::Own for #name {
            fn to_draft(&self) -> ::ntfs_runtime::Draft {
                #to
            }

            fn from_draft(draft: &::ntfs_runtime::Draft) -> ::core::result::Result<Self, ::std::string::String> {
                #from
            }
        }
    })
}

fn how(options: &FieldOptions) -> TokenStream {
    if options.is_bytes { quote!(::ntfs_runtime::rt::Hex) } else { quote!(()) }
}

fn of_struct(fields: &Fields) -> Result<(TokenStream, TokenStream)> {
    let options = fields.iter().map(FieldOptions::parse).collect::<Result<Vec<_>>>()?;
    let idents = Vec::from_iter(fields.iter().map(|field| &field.ident));
    let names = Vec::from_iter(options.iter().map(|options| &options.name));
    let hows = Vec::from_iter(options.iter().map(how));
    let table = quote!(::ntfs_runtime::rt::OwnFields);
    let from = quote! {
        #table::check(draft, &[#(#names),*])?;
        Ok(Self { #(#idents: #table::get::<#hows, _>(draft, #names)?),* })
    };
    Ok((quote!(#table::default()#(.with::<#hows>(#names, &self.#idents))*.finish()), from))
}

fn of_enum(data: &DataEnum) -> Result<(TokenStream, TokenStream)> {
    let idents = Vec::from_iter(data.variants.iter().map(|variant| &variant.ident));
    let names = Vec::from_iter(idents.iter().map(ToString::to_string));
    let values = data.variants.iter().flat_map(|variant| &variant.fields);
    let hows =
        values.map(|value| Ok(how(&FieldOptions::parse(value)?))).collect::<Result<Vec<_>>>()?;
    let expected = format!("a table whose one key is the case: {}", names.join(", "));
    let to = quote! {
        match self {
            #(Self::#idents(value) => ::ntfs_runtime::Draft::of_case(#names, ::ntfs_runtime::rt::Own::<#hows>::to_draft(value)),)*
        }
    };
    let from = quote! {
        match draft.case() {
            #(Some((#names, _)) => ::ntfs_runtime::rt::OwnFields::get::<#hows, _>(draft, #names).map(Self::#idents),)*
            _ => Err(draft.refusal(#expected)),
        }
    };
    Ok((to, from))
}
