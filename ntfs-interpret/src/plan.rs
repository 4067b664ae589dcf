//! The model with its names looked up, in the form that the runtime takes. Trees borrow names and
//! docs for as long as the program runs, so a plan is never freed.

use crate::number::{Meaning, NumberType};
use ntfs_model::{self as model, Charset, Model, ScalarKind, Type};
use ntfs_runtime::rt::{self, FixupHeader, Named, Shape};
use std::collections::BTreeMap;

pub(crate) fn forever<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

/// A struct or a choice.
pub(crate) struct Plan {
    pub heading: &'static model::Heading,
    pub params: Vec<Param>,
    pub body: Body,
}

pub(crate) enum Body {
    Struct(&'static model::Struct, Vec<Field>),
    /// With the plans of its variants.
    Choice(&'static model::Choice, Vec<&'static Plan>),
}

pub(crate) struct Param {
    pub model: &'static model::Param,
    pub kind: Kind,
    pub default: &'static model::Literal,
}

pub(crate) type Needs = &'static [&'static str];

pub(crate) struct Field {
    pub model: &'static model::Field,
    pub kind: Kind,
    pub for_presence: Needs,
    pub for_value: Needs,
    pub for_valid: Needs,
    pub for_checksum: Needs,
    /// The struct's `length`, if it is known behind this field.
    pub length: Option<(&'static model::Expression, Needs)>,
}

/// The type of a field, or of the elements of a list.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Number(NumberType),
    Bool,
    Bytes,
    Text(rt::Encoding),
    Guid,
    Fixups,
    Runs,
    Nested(&'static Plan),
}

impl Plan {
    pub(crate) fn name(&self) -> &'static str {
        &self.heading.name
    }

    pub(crate) fn as_struct(&self) -> Option<&'static model::Struct> {
        if let Body::Struct(found, _) = self.body { Some(found) } else { None }
    }

    pub(crate) fn fields(&self) -> &[Field] {
        if let Body::Struct(_, fields) = &self.body { fields } else { &[] }
    }

    pub(crate) fn field(&self, name: &str) -> Option<&Field> {
        self.fields().iter().find(|field| field.model.name == name)
    }

    /// The struct of this name, if it is this one or a case of this choice.
    pub(crate) fn variant(&'static self, name: &str) -> Option<&'static Self> {
        match &self.body {
            Body::Choice(_, variants) => variants.iter().copied().find(|own| own.name() == name),
            Body::Struct(..) => (self.name() == name).then_some(self),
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

/// The plans of all structs and choices, by name.
pub(crate) fn plans(model: &'static Model) -> BTreeMap<&'static str, &'static Plan> {
    let mut planner = Planner { model, plans: BTreeMap::new(), names: BTreeMap::new() };
    model.structs.keys().chain(model.choices.keys()).for_each(|name| _ = planner.plan(name));
    planner.plans
}

struct Planner {
    model: &'static Model,
    plans: BTreeMap<&'static str, &'static Plan>,
    names: BTreeMap<&'static str, &'static [Named]>,
}

impl Planner {
    fn plan(&mut self, name: &'static str) -> &'static Plan {
        if let Some(plan) = self.plans.get(name) {
            return plan;
        }
        let params = self.model.params(name).iter().map(|model| Param {
            model,
            kind: self.kind(&model.ty),
            default: forever(model.default_or_empty()),
        });
        let params = params.collect();
        let (heading, body) = match self.model.structs.get(name) {
            Some(found) => (&found.heading, Body::Struct(found, self.fields(found))),
            None => {
                let found = &self.model.choices[name];
                let variants = found.variants().into_iter().map(|name| self.plan(name));
                (&found.heading, Body::Choice(found, variants.collect()))
            }
        };
        self.plans.entry(name).or_insert(forever(Plan { heading, params, body }))
    }

    fn fields(&mut self, owner: &'static model::Struct) -> Vec<Field> {
        let needs = |expression: &'static Option<model::Expression>| -> Needs {
            expression.as_ref().map_or(&[], |expression| expression.needs().leak())
        };
        let fields = owner.fields.iter().enumerate().map(|(index, model)| Field {
            model,
            kind: self.kind(&model.ty),
            for_presence: model.needs_for_presence().leak(),
            for_value: model.needs_for_value().leak(),
            for_valid: needs(&model.valid),
            for_checksum: needs(&model.checksum),
            length: owner.length_behind(index).map(|length| (length, needs(&owner.length))),
        });
        fields.collect()
    }

    fn kind(&mut self, ty: &'static Type) -> Kind {
        let integer = self.model.integer_of(ty);
        let number = |meaning| {
            Kind::Number(
                integer.map_or_else(NumberType::default, |integer| NumberType { integer, meaning }),
            )
        };
        match ty {
            Type::Integer(_) => number(Meaning::Plain),
            Type::Coded { code, .. } => number(Meaning::Coded(*code)),
            Type::Scalar(name) => number(self.meaning(name)),
            Type::Bool => Kind::Bool,
            Type::Bytes | Type::Padding | Type::Slack => Kind::Bytes,
            &Type::Text { charset, ends_at_nul } => {
                let charset = match charset {
                    Charset::Utf16 => rt::Charset::Utf16,
                    Charset::Utf8 => rt::Charset::Utf8,
                    Charset::Utf16Be => rt::Charset::Utf16Be,
                    Charset::Latin1 => rt::Charset::Latin1,
                };
                Kind::Text(rt::Encoding { charset, ends_at_nul })
            }
            Type::Guid { .. } => Kind::Guid,
            Type::Fixups => Kind::Fixups,
            Type::Runs => Kind::Runs,
            Type::Struct(name) | Type::Choice(name) => Kind::Nested(self.plan(name)),
        }
    }

    fn meaning(&mut self, name: &'static str) -> Meaning {
        let found = &self.model.scalars[name];
        let values =
            *self.names.entry(name).or_insert_with(|| {
                let values = found.values.iter().map(|model::Named { name, doc, value, mask }| {
                    Named { value: *value, mask: *mask, name, doc }
                });
                Vec::from_iter(values).leak()
            });
        match found.kind {
            ScalarKind::Enum => Meaning::Enum(values),
            ScalarKind::Flags => Meaning::Flags(values),
            ScalarKind::Bits => Meaning::Bits(values),
        }
    }
}
