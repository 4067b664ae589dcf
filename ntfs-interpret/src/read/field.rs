//! One field: the steps that binrw takes for the attributes of a generated one, in their order.

use super::slot::{Number, Slot};
use super::view::View;
use crate::budget::{BYTES_PER_FIELD, Budget};
use crate::evaluate::{Environment, Operand};
use crate::plan::{Field, Kind, Plan};
use ntfs_model::{self as model, Expression, Offset};
use ntfs_runtime::rt::binrw::Endian;
use ntfs_runtime::rt::{self, Decode, Element, Repeat, Scope, Stored};
use ntfs_runtime::{Bytes, Fixups, Guid, List, Runs, Text};
use std::io::Cursor;

pub(super) struct Reader<'a, 's> {
    pub scope: Scope<'a, 's>,
    pub cursor: Cursor<&'a [u8]>,
    pub budget: &'s Budget,
}

/// Reads a field that holds structs.
pub(super) trait Nested<'a> {
    fn read_field(
        reader: &mut Reader<'a, '_>,
        view: View<'a, '_>,
        field: &'a Field<'a>,
        plan: &'a Plan<'a>,
    ) -> Option<Slot<'a>>;
}

impl<'a> Reader<'a, '_> {
    pub(super) fn field<N: Nested<'a>>(
        &mut self,
        view: View<'a, '_>,
        field: &'a Field<'a>,
    ) -> Slot<'a> {
        let name = field.name;
        let scope = self.scope;
        self.budget.spend(1);
        let slot = match (&field.model.stored, &field.model.value) {
            (Some(stored), _) => {
                let test = || is_present(view, field.model, stored);
                if field.model.may_be_absent() && !scope.when(name, field.for_presence, test) {
                    return Slot::Absent;
                }
                self.stored::<N>(view, field, stored)
            }
            (None, value) => scope
                .derive(name, field.for_value, || derive(view, field, value.as_ref()?).map(Some)),
        };
        slot.unwrap_or_else(|| Slot::placeholder(field))
    }

    /// Applies what is said of the field that was just read.
    pub(super) fn judge(&self, view: View<'a, '_>, field: &'a Field<'a>) {
        let model::Field { essential, valid, checksum, .. } = field.model;
        let name = field.name;
        let scope = self.scope;
        let Some(slot) = view.slots.last() else { return };
        if let Some(valid) = valid {
            scope.check((name, *essential), (slot, field.sources.valid), field.for_valid, || {
                view.holds(&valid.term)
            });
        }
        if let Some(sum) = checksum {
            let stored = slot.operand().and_then(Operand::number);
            scope.verify(name, *essential, stored, field.for_checksum, || view.number(&sum.term));
        }
        if let Some((length, needs)) = field.length {
            scope.limit(name, needs, || view.number(&length.term));
        }
    }

    fn stored<N: Nested<'a>>(
        &mut self,
        view: View<'a, '_>,
        field: &'a Field<'a>,
        stored: &'a model::Stored,
    ) -> Option<Slot<'a>> {
        let arg = |view: View<'a, '_>, name| stored.arg(name).map(|arg| view.number(&arg.term));
        match field.kind {
            Kind::Number(ty) => self.leaf::<Number, _>(view, field, ty),
            Kind::Bytes => self.leaf::<Bytes, _>(view, field, ()),
            Kind::Text(encoding) => self.leaf::<Text, _>(view, field, encoding),
            Kind::Guid => self.leaf::<Guid, _>(view, field, ()),
            Kind::Fixups => self.one::<Fixups>(view, field, |_| Some(())).map(Slot::compound),
            Kind::Runs => {
                let vcns = |view: View<'a, '_>| {
                    let first = rt::fit(arg(view, "first_vcn").unwrap_or(Some(0))?)?;
                    Some((
                        first,
                        arg(view, "last_vcn")
                            .map_or(Some(None), |last| rt::fit(last?).map(Some))?,
                    ))
                };
                self.one::<Runs>(view, field, vcns).map(Slot::compound)
            }
            Kind::Nested(ref plan) => N::read_field(self, view, field, plan),
            Kind::Bool => None,
        }
    }

    fn leaf<T, A>(&mut self, view: View<'a, '_>, field: &'a Field<'a>, args: A) -> Option<Slot<'a>>
    where
        T: Stored<'a, Args = A> + Decode<'a, Args = Element<A>> + Into<Slot<'a>> + 'a,
    {
        let Some(stored) = field.model.stored.as_ref().filter(|_| field.model.is_list()) else {
            return self.one::<T>(view, field, |_| Some(args)).map(T::into);
        };
        self.list::<T>(view, field, |view| {
            let size = match (&field.kind, &stored.element_size) {
                (Kind::Number(ty), _) => Some(ty.integer.size),
                (_, Some(size)) => Some(rt::size(view.number(&size.term)?)?),
                _ => None,
            };
            Some(Element { size, big_endian: stored.big_endian, args })
        })
    }

    pub(super) fn one_or_list<T>(
        &mut self,
        view: View<'a, '_>,
        field: &'a Field<'a>,
        args: impl FnOnce(View<'a, '_>) -> Option<<T as Decode<'a>>::Args>,
    ) -> Option<Slot<'a>>
    where
        T: Decode<'a> + Stored<'a, Args = <T as Decode<'a>>::Args> + Into<Slot<'a>> + 'a,
    {
        if field.model.is_list() {
            self.list::<T>(view, field, args)
        } else {
            self.one::<T>(view, field, args).map(T::into)
        }
    }

    fn list<T: Decode<'a> + Into<Slot<'a>> + 'a>(
        &mut self,
        view: View<'a, '_>,
        field: &'a Field<'a>,
        args: impl FnOnce(View<'a, '_>) -> Option<T::Args>,
    ) -> Option<Slot<'a>> {
        let list = self.one::<List<T>>(view, field, |view| {
            let repeat = match field.model.stored.as_ref()?.repeat.as_ref()? {
                model::Repeat::Count(count) => Repeat::Count(rt::fit(view.number(&count.term)?)?),
                model::Repeat::ToEnd => Repeat::ToEnd,
                model::Repeat::ToLast => Repeat::ToLast,
                model::Repeat::Terminator(_) => Repeat::Terminator(field.terminator),
            };
            Some((repeat, args(view)?))
        })?;
        self.budget.spend(list.bytes().len() / BYTES_PER_FIELD);
        Some(Slot::compound(list))
    }

    /// `None` if damage keeps it from being read.
    pub(super) fn one<T: Stored<'a>>(
        &mut self,
        view: View<'a, '_>,
        field: &'a Field<'a>,
        args: impl FnOnce(View<'a, '_>) -> Option<T::Args>,
    ) -> Option<T> {
        let stored = field.model.stored.as_ref()?;
        let place = |here| {
            let offset = offset(view, stored, here)?;
            let view = View { position: Some(offset), ..view };
            let size = match (&stored.size, &field.kind) {
                (Some(size), _) => Some(view.number(&size.term)?),
                (None, kind) if field.model.is_list() || matches!(kind, Kind::Number(_)) => {
                    stored.fixed_size.map(|size| size as i128)
                }
                (None, _) => None,
            };
            Some(rt::at(offset).sized(size).with(args(view)?))
        };
        let endian = if stored.big_endian { Endian::Big } else { Endian::Little };
        let arguments = (self.scope, field.name, field.for_value, place);
        rt::field::<_, Option<T>, _>(&mut self.cursor, endian, arguments).ok()?
    }
}

fn offset<'a>(view: View<'a, '_>, stored: &'a model::Stored, here: i128) -> Option<i128> {
    match &stored.offset {
        Offset::Fixed(offset) => Some(*offset as i128),
        Offset::Computed(offset) => view.number(&offset.term),
        Offset::After(_) => Some(here),
    }
}

fn is_present<'a>(
    view: View<'a, '_>,
    field: &'a model::Field,
    stored: &'a model::Stored,
) -> Option<bool> {
    let view = View { position: offset(view, stored, view.cursor()?), ..view };
    let holds = field.condition.as_ref().map_or(Some(true), |test| view.holds(&test.term))?;
    Some(holds && (!stored.optional || view.remaining()? > 0))
}

fn derive<'a>(view: View<'a, '_>, field: &'a Field<'a>, value: &'a Expression) -> Option<Slot<'a>> {
    if !field.model.condition.as_ref().map_or(Some(true), |test| view.holds(&test.term))? {
        return Some(Slot::Absent);
    }
    match (&field.kind, view.evaluate(&value.term)?) {
        (&Kind::Number(ty), Operand::Number(number)) => {
            Some(Number { number: ty.fit(number)?, ty }.into())
        }
        (_, operand) => Some(Slot::Plain(operand)),
    }
}
