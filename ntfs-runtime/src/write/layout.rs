//! Where the fields of a struct come to lie while its write plan runs.

use super::error::{Result, too_long};
use super::output::MAX_INVENTED;
use super::place::Place;
use super::update::Update;
use super::variables::Source;
use crate::kept::{Kept, KeptPart};
use crate::read::arithmetic::size;
use crate::spans::Span;

impl Update<'_> {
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

    /// Makes a NUL of `size` bytes the gap behind the text that has just been placed.
    pub fn trailing_nul(&mut self, size: usize, kept: &mut Kept) {
        // An empty text claims no bytes, so its NUL goes into the gap that it lies in.
        let mut gap = self.kept.gap(self.furthest.field, KeptPart::Gap).to_vec();
        let end = self.ends.get(self.field).copied().unwrap_or(0);
        let Some(before) = end.checked_sub(self.furthest.end) else { return };
        // An offset that a table states must not exhaust memory.
        if before > MAX_INVENTED {
            return;
        }
        gap.resize(before, 0);
        gap.resize(before + size, 0);
        self.kept.insert(self.furthest.field, KeptPart::Gap, &gap);
        kept.insert(self.furthest.field, KeptPart::Gap, &gap);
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
        if self.is_modified {
            self.open_fields.iter().for_each(|field| kept.remove(field, KeptPart::Tail));
        }
        let gap = self.kept.gap(self.furthest.field, KeptPart::Gap);
        if gap.len() > free && self.has_changed(variables) {
            kept.insert(self.furthest.field, KeptPart::Gap, &gap[..free]);
        }
        Ok(())
    }
}
