//! The model with its names looked up, in the form that the runtime takes. What the runtime puts
//! into trees and damage is interned; all else borrows from the model.

use crate::number::NumberType;
use ntfs_model as model;
use ntfs_runtime::rt::{self, FixupHeader, Shape};
use std::sync::Arc;

/// A struct or a choice.
pub(crate) struct Plan<'m> {
    pub name: &'static str,
    pub heading: &'m model::Heading,
    pub params: Vec<Param<'m>>,
    pub body: Body<'m>,
}

pub(crate) enum Body<'m> {
    Struct(&'m model::Struct, Vec<Field<'m>>),
    /// With the plans of its variants.
    Choice(&'m model::Choice, Vec<Arc<Plan<'m>>>),
}

pub(crate) struct Param<'m> {
    pub model: &'m model::Param,
    pub name: &'static str,
    pub kind: Kind<'m>,
    pub default: model::Literal,
}

pub(crate) type Needs = &'static [&'static str];

pub(crate) struct Field<'m> {
    pub model: &'m model::Field,
    pub name: &'static str,
    pub doc: &'static str,
    pub kind: Kind<'m>,
    pub sources: Sources,
    /// Empty unless it is a list that ends with a terminator.
    pub terminator: &'static [u8],
    pub for_presence: Needs,
    pub for_value: Needs,
    pub for_valid: Needs,
    pub for_checksum: Needs,
    /// The struct's `length`, if it is known behind this field.
    pub length: Option<(&'m model::Expression, Needs)>,
}

/// A field's expressions as messages quote them. Those that it lacks are empty.
pub(crate) struct Sources {
    pub condition: &'static str,
    pub valid: &'static str,
    pub size: &'static str,
    pub count: &'static str,
    pub length: &'static str,
}

/// The type of a field, or of the elements of a list.
pub(crate) enum Kind<'m> {
    Number(NumberType),
    Bool,
    Bytes,
    Text(rt::Encoding),
    Guid,
    Fixups,
    Runs,
    Nested(Arc<Plan<'m>>),
}

impl<'m> Plan<'m> {
    pub(crate) fn as_struct(&self) -> Option<&'m model::Struct> {
        if let Body::Struct(found, _) = self.body { Some(found) } else { None }
    }

    pub(crate) fn fields(&self) -> &[Field<'m>] {
        if let Body::Struct(_, fields) = &self.body { fields } else { &[] }
    }

    pub(crate) fn field(&self, name: &str) -> Option<&Field<'m>> {
        self.fields().iter().find(|field| field.name == name)
    }

    /// The struct of this name, if it is this one or a case of this choice.
    pub(crate) fn variant(&self, name: &str) -> Option<&Self> {
        match &self.body {
            Body::Choice(_, variants) => {
                variants.iter().map(Arc::as_ref).find(|own| own.name == name)
            }
            Body::Struct(..) => (self.name == name).then_some(self),
        }
    }

    pub(crate) fn shape(&self) -> Shape {
        match self.as_struct() {
            Some(found) => {
                Shape { size: found.size, least_size: found.fixed_size, align: found.align }
            }
            None => Shape { size: None, least_size: 0, align: 1 },
        }
    }

    pub(crate) fn fixups(&self) -> Option<FixupHeader> {
        let (offset_at, count_at) = self.as_struct()?.fixups?;
        Some(FixupHeader { offset_at, count_at })
    }
}
