//! The value of one field.

use crate::evaluate::Operand;
use crate::number::NumberType;
use crate::plan::{Field, Kind, Plan};
use ntfs_model::Visit;
use ntfs_runtime::rt::{self, Decode, Describe, Findings, Readable, Sequence, Site, Stored, Trace};
use ntfs_runtime::{Bytes, Fixups, Guid, Inspect, Lazy, List, Node, Runs, Text};
use std::rc::Rc;

#[derive(Clone, Default)]
pub(super) enum Slot<'a> {
    #[default]
    Absent,
    Number(Number),
    /// Text, bytes, a GUID or a yes or no.
    Plain(Operand<'a>),
    /// A struct or list that could not be read: all its fields are empty.
    Blank(Option<&'a Plan<'a>>),
    Compound(Rc<dyn Compound<'a> + 'a>),
}

/// A value with others in it. An expression can reach those of a list or of a struct in line.
pub(super) trait Compound<'a>: Describe {
    fn member(&self, _name: &str) -> Option<Slot<'a>> {
        None
    }

    fn element(&self, _index: i128) -> Option<Slot<'a>> {
        None
    }

    fn length(&self) -> Option<i128> {
        None
    }

    /// False for a struct that none of the visits is for.
    fn is_sought(&self, _visits: &[Visit]) -> bool {
        true
    }

    /// Makes the visits of a `carve` key to the structs in it, and notes the damage on the way.
    fn search(&self, _visits: &'a [Visit], _findings: &mut Findings<'a>, _readable: Readable) {}
}

impl<'a> Slot<'a> {
    /// What generated code has in a field that could not be read.
    pub(super) fn placeholder(field: &'a Field<'a>) -> Self {
        match field.kind {
            _ if field.model.may_be_absent() => Self::Absent,
            _ if field.model.is_list() => Self::Blank(None),
            Kind::Number(ty) => Self::Number(Number { number: 0, ty }),
            Kind::Bool => Self::Plain(Operand::Bool(false)),
            Kind::Bytes => Bytes::default().into(),
            Kind::Text(_) => Text::default().into(),
            Kind::Guid => Guid::default().into(),
            Kind::Nested(ref plan) => Self::Blank(Some(plan)),
            Kind::Fixups | Kind::Runs => Self::Blank(None),
        }
    }

    pub(super) fn compound(value: impl Compound<'a> + 'a) -> Self {
        Self::Compound(Rc::new(value))
    }

    pub(super) fn operand(&self) -> Option<Operand<'a>> {
        match self {
            Self::Number(own) => Some(Operand::Number(own.number)),
            Self::Plain(operand) => Some(*operand),
            _ => None,
        }
    }

    pub(super) fn member(&self, name: &str) -> Option<Self> {
        match self {
            Self::Compound(value) => value.member(name),
            Self::Blank(plan) => (*plan)?.field(name).map(Self::placeholder),
            _ => None,
        }
    }

    pub(super) fn element(&self, index: i128) -> Option<Self> {
        match self {
            Self::Plain(Operand::Bytes(bytes)) => {
                Some(Self::Plain(Operand::Number(rt::nth(bytes, index)?.into())))
            }
            Self::Compound(value) => value.element(index),
            _ => None,
        }
    }

    pub(super) fn search(
        &self,
        visits: &'a [Visit],
        findings: &mut Findings<'a>,
        readable: Readable,
    ) {
        if let Self::Compound(value) = self {
            value.search(visits, findings, readable);
        }
    }

    pub(super) fn length(&self) -> Option<i128> {
        match self {
            Self::Plain(Operand::Bytes(bytes)) => rt::len(bytes),
            Self::Compound(value) => value.length(),
            Self::Blank(_) => Some(0),
            _ => None,
        }
    }
}

impl Inspect for Slot<'_> {
    fn describe(&self, node: &mut Node, trace: Option<&Trace>) {
        match self {
            Self::Number(number) => number.describe(node, trace),
            Self::Plain(Operand::Bool(value)) => value.describe(node, trace),
            Self::Plain(Operand::Text(text)) => text.describe(node, trace),
            Self::Plain(Operand::Bytes(bytes)) => bytes.describe(node, trace),
            Self::Plain(Operand::Guid(guid)) => guid.describe(node, trace),
            Self::Compound(value) => value.describe_into(node, trace),
            Self::Absent | Self::Blank(_) | Self::Plain(Operand::Number(_)) => {}
        }
    }

    fn is_present(&self) -> bool {
        !matches!(self, Self::Absent)
    }
}

macro_rules! plain {
    ($($from:ty => $variant:ident),*) => {$(
        impl<'a> From<$from> for Slot<'a> {
            fn from(value: $from) -> Self {
                Self::Plain(Operand::$variant(value))
            }
        }
    )*};
}

plain!(Text<'a> => Text, Bytes<'a> => Bytes, Guid => Guid);

impl<'a, T: Decode<'a> + Into<Slot<'a>>> Compound<'a> for List<'a, T> {
    fn element(&self, index: i128) -> Option<Slot<'a>> {
        rt::nth(self, index).map(T::into)
    }

    fn length(&self) -> Option<i128> {
        Sequence::length(self).map(|length| length as i128)
    }

    fn search(&self, visits: &'a [Visit], findings: &mut Findings<'a>, _: Readable) {
        findings.list(self, |element, findings, readable| {
            element.clone().into().search(visits, findings, readable);
        });
    }
}

impl<'a, T: Decode<'a> + Into<Slot<'a>>> Compound<'a> for Lazy<'a, T> {
    fn search(&self, visits: &'a [Visit], findings: &mut Findings<'a>, _: Readable) {
        let is_sought = |value: &T| match value.clone().into() {
            Slot::Compound(value) => value.is_sought(visits),
            _ => true,
        };
        findings.lazy(self, is_sought, |value, findings, readable| {
            value.clone().into().search(visits, findings, readable);
        });
    }
}

impl<'a> Compound<'a> for Fixups<'a> {
    fn search(&self, _: &[Visit], findings: &mut Findings<'a>, _: Readable) {
        findings.damage(self.torn());
    }
}

impl<'a> Compound<'a> for Runs<'a> {
    fn search(&self, _: &[Visit], findings: &mut Findings<'a>, _: Readable) {
        findings.damage(self.damage());
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Number {
    pub number: i128,
    pub ty: NumberType,
}

impl From<Number> for Slot<'_> {
    fn from(number: Number) -> Self {
        Self::Number(number)
    }
}

impl Inspect for Number {
    fn describe(&self, node: &mut Node, _: Option<&Trace>) {
        node.value = self.ty.value(self.number);
    }
}

impl<'a> Stored<'a> for Number {
    type Args = NumberType;

    fn load(site: &mut Site<'a, '_>, ty: NumberType) -> Option<Self> {
        let number = if ty.integer.signed {
            i64::load(site, ())?.into()
        } else {
            u64::load(site, ())?.into()
        };
        Some(Self { number, ty })
    }
}

impl<'a> Decode<'a> for Number {
    type Args = rt::Element<NumberType>;

    fn read(scope: rt::Scope<'a, '_>, element: Self::Args) -> Self {
        element.read(scope)
    }
}
