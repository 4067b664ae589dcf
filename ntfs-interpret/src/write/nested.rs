//! Structs and choices inside another: their arguments go down, and what they need comes back up.

use super::conditions::Leave;
use super::content::{Content, Record};
use super::pass::Pass;
use super::{EncodeError, Result};
use crate::evaluate::{Environment, Operand};
use crate::leaf::Leaf;
use crate::plan::{Body, Field, Plan};
use ntfs_model::{RecordForm, Term};

/// How a struct lies in what holds it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// What follows begins at its end.
    InLine,
    /// It has bytes of its own, which may go on behind its end.
    Window,
    /// It bears no stamps, and may end before its length.
    Logged,
}

fn argument(field: &'static Field, name: &str) -> Option<&'static Term> {
    Some(&field.model.stored.as_ref()?.arg(name)?.term)
}

impl Pass<'_> {
    fn arguments(&self, field: &'static Field, plan: &Plan) -> Result<Vec<Leaf>> {
        let values = plan.params.iter().map(|param| match argument(field, &param.model.name) {
            Some(term) => self.place().evaluate(term).map(Leaf::from).ok_or_else(|| {
                EncodeError::new(format!("its argument {} cannot be computed", param.model.name))
            }),
            None => Ok(Operand::from(param.default).into()),
        });
        values.collect()
    }

    fn selected(
        &self,
        field: &'static Field,
        plan: &'static Plan,
    ) -> Result<Option<&'static Plan>> {
        Ok(plan.case(&Vec::from_iter(self.arguments(field, plan)?.iter().map(Leaf::operand))))
    }

    /// Picks the case of a choice whose content does not say which it is.
    pub(super) fn open(
        &self,
        field: &'static Field,
        plan: &'static Plan,
        content: &mut Content,
    ) -> Result<()> {
        match content {
            Content::Open(_) => content.open(self.selected(field, plan)?, self.trust),
            _ => Ok(()),
        }
    }

    /// Makes the arguments of a choice select `case`.
    fn select(
        &mut self,
        field: &'static Field,
        plan: &'static Plan,
        case: &'static Plan,
    ) -> Result<()> {
        let Body::Choice(choice, _) = &plan.body else { return Ok(()) };
        let is_selected = |pass: &Self| {
            Ok(pass.selected(field, plan)?.is_some_and(|found| std::ptr::eq(found, case)))
        };
        for own in choice.cases.iter().filter(|own| own.target == case.name()) {
            let name = own.name.as_deref().map(|name| Operand::Text(ntfs_runtime::Text::new(name)));
            for (param, value) in
                [(&choice.tag, own.tags.first().map(Operand::from)), (&choice.name, name)]
            {
                let term = param.as_ref().and_then(|param| argument(field, param));
                if let (Some(term), Some(value), false) = (term, value, is_selected(self)?) {
                    self.equate(term, &value.into(), Leave::Unset);
                }
            }
        }
        if is_selected(self)? {
            return Ok(());
        }
        let stored = field.model.stored.iter().flat_map(|stored| &stored.args);
        let by =
            stored.filter(|(name, _)| [&choice.tag, &choice.name].contains(&&Some(name.clone())));
        let by = Vec::from_iter(by.map(|(_, value)| format!("`{}`", value.source))).join(" and ");
        let selected = self.selected(field, plan)?.map_or("no case", Plan::name);
        Err(EncodeError::new(format!(
            "it holds {}, but the value of {by} selects {selected}",
            case.name()
        )))
    }

    /// Hands a struct its arguments, once they select it.
    pub(super) fn hand_down(
        &mut self,
        field: &'static Field,
        plan: &'static Plan,
        record: &mut Record,
    ) -> Result<()> {
        self.select(field, plan, record.plan)?;
        let arguments = self.arguments(field, plan)?;
        let operands = Vec::from_iter(arguments.iter().map(Leaf::operand));
        record
            .receive(plan.hand_down(&operands, record.plan).into_iter().map(Leaf::from).collect());
        Ok(())
    }

    pub(super) fn record_bytes(
        &mut self,
        field: &'static Field,
        plan: &'static Plan,
        record: &mut Record,
    ) -> Result<Vec<u8>> {
        self.hand_down(field, plan, record)?;
        let is_sized = field.model.stored.as_ref().is_some_and(|stored| stored.size.is_some());
        let form = match field.model.record_form() {
            Some(RecordForm::Logged) => Form::Logged,
            _ if is_sized && !field.model.is_list() => Form::Window,
            _ => Form::InLine,
        };
        let bytes = record.encode(form, self.trust)?;
        for (param, cell) in record.plan.params.iter().zip(&record.arguments) {
            let (name, Some(needed)) =
                (&param.model.name, cell.leaf().filter(|now| Some(*now) != cell.original.as_ref()))
            else {
                continue;
            };
            let leave = if cell.source == super::content::Source::Computed {
                Leave::Stale
            } else {
                Leave::Unset
            };
            if !argument(field, name).is_some_and(|term| self.equate(term, needed, leave)) {
                return Err(EncodeError::new(format!(
                    "its argument {name} would have to be {}",
                    needed.argument()
                )));
            }
        }
        Ok(bytes)
    }
}
