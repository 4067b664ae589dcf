//! One field of a struct, with its docs and its `#[ntfs]` and `#[br]` attributes.

use super::expression::Emitter;
use super::tokens::{docs, given_or_default, ident, number, option, rust_type};
use ntfs_model::text;
use ntfs_model::{Expression, Field, Model, Offset, RecordForm, Repeat, Stored, Type};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// `length` is the struct's, for the field after which it is known.
pub(super) fn field(model: &Model, field: &Field, length: Option<&Expression>) -> TokenStream {
    let (name, label) = (ident(&field.name), &field.name);
    let mut directives = match (&field.stored, &field.value) {
        (Some(stored), _) => stored_directives(model, field, stored),
        (None, value) => value.iter().map(|value| derived_directive(field, value)).collect(),
    };
    let emitter = Emitter::of_view(quote!(_scope.field_start()), field.value.is_some());
    if let Some(valid) = &field.valid {
        let (essential, source, test) = (field.essential, &valid.source, emitter.term(&valid.term));
        let needs = names(valid.needs());
        directives.push(quote! {
            assert(_scope.check((#label, #essential), (&#name, #source), #needs, || Some(#test)))
        });
    }
    if let Some(checksum) = &field.checksum {
        let (essential, needs) = (field.essential, names(checksum.needs()));
        let sum = emitter.term(&checksum.term);
        let stored = if field.may_be_absent() {
            quote!(#name.map(rt::int))
        } else {
            quote!(Some(rt::int(#name)))
        };
        directives.push(
            quote!(assert(_scope.verify(#label, #essential, #stored, #needs, || Some(#sum)))),
        );
    }
    if let Some(length) = length {
        let (needs, length) = (names(length.needs()), emitter.term(&length.term));
        directives.push(quote!(assert(_scope.limit(#label, #needs, || Some(#length)))));
    }
    let (docs, markers, ty) = (field_docs(field), markers(field), field_type(model, field));
    quote! {
        #docs
        #markers
        #(#[br(#directives)])*
        pub #name: #ty
    }
}

pub(super) fn field_docs(field: &Field) -> TokenStream {
    let place = field.stored.as_ref().map(|stored| {
        let hex = text::hex_place(field).map(|hex| format!(" ({hex})")).unwrap_or_default();
        format!("Bytes: {}{hex}. Size: {}.", text::place(field), text::size(stored))
    });
    let marker = if field.essential { "Essential." } else { "Not essential." };
    let facts: Vec<String> =
        place.into_iter().chain([marker.to_owned()]).chain(text::rules(field)).collect();
    docs([field.doc.clone(), facts.join(" ")])
}

pub(super) fn markers(field: &Field) -> Option<TokenStream> {
    let (name, doc) = (&field.name, &field.doc);
    let markers = [
        (field.essential, quote!(essential)),
        (field.hex, quote!(hex)),
        (field.ty == Type::Padding, quote!(padding)),
        (field.ty == Type::Slack, quote!(slack)),
        (field.value.is_some(), quote!(derived)),
        (ident(name).to_string().ends_with('_'), quote!(name = #name)),
        (text::markdown(doc) != *doc, quote!(doc = #doc)),
    ];
    let markers: Vec<_> =
        markers.into_iter().filter_map(|(applies, marker)| applies.then_some(marker)).collect();
    (!markers.is_empty()).then(|| quote!(#[ntfs(#(#markers),*)]))
}

pub(super) fn field_type(model: &Model, field: &Field) -> TokenStream {
    let mut ty = rust_type(model, &field.ty, &quote!('a));
    match field.record_form() {
        Some(RecordForm::Protected) => ty = quote!(::ntfs_runtime::Protected<'a, #ty>),
        Some(RecordForm::Logged) => ty = quote!(::ntfs_runtime::Logged<#ty>),
        None => {}
    }
    if field.is_list() {
        ty = quote!(List<'a, #ty>);
    } else if field.is_lazy() {
        ty = quote!(Lazy<'a, #ty>);
    }
    if field.may_be_absent() { quote!(Option<#ty>) } else { ty }
}

fn names(fields: Vec<&str>) -> TokenStream {
    quote!(&[#(#fields),*])
}

fn derived_directive(field: &Field, value: &Expression) -> TokenStream {
    let label = &field.name;
    let needs = names(field.needs_for_value());
    let value = derived_value(field, value);
    quote!(calc = _scope.derive(#label, #needs, || #value))
}

/// What a derived field comes to, as an `Option` that is `None` if it does not fit its type.
pub(super) fn derived_value(field: &Field, value: &Expression) -> TokenStream {
    let emitter = Emitter::default();
    let value = emitter.term(&value.term);
    let value = if field.ty == Type::Bool { quote!(Some(#value)) } else { quote!(rt::fit(#value)) };
    match field.condition.as_ref().map(|test| emitter.term(&test.term)) {
        Some(test) => quote!(if #test { #value.map(Some) } else { Some(None) }),
        None => value,
    }
}

fn stored_directives(model: &Model, field: &Field, stored: &Stored) -> Vec<TokenStream> {
    let label = &field.name;
    let emitter = Emitter::of_view(offset_of(stored, quote!(_here)), false);
    let mut directives = Vec::new();
    if let Some(test) = presence(field, stored, &emitter) {
        let needs = names(field.needs_for_presence());
        directives.push(quote!(if(_scope.when(#label, #needs, || Some(#test)))));
    }
    let place = place(model, field, stored, &emitter);
    let order = stored.big_endian.then(|| quote!(big,));
    let here = if matches!(stored.offset, Offset::After(_)) { quote!(_here) } else { quote!(_) };
    let needs = names(field.needs_for_value());
    directives.push(quote! {
        #order parse_with = rt::field, args(_scope, #label, #needs, |#here| Some(#place))
    });
    directives
}

/// A field's offset. `here` is where the field before it ends.
pub(super) fn offset_of(stored: &Stored, here: TokenStream) -> TokenStream {
    match &stored.offset {
        Offset::Fixed(offset) => number(*offset),
        Offset::Computed(offset) => Emitter::default().term(&offset.term),
        Offset::After(_) => here,
    }
}

/// The condition under which a field is there, unless it always is.
pub(super) fn presence(field: &Field, stored: &Stored, emitter: &Emitter) -> Option<TokenStream> {
    let test = field.condition.as_ref().map(|test| &test.term);
    if !stored.optional {
        return test.map(|test| emitter.term(test));
    }
    let test = test.map(|test| emitter.conjunct(test)).into_iter();
    let remaining = &emitter.remaining;
    Some(quote!(#(#test &&)* #remaining > 0))
}

/// A field's offset and size, and what is handed to it.
pub(super) fn place(
    model: &Model,
    field: &Field,
    stored: &Stored,
    emitter: &Emitter,
) -> TokenStream {
    let integer = model.integer_of(&field.ty);
    let has_odd_size = integer.is_some_and(|integer| integer.size != integer.native().size);
    let size = match (&stored.size, stored.fixed_size) {
        (Some(size), _) => Some(emitter.term(&size.term)),
        (None, Some(size)) if field.is_list() || has_odd_size => Some(number(size)),
        _ => None,
    };
    let size = size.map(|size| quote!(.size(#size)));
    let with = arguments(model, field, stored, emitter).map(|args| quote!(.with(#args)));
    let offset = &emitter.offset;
    quote!(rt::at(#offset) #size #with)
}

/// What the runtime's type for the field needs to know, if anything.
pub(super) fn arguments(
    model: &Model,
    field: &Field,
    stored: &Stored,
    emitter: &Emitter,
) -> Option<TokenStream> {
    let given = |name: &str| stored.arg(name).map(|arg| emitter.term(&arg.term));
    let fitted = |name: &str| given(name).map(|value| quote!(rt::fit(#value)?));
    let own = match &field.ty {
        Type::Text { .. } => {
            let encoding = ident(&field.ty.to_string().to_uppercase());
            Some(quote!(rt::#encoding))
        }
        Type::Runs => {
            let (first, last) =
                (fitted("first_vcn").unwrap_or(quote!(0)), option(fitted("last_vcn")));
            Some(quote!((#first, #last)))
        }
        Type::Struct(name) | Type::Choice(name) if !model.params(name).is_empty() => {
            let values = model.params(name).iter().map(|param| {
                let value = if model.integer_of(&param.ty).is_none() {
                    given(&param.name)
                } else {
                    fitted(&param.name)
                };
                value.unwrap_or_else(|| given_or_default(&quote!(rt::Arguments::NONE), param))
            });
            Some(quote!((#(#values,)*)))
        }
        _ => None,
    };
    let Some(repeat) = &stored.repeat else { return own };
    let repeat = match repeat {
        Repeat::Count(count) => {
            let count = emitter.term(&count.term);
            quote!(Count(rt::fit(#count)?))
        }
        Repeat::ToEnd => quote!(ToEnd),
        Repeat::ToLast => quote!(ToLast),
        Repeat::Terminator(marker) => {
            let marker = Literal::byte_string(marker);
            quote!(Terminator(#marker))
        }
    };
    let mut element = own.unwrap_or(quote!(()));
    if !matches!(field.ty, Type::Struct(_) | Type::Choice(_)) {
        let given = stored.element_size.as_ref().map(|size| emitter.term(&size.term));
        let own_size = model.integer_of(&field.ty).map(|integer| number(integer.size));
        let size = option(own_size.or(given.map(|size| quote!(rt::size(#size)?))));
        let big_endian = stored.big_endian;
        element = quote!(rt::Element { size: #size, big_endian: #big_endian, args: #element });
    }
    Some(quote!((rt::Repeat::#repeat, #element)))
}
