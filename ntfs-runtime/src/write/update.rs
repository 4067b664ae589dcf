//! The state of one struct while its write plan runs.

use super::error::{EncodeError, Result, out_of_range, too_long};
use super::form::{Form, Session, Slot};
use super::list::ListOf;
use super::output::Mounting;
use super::place::Place;
use super::variables::{Change, OutOfRange, Source, Variable};
use crate::kept::{Kept, KeptPart};
use crate::read::arithmetic::size;
use crate::spans::Span;
use std::collections::{BTreeMap, BTreeSet};

/// What the steps of a write plan have found and done so far.
pub struct Update<'s> {
    session: &'s mut Session,
    pub(super) mounting: Mounting,
    /// The first number that did not fit, which explains a failure better than its consequences.
    pub(super) refusal: Option<EncodeError>,
    kept: Kept,
    /// The field that the steps are about.
    field: &'static str,
    sources: BTreeMap<String, Source>,
    pinned: BTreeSet<String>,
    /// The size of each field's content.
    sizes: BTreeMap<&'static str, usize>,
    /// Where each field that has been placed ends.
    ends: BTreeMap<&'static str, usize>,
    furthest: Span,
    /// The fields that take the rest of a struct whose length is yet to be computed.
    open_fields: Vec<&'static str>,
    length: Option<i128>,
}

impl<'s> Update<'s> {
    /// For a struct that lies so in what holds it.
    pub fn new(session: &'s mut Session, mounting: Mounting) -> Self {
        Self {
            session,
            mounting,
            refusal: None,
            kept: Kept::default(),
            field: "",
            sources: BTreeMap::new(),
            pinned: BTreeSet::new(),
            sizes: BTreeMap::new(),
            ends: BTreeMap::new(),
            furthest: Span::default(),
            open_fields: Vec::new(),
            length: None,
        }
    }

    /// Whether the values come from a table of fields.
    pub fn is_table(&self) -> bool {
        self.session.is_table
    }

    /// Starts on a struct that was read with these bytes besides its fields.
    pub fn begin(&mut self, kept: &Kept) {
        self.kept = kept.clone();
    }

    /// Says which field the next steps are about.
    pub fn field(&mut self, field: &'static str) {
        self.field = field;
    }

    /// Keeps every step from changing a variable.
    pub fn state(&mut self, variable: &str) {
        self.sources.insert(variable.to_owned(), Source::Stated);
    }

    /// Keeps later steps from changing a variable on which a place now rests.
    pub fn pin(&mut self, variable: &str) {
        self.pinned.insert(variable.to_owned());
    }

    /// Gives a variable a value, if this kind of change may replace the one that it has.
    pub fn set<'v, V: Variable + 'v>(
        &mut self,
        change: Change,
        name: &str,
        value: impl Into<Option<V::Value>>,
        variable: impl Into<Option<&'v mut V>>,
    ) {
        let Some((value, variable)) = value.into().zip(variable.into()) else { return };
        let is_unset = variable.is_zero() || self.session.is_table;
        let first = if is_unset { Source::Unset } else { Source::Given };
        let source = self.sources.entry(name.to_owned()).or_insert(first);
        let Some(next) = change.apply_to(*source) else { return };
        if self.pinned.contains(name) {
            return;
        }
        match variable.assign(value) {
            Ok(false) if *source == Source::Given => {}
            Ok(_) => *source = next,
            Err(OutOfRange { needed, limit }) if next == Source::Computed => {
                self.refusal.get_or_insert(out_of_range(name, needed, limit).below(self.field));
            }
            Err(_) => {}
        }
    }

    /// Whether a step has changed any of these variables.
    pub fn has_changed(&self, variables: &[&str]) -> bool {
        self.any_from(variables, &[Source::Chosen, Source::Computed])
    }

    pub(super) fn has_changed_any(&self) -> bool {
        self.sources.values().any(|source| matches!(source, Source::Chosen | Source::Computed))
    }

    fn any_from(&self, variables: &[&str], sources: &[Source]) -> bool {
        let mut known = variables.iter().filter_map(|name| self.sources.get(*name));
        known.any(|source| sources.contains(source))
    }

    /// Updates what the field holds, and notes its size. A window is a field with a `size`. The
    /// form comes back with the arguments that the value needs.
    pub fn measure<'v, F: Form<Value: 'v>>(
        &mut self,
        mut form: F,
        value: impl Into<Option<&'v mut F::Value>>,
        is_window: bool,
    ) -> Result<F> {
        let Some(value) = value.into() else { return Ok(form) };
        let field = self.field;
        let slot =
            Slot { field, element: None, size: None, room: None, is_window, kept: &self.kept };
        let size = form.update(value, self.session, slot).map_err(|error| error.below(field))?;
        self.sizes.insert(field, size);
        Ok(form)
    }

    /// The form with the arguments that select the case which the value holds.
    pub fn select<'v, F: Form<Value: 'v>>(
        &self,
        mut form: F,
        value: impl Into<Option<&'v F::Value>>,
    ) -> F {
        if let Some(value) = value.into() {
            form.select(value);
        }
        form
    }

    /// Adds blank elements to a list that was left out, or whose count `is_constant`.
    pub fn extend<'v, F: Form<Value: 'v>>(
        &mut self,
        form: ListOf<F>,
        elements: impl Into<Option<&'v mut Vec<F::Value>>>,
        is_constant: bool,
    ) -> Result<()> {
        let Some(elements) = elements.into() else { return Ok(()) };
        form.extend(elements, is_constant, self.session).map_err(|error| error.below(self.field))
    }

    /// The bytes that the field's content takes.
    pub fn size(&self) -> i128 {
        self.sizes.get(self.field).map_or(0, |size| *size as i128)
    }

    /// The unused bytes that were read at the end of the field's list.
    pub fn tail(&self) -> i128 {
        self.kept.gap(self.field, KeptPart::Tail).len() as i128
    }

    /// The end of the furthest field that has been placed.
    pub fn reach(&self) -> i128 {
        self.furthest.end as i128
    }

    /// The unused bytes that were read behind the furthest field.
    pub fn gap(&self) -> i128 {
        self.kept.gap(self.furthest.field, KeptPart::Gap).len() as i128
    }

    /// Where the last of these fields that is there ends.
    pub fn end_of(&self, fields: &[&str]) -> i128 {
        fields.iter().rev().find_map(|field| self.ends.get(field)).map_or(0, |end| *end as i128)
    }

    /// The expression `remaining`, in a struct whose length does not follow from its content.
    pub fn remaining(&self, offset: i128) -> Option<i128> {
        Some(self.length?.saturating_sub(offset).max(0))
    }

    /// Notes the length of a struct that has it whatever it holds.
    pub fn fix_length(&mut self, length: impl Into<Option<i128>>) {
        if !self.mounting.is_logged {
            self.length = length.into();
        }
    }

    /// Notes where the field lies. A filler takes the size that it is given, even a smaller one.
    pub fn place(&mut self, place: Place, is_filler: bool) {
        let Some(start) = place.offset.and_then(size) else { return };
        let content = self.sizes.get(place.field).copied().unwrap_or(0);
        let length = match place.size.and_then(|wanted| wanted.value).and_then(size) {
            Some(size) if is_filler => size,
            Some(size) => size.max(content),
            None => content,
        };
        if place.size.is_some_and(|size| size.takes_rest)
            && self.length.is_none()
            && !self.mounting.is_logged
        {
            self.open_fields.push(place.field);
        }
        let end = start.saturating_add(length);
        self.ends.insert(place.field, end);
        if length > 0 && end > self.furthest.end {
            self.furthest = Span { field: place.field, start, end };
        }
    }

    /// Forgets all places.
    pub fn restart(&mut self) {
        self.furthest = Span::default();
        self.ends.clear();
        self.open_fields.clear();
        self.pinned.clear();
    }

    /// The fields that offsets locate, in the order that they had. Each comes with its offset and
    /// the variables of that. One that has no place yet follows the one before it.
    pub fn in_order(
        &self,
        fixed_size: i128,
        fields: &[(&'static str, Option<i128>, &[&str])],
    ) -> Vec<&'static str> {
        let mut key = 0;
        let mut keyed = Vec::new();
        for (field, offset, variables) in fields {
            let is_stated = self.any_from(variables, &[Source::Stated, Source::Requested]);
            let is_new = self.has_changed(variables) || self.is_table() && !is_stated;
            if let Some(offset) = *offset
                && offset > 0
                && !is_new
            {
                key = offset.max(fixed_size);
            }
            keyed.push((key, *field));
        }
        keyed.sort_by_key(|(key, _)| *key);
        keyed.into_iter().map(|(_, field)| field).collect()
    }

    /// Checks that the fields fit the struct's length. If `variables` have changed that, what was
    /// read behind the fields is cut to fit.
    pub fn end(
        &self,
        length: impl Into<Option<i128>>,
        source: &str,
        variables: &[&str],
        kept: &mut Kept,
    ) -> Result<()> {
        let length = length.into();
        let Some(free) = length.and_then(|length| size(length.checked_sub(self.reach())?)) else {
            return Err(too_long(self.furthest.end, source, length));
        };
        // What was left at the end of such a field only filled the old length.
        self.open_fields.iter().for_each(|field| kept.remove(field, KeptPart::Tail));
        let gap = self.kept.gap(self.furthest.field, KeptPart::Gap);
        if gap.len() > free && self.has_changed(variables) {
            kept.insert(self.furthest.field, KeptPart::Gap, gap[..free].to_vec());
        }
        Ok(())
    }

    /// Checks a convention. One that only given values break is no error, and the result is false.
    pub fn convention(
        &self,
        holds: impl Into<Option<bool>>,
        source: &str,
        variables: &[&str],
    ) -> Result<bool> {
        if holds.into() != Some(false) {
            return Ok(true);
        }
        let is_left_out =
            self.is_table() && !self.any_from(variables, &[Source::Stated, Source::Requested]);
        if is_left_out || self.has_changed(variables) {
            return Err(EncodeError::new(format!("its convention `{source}` cannot be met")));
        }
        Ok(false)
    }
}
