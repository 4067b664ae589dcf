//! Prints the step of a write plan that sets a variable.

use super::forms::Site;
use super::types::plain_or_optional;
use crate::rust::tokens::{hex, ident, number};
use ntfs_model::{Change, NewValue, Term, Type, Variable};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// `derive` brings the fields that follow from the variable up to date.
pub(super) fn set(
    site: &Site,
    variable: &Variable,
    value: &NewValue,
    change: Change,
    derive: Option<TokenStream>,
) -> TokenStream {
    let emitter = &site.emitter;
    let target = target(site, variable);
    let in_whole = |part: TokenStream| match variable.mask.map(hex) {
        Some(mask) => {
            let whole = emitter.term(&Term::NumberField(variable.path.clone()));
            quote!(rt::with_bits(#whole, #mask, #part)?)
        }
        None => part,
    };
    let search = |function: TokenStream, term, range: &std::ops::RangeInclusive<i128>| {
        let now = emitter.term(&variable.term());
        let least = number(*range.start());
        let most = number(*range.end());
        let candidate = in_whole(quote!(_candidate));
        let result = emitter.term(term);
        in_whole(quote! {
            rt::#function(#now, #least..=#most, |_candidate| {
                rt::try_value(#candidate, #target)?;
                #derive
                Some(#result)
            })?
        })
    };
    let ty = site.model.type_at(site.found, &variable.path).unwrap_or(&Type::Bool);
    let value = match value {
        NewValue::Term(term) if site.model.integer_of(ty).is_none() => site.owned_value(term, ty),
        NewValue::Term(term) => in_whole(emitter.term(term)),
        NewValue::SearchUntil(test, range) => search(quote!(search_until), test, range),
        NewValue::SearchZero(excess, range) => search(quote!(search_zero), excess, range),
        NewValue::SearchLeast(excess, range) => search(quote!(search_least), excess, range),
    };
    let value = plain_or_optional(value);
    let change = format_ident!("{change:?}");
    let label = variable.name();
    quote! {
        _plan.set(rt::Change::#change, #label, #value, #target);
        #derive
    }
}

/// A mutable reference to a variable, or an `Option` of one.
fn target(site: &Site, variable: &Variable) -> TokenStream {
    let (mut tokens, mut is_reference) = site.emitter.root(&variable.path[0].name);
    if is_reference {
        return quote!(&mut *#tokens);
    }
    for (depth, member) in variable.path.iter().enumerate() {
        if depth > 0 {
            let name = ident(&member.name);
            tokens = quote!(#tokens.#name);
        }
        is_reference = member.may_be_absent;
        if is_reference {
            tokens = quote!(#tokens.as_mut()?);
        }
    }
    plain_or_optional(if is_reference { tokens } else { quote!(&mut #tokens) })
}
