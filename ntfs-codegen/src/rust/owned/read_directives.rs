//! The `#[br]` directives of a struct whose fields follow one another.

use super::forms::{Site, follows_directly, is_plain_struct, native_size};
use super::types::{imported, may_fail, optional, plain_or_optional};
use crate::rust::expression::{Emitter, Names, escaped};
use crate::rust::tokens::{ident, number};
use ntfs_model::{Literal, Model, Operator, Stored, Struct, Term, Type};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// A count up to this may be allocated before its bytes are known to be there.
const SMALL: usize = 4096;

/// Whether no offset is stored, so that binrw can read the struct from front to back.
pub(super) fn is_sequential(found: &Struct) -> bool {
    let mut stored = found.fields.iter().flat_map(|field| &field.stored);
    found.fixups.is_none() && stored.all(|stored| stored.computed_offset().is_none())
}

pub(super) fn of_struct(found: &Struct) -> TokenStream {
    let fixed_size = number(found.fixed_size);
    quote!(#[br(stream = _input, map_stream = |_reader| rt::Stream::new(_reader, #fixed_size))])
}

/// The directive of `_kept`, which ends the read.
pub(super) fn of_kept(model: &Model, found: &Struct) -> TokenStream {
    let args = found.params.iter().map(|param| imported(model, param));
    quote!(#[br(calc = _input.finish::<Self>((#(#args,)*), |_own| _own._kept)?)])
}

/// Parameters that may be left out are `Option`s, so expressions must supply their defaults.
fn names(model: &Model, found: &Struct) -> Names {
    let mut defaulted = Vec::new();
    for param in &found.params {
        let name = ident(&param.name);
        let value = match &param.default {
            None => continue,
            Some(Literal::Text(text)) => {
                let text = escaped(text);
                quote!((*#name.as_deref().unwrap_or(#text)))
            }
            Some(_) => imported(model, param),
        };
        defaulted.push((param.name.clone(), value));
    }
    Names::Owned(defaulted)
}

pub(super) fn of_field(model: &Model, found: &Struct, index: usize) -> TokenStream {
    let field = &found.fields[index];
    let emitter = Emitter {
        names: names(model, found),
        cursor: quote!(_input.field_end()),
        ..Emitter::default()
    };
    let mut site =
        Site::new(model, found, field, emitter, |offset| quote!(_input.remaining(#offset)));
    let mut directives = Vec::new();
    if let Some(stored) = &field.stored {
        directives.extend(condition(&site, stored));
        if let Some(offset) = field.fixed_offset()
            && !follows_directly(found, index)
        {
            let offset = number(offset);
            directives.push(quote!(seek_before = ::std::io::SeekFrom::Start(#offset)));
        }
        directives.extend(value(&site, stored, index));
        if field.fixed_offset().is_none() {
            site.emitter.offset = match stored.fixed_size.map(number) {
                Some(size) => quote!(_input.field_end() - #size),
                None => quote!(_input.field_start()),
            };
        }
    }
    if let Some(value) = &field.value {
        let value = computed(site.derived(value));
        directives.push(quote!(calc = #value));
    }
    let own_size = number(field.stored.as_ref().and_then(|stored| stored.fixed_size).unwrap_or(0));
    site.emitter.summer = (quote!(_input), own_size);
    directives.extend(checks(&site));
    if let Some(length) = found.length_behind(index) {
        let length = site.argument(&length.term);
        let fixed_size = number(found.fixed_size);
        directives.push(quote!(assert(_input.limit(#length, #fixed_size))));
    }
    quote!(#(#[br(#directives)])*)
}

/// An expression whose failure is damage.
fn computed(value: TokenStream) -> TokenStream {
    if !may_fail(&value) {
        return value;
    }
    let value = plain_or_optional(value);
    quote!(_input.computed(#value))
}

fn condition(site: &Site, stored: &Stored) -> Option<TokenStream> {
    let test = site.field.condition.as_ref().map(|test| &test.term);
    let goes_on = if stored.optional { site.field.fixed_offset().map(number) } else { None };
    let test = match (test, goes_on) {
        (Some(test), None) => computed(site.emitter.term(test)),
        (test, Some(offset)) => {
            let test = test.map(|test| computed(site.emitter.conjunct(test))).into_iter();
            quote!(#(#test &&)* _input.goes_on_to(#offset))
        }
        (None, None) => return None,
    };
    Some(quote!(if(#test)))
}

/// How the value is read, unless its type says it all.
fn value(site: &Site, stored: &Stored, index: usize) -> Option<TokenStream> {
    let field = site.field;
    let is_plain_struct = is_plain_struct(site.model, field) && stored.size.is_none();
    let each = match &field.ty {
        Type::Struct(name) if is_plain_struct => site.model.structs[name].size,
        _ => native_size(site.model, field),
    };
    if each.is_some() && !field.is_list() {
        return None;
    }
    // binrw evaluates `count` even for a field that is absent.
    let is_certain = !field.may_be_absent();
    let is_leading = Some(index) <= site.found.last_fixed();
    let bytes = |unit: usize| match (stored.fixed_size, &stored.size) {
        (Some(size), _) if is_leading && size <= SMALL => Some(number(size)),
        (_, size) => {
            let size = site.argument(&size.as_ref()?.term);
            let unit = number(unit);
            Some(quote!(_input.bytes(#size, #unit)))
        }
    };
    match (&field.ty, stored.count(), each.map(number)) {
        (_, Some(count), Some(each)) if is_certain && stored.size.is_none() => {
            let count = site.argument(&count.term);
            Some(quote!(count = _input.elements(#count, #each)))
        }
        (Type::Bytes | Type::Padding | Type::Slack, ..) if is_certain && !field.is_list() => {
            bytes(1).map(|count| quote!(count = #count))
        }
        (Type::Text { charset, ends_at_nul: false }, ..) if is_certain && !field.is_list() => {
            let convert = format_ident!("from_{}", field.ty.to_string());
            bytes(charset.unit()).map(|count| quote!(count = #count, map = rt::#convert))
        }
        _ => {
            let form = site.form(stored);
            let part = match stored.size.as_ref().map(|size| site.emitter.term(&size.term)) {
                Some(size) => quote!(rt::sized(#size, #form)),
                None => quote!(rt::whole(#form)),
            };
            let marker = (field.is_nested() && !field.essential).then(|| quote!(.not_essential()));
            let part = optional(quote!(#part #marker));
            let parser = if is_certain { quote!(load) } else { quote!(load_present) };
            Some(quote!(parse_with = rt::#parser, args(#part)))
        }
    }
}

/// The field's `valid` and `checksum`.
fn checks(site: &Site) -> Vec<TokenStream> {
    let field = site.field;
    let name = ident(&field.name);
    let own = vec![field.member()];
    let has_sum = field.checksum.as_ref().map(|sum| {
        Term::Binary(Operator::Equal, Term::NumberField(own).into(), sum.term.clone().into())
    });
    let method = if field.essential { quote!(require) } else { quote!(warn_unless) };
    let unless_absent = field.may_be_absent().then(|| quote!(#name.is_none() ||));
    let tests = field.valid.iter().map(|valid| &valid.term).chain(&has_sum);
    tests
        .map(|test| site.argument(test))
        .map(|test| quote!(assert(#unless_absent _input.#method(#test))))
        .collect()
}
