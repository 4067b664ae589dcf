//! Copies a view into its owned type, field by field.

use super::forms::Site;
use super::types::plain_or_optional;
use crate::rust::expression::Emitter;
use crate::rust::fields::arguments;
use crate::rust::tokens::{args_pattern, declared, ident, number, option};
use ntfs_model::{Field, Model, RecordForm, Stored, Struct, Type};
use proc_macro2::TokenStream;
use quote::quote;

pub(super) fn of_struct(model: &Model, found: &Struct) -> TokenStream {
    let owned = ident(&found.heading.name);
    let view = declared(model, &found.heading.name, &quote!('a));
    let elided = declared(model, &found.heading.name, &quote!('_));
    let names = found.fields.iter().map(|field| ident(&field.name));
    let params = (!found.params.is_empty()).then(|| args_pattern(&found.params)).into_iter();
    let length = found.length.iter().map(|length| Emitter::default().term(&length.term));
    let warnings = found.fields.iter().filter_map(warning);
    let is_leading_in_order =
        (0..found.fields.len()).take(found.last_fixed().map_or(0, |last| last + 1)).all(|index| {
            found.fields[index].stored.is_none() || super::forms::follows_directly(found, index)
        });
    let fields =
        (0..found.fields.len()).map(|index| field(model, found, index, is_leading_in_order));
    let to_owned = if found.borrows {
        quote!(self._origin.to_owned(self))
    } else {
        quote!(rt::copy_values(self))
    };
    let record = found.fixups.map(|_| {
        quote! {
            impl<'a> rt::RecordView<'a> for super::#view {
                #[inline]
                fn copy_restored<'c>(from: &mut rt::Copier<'c>, args: &'c Self::Args) -> Option<#owned> {
                    <super::#owned as rt::View>::decode_owned(from, *args)
                }
            }
        }
    });
    quote! {
        impl<'a> rt::View<'a> for super::#view {
            type Owned = #owned;

            #[inline(always)]
            fn copy(&self, _scope: &mut rt::Copier<'a>, _args: Self::Args) -> Option<#owned> {
                let Self { #(#names,)* .. } = *self;
                #(let #params = _args;)*
                #(_scope.length(#length);)*
                #(_scope.warn_unless(#warnings);)*
                Some(#owned { #(#fields,)* _kept: _scope.finish::<Self>(_args) })
            }
        }

        #record

        impl super::#elided {
            /// A copy that owns its values, or the first damage anywhere in it.
            #[inline]
            pub fn to_owned(&self) -> ::core::result::Result<#owned, ::ntfs_runtime::Damage> {
                #to_owned
            }
        }
    }
}

/// What tells that a field which is not essential surely keeps its rules.
fn warning(field: &Field) -> Option<TokenStream> {
    if field.essential {
        return None;
    }
    match &field.valid {
        Some(valid) if field.checksum.is_none() && !valid.term.uses_places() => {
            let name = ident(&field.name);
            let test = Emitter::default().term(&valid.term);
            let unless_absent = field.may_be_absent().then(|| quote!(#name.is_none() ||));
            Some(plain_or_optional(quote!(#unless_absent #test)))
        }
        None if field.checksum.is_none() => None,
        _ => Some(quote!(false)),
    }
}

fn field(model: &Model, found: &Struct, index: usize, is_leading_in_order: bool) -> TokenStream {
    let field = &found.fields[index];
    let name = ident(&field.name);
    let Some(stored) = &field.stored else { return quote!(#name) };
    let emitter = Emitter { cursor: quote!(_scope.field_end()), ..Emitter::default() };
    let site = Site::new(model, found, field, emitter, |offset| quote!(_scope.remaining(#offset)));
    let is_plain = |field: &Field| {
        !field.is_list()
            && (model.integer_of(&field.ty).is_some() || matches!(field.ty, Type::Guid { .. }))
    };
    // Leading numbers that follow one another are claimed together, by the last of them.
    let is_joined = |index: usize| {
        let own = &found.fields[index];
        is_leading_in_order
            && Some(index) <= found.last_fixed()
            && (own.stored.is_none() || is_plain(own))
    };
    if is_joined(index) {
        let mut later = (index + 1..found.fields.len()).take_while(|later| is_joined(*later));
        if later.any(|later| found.fields[later].stored.is_some()) {
            return quote!(#name);
        }
        let earlier = (0..=index).rev().take_while(|earlier| is_joined(*earlier));
        let start =
            earlier.filter_map(|earlier| found.fields[earlier].fixed_offset()).min().unwrap_or(0);
        let size = number(field.fixed_range().map_or(0, |range| range.end - start));
        let start = number(start);
        let label = &field.name;
        return quote!(#name: _scope.plain(#label, #start, #size, #name));
    }
    if !field.may_be_absent() {
        let value = value(&site, stored, quote!(#name), quote!(&self.#name));
        return quote!(#name: #value);
    }
    let value = value(&site, stored, quote!(*_value), quote!(_value));
    quote!(#name: match &self.#name { Some(_value) => Some(#value), None => None })
}

fn value(site: &Site, stored: &Stored, view: TokenStream, borrowed: TokenStream) -> TokenStream {
    let field = site.field;
    let label = &field.name;
    let offset = &site.emitter.offset;
    match &field.ty {
        _ if field.is_list() => quote!(_scope.list(#label, #offset, #borrowed)?),
        _ if field.is_lazy() => quote!(_scope.lazy(#label, #offset, #borrowed)?),
        _ if stored.record == Some(RecordForm::Protected) => {
            quote!(_scope.record(#label, #offset, #borrowed)?)
        }
        Type::Struct(_) | Type::Choice(_) => {
            let args = arguments(site.model, field, stored, &site.emitter).unwrap_or(quote!(()));
            quote!(_scope.nested(#label, #offset, #borrowed, #args)?)
        }
        Type::Bytes | Type::Padding | Type::Slack => quote!(_scope.bytes(#label, #offset, #view)),
        Type::Text { ends_at_nul: false, .. } => quote!(_scope.text(#label, #offset, #view)),
        Type::Text { .. } => {
            let size = option(stored.size.as_ref().map(|size| site.emitter.term(&size.term)));
            let is_constant = stored.fixed_size.is_some();
            quote!(_scope.terminated_text(#label, #offset, #size, #is_constant, #view))
        }
        Type::Runs => quote!(_scope.runs(#label, #offset, #view)?),
        Type::Fixups => quote!(_scope.fixups(#label, #offset, #view)?),
        _ => {
            let size = number(stored.fixed_size.unwrap_or(0));
            quote!(_scope.plain(#label, #offset, #size, #view))
        }
    }
}
