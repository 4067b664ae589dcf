//! The runtime's forms for fields whose types are known only at run time.

use super::content::{Content, Origin};
use super::environment::Seen;
use crate::evaluate::{Environment, Operand};
use crate::leaf::Leaf;
use crate::plan::{Field, Kind, Plan};
use ntfs_model::{RecordForm, Repeat, Stored, Type};
use ntfs_runtime::rt::owned::{
    self as rt, Fit, Form, ListOf, Nested, Output, Result, Session, Slot,
};
use ntfs_runtime::{Draft, Text};

/// What is handed down to a struct or choice.
#[derive(Clone)]
pub(super) struct Arguments<'m> {
    pub plan: &'m Plan<'m>,
    pub values: Vec<Leaf>,
    pub origin: Origin,
}

/// The form of a single value, or of each element of a list.
pub(super) enum Single<'m> {
    /// The flag says that a table has stated the value, so that even padding must fit.
    Leaf(&'m Field<'m>, bool, Origin),
    Runs(rt::RunList),
    Nested(Nested<Content<'m>>),
}

impl<'m> Single<'m> {
    /// `None` if an argument cannot be computed.
    pub(super) fn of(
        field: &'m Field<'m>,
        index: usize,
        seen: &Seen,
        origin: &Origin,
    ) -> Option<Self> {
        let stored = field.model.stored.as_ref()?;
        let number = |name| stored.arg(name).map(|argument| seen.number(&argument.term));
        Some(match field.kind {
            Kind::Runs => {
                let first = rt::fit(number("first_vcn").unwrap_or(Some(0))?)?;
                let last = number("last_vcn").map_or(Some(None), |last| rt::fit(last?).map(Some));
                Self::Runs(rt::run_list(first, last?))
            }
            Kind::Nested(ref plan) => {
                let values = plan.params.iter().map(|param| match stored.arg(param.name) {
                    Some(argument) => {
                        param.kind.fit(seen.evaluate(&argument.term)?).map(Leaf::from)
                    }
                    None => Some(Operand::from(&param.default).into()),
                });
                let values = values.collect::<Option<_>>()?;
                let arguments = Arguments { plan, values, origin: origin.clone() };
                let is_logged = stored.record == Some(RecordForm::Logged);
                Self::Nested(if is_logged { rt::logged(arguments) } else { rt::nested(arguments) })
            }
            _ => Self::Leaf(field, seen.record.cells[index].is_stated, origin.clone()),
        })
    }

    /// The same for a list; `None` if its count or the size of its elements cannot be computed.
    pub(super) fn in_list(self, field: &Field, seen: &Seen) -> Option<ListOf<Self>> {
        let stored = field.model.stored.as_ref()?;
        let list = match stored.repeat.as_ref()? {
            Repeat::Count(count) => {
                rt::counted(rt::fit(seen.number(&count.term)?)?, field.sources.count, self)
            }
            Repeat::ToEnd => rt::list(rt::Repeat::ToEnd, self),
            Repeat::ToLast => rt::list(rt::Repeat::ToLast, self),
            Repeat::Terminator(_) => rt::list(rt::Repeat::Terminator(field.terminator), self),
        };
        let Some(each) = &stored.element_size else { return Some(list) };
        Some(list.element_size(rt::size(seen.number(&each.term)?)?))
    }

    /// The arguments of a struct or choice, as it needs them after an update.
    pub(super) fn into_arguments(self) -> Vec<Leaf> {
        if let Self::Nested(nested) = self { nested.args.values } else { Vec::new() }
    }
}

/// The bytes of a single value in a field of `size` bytes, if it can be stored.
pub(crate) fn stored_bytes(field: &Field, leaf: Leaf, size: usize) -> Option<Vec<u8>> {
    let form = Single::Leaf(field, true, Origin { is_table: true, steps: Default::default() });
    rt::bytes_of(&Content::Leaf(leaf), &form, Some(size)).ok()
}

fn write_leaf(
    field: &Field,
    is_stated: bool,
    leaf: &Leaf,
    out: &mut Output,
    slot: Slot,
) -> Result<Fit> {
    let is_big = field.model.stored.as_ref().is_some_and(|stored| stored.big_endian);
    match (leaf, &field.kind) {
        (Leaf::Number(number), Kind::Number(ty)) => {
            let size = field.model.number_size(ty.integer);
            if ty.integer.signed {
                let form = if is_big { rt::big(size) } else { rt::little(size) };
                return form.write(&(*number as i64), out, slot);
            }
            let form = if is_big { rt::big(size) } else { rt::little(size) };
            form.write(&(*number as u64), out, slot)
        }
        (Leaf::Text(text), Kind::Text(encoding)) => {
            encoding.write(&Text::from_utf16(text).to_string(), out, slot)
        }
        (Leaf::Guid(guid), _) => if is_big { rt::GUIDBE } else { rt::GUID }.write(guid, out, slot),
        (Leaf::Bytes(bytes), _) => match field.model.ty {
            Type::Padding if !is_stated => rt::PADDING.write(bytes, out, slot),
            Type::Slack if !is_stated => rt::SLACK.write(bytes, out, slot),
            _ => rt::BYTES.write(bytes, out, slot),
        },
        _ => Ok(Fit::Exact),
    }
}

impl<'m> Form for Single<'m> {
    type Value = Content<'m>;

    fn write(&self, content: &Content<'m>, out: &mut Output, slot: Slot) -> Result<Fit> {
        match (self, content) {
            (Self::Nested(form), _) => form.write(content, out, slot),
            (Self::Runs(form), Content::Runs(runs)) => form.write(runs, out, slot),
            (_, Content::Fixups(array)) => rt::FIXUPS.write(array, out, slot),
            (Self::Leaf(field, is_stated, _), Content::Leaf(leaf)) => {
                write_leaf(field, *is_stated, leaf, out, slot)
            }
            _ => Ok(Fit::Exact),
        }
    }

    fn update(
        &mut self,
        content: &mut Content<'m>,
        session: &mut Session,
        slot: Slot,
    ) -> Result<usize> {
        match (self, content) {
            (Self::Nested(form), content) => form.update(content, session, slot),
            (Self::Runs(form), Content::Runs(runs)) => form.update(runs, session, slot),
            (Self::Leaf(_, false, _), Content::Fixups(array)) => {
                { rt::FIXUPS }.update(array, session, slot)
            }
            (form, content) => rt::size_of_value(content, form, slot),
        }
    }

    fn blank(&self) -> Result<Content<'m>> {
        match self {
            Self::Leaf(field, _, origin) => Content::new(&field.kind, &Draft::NONE, origin),
            Self::Runs(_) => Ok(Content::Runs(Vec::new())),
            Self::Nested(form) => form.blank(),
        }
    }

    fn select(&mut self, content: &Content<'m>) {
        if let Self::Nested(form) = self {
            form.select(content);
        }
    }

    fn align(&self) -> usize {
        if let Self::Nested(form) = self { form.align() } else { 1 }
    }

    fn is_last(&self, content: &Content<'m>) -> bool {
        matches!(self, Self::Nested(form) if form.is_last(content))
    }

    fn set_last(&mut self, content: &mut Content<'m>, session: &mut Session, is_last: bool) {
        if let Self::Nested(form) = self {
            form.set_last(content, session, is_last);
        }
    }
}

/// Where the schema puts a field that begins where `seen` says.
pub(super) fn place(field: &Field, seen: &Seen) -> rt::Place {
    let place = rt::place(field.name, seen.start);
    let Some(stored) = &field.model.stored else { return place };
    match (stored.fixed_size, &stored.size) {
        (Some(size), Some(_)) => place.fixed_size(size as i128),
        (_, Some(size)) if size.term.uses_remaining() => {
            place.rest(seen.number(&size.term), field.sources.size)
        }
        (_, Some(size)) => place.size(seen.number(&size.term), field.sources.size),
        (_, None) => place,
    }
}

/// `seen`, with the offset of a field that follows its cursor.
pub(super) fn at_field<'r>(field: &'r ntfs_model::Field, seen: Seen<'r>) -> Seen<'r> {
    let start = match field.stored.as_ref().and_then(Stored::computed_offset) {
        Some(offset) => seen.number(&offset.term),
        None => Some(field.fixed_offset().map_or(seen.cursor, |offset| offset as i128)),
    };
    Seen { start, ..seen }
}
