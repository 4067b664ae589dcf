//! How a field is stored, as the runtime's writer and stream take it.

use super::types::{default_of, owned_type, plain_or_optional};
use crate::rust::expression::Emitter;
use crate::rust::tokens::{ident, number, option};
use ntfs_model::{
    Expression, Field, Model, Offset, RecordForm, Repeat, Stored, Struct, Term, Type,
};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// One field of a struct, with the emitter for its expressions.
pub(super) struct Site<'m> {
    pub model: &'m Model,
    pub found: &'m Struct,
    pub field: &'m Field,
    pub emitter: Emitter,
}

impl<'m> Site<'m> {
    /// `emitter` must have its cursor. `remaining` makes that expression from the field's offset.
    pub(super) fn new(
        model: &'m Model,
        found: &'m Struct,
        field: &'m Field,
        mut emitter: Emitter,
        remaining: impl Fn(&TokenStream) -> TokenStream,
    ) -> Self {
        emitter.offset = match field.stored.as_ref().map(|stored| &stored.offset) {
            Some(Offset::Fixed(offset)) => number(*offset),
            Some(Offset::Computed(offset)) => emitter.term(&offset.term),
            Some(Offset::After(_)) | None => emitter.cursor.clone(),
        };
        emitter.remaining = remaining(&emitter.offset);
        Self { model, found, field, emitter }
    }

    /// A term for a function that takes either a value or an `Option` of one.
    pub(super) fn argument(&self, term: &Term) -> TokenStream {
        plain_or_optional(self.emitter.term(term))
    }

    /// The owned value of a term, for a field or parameter of this type. It may have a `?`.
    pub(super) fn owned_value(&self, term: &Term, ty: &Type) -> TokenStream {
        let value = self.emitter.term(term);
        let has_same_type = |path| self.model.type_at(self.found, path) == Some(ty);
        let is_raw_of = |scalar: &str, path| {
            let raw = self.model.scalars[scalar].integer.native();
            matches!(self.model.type_at(self.found, path), Some(Type::Integer(own)) if own.native() == raw)
        };
        match (ty, term) {
            (Type::Text { .. } | Type::Bytes | Type::Padding | Type::Slack, Term::Field(path)) => {
                let (value, _) = self.emitter.access(path);
                quote!(#value.to_owned())
            }
            (Type::Text { .. }, Term::Text(text)) => {
                super::types::literal(self.model, ty, &ntfs_model::Literal::Text(text.clone()))
            }
            (Type::Text { .. }, _) => quote!((#value).0.to_owned()),
            (Type::Bytes | Type::Padding | Type::Slack, _) => quote!((#value).to_vec()),
            (Type::Bool | Type::Guid { .. }, _) => value,
            (_, Term::NumberField(path)) if has_same_type(path) => self.emitter.value(path),
            (Type::Scalar(name), Term::NumberField(path)) if is_raw_of(name, path) => {
                let name = ident(name);
                let value = self.emitter.value(path);
                quote!(#name(#value))
            }
            _ => {
                let ty = owned_type(self.model, ty);
                quote!(rt::fit::<#ty>(#value)?)
            }
        }
    }

    /// What a derived field comes to. It may have a `?`.
    pub(super) fn derived(&self, value: &Expression) -> TokenStream {
        let value = self.owned_value(&value.term, &self.field.ty);
        match self.field.condition.as_ref().map(|test| self.emitter.term(&test.term)) {
            Some(test) => quote!(if #test { Some(#value) } else { None }),
            None => value,
        }
    }

    /// The field's name, offset and size for the writer. `with_fixed_size` also states a size that
    /// the field's type gives.
    pub(super) fn place(&self, stored: &Stored, with_fixed_size: bool) -> TokenStream {
        let label = &self.field.name;
        let offset = plain_or_optional(self.emitter.offset.clone());
        let size = match (stored.fixed_size.map(number), &stored.size) {
            (Some(size), given) if given.is_some() || with_fixed_size => quote!(.fixed_size(#size)),
            (_, Some(Expression { term, source, .. })) => {
                let method = if term.uses_remaining() { quote!(rest) } else { quote!(size) };
                let size = self.argument(term);
                quote!(.#method(#size, #source))
            }
            (_, None) => TokenStream::new(),
        };
        quote!(rt::place(#label, #offset) #size)
    }

    /// The field's form. It may have a `?`.
    pub(super) fn form(&self, stored: &Stored) -> TokenStream {
        let element = self.single_form(stored);
        let list = match &stored.repeat {
            None => return element,
            Some(Repeat::Count(count)) => {
                let source = &count.source;
                let value = self.emitter.term(&count.term);
                let value =
                    if count.constant().is_some() { value } else { quote!(rt::fit(#value)?) };
                quote!(rt::counted(#value, #source, #element))
            }
            Some(Repeat::ToEnd) => quote!(rt::list(rt::Repeat::ToEnd, #element)),
            Some(Repeat::ToLast) => quote!(rt::list(rt::Repeat::ToLast, #element)),
            Some(Repeat::Terminator(marker)) => {
                let marker = Literal::byte_string(marker);
                quote!(rt::list(rt::Repeat::Terminator(#marker), #element))
            }
        };
        match stored.element_size.as_ref().map(|each| self.emitter.term(&each.term)) {
            Some(each) => quote!(#list.element_size(rt::size(#each)?)),
            None => list,
        }
    }

    /// The form of the field's value, or of each of its elements.
    pub(super) fn single_form(&self, stored: &Stored) -> TokenStream {
        if let Some(integer) = self.model.integer_of(&self.field.ty) {
            let order = if stored.big_endian { quote!(big) } else { quote!(little) };
            let size = number(self.field.number_size(integer));
            return quote!(rt::#order(#size));
        }
        match &self.field.ty {
            Type::Runs => {
                let fitted = |name| {
                    stored
                        .arg(name)
                        .map(|arg| self.emitter.term(&arg.term))
                        .map(|arg| quote!(rt::fit(#arg)?))
                };
                let first = fitted("first_vcn").unwrap_or(quote!(0));
                let last = option(fitted("last_vcn"));
                quote!(rt::run_list(#first, #last))
            }
            Type::Struct(name) | Type::Choice(name) => {
                let args =
                    self.model.params(name).iter().map(|param| match stored.arg(&param.name) {
                        Some(arg) => self.owned_value(&arg.term, &param.ty),
                        None => default_of(self.model, param),
                    });
                let is_logged = stored.record == Some(RecordForm::Logged);
                let function = if is_logged { quote!(logged) } else { quote!(nested) };
                let ty = ident(name);
                quote!(rt::#function::<#ty>((#(#args,)*)))
            }
            other => {
                let name = ident(&other.to_string().to_uppercase());
                quote!(rt::#name)
            }
        }
    }
}

/// The bytes of a number or GUID that binrw reads and writes by its type alone.
pub(super) fn native_size(model: &Model, field: &Field) -> Option<usize> {
    if matches!(field.ty, Type::Guid { .. }) {
        return Some(16);
    }
    let integer = model.integer_of(&field.ty)?;
    let of_type =
        if matches!(field.ty, Type::Scalar(_)) { integer.size } else { integer.native().size };
    (field.number_size(integer) == of_type).then_some(of_type)
}

/// Whether any bytes of the right size are such a struct, whose fields do not depend on each other.
pub(super) fn is_plain_struct(model: &Model, field: &Field) -> bool {
    let Type::Struct(name) = &field.ty else { return false };
    let found = &model.structs[name];
    let is_plain = |(index, own): (usize, &Field)| {
        let is_value = model.integer_of(&own.ty).is_some()
            || matches!(own.ty, Type::Guid { .. } | Type::Padding);
        let has_rules = own.valid.is_some() || own.checksum.is_some();
        is_value
            && own.stored.is_some()
            && !own.is_list()
            && !has_rules
            && follows_directly(found, index)
    };
    found.size.is_some_and(|size| size > 0)
        && found.align == 1
        && found.params.is_empty()
        && found.conventions.is_empty()
        && found.last.is_none()
        && found.fields.iter().enumerate().all(is_plain)
}

/// Whether a stored field, if it is there, begins where the one before it ends.
pub(super) fn follows_directly(found: &Struct, index: usize) -> bool {
    let field = &found.fields[index];
    let Some(offset) = field.fixed_offset() else { return true };
    let Some(before) = found.stored_before(index).pop() else { return offset == 0 };
    let is_optional = field.stored.as_ref().is_some_and(|stored| stored.optional);
    before.is_present_with_next(is_optional)
        && before.fixed_range().is_some_and(|range| range.end == offset)
}
