//! The state of one struct while its write plan runs.

use super::error::{EncodeError, Result, out_of_range};
use super::form::{Form, Session, Slot};
use super::list::ListOf;
use super::output::Mounting;
use super::variables::{Change, OutOfRange, Source, Variable};
use crate::kept::{Kept, KeptPart};
use crate::spans::Span;
use std::collections::{BTreeMap, BTreeSet};

/// What the steps of a write plan have found and done so far.
pub struct Update<'s> {
    session: &'s mut Session,
    pub(super) mounting: Mounting,
    /// The first number that did not fit, which explains a failure better than its consequences.
    pub(super) refusal: Option<EncodeError>,
    /// Whether a step has given any variable another value.
    pub(super) is_modified: bool,
    pub(super) kept: Kept,
    /// The field that the steps are about.
    pub(super) field: &'static str,
    sources: BTreeMap<String, Source>,
    pub(super) pinned: BTreeSet<String>,
    /// The size of each field's content.
    pub(super) sizes: BTreeMap<&'static str, usize>,
    /// Where each field that has been placed ends.
    pub(super) ends: BTreeMap<&'static str, usize>,
    pub(super) furthest: Span,
    /// The fields that take the rest of a struct whose length is yet to be computed.
    pub(super) open_fields: Vec<&'static str>,
    pub(super) length: Option<i128>,
}

impl<'s> Update<'s> {
    /// For a struct that lies so in what holds it.
    pub fn new(session: &'s mut Session, mounting: Mounting) -> Self {
        Self {
            session,
            mounting,
            refusal: None,
            is_modified: false,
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

    pub(super) fn is_table(&self) -> bool {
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
        // A zero that broke its constraint when it was read was not left out.
        let is_excused =
            change == Change::Default && self.kept.get(name, KeptPart::Excuse).is_some();
        if is_excused || self.pinned.contains(name) {
            return;
        }
        match variable.assign(value) {
            Ok(false) if *source == Source::Given => {}
            Ok(is_other) => {
                *source = next;
                self.is_modified |= is_other;
            }
            Err(OutOfRange { needed, limit }) if next == Source::Computed => {
                self.refusal.get_or_insert(out_of_range(name, needed, limit).below(self.field));
            }
            Err(_) => {}
        }
    }

    /// The value of a field that was absent and must be there.
    pub fn added<T>(&mut self, value: T) -> T {
        self.is_modified = true;
        value
    }

    /// Whether a step has changed any of these variables.
    pub fn has_changed(&self, variables: &[&str]) -> bool {
        self.any_from(variables, &[Source::Chosen, Source::Computed])
    }

    pub(super) fn any_from(&self, variables: &[&str], sources: &[Source]) -> bool {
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
        if is_left_out || variables.is_empty() || self.has_changed(variables) {
            return Err(EncodeError::new(format!("its convention `{source}` cannot be met")));
        }
        Ok(false)
    }
}
