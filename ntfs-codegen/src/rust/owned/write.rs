//! The function that writes a struct's fields where its expressions put them.

use super::forms::Site;
use super::types::{borrowed_params, may_fail, optional, plain_or_optional};
use crate::rust::expression::{Emitter, Names};
use crate::rust::tokens::{args_pattern, ident, number};
use ntfs_model::{Field, Model, Stored, Struct, Term, Type};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

pub(super) fn members(found: &Struct) -> Emitter {
    let params = found.params.iter().map(|param| param.name.clone());
    Emitter { names: Names::Members(params.collect()), ..Emitter::default() }
}

/// The fields whose conditions are so long that they get a method each, with those.
fn long_conditions(found: &Struct) -> impl Iterator<Item = (&Field, &Term)> {
    const MOST_BYTES_IN_LINE: usize = 48;
    found.fields.iter().filter(|field| field.stored.is_some()).filter_map(|field| {
        let test = field.condition.as_ref()?;
        (test.source.len() > MOST_BYTES_IN_LINE && !test.term.uses_places())
            .then_some((field, &test.term))
    })
}

/// The call of the method for this condition, if it has one.
pub(super) fn condition(found: &Struct, test: &Term) -> Option<TokenStream> {
    let (field, _) = long_conditions(found).find(|(_, own)| *own == test)?;
    let method = format_ident!("calls_for_{}", field.name);
    let params = found.params.iter().map(|param| ident(&param.name));
    Some(quote!(self.#method(#(#params),*)?))
}

pub(super) fn condition_methods(model: &Model, found: &Struct) -> TokenStream {
    let params = borrowed_params(model, found);
    let methods = long_conditions(found).map(|(field, test)| {
        let method = format_ident!("calls_for_{}", field.name);
        let test = members(found).term(test);
        quote! {
            #[inline]
            fn #method(&self, #params) -> Option<bool> {
                Some(#test)
            }
        }
    });
    methods.collect()
}

pub(super) fn function(model: &Model, found: &Struct) -> TokenStream {
    let pattern = args_pattern(&found.params);
    let fields = (0..found.fields.len()).map(|index| field(model, found, index));
    let checksums = (0..found.fields.len()).filter_map(|index| checksum(found, index));
    let array = found.fields.iter().find(|field| field.ty == Type::Fixups);
    let protect = array.zip(found.fixups).map(|(array, (offset_at, count_at))| {
        let label = &array.name;
        let offset_at = number(offset_at);
        let count_at = number(count_at);
        quote!(_out.protect(#label, #offset_at, #count_at)?;)
    });
    quote! {
        /// Writes each field in its place, for `to_bytes` or for a struct that holds this one.
        /// It fails if the fields do not agree with each other.
        #[inline]
        fn write(&self, _target: rt::Target, #pattern: &Self::Args) -> rt::Result<()> {
            let mut _out = _target.begin(&self._kept);
            #(#fields)*
            _out.end()?;
            #(#checksums)*
            #protect
            Ok(())
        }
    }
}

fn field(model: &Model, found: &Struct, index: usize) -> TokenStream {
    let field = &found.fields[index];
    let label = &field.name;
    let name = ident(label);
    let emitter = Emitter { cursor: quote!(_out.field_end()), ..members(found) };
    let mut site =
        Site::new(model, found, field, emitter, |offset| quote!(_out.remaining(#offset)?));
    let value = if field.may_be_absent() { quote!(_value) } else { quote!(&self.#name) };
    let mut before = TokenStream::new();
    let mut if_present = TokenStream::new();
    if let Some(stored) = &field.stored {
        before = presence(&site, stored);
        if_present = stored_value(&site, stored, &value);
        site.emitter.offset = quote!(_out.field_start());
    }
    if let Some(derived) = field.value.as_ref().map(|value| site.derived(value)) {
        let is_current = optional(quote!(self.#name == (#derived)));
        before = quote!(_out.derived(#label, #is_current)?;);
    }
    if let Some(valid) = &field.valid {
        let holds = site.argument(&valid.term);
        let source = &valid.source;
        let is_single = !field.is_list()
            && !field.is_nested()
            && !matches!(field.ty, Type::Runs | Type::Fixups);
        let shown = if is_single && field.stored.is_some() { value } else { quote!(&()) };
        if_present.extend(quote!(_out.constraint(#label, #holds, #source, #shown)?;));
    }
    if field.may_be_absent() && !if_present.is_empty() {
        if_present = quote!(if let Some(_value) = &self.#name { #if_present });
    }
    let range = field.checksum.as_ref().map(|_| {
        let range = format_ident!("_{}_range", label);
        let start = &site.emitter.offset;
        quote!(let #range = #start.._out.field_end();)
    });
    let length = found.length_behind(index).map(|length| {
        let value = site.argument(&length.term);
        let source = &length.source;
        quote!(_out.length(#value, #source);)
    });
    quote!(#before #if_present #range #length)
}

/// Checks that the field is given if and only if a reader would find it.
fn presence(site: &Site, stored: &Stored) -> TokenStream {
    let label = &site.field.name;
    let name = ident(label);
    let holds = site.field.condition.as_ref().map_or(quote!(true), |test| {
        condition(site.found, &test.term)
            .map_or_else(|| site.argument(&test.term), plain_or_optional)
    });
    let condition = site.field.condition.as_ref();
    let source = condition.map_or("", |test| &test.source);
    if stored.optional {
        let offset = plain_or_optional(site.emitter.offset.clone());
        return quote!(_out.optional(#label, self.#name.is_some(), #offset, #holds, #source)?;);
    }
    condition
        .map(|_| quote!(_out.condition(#label, self.#name.is_some(), #holds, #source)?;))
        .unwrap_or_default()
}

fn stored_value(site: &Site, stored: &Stored, value: &TokenStream) -> TokenStream {
    let field = site.field;
    let label = &field.name;
    let offset = &site.emitter.offset;
    let fills_type =
        |integer: ntfs_model::Integer| field.number_size(integer) == integer.native().size;
    let is_plain_number =
        site.model.integer_of(&field.ty).is_some_and(fills_type) && !field.is_list();
    if is_plain_number && !stored.big_endian && !may_fail(offset) {
        return quote!(_out.number(#label, #offset, #value)?;);
    }
    let place = site.place(stored, false);
    let mut form = site.form(stored);
    if may_fail(&form) {
        form = quote!(_out.computed(#label, rt::eval(|| Some(#form)))?);
    }
    quote!(_out.field(#place, #value, #form)?;)
}

fn checksum(found: &Struct, index: usize) -> Option<TokenStream> {
    let field = &found.fields[index];
    let label = &field.name;
    let name = ident(label);
    let range = format_ident!("_{}_range", label);
    let emitter = Emitter {
        offset: quote!(#range.start),
        cursor: quote!(#range.end),
        summer: (quote!(_out), quote!(#range.clone())),
        ..members(found)
    };
    let sum = optional(emitter.term(&field.checksum.as_ref()?.term));
    Some(if field.may_be_absent() {
        quote!(if let Some(_value) = self.#name { _out.checksum(#label, rt::int(_value), #sum)?; })
    } else {
        quote!(_out.checksum(#label, rt::int(self.#name), #sum)?;)
    })
}
