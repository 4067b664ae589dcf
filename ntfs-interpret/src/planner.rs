//! Makes the plans of a model, and keeps the two together.

use crate::intern;
use crate::number::{Meaning, NumberType};
use crate::plan::{Body, Field, Kind, Needs, Param, Plan, Sources};
use ntfs_model::{self as model, Charset, Expression, Model, Repeat, ScalarKind, Type};
use ntfs_runtime::rt::{self, Named};
use std::collections::BTreeMap;
use std::sync::Arc;

type Plans<'m> = Vec<Arc<Plan<'m>>>;

self_cell::self_cell! {
    /// A model, and the plans that borrow from it.
    pub(crate) struct PlannedModel {
        owner: Model,
        #[covariant]
        dependent: Plans,
    }
}

impl PlannedModel {
    pub(crate) fn of(model: Model) -> Self {
        Self::new(model, |model| {
            let mut planner = Planner { model, plans: BTreeMap::new(), names: BTreeMap::new() };
            for name in model.structs.keys().chain(model.choices.keys()) {
                planner.plan(name);
            }
            planner.plans.into_values().collect()
        })
    }

    pub(crate) fn model(&self) -> &Model {
        self.borrow_owner()
    }

    /// The plans of all structs and choices, by name.
    pub(crate) fn plans(&self) -> &[Arc<Plan<'_>>] {
        self.borrow_dependent()
    }
}

struct Planner<'m> {
    model: &'m Model,
    plans: BTreeMap<&'m str, Arc<Plan<'m>>>,
    names: BTreeMap<&'m str, &'static [Named]>,
}

impl<'m> Planner<'m> {
    fn plan(&mut self, name: &'m str) -> Arc<Plan<'m>> {
        if let Some(plan) = self.plans.get(name) {
            return plan.clone();
        }
        let params = self.model.params(name).iter().map(|model| Param {
            model,
            name: intern::text(&model.name),
            kind: self.kind(&model.ty),
            default: model.default_or_empty(),
        });
        let params = params.collect();
        let (heading, body) = match self.model.structs.get(name) {
            Some(found) => {
                let fields = (0..found.fields.len()).map(|index| self.field(found, index));
                (&found.heading, Body::Struct(found, fields.collect()))
            }
            None => {
                let found = &self.model.choices[name];
                let variants = found.variants().into_iter().map(|name| self.plan(name));
                (&found.heading, Body::Choice(found, variants.collect()))
            }
        };
        let plan = Arc::new(Plan { name: intern::text(name), heading, params, body });
        self.plans.insert(name, plan.clone());
        plan
    }

    fn field(&mut self, owner: &'m model::Struct, index: usize) -> Field<'m> {
        let model = &owner.fields[index];
        let stored = model.stored.as_ref();
        let length = owner.length_behind(index);
        let terminator = match stored.and_then(|stored| stored.repeat.as_ref()) {
            Some(Repeat::Terminator(marker)) => intern::bytes(marker),
            _ => &[],
        };
        Field {
            model,
            name: intern::text(&model.name),
            doc: intern::text(&model.doc),
            kind: self.kind(&model.ty),
            sources: Sources {
                condition: source(model.condition.as_ref()),
                valid: source(model.valid.as_ref()),
                size: source(stored.and_then(|stored| stored.size.as_ref())),
                count: source(stored.and_then(model::Stored::count)),
                length: source(length),
            },
            terminator,
            for_presence: intern::texts(model.needs_for_presence()),
            for_value: intern::texts(model.needs_for_value()),
            for_valid: model.valid.as_ref().map_or(&[], needs),
            for_checksum: model.checksum.as_ref().map_or(&[], needs),
            length: length.map(|length| (length, needs(length))),
        }
    }

    fn kind(&mut self, ty: &'m Type) -> Kind<'m> {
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

    fn meaning(&mut self, name: &'m str) -> Meaning {
        let found = &self.model.scalars[name];
        let values = *self.names.entry(name).or_insert_with(|| {
            intern::NAMED_VALUES.table(found.values.iter().map(|own| Named {
                value: own.value,
                mask: own.mask,
                name: intern::text(&own.name),
                doc: intern::text(&own.doc),
            }))
        });
        match found.kind {
            ScalarKind::Enum => Meaning::Enum(values),
            ScalarKind::Flags => Meaning::Flags(values),
            ScalarKind::Bits => Meaning::Bits(values),
        }
    }
}

fn source(expression: Option<&Expression>) -> &'static str {
    expression.map_or("", |expression| intern::text(&expression.source))
}

fn needs(expression: &Expression) -> Needs {
    intern::texts(expression.needs())
}
