//! One struct or choice, whichever it is: its arguments say so.

use super::field::{Nested, Reader};
use super::slot::{Compound, Slot};
use super::view::View;
use crate::budget::{BYTES_PER_FIELD, Budget, SPENT};
use crate::evaluate::{Environment, Operand};
use crate::plan::{Body, Plan};
use ntfs_model::{Expression, RecordForm, Type, Visit};
use ntfs_runtime::rt::{
    self, Decode, FieldInfo, Fields, Findings, Readable, Scope, Shape, Site, Stored, Trace,
};
use ntfs_runtime::{Bytes, Inspect, Lazy, Logged, Node, Protected, Role, Value};
use std::rc::Rc;

#[derive(Clone, Default)]
pub(super) struct Args<'a> {
    pub plan: Option<&'a Plan<'a>>,
    /// One for each parameter.
    pub values: Rc<[Operand<'a>]>,
    pub budget: Budget,
}

#[derive(Clone, Default)]
pub(super) enum Record<'a> {
    #[default]
    Unread,
    /// The bytes of a case for which the schema has no layout.
    Unknown(Bytes<'a>),
    Struct(&'a Plan<'a>, Rc<[Slot<'a>]>, Budget),
}

impl<'a> Record<'a> {
    fn view(&self) -> Option<View<'a, '_>> {
        let Self::Struct(plan, slots, _) = self else { return None };
        Some(View { plan, arguments: &[], slots, scope: None, position: None })
    }

    pub(super) fn satisfies(&self, test: &'a Expression) -> bool {
        self.view().and_then(|view| view.holds(&test.term)) == Some(true)
    }
}

impl<'a> Decode<'a> for Record<'a> {
    type Args = Args<'a>;

    fn shape(args: &Args) -> Shape {
        args.plan.map_or(Shape { size: None, least_size: 0, align: 1 }, Plan::shape)
    }

    fn read(scope: Scope<'a, '_>, Args { plan, values, budget }: Args<'a>) -> Self {
        let Some(plan) = plan else { return Self::Unread };
        if budget.is_spent() {
            scope.refuse(plan.name, SPENT);
            return Self::Unread;
        }
        let Body::Struct(found, fields) = &plan.body else {
            let Some(case) = plan.case(&values) else { return Self::Unknown(scope.rest()) };
            let values = plan.hand_down(&values, case).into();
            return Self::read(scope, Args { plan: Some(case), values, budget });
        };
        let mut reader =
            Reader { scope, cursor: scope.begin(plan.name, found.fixed_size), budget: &budget };
        let mut slots = Vec::with_capacity(fields.len());
        for field in fields {
            let view = View {
                plan,
                arguments: &values,
                slots: &slots,
                scope: Some(scope),
                position: None,
            };
            let slot = reader.field::<Self>(view, field);
            slots.push(slot);
            let position = Some(scope.field_start());
            reader.judge(
                View { plan, arguments: &values, slots: &slots, scope: Some(scope), position },
                field,
            );
        }
        Self::Struct(plan, slots.into(), budget)
    }

    fn is_last(&self) -> bool {
        let last = self.view().and_then(|view| view.plan.as_struct()?.last.as_ref());
        last.is_some_and(|test| self.satisfies(test))
    }
}

impl<'a> Stored<'a> for Record<'a> {
    type Args = Args<'a>;

    fn load(site: &mut Site<'a, '_>, args: Args<'a>) -> Option<Self> {
        site.nested(args)
    }
}

impl<'a> rt::HasFixups<'a> for Record<'a> {
    fn header(args: &Args) -> rt::FixupHeader {
        args.plan.and_then(Plan::fixups).unwrap_or_default()
    }

    fn describe_copy<'c>(input: rt::Input<'c>, args: &'c Args<'a>, node: &mut Node) {
        rt::inspect_as::<Record>(input, args.clone(), node);
    }
}

impl Inspect for Record<'_> {
    fn describe(&self, node: &mut Node, trace: Option<&Trace>) {
        let (plan, slots, budget) = match self {
            Self::Unread => return,
            Self::Unknown(bytes) => return bytes.describe(node, trace),
            Self::Struct(plan, slots, budget) => (plan, slots, budget),
        };
        let mut fields = Fields::new(node, trace, plan.name);
        for (field, slot) in plan.fields().iter().zip(slots.iter()) {
            let role = match field.model.ty {
                _ if field.model.value.is_some() => Role::Derived,
                Type::Padding => Role::Padding,
                Type::Slack => Role::Slack,
                _ => Role::Data,
            };
            if budget.is_spent() {
                return fields.refuse(SPENT);
            }
            fields.add(
                FieldInfo::new(field.name, field.doc, field.model.essential, field.model.hex, role),
                slot,
            );
            budget.spend(fields.last().map_or(0, weight));
        }
        fields.finish(
            plan.as_struct().and_then(|found| found.summary.as_deref()).unwrap_or_default(),
        );
    }
}

/// What a node costs besides the structs in it, which have paid for themselves.
fn weight(node: &Node) -> usize {
    let is_flat = node.children.is_empty() || matches!(node.value, Value::None) && node.is_list;
    node.children.len() + if is_flat { node.range.len() / BYTES_PER_FIELD } else { 0 }
}

impl<'a> Nested<'a> for Record<'a> {
    fn read_field(
        reader: &mut Reader<'a, '_>,
        view: View<'a, '_>,
        field: &'a crate::plan::Field<'a>,
        plan: &'a Plan<'a>,
    ) -> Option<Slot<'a>> {
        let budget = reader.budget.clone();
        let args = |view: View<'a, '_>| {
            let stored = field.model.stored.as_ref()?;
            let values = plan.params.iter().map(|param| match stored.arg(param.name) {
                Some(arg) => param.kind.fit(view.evaluate(&arg.term)?),
                None => Some(Operand::from(&param.default)),
            });
            Some(Args { plan: Some(plan), values: values.collect::<Option<_>>()?, budget })
        };
        match (field.model.record_form(), field.model.is_lazy()) {
            (None, false) => reader.one_or_list::<Self>(view, field, args),
            (None, true) => reader.one::<Lazy<Self>>(view, field, args).map(Slot::compound),
            (Some(RecordForm::Logged), false) => {
                reader.one_or_list::<Logged<Self>>(view, field, args)
            }
            (Some(RecordForm::Logged), true) => {
                reader.one::<Lazy<Logged<Self>>>(view, field, args).map(Slot::compound)
            }
            (Some(RecordForm::Protected), _) => {
                reader.one_or_list::<Protected<Self>>(view, field, args)
            }
        }
    }
}

impl<'a> Compound<'a> for Record<'a> {
    fn member(&self, name: &str) -> Option<Slot<'a>> {
        self.view()?.field(name).cloned()
    }

    fn is_sought(&self, visits: &[Visit]) -> bool {
        self.view().is_none_or(|view| visits.iter().any(|visit| visit.owner == view.plan.name))
    }

    fn search(&self, visits: &'a [Visit], findings: &mut Findings<'a>, readable: Readable) {
        let Some(view) = self.view() else { return };
        for visit in visits.iter().filter(|visit| visit.owner == view.plan.name) {
            view.visit(visit, findings, readable);
        }
    }
}

impl<'a> rt::Search<'a> for Record<'a> {
    fn search(&self, findings: &mut Findings<'a>, readable: Readable) {
        if let Some(view) = self.view() {
            view.search(findings, readable);
        }
    }
}

impl<'a> Compound<'a> for Protected<'a, Record<'a>> {}

impl<'a> From<Record<'a>> for Slot<'a> {
    fn from(record: Record<'a>) -> Self {
        Self::compound(record)
    }
}

impl<'a> From<Logged<Record<'a>>> for Slot<'a> {
    fn from(record: Logged<Record<'a>>) -> Self {
        record.0.into()
    }
}

impl<'a> From<Protected<'a, Record<'a>>> for Slot<'a> {
    fn from(record: Protected<'a, Record<'a>>) -> Self {
        Self::compound(record)
    }
}
