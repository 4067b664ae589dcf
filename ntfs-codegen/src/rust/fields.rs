//! One field of a struct, with its docs and its `#[ntfs]` and `#[br]` attributes.

use super::expression::Emitter;
use super::tokens::{docs, given_or_default, ident, number, option, rust_type};
use crate::model::{Expression, Field, Integer, Model, Offset, Repeat, Stored, Type};
use crate::text;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// `length` is the struct's, for the field after which it is known.
pub(super) fn field(model: &Model, field: &Field, length: Option<&Expression>) -> TokenStream {
    let (name, label) = (ident(&field.name), &field.name);
    let mut directives = match (&field.stored, &field.value) {
        (Some(stored), _) => stored_directives(model, field, stored),
        (None, value) => value.iter().map(|value| derived_directive(field, value)).collect(),
    };
    let emitter = Emitter::default();
    if let Some(valid) = &field.valid {
        let (essential, source, test) = (field.essential, &valid.source, emitter.term(&valid.term));
        let needs = needs([valid], &[]);
        directives.push(quote! {
            assert(_scope.check((#label, #essential), (&#name, #source), #needs, || Some(#test)))
        });
    }
    if let Some(checksum) = &field.checksum {
        let (essential, needs) = (field.essential, needs([checksum], &[]));
        let sum = Emitter { offset: quote!(_scope.field_start()) }.term(&checksum.term);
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
        let (needs, length) = (needs([length], &[]), emitter.term(&length.term));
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

fn field_docs(field: &Field) -> TokenStream {
    let place = field
        .stored
        .as_ref()
        .map(|stored| format!("Bytes: {}. Size: {}.", text::place(field), text::size(stored)));
    let marker = if field.essential { "Essential." } else { "Not essential." };
    let facts: Vec<String> =
        place.into_iter().chain([marker.to_owned()]).chain(text::rules(field)).collect();
    docs([field.doc.clone(), facts.join(" ")])
}

fn markers(field: &Field) -> Option<TokenStream> {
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

fn field_type(model: &Model, field: &Field) -> TokenStream {
    let mut ty = rust_type(model, &field.ty, &quote!('a));
    if field.is_list() {
        ty = quote!(List<'a, #ty>);
    } else if field.is_lazy() {
        ty = quote!(Lazy<'a, #ty>);
    }
    if field.may_be_absent() { quote!(Option<#ty>) } else { ty }
}

/// The fields without which these expressions cannot be evaluated.
fn needs<'e>(
    expressions: impl IntoIterator<Item = &'e Expression>,
    more: &'e [String],
) -> TokenStream {
    let mut names: Vec<_> =
        expressions.into_iter().flat_map(|expression| &expression.fields).chain(more).collect();
    names.sort();
    names.dedup();
    quote!(&[#(#names),*])
}

fn derived_directive(field: &Field, value: &Expression) -> TokenStream {
    let (label, emitter) = (&field.name, Emitter::default());
    let needs = needs(field.condition.iter().chain([value]), &[]);
    let value = emitter.term(&value.term);
    let value = if field.ty == Type::Bool { quote!(Some(#value)) } else { quote!(rt::fit(#value)) };
    let value = match field.condition.as_ref().map(|test| emitter.term(&test.term)) {
        Some(test) => quote!(if #test { #value.map(Some) } else { Some(None) }),
        None => value,
    };
    quote!(calc = _scope.derive(#label, #needs, || #value))
}

fn stored_directives(model: &Model, field: &Field, stored: &Stored) -> Vec<TokenStream> {
    let (offset, computed, after) = match &stored.offset {
        Offset::Fixed(offset) => (number(*offset), None, &[][..]),
        Offset::Computed(offset) => (Emitter::default().term(&offset.term), Some(offset), &[][..]),
        Offset::After(names) => (quote!(_here), None, names.as_slice()),
    };
    let (label, emitter) = (&field.name, Emitter { offset: offset.clone() });
    let mut directives = Vec::new();

    let test = field.condition.as_ref().map(|test| &test.term);
    let test = match (test, stored.optional) {
        (Some(test), false) => Some(emitter.term(test)),
        (test, true) => {
            let test = test.map(|test| emitter.operand(test)).into_iter();
            Some(quote!(#(#test &&)* _scope.remaining(#offset) > 0))
        }
        (None, false) => None,
    };
    if let Some(test) = test {
        let needs = needs(field.condition.iter().chain(computed), &[]);
        directives.push(quote!(if(_scope.when(#label, #needs, || Some(#test)))));
    }

    let integer = model.integer_of(&field.ty);
    let odd_size =
        integer.filter(|integer| integer.size != integer.native().size && !field.is_list());
    let size = match (&stored.size, stored.fixed_size) {
        (Some(size), _) => Some(emitter.term(&size.term)),
        (None, Some(size)) if field.is_list() || odd_size.is_some() => Some(number(size)),
        _ => None,
    };
    let size = size.map(|size| quote!(.size(#size)));
    let with = arguments(model, field, stored, &emitter).map(|args| quote!(.with(#args)));
    let order = integer.is_some_and(|integer| integer.big_endian).then(|| quote!(big,));
    let here = if after.is_empty() { quote!(_) } else { quote!(_here) };
    let needs = needs(stored.expressions(), after);
    directives.push(quote! {
        #order parse_with = rt::field, args(_scope, #label, #needs, |#here| Some(rt::at(#offset) #size #with))
    });
    directives
}

/// What the runtime's type for the field needs to know, if anything.
fn arguments(
    model: &Model,
    field: &Field,
    stored: &Stored,
    emitter: &Emitter,
) -> Option<TokenStream> {
    let given = |name: &str| {
        stored.args.iter().find(|arg| arg.0 == name).map(|arg| emitter.term(&arg.1.term))
    };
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
                let value = if matches!(param.ty, Type::Text { .. }) {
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
    let element = match model.integer_of(&field.ty) {
        Some(Integer { size, big_endian, .. }) => {
            let size = number(size);
            quote!(rt::Width { size: #size, big_endian: #big_endian })
        }
        None => own.unwrap_or(quote!(())),
    };
    Some(quote!((rt::Repeat::#repeat, #element)))
}
