//! The module `owned`: for each view a twin without a lifetime, which binrw reads and writes.

use super::Twins;
use super::fields::{field_docs, markers};
use super::tokens::{declared, docs, ident, number, rust_type};
use ntfs_model::{Choice, Field, Heading, Model, Param, Scalar, Struct, Type};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

/// The items inside the module.
pub(super) fn items(model: &Model, twins: Twins) -> Vec<TokenStream> {
    let scalars = model.scalars.keys().map(|name| ident(name));
    let preamble = quote! {
        pub use super::{#(#scalars),*};
        pub use ::ntfs_runtime::rt::binrw;
        use ::ntfs_interpret::twin;
        use ::ntfs_runtime::{FileTime, Guid, Value, rt};
    };
    let names = model
        .structs
        .keys()
        .chain(model.choices.keys())
        .chain(model.scalars.keys())
        .map(|name| ident(name));
    let serde = (twins == Twins::WithSerde).then(|| quote!(rt::twin_for_serde!(#(#names),*);));
    let (json, structs) = (embedded(model), model.structs.keys().map(|name| ident(name)));
    let rest = quote! {
        #[doc(hidden)]
        pub fn visit_all(visitor: &mut impl twin::Visitor) {
            #(visitor.visit::<#structs>();)*
        }

        static _SCHEMA: twin::Embedded = twin::Embedded::new(#json);
    };
    std::iter::once(preamble)
        .chain(model.structs.values().map(|found| structure(model, found)))
        .chain(model.choices.values().map(|found| choice(model, found)))
        .chain(model.scalars.values().map(scalar))
        .chain(serde)
        .chain([rest])
        .collect()
}

#[cfg(feature = "owned")]
fn embedded(model: &Model) -> String {
    serde_json::to_string(model).expect("a model is plain data")
}

#[cfg(not(feature = "owned"))]
fn embedded(_: &Model) -> String {
    unreachable!("only the feature `owned` can ask for twins")
}

fn scalar(found: &Scalar) -> TokenStream {
    let (name, size) = (ident(&found.heading.name), number(found.integer.size));
    let order = if found.integer.big_endian { quote!(Big) } else { quote!(Little) };
    quote!(rt::scalar_for_binrw!(#name, #size, #order);)
}

/// Standard types are named in full, since a schema may have its own of the same name.
fn owned_type(model: &Model, ty: &Type) -> TokenStream {
    match ty {
        Type::Bytes | Type::Padding | Type::Slack => quote!(::std::vec::Vec<u8>),
        Type::Text { .. } => quote!(::std::string::String),
        Type::Fixups => quote!(::ntfs_runtime::FixupArray),
        Type::Runs => quote!(::std::vec::Vec<::ntfs_runtime::Run>),
        Type::Struct(name) | Type::Choice(name) => ident(name).into_token_stream(),
        other => rust_type(model, other, &TokenStream::new()),
    }
}

fn field(model: &Model, field: &Field) -> TokenStream {
    let mut ty = owned_type(model, &field.ty);
    if field.is_list() {
        ty = quote!(::std::vec::Vec<#ty>);
    }
    if field.may_be_absent() {
        ty = quote!(Option<#ty>);
    }
    let (docs, markers, name) = (field_docs(field), markers(field), ident(&field.name));
    let bytes = matches!(field.ty, Type::Bytes | Type::Padding | Type::Slack)
        .then(|| quote!(#[ntfs(bytes)]));
    quote!(#docs #markers #bytes pub #name: #ty)
}

/// The docs and binrw's annotations. The byte order of each field is the schema's.
fn attributes(model: &Model, heading: &Heading, params: &[Param]) -> TokenStream {
    let docs = docs([heading.doc.clone(), format!("Declared in `{}`.", heading.file)]);
    let imports = params.iter().map(|param| {
        let (name, ty) = (ident(&param.name), owned_type(model, &param.ty));
        // binrw's `Default` for arguments ignores their defaults, so `None` stands for those.
        if param.default.is_some() { quote!(#name: Option<#ty> = None) } else { quote!(#name: #ty) }
    });
    let import = (!params.is_empty()).then(|| quote!(, import { #(#imports),* }));
    let arguments = params.iter().map(|param| {
        let (label, name) = (&param.name, ident(&param.name));
        let given = if param.default.is_some() { quote!(#name) } else { quote!(Some(#name)) };
        let value = match param.ty {
            Type::Text { .. } => quote!(Value::Text),
            Type::Bool => quote!(Value::Bool),
            Type::Guid { .. } => quote!(Value::Guid),
            _ => quote!(twin::number),
        };
        quote!((#label, #given.map(#value)))
    });
    let arguments = quote!(&[#(#arguments),*]);
    quote! {
        #docs
        #[derive(Clone, Debug, PartialEq, binrw::BinRead, binrw::BinWrite, rt::Own)]
        #[brw(little #import)]
        #[br(stream = _stream, map = twin::read(_stream, #arguments)?)]
        #[bw(try_map = |_twin| twin::write(_twin, #arguments))]
    }
}

/// Ties a twin to its view. `convert` is the body of `to_owned`.
fn ties(model: &Model, name: &str, convert: TokenStream) -> TokenStream {
    let (twin, view) = (ident(name), declared(model, name, &quote!('_)));
    quote! {
        ::ntfs_interpret::twin!(#twin, _SCHEMA);

        impl super::#view {
            /// Its owned twin, or the first damage anywhere in it.
            pub fn to_owned(&self) -> ::core::result::Result<#twin, ::ntfs_runtime::Damage> {
                #convert
            }
        }
    }
}

fn structure(model: &Model, found: &Struct) -> TokenStream {
    let (name, attributes) =
        (ident(&found.heading.name), attributes(model, &found.heading, &found.params));
    let fields = found.fields.iter().map(|own| field(model, own));
    let tree = if found.borrows {
        quote!(self._origin.inspect(self))
    } else {
        quote!(rt::values_of(self))
    };
    let ties = ties(model, &found.heading.name, quote!(twin::from_tree(#tree?)));
    quote! {
        #attributes
        #[derive(Default)]
        pub struct #name {
            #(#fields,)*
            /// What was read but is in no field.
            pub _kept: ::ntfs_runtime::Kept,
        }

        #ties
    }
}

fn choice(model: &Model, found: &Choice) -> TokenStream {
    let (name, attributes) =
        (ident(&found.heading.name), attributes(model, &found.heading, &found.params));
    let cases = Vec::from_iter(found.variants().into_iter().map(ident));
    let docs = found
        .variants()
        .into_iter()
        .map(|name| docs([model.structs[name].heading.first_sentence()]));
    let (unknown, of_unknown) = match found.fallback {
        Some(_) => Default::default(),
        None => (
            quote! {
                /// The bytes of a case for which the schema has no layout.
                Unknown(#[ntfs(bytes)] ::std::vec::Vec<u8>),
            },
            quote!(Self::Unknown(bytes) => Ok(#name::Unknown(bytes.to_vec())),),
        ),
    };
    let default = ident(found.fallback.as_deref().unwrap_or("Unknown"));
    let convert = quote! {
        match self {
            #(Self::#cases(case) => case.to_owned().map(#name::#cases),)*
            #of_unknown
        }
    };
    let ties = ties(model, &found.heading.name, convert);
    quote! {
        #attributes
        #[non_exhaustive]
        pub enum #name {
            #(#docs #cases(#cases),)*
            #unknown
        }

        impl Default for #name {
            fn default() -> Self {
                Self::#default(Default::default())
            }
        }

        #ties
    }
}
