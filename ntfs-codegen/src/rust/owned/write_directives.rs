//! The `#[bw]` directives of a struct whose write plan is so simple that each field can follow from
//! the others by itself.

use super::forms::{Site, follows_directly, is_plain_struct, native_size};
use super::read_directives::is_sequential;
use super::types::{literal, may_fail};
use crate::rust::expression::{Emitter, Names};
use crate::rust::tokens::{ident, number, option};
use ntfs_model::{
    Change, Fact, Field, Literal, Model, NewValue, Operator, Step, Stored, Struct, Term, Type,
};
use proc_macro2::TokenStream;
use quote::quote;

/// A field that holds the size or the count of another.
struct Measure<'m> {
    variable: String,
    measured: usize,
    value: &'m Term,
}

/// The directives of each field, if the whole struct can be written so.
pub(super) fn of_fields(model: &Model, found: &Struct) -> Option<Vec<TokenStream>> {
    let is_simple =
        found.params.is_empty() && found.length.is_none() && found.conventions.is_empty();
    if !is_simple || !is_sequential(found) {
        return None;
    }
    let mut measures = Vec::new();
    find_measures(found, &found.write_plan.steps, None, &mut measures)?;
    (0..found.fields.len()).map(|index| of_field(model, found, index, &measures)).collect()
}

/// Gives up at any step that a directive cannot stand for. `about` is the field of steps that are
/// sure to run.
fn find_measures<'m>(
    found: &Struct,
    steps: &'m [Step],
    about: Option<usize>,
    measures: &mut Vec<Measure<'m>>,
) -> Option<()> {
    for step in steps {
        match step {
            Step::Set {
                variable, value: NewValue::Term(value), change: Change::Compute, ..
            } => {
                let reads_field =
                    |term: &Term| term.path().is_some() && !matches!(term, Term::Length(_));
                let is_whole = variable.path.len() == 1 && variable.mask.is_none();
                if !is_whole
                    || value.any(&reads_field)
                    || value.any(&|term| *term == Term::Fact(Fact::Tail))
                {
                    return None;
                }
                measures.push(Measure { variable: variable.name(), measured: about?, value });
            }
            Step::Set { variable, change: Change::Default, .. } => {
                signature(found.field(&variable.name())?)?;
            }
            Step::Set { .. } | Step::Checksum(_) | Step::DeriveHere => return None,
            Step::Requested(_) => {}
            Step::Field(index, steps) => find_measures(found, steps, Some(*index), measures)?,
            other => {
                other.inner().try_for_each(|steps| find_measures(found, steps, None, measures))?
            }
        }
    }
    Some(())
}

/// The value that a field gets if it is left out, where its `valid` lists what it may be.
fn signature(field: &Field) -> Option<&Term> {
    let mut first = &field.valid.as_ref()?.term;
    while let Term::Binary(Operator::Either, left, _) = first {
        first = left;
    }
    let Term::Binary(Operator::Equal, own, value) = first else { return None };
    let is_own = matches!(&**own, Term::NumberField(path) | Term::Field(path) if path.len() == 1 && path[0].index.is_none());
    let is_literal =
        matches!(**value, Term::Number(_) | Term::Text(_) | Term::Bytes(_) | Term::Guid(_));
    // A zero in a field that is not essential may have been read so.
    (is_own && is_literal && field.essential).then_some(value)
}

fn of_field(
    model: &Model,
    found: &Struct,
    index: usize,
    measures: &[Measure],
) -> Option<TokenStream> {
    let field = &found.fields[index];
    let emitter = Emitter { names: Names::Borrowed, ..Emitter::default() };
    let site = Site::new(model, found, field, emitter, |_| TokenStream::new());
    let Some(stored) = &field.stored else {
        let is_sure =
            field.valid.is_none() && !may_fail(&site.emitter.term(&field.value.as_ref()?.term));
        let fits = field.ty == Type::Bool || fits_by_type(&site)?;
        return (is_sure && fits && field.checksum.is_none()).then(|| quote!(#[bw(ignore)]));
    };
    if field.condition.is_some() || field.checksum.is_some() || !follows_directly(found, index) {
        return None;
    }
    let label = &field.name;
    let name = ident(label);
    if stored.optional {
        let later = found.fields[index..].iter().filter(|later| later.stored.is_some());
        let later = later.map(|later| later.may_be_absent().then(|| ident(&later.name)));
        let later: Vec<_> = later.collect::<Option<_>>()?;
        let is_plain =
            native_size(model, field).is_some() && !field.is_list() && field.valid.is_none();
        return is_plain.then(
            || quote!(#[bw(if(#(#later.is_some())||*), map = |#name| #name.unwrap_or_default())]),
        );
    }
    if let Some(measure) = measures.iter().find(|measure| measure.variable == *label) {
        if native_size(model, field).is_none() || !matches!(field.ty, Type::Integer(_)) {
            return None;
        }
        let emitter = measuring(found, measure)?;
        let value = Some(emitter.term(measure.value)).filter(|value| !may_fail(value))?;
        let measured = &found.fields[measure.measured].name;
        let ty = super::types::field_type(model, field);
        let check = check(&site, Written::Measured(measure.value, &emitter))?;
        return Some(
            quote!(#check #[bw(try_map = |_| rt::measure::<#ty>(#label, #measured, #value))]),
        );
    }
    let is_measured = measures.iter().any(|measure| measure.measured == index);
    let default = signature(field).map(|value| match value {
        Term::Number(value) => literal(model, &field.ty, &Literal::Number(*value)),
        other => site.owned_value(other, &field.ty),
    });
    let value =
        default.as_ref().map_or(quote!(#name), |default| quote!(&rt::or_default(#name, #default)));
    let check =
        check(&site, if default.is_some() { Written::OrDefault } else { Written::AsGiven })?;
    let conversion = match conversion(&site, stored, index, is_measured, &value)? {
        Some(bytes) => Some(quote!(#[bw(try_map = |#name| #bytes)])),
        None => default.map(|default| quote!(#[bw(map = |#name| rt::or_default(#name, #default))])),
    };
    Some(quote!(#check #conversion))
}

/// Whether a derived number is a copy of a field that is no wider, or one of several constants.
fn fits_by_type(site: &Site) -> Option<bool> {
    let own = site.model.integer_of(&site.field.ty)?.range();
    let mut term = &site.field.value.as_ref()?.term;
    while let Term::If(_, then, otherwise) = term {
        if !matches!(**then, Term::Number(number) if own.contains(&number)) {
            return Some(false);
        }
        term = otherwise;
    }
    Some(match term {
        Term::Number(number) => own.contains(number),
        Term::NumberField(path) => {
            let other = site.model.integer_of(site.model.type_at(site.found, path)?)?.range();
            own.contains(other.start()) && own.contains(other.end())
        }
        _ => false,
    })
}

/// The emitter for the value of a field that measures another.
fn measuring(found: &Struct, measure: &Measure) -> Option<Emitter> {
    let measured = &found.fields[measure.measured];
    let name = ident(&measured.name);
    let size = match &measured.ty {
        Type::Text { ends_at_nul: false, .. } if !measured.is_list() => {
            let encoding = ident(&measured.ty.to_string().to_uppercase());
            quote!(rt::text_size(#name, rt::#encoding))
        }
        Type::Bytes if !measured.is_list() => quote!(rt::length(#name)),
        _ if measured.stored.as_ref()?.size.is_none()
            && measured.stored.as_ref()?.element_size.is_none() =>
        {
            TokenStream::new()
        }
        _ => return None,
    };
    Some(Emitter { names: Names::Borrowed, facts: vec![(Fact::Size, size)], ..Emitter::default() })
}

/// The value that is written for a field.
enum Written<'w> {
    AsGiven,
    /// A field that was left out gets a value that meets its constraint.
    OrDefault,
    Measured(&'w Term, &'w Emitter),
}

/// The directive for the field's `valid`, if it has one. `None` if that is about other fields too.
fn check(site: &Site, written: Written) -> Option<TokenStream> {
    let Some(valid) = &site.field.valid else { return Some(TokenStream::new()) };
    let label = &site.field.name;
    let name = ident(label);
    let source = &valid.source;
    let is_single = !site.field.is_list() && !site.field.is_nested();
    if valid.needs() != [label] || valid.term.uses_places() || !is_single {
        return None;
    }
    let (test, shown) = match written {
        Written::AsGiven => (site.emitter.term(&valid.term), quote!(#name)),
        Written::OrDefault => {
            let test = site.emitter.term(&valid.term);
            (quote!(rt::is_left_out(#name) || #test), quote!(#name))
        }
        Written::Measured(value, emitter) => {
            let test = valid.term.rewrite(&mut |term| term.path().map(|_| value.clone()));
            let value = emitter.term(value);
            (emitter.term(&test), quote!(&(#value)))
        }
    };
    (!may_fail(&test)).then(|| quote! {
        #[bw(assert(#test || rt::is_excused(_kept, #label, #shown), rt::broken(#label, #source, #shown)))]
    })
}

/// What makes bytes of `value`, unless binrw does that by its type. `None` if no directive can.
fn conversion(
    site: &Site,
    stored: &Stored,
    index: usize,
    is_measured: bool,
    value: &TokenStream,
) -> Option<Option<TokenStream>> {
    let field = site.field;
    let label = &field.name;
    let is_last = site.found.fields[index + 1..].iter().all(|later| later.stored.is_none());
    let takes_rest =
        is_last && stored.size.as_ref().is_some_and(|size| size.term == Term::Remaining);
    let is_free = is_measured || takes_rest;
    let is_native = native_size(site.model, field).is_some()
        || is_plain_struct(site.model, field) && stored.size.is_none();
    if field.is_list() {
        let is_open = takes_rest && matches!(stored.repeat, Some(ntfs_model::Repeat::ToEnd));
        return (is_native && (is_measured && stored.size.is_none() || is_open)).then_some(None);
    }
    let form = site.single_form(stored);
    match &field.ty {
        _ if is_native => Some(None),
        Type::Bytes | Type::Padding | Type::Slack if is_free => Some(None),
        Type::Text { ends_at_nul: false, .. } if is_free => {
            Some(Some(quote!(rt::to_text(#label, #value, #form))))
        }
        _ if site.model.integer_of(&field.ty).is_some() => {
            let size = number(stored.fixed_size?);
            Some(Some(quote!(rt::to_narrow::<_, #size>(#label, #value, #form))))
        }
        Type::Runs | Type::Struct(_) | Type::Choice(_) => None,
        _ if stored.fixed_size.is_some() || stored.size.is_none() => {
            let size = option(stored.fixed_size.map(number));
            Some(Some(quote!(rt::to_field(#label, #value, #form, #size, _kept))))
        }
        _ => None,
    }
}
