//! The `carve` key of a struct, as a search through its values.

use super::expression::Emitter;
use super::tokens::{declared, ident, number};
use ntfs_model::{Carve, Column, Descent, Expression, Field, Model, Pick, Struct, Type, Visit};
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::BTreeSet;

/// The value of `TypeSpec::carve`.
pub(super) fn spec(found: &Struct, carve: &Carve) -> TokenStream {
    let plain = ident(&found.heading.name);
    let has_selectors = !carve.selectors.is_empty();
    let locates_volume = carve.locates_volume;
    quote! {
        rt::CarveSpec {
            has_selectors: #has_selectors,
            locates_volume: #locates_volume,
            outline: rt::Callback::Compiled(&|input| rt::outline_as::<#plain>(input, <#plain as Layout>::arguments(rt::Arguments::NONE))),
        }
    }
}

/// The method of `Layout`, if the key has conditions.
pub(super) fn is_plausible(carve: &Carve) -> Option<TokenStream> {
    if carve.plausible.is_empty() {
        return None;
    }
    let used = BTreeSet::from_iter(carve.plausible.iter().flat_map(Expression::needs));
    let used = used.into_iter().map(ident);
    let tests = carve.plausible.iter().map(|rule| Emitter::default().term(&rule.term));
    Some(quote! {
        #[inline]
        fn is_plausible(&self) -> bool {
            let Self { #(#used,)* .. } = *self;
            #(rt::holds(|| Some(#tests)))&&*
        }
    })
}

pub(super) fn search(model: &Model, found: &Struct, carve: &Carve) -> TokenStream {
    let ty = declared(model, &found.heading.name, &quote!('a));
    let mut body = visit(model, &carve.visit);
    if !carve.plausible.is_empty() {
        body.extend(quote!(_findings.plausible(Layout::is_plausible(self));));
    }
    quote! {
        #[allow(irrefutable_let_patterns)]
        impl<'a> rt::Search<'a> for #ty {
            fn search(&self, _findings: &mut rt::Findings<'a>, _readable: rt::Readable) {
                let _value = self;
                #body
            }
        }
    }
}

/// Statements over `_value`, which is a reference to the visit's struct.
fn visit(model: &Model, visit: &Visit) -> TokenStream {
    let owner = &model.structs[&visit.owner];
    let picks =
        visit.picks.iter().filter_map(|own| Some(in_field(owner.field(&own.field)?, pick(own))));
    let descents = visit.descents.iter().filter_map(|own| {
        let field = owner.field(&own.field)?;
        Some(in_field(field, descent(model, field, own)))
    });
    let body = quote!(#(#picks)* #(#descents)*);
    let Some(condition) = &visit.condition else { return body };
    let name = ident(&visit.owner);
    let used = condition.needs().into_iter().map(ident);
    let test = Emitter::default().term(&condition.term);
    quote! {
        let #name { #(#used,)* .. } = *_value;
        if rt::holds(|| Some(#test)) { #body }
    }
}

/// Runs `body` with the field as `_value`, if the field is there and was read.
fn in_field(field: &Field, body: TokenStream) -> TokenStream {
    let label = &field.name;
    let name = ident(label);
    let pattern = if field.may_be_absent() { quote!(Some(_value)) } else { quote!(_value) };
    quote! {
        if let (#pattern, Some(_readable)) = (&_value.#name, _readable.field(#label)) { #body }
    }
}

fn pick(pick: &Pick) -> TokenStream {
    let rank = number(pick.rank);
    match pick.column {
        Column::Name => quote!(_findings.name(#rank, *_value);),
        Column::Record => quote!(_findings.record(#rank, u64::from(*_value));),
        Column::Time => quote!(_findings.time(#rank, rt::Scalar::to_value(*_value));),
    }
}

fn descent(model: &Model, field: &Field, descent: &Descent) -> TokenStream {
    let visits = descent.visits.iter().map(|own| {
        let body = visit(model, own);
        let Type::Choice(choice) = &field.ty else { return body };
        let choice = ident(choice);
        let case = ident(&own.owner);
        quote!(if let #choice::#case(_value) = _value { #body })
    });
    let body = quote!(#(#visits)*);
    match field.ty {
        Type::Fixups => quote!(_findings.damage(_value.torn());),
        Type::Runs => quote!(_findings.damage(_value.damage());),
        _ if field.is_list() => {
            quote!(_findings.list(_value, |_value, _findings, _readable| { #body });)
        }
        _ if field.is_lazy() => {
            let is_sought = is_sought(field, descent);
            quote!(_findings.lazy(_value, |_value| #is_sought, |_value, _findings, _readable| { #body });)
        }
        _ => body,
    }
}

/// Whether `_value` is a struct that one of the visits is for.
fn is_sought(field: &Field, descent: &Descent) -> TokenStream {
    let Type::Choice(choice) = &field.ty else { return quote!(true) };
    let choice = ident(choice);
    let cases = BTreeSet::from_iter(descent.visits.iter().map(|visit| visit.owner.as_str()));
    let cases = cases.into_iter().map(ident);
    quote!(matches!(_value, #(#choice::#cases(_))|*))
}
