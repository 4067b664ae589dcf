//! Executes the steps of a write plan.

use super::content::Content;
use super::environment::names;
use super::executor::Executor;
use super::forms::{Single, place};
use crate::evaluate::Environment;
use crate::leaf::Leaf;
use ntfs_model::{Group, Step};
use ntfs_runtime::Draft;
use ntfs_runtime::rt::owned::{self as rt, Result};

impl<'m> Executor<'_, '_, 'm> {
    pub(super) fn run(&mut self, steps: &'m [Step]) -> Result<()> {
        self.origin.spend(steps.len())?;
        for step in steps {
            let write = |target: rt::Target| self.record.write(target, self.arguments, self.origin);
            if matches!(step, Step::StopIfIntact) && rt::is_intact(self.plan, write) {
                break;
            }
            self.step(step)?;
        }
        Ok(())
    }

    fn run_with(&mut self, facts: Vec<Leaf>, steps: &'m [Step]) -> Result<()> {
        self.facts = facts;
        self.run(steps)
    }

    fn step(&mut self, step: &'m Step) -> Result<()> {
        let field = &self.record.plan.fields()[self.index];
        let length =
            || self.found.length.as_ref().and_then(|length| self.seen().number(&length.term));
        match step {
            Step::If { test, then, otherwise } => {
                self.run(if self.seen().holds(test) == Some(true) { then } else { otherwise })?;
            }
            Step::Set { variable, value, change, has_dependants } => {
                self.set(variable, value, *change, *has_dependants)?;
            }
            Step::Pin(variable) => self.plan.pin(&variable.name()),
            Step::Derive => self.derive_all(),
            Step::DeriveHere => self.derive(self.index),
            Step::Field(index, steps) => {
                self.index = *index;
                self.plan.field(self.record.plan.fields()[*index].name);
                self.run_with(self.facts_of_content(), steps)?;
            }
            Step::Requested(steps) => {
                let cell = &self.record.cells[self.index];
                if let (Some(request), true) = (cell.original.clone(), cell.is_stated) {
                    self.run_with(vec![request], steps)?;
                }
            }
            Step::Fill => {
                let blank = Content::of_field(field, &Draft::NONE, self.origin)?;
                self.record.cells[self.index].content = self.plan.added(blank);
            }
            Step::Extend | Step::Select(_) | Step::Measure(_) | Step::Prepare => {
                self.with_form(step)?
            }
            Step::Place => {
                let place = place(field, &self.seen());
                let fixed_size = field.model.stored.as_ref().and_then(|stored| stored.fixed_size);
                let place = fixed_size.map_or(place, |size| place.fixed_size(size as i128));
                self.plan.place(place, field.model.is_filler());
            }
            Step::TrailingNul(size) => self.plan.trailing_nul(*size, &mut self.record.kept),
            Step::StopIfIntact => {}
            Step::Restart => self.plan.restart(),
            Step::InOrder(groups) => self.run_in_order(groups)?,
            Step::FixLength => self.plan.fix_length(length()),
            Step::End(variables) => {
                let source = self.found.length.as_ref().map_or("", |length| &length.source);
                self.plan.end(length(), source, &names(variables), &mut self.record.kept)?;
            }
            Step::Convention(rule, variables) => {
                if !self.plan.convention(
                    self.seen().holds(&rule.term),
                    &rule.source,
                    &names(variables),
                )? {
                    self.record.broken_conventions.push(&rule.source);
                }
            }
            Step::Checksum(steps) => {
                let write =
                    |target: rt::Target| self.record.write(target, self.arguments, self.origin);
                let sum = rt::checksum(self.plan, field.name, write)?;
                self.run_with(Vec::from_iter(sum.map(Leaf::Number)), steps)?;
            }
        }
        Ok(())
    }

    /// The clusters of a run list, or the size of a list's first text or run of bytes.
    fn facts_of_content(&self) -> Vec<Leaf> {
        let field = &self.record.plan.fields()[self.index];
        let fact = match &self.record.cells[self.index].content {
            Content::Runs(runs) => Some(rt::clusters(runs)),
            Content::List(elements) if !field.model.is_nested() => {
                rt::first_size(elements, Single::Leaf(field, false, self.origin.clone()))
            }
            _ => None,
        };
        Vec::from_iter(fact.map(Leaf::Number))
    }

    /// Runs a step that needs the field's form. If that cannot be computed, the writer says so.
    fn with_form(&mut self, step: &'m Step) -> Result<()> {
        let field = &self.record.plan.fields()[self.index];
        let Some(stored) = &field.model.stored else { return Ok(()) };
        let Some(form) = Single::of(field, self.index, &self.seen(), self.origin) else {
            return Ok(());
        };
        let is_window = stored.size.is_some();
        let form = if stored.repeat.is_some() {
            let Some(list) = form.in_list(field, &self.seen()) else { return Ok(()) };
            let Content::List(elements) = &mut self.record.cells[self.index].content else {
                return Ok(());
            };
            match step {
                Step::Extend => {
                    return self.plan.extend(list, elements, stored.has_constant_count());
                }
                Step::Select(_) => self.plan.select(list, &*elements).element,
                _ => self.plan.measure(list, elements, is_window)?.element,
            }
        } else {
            let content = &mut self.record.cells[self.index].content;
            match step {
                Step::Select(_) => self.plan.select(form, &*content),
                Step::Prepare => {
                    return self.plan.measure(form, content, is_window).map(drop).or(Ok(()));
                }
                _ => self.plan.measure(form, content, is_window)?,
            }
        };
        let (Step::Select(steps) | Step::Measure(steps)) = step else { return Ok(()) };
        self.run_with(form.into_arguments(), steps)
    }

    fn run_in_order(&mut self, groups: &'m [Group]) -> Result<()> {
        let found = self.found;
        let fields = self.record.plan.fields();
        let name = |group: &Group| fields[group.field].name;
        let variables = Vec::from_iter(groups.iter().map(|group| names(&group.variables)));
        let located = groups.iter().zip(&variables);
        let located =
            located.map(|(own, names)| (name(own), self.seen_from(own.field).start, &names[..]));
        let order = self.plan.in_order(found.fixed_size as i128, &Vec::from_iter(located));
        let mut sorted =
            order.iter().filter_map(|field| groups.iter().find(|own| name(own) == *field));
        sorted.try_for_each(|group| self.run(&group.steps))
    }
}
