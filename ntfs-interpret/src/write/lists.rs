//! The bytes of one field, whatever it holds.

use super::conditions::Leave;
use super::content::{Content, Record};
use super::leaves::{self, gap_key, tail_key};
use super::pass::Pass;
use super::solve::Goal;
use super::{EncodeError, Result};
use crate::evaluate::Environment;
use crate::plan::{Field, Kind};
use ntfs_model::{Repeat, Stored};
use ntfs_runtime::{Draft, Run};

impl Pass<'_> {
    /// The bytes of the field that is being worked on, without any that only fill its size.
    pub(super) fn field_bytes(
        &mut self,
        field: &'static Field,
        stored: &'static Stored,
    ) -> Result<Vec<u8>> {
        // Expressions may use the field's earlier neighbours, but never the field itself.
        let mut content =
            std::mem::replace(&mut self.record.cells[self.at].content, Content::Absent);
        let bytes = match &mut content {
            Content::List(elements) => self.list_bytes(field, stored, elements),
            Content::Runs(runs) => self.run_bytes(field, stored, runs),
            Content::Fixups(array) => Ok([&array.stamp.to_le_bytes()[..], &array.saved].concat()),
            single => {
                self.single_bytes(field, &field.model.name, single, leaves::fixed_size(field))
            }
        };
        self.record.cells[self.at].content = content;
        bytes
    }

    fn single_bytes(
        &mut self,
        field: &'static Field,
        key: &str,
        content: &mut Content,
        size: Option<usize>,
    ) -> Result<Vec<u8>> {
        if let Kind::Nested(plan) = field.kind {
            self.open(field, plan, content)?;
            if let Content::Record(record) = content {
                return self.record_bytes(field, plan, record);
            }
        }
        let Content::Leaf(leaf) = content else { return Ok(Vec::new()) };
        self.trust.invent(size.unwrap_or(0))?;
        leaves::respell(field, leaf, size, self.record.kept(key)).map_err(EncodeError::new)
    }

    fn run_bytes(
        &mut self,
        field: &Field,
        stored: &'static Stored,
        runs: &[Run],
    ) -> Result<Vec<u8>> {
        let first = stored.arg("first_vcn").and_then(|first| self.place().number(&first.term));
        let last =
            first.unwrap_or(0) + runs.iter().map(|run| i128::from(run.clusters)).sum::<i128>() - 1;
        match stored.arg("last_vcn") {
            Some(promised) if self.reach(&promised.term, Goal::Exactly(last)).is_none() => {
                Err(EncodeError::new(format!(
                    "the runs end at VCN {last}, which `{}` must say",
                    promised.source
                )))
            }
            _ => Ok(leaves::spell_runs(runs, self.record.kept(&field.model.name))),
        }
    }

    fn list_bytes(
        &mut self,
        field: &'static Field,
        stored: &'static Stored,
        elements: &mut Vec<Content>,
    ) -> Result<Vec<u8>> {
        let (name, mut bytes) = (&field.model.name, Vec::new());
        self.complete(field, stored, elements)?;
        let align = if let Kind::Nested(plan) = field.kind { plan.shape().align } else { 1 };
        let pad = |pass: &Self, bytes: &mut Vec<u8>, key: &str| {
            let end = bytes.len().next_multiple_of(align);
            bytes.extend(pass.record.kept(key).unwrap_or_default());
            bytes.resize(end, 0);
        };
        let (count, mut key) = (elements.len(), String::new());
        for (index, element) in elements.iter_mut().enumerate() {
            pad(self, &mut bytes, &gap_key(&key));
            key = format!("{name}[{index}]");
            let own = self.element_bytes(field, stored, &key, element, index + 1 < count);
            bytes.extend(own.map_err(|error| error.below_element(index))?);
        }
        let is_last_field =
            self.found.fields[self.at + 1..].iter().all(|later| later.stored.is_none());
        match &stored.repeat {
            Some(Repeat::Terminator(marker)) => {
                pad(self, &mut bytes, &gap_key(&key));
                bytes.extend(marker);
            }
            _ if stored.size.is_some() => {}
            // The input may have ended before the last element's padding.
            _ if is_last_field && !self.is_solving => {
                bytes.extend(self.record.kept(&tail_key(name)).unwrap_or_default())
            }
            _ => pad(self, &mut bytes, &tail_key(name)),
        }
        Ok(bytes)
    }

    fn element_bytes(
        &mut self,
        field: &'static Field,
        stored: &'static Stored,
        key: &str,
        element: &mut Content,
        has_next: bool,
    ) -> Result<Vec<u8>> {
        if let (Kind::Nested(plan), true) = (field.kind, has_next) {
            self.open(field, plan, element)?;
            if let Content::Record(record) = element
                && !self.make_last(record, false)
            {
                return Err(EncodeError::new("it ends the list, but more elements follow"));
            }
        }
        let Some(each) = &stored.element_size else {
            return self.single_bytes(field, key, element, None);
        };
        let is_free = !self.free_variables(&each.term).is_empty();
        let size =
            self.place().number(&each.term).and_then(ntfs_runtime::rt::size).filter(|_| !is_free);
        let mut bytes = self.single_bytes(field, key, element, size)?;
        bytes.resize(if bytes.is_empty() { size.unwrap_or(0) } else { bytes.len() }, 0);
        match self.reach(&each.term, Goal::Exactly(bytes.len() as i128)) {
            Some(_) => Ok(bytes),
            None => Err(EncodeError::new(format!(
                "it has {} bytes, but each must have `{}`",
                bytes.len(),
                each.source
            ))),
        }
    }

    /// Adds the elements that the list cannot do without, and sets its count.
    fn complete(
        &mut self,
        field: &'static Field,
        stored: &'static Stored,
        elements: &mut Vec<Content>,
    ) -> Result<()> {
        match (&stored.repeat, field.kind) {
            (Some(Repeat::Count(count)), _) => {
                if self.reach(&count.term, Goal::Exactly(elements.len() as i128)).is_some() {
                    return Ok(());
                }
                let may_grow =
                    self.is_solving && (elements.is_empty() || count.constant().is_some());
                let wanted = self
                    .place()
                    .number(&count.term)
                    .filter(|wanted| may_grow && *wanted > elements.len() as i128);
                let wanted = wanted.ok_or_else(|| {
                    EncodeError::new(format!(
                        "it has {} elements, which `{}` must say",
                        elements.len(),
                        count.source
                    ))
                })?;
                (elements.len() as i128..wanted).try_for_each(|_| {
                    Content::new(field.kind, &Draft::NONE, self.trust)
                        .map(|zero| elements.push(zero))
                })
            }
            (Some(Repeat::ToLast), Kind::Nested(plan)) => {
                if let Some(last) = elements.last_mut() {
                    self.open(field, plan, last)?;
                }
                let case = match elements.last_mut() {
                    Some(Content::Record(last)) => match last.is_last() {
                        true => return Ok(()),
                        false => last.plan,
                    },
                    _ => plan,
                };
                let mut last = Content::new(Kind::Nested(case), &Draft::NONE, self.trust)?;
                self.open(field, plan, &mut last)?;
                let record =
                    if let Content::Record(record) = &mut last { Some(record) } else { None };
                if !record.is_some_and(|record| self.is_solving && self.make_last(record, true)) {
                    return Err(EncodeError::new(
                        "its last element is missing, and cannot be made",
                    ));
                }
                elements.push(last);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Whether the element now ends its list, or does not, as is wanted.
    fn make_last(&self, record: &mut Record, want: bool) -> bool {
        let Some(found) = record.plan.as_struct() else { return !want };
        let Some(last) = &found.last else { return !want };
        record.derive();
        Pass::new(record, found, self.form, self.trust, true).satisfy(
            &last.term,
            want,
            Leave::Unset,
        )
    }
}

impl Record {
    fn is_last(&mut self) -> bool {
        self.derive();
        let last = self.plan.as_struct().and_then(|found| found.last.as_ref());
        last.is_some_and(|last| self.at(0).holds(&last.term) == Some(true))
    }
}
