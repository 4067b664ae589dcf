//! Structs and choices as the runtime's writer sees them.

use super::content::{Content, Record};
use super::environment::Seen;
use super::executor::Executor;
use super::forms::Arguments;
use crate::evaluate::{Environment, Operand};
use crate::leaf::Leaf;
use crate::plan::{Body, Plan};
use ntfs_model::{Step, WritePlan};
use ntfs_runtime::rt::owned::{self as rt, Encode, Result, Target, Update};
use ntfs_runtime::{Draft, EncodeError, Text};

impl<'m> Arguments<'m> {
    /// The struct that they select.
    pub(super) fn case(&self) -> Option<&'m Plan<'m>> {
        let operands = Vec::from_iter(self.values.iter().map(Leaf::operand));
        self.plan.as_struct().map_or_else(|| self.plan.case(&operands), |_| Some(self.plan))
    }

    fn selects(&self, case: &Plan) -> bool {
        self.case().is_some_and(|selected| selected.name == case.name)
    }

    pub(super) fn for_case(&self, case: &Plan) -> Vec<Leaf> {
        let operands = Vec::from_iter(self.values.iter().map(Leaf::operand));
        self.plan.hand_down(&operands, case).into_iter().map(Leaf::from).collect()
    }

    fn set(&mut self, name: &str, value: Leaf) {
        if let Some(at) = self.plan.params.iter().position(|param| param.name == name) {
            self.values[at] = value;
        }
    }
}

impl<'m> Content<'m> {
    /// Gives the derived fields that were left out their values, where those need no arguments.
    pub(super) fn derive_left_out(&mut self) {
        match self {
            Self::List(elements) => elements.iter_mut().for_each(Self::derive_left_out),
            Self::Record(record) => {
                for (index, field) in record.plan.fields().iter().enumerate() {
                    record.cells[index].content.derive_left_out();
                    if field.model.value.is_some()
                        && !field.model.is_derived_from_places()
                        && record.cells[index].original.is_none()
                        && let Some(value) = Seen::values(record, &[]).derive(index)
                    {
                        record.cells[index].content = value.map_or(Self::Absent, Self::Leaf);
                    }
                }
            }
            _ => {}
        }
    }

    /// Runs some of the steps of its struct's plan, and hands up the arguments that those need.
    fn execute(
        &mut self,
        plan: &mut Update,
        args: &mut Arguments<'m>,
        steps_of: impl Fn(&'m WritePlan) -> &'m [Step],
    ) -> Result<()> {
        self.open(args.case(), &args.origin)?;
        let Self::Record(record) = self else { return Ok(()) };
        let Some(found) = record.plan.as_struct() else { return Ok(()) };
        plan.begin(&record.kept);
        record.mark_stated(plan, "");
        record.broken_conventions.clear();
        let arguments = &mut args.for_case(record.plan);
        let origin = &args.origin;
        Executor { record, found, arguments, plan, origin, index: 0, facts: Vec::new() }
            .run(steps_of(&found.write_plan))?;
        for (param, value) in record.plan.params.iter().zip(arguments) {
            args.set(param.name, value.clone());
        }
        Ok(())
    }
}

impl Record<'_> {
    fn mark_stated(&self, plan: &mut Update, prefix: &str) {
        for (field, cell) in self.plan.fields().iter().zip(&self.cells) {
            match &cell.content {
                _ if !cell.is_stated => {}
                Content::Record(inner) => {
                    inner.mark_stated(plan, &format!("{prefix}{}.", field.name))
                }
                _ => plan.state(&format!("{prefix}{}", field.name)),
            }
        }
    }

    /// Refuses a derived field that a table has given and that has another value.
    fn check_requests(&self) -> Result<()> {
        for (field, cell) in self.plan.fields().iter().zip(&self.cells) {
            if let (Some(value), Some(request), true) =
                (&field.model.value, &cell.original, cell.is_stated)
                && cell.content.leaf() != Some(request)
            {
                let source = &value.source;
                let request = request.argument();
                let reason = format!("it is derived, as `{source}`, and cannot be made {request}");
                return Err(EncodeError::new(reason).below(field.name));
            }
        }
        Ok(())
    }
}

impl<'m> Encode for Content<'m> {
    type Args = Arguments<'m>;

    fn write(&self, target: Target, args: &Arguments<'m>) -> Result<()> {
        let record = match self {
            Self::Record(record) => record,
            Self::Leaf(Leaf::Bytes(bytes)) => {
                return target.unknown_case(bytes, args.case().is_some());
            }
            // An open choice has yet to be given its case.
            _ => return target.unknown_case(&[], true),
        };
        if let Body::Choice(choice, _) = &args.plan.body {
            rt::check_case(
                record.plan.name,
                &choice.selectors(),
                args.case().map(|case| case.name),
            )?;
        }
        record.write(target, &args.for_case(record.plan), &args.origin)
    }

    fn update(&mut self, plan: &mut Update, args: &mut Arguments<'m>) -> Result<()> {
        self.execute(plan, args, |own| &own.steps)?;
        if let Self::Record(record) = self { record.check_requests() } else { Ok(()) }
    }

    fn blank(args: &Arguments<'m>) -> Result<Self> {
        Self::of_plan(args.case().unwrap_or(args.plan), &Draft::NONE, &args.origin)
    }

    fn select(&self, args: &mut Arguments<'m>) {
        let (Self::Record(record), Body::Choice(choice, _)) = (self, &args.plan.body) else {
            return;
        };
        for case in choice.cases.iter().filter(|case| case.target == record.plan.name) {
            let name = case.name.as_deref().map(|name| Operand::Text(Text::new(name)));
            for (param, value) in
                [(&choice.tag, case.tags.first().map(Operand::from)), (&choice.name, name)]
            {
                if let (Some(param), Some(value), false) = (param, value, args.selects(record.plan))
                {
                    args.set(param, value.into());
                }
            }
        }
    }

    fn align(args: &Arguments<'m>) -> usize {
        args.plan.shape().align
    }

    fn is_last(&self) -> bool {
        let Self::Record(record) = self else { return false };
        let last = record.plan.as_struct().and_then(|found| found.last.as_ref());
        last.is_some_and(|last| Seen::values(record, &[]).holds(&last.term) == Some(true))
    }

    fn set_last(&mut self, plan: &mut Update, args: &mut Arguments<'m>, is_last: bool) {
        // Whatever fails here fails again in the update that follows.
        _ = self.execute(
            plan,
            args,
            |own| if is_last { &own.end_list } else { &own.continue_list },
        );
    }
}
