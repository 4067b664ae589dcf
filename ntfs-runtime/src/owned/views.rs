//! Copies each kind of field that a view can have.

use super::copier::{Copier, View};
use crate::kept::{Kept, KeptPart};
use crate::read::input::Input;
use crate::read::leaves::Element;
use crate::types::fixups::Fixups;
use crate::types::lazy::Lazy;
use crate::types::list::{List, Repeat};
use crate::types::records::{HasFixups, Logged, Protected};
use crate::types::runs::Runs;
use crate::values::bytes::Bytes;
use crate::values::fixup_array::FixupArray;
use crate::values::guid::Guid;
use crate::values::run::Run;
use crate::values::scalar::Scalar;
use crate::values::text::{Encoding, Text};

/// A struct with fixups that has an owned counterpart.
pub trait RecordView<'a>: HasFixups<'a> + View<'a> {
    /// Copies one that lies in a restored copy, which lives shorter than `'a`.
    fn copy_restored<'c>(from: &mut Copier<'c>, args: &'c Self::Args) -> Option<Self::Owned>;
}

impl<'a> Copier<'a> {
    /// Copies bytes.
    #[inline(always)]
    pub fn bytes(&mut self, field: &'static str, offset: i128, bytes: Bytes) -> Vec<u8> {
        self.claim(field, offset, bytes.len());
        bytes.to_vec()
    }

    /// Copies text that fills its field.
    #[inline(always)]
    pub fn text(&mut self, field: &'static str, offset: i128, text: Text) -> String {
        self.claim(field, offset, text.as_bytes().len());
        text.to_escaped()
    }

    /// Copies text that ends at a NUL. `is_constant` says that the schema alone gives its size.
    pub fn terminated_text(
        &mut self,
        field: &'static str,
        offset: i128,
        size: Option<i128>,
        is_constant: bool,
        text: Text,
    ) -> String {
        let size = size.and_then(|size| usize::try_from(size).ok());
        let stored = self.rest(offset).slice(0, size.unwrap_or(text.size_with_nul()));
        self.claim(field, offset, stored.len());
        if text.has_unusual_end(&stored, is_constant) {
            self.kept.insert(field, KeptPart::Spelling, &stored);
        }
        text.to_escaped()
    }

    /// Copies a run list.
    pub fn runs(&mut self, field: &'static str, offset: i128, runs: Runs) -> Option<Vec<Run>> {
        self.claim(field, offset, runs.bytes().len());
        let (all, size, is_shortest) = runs.to_vec()?;
        let (list, tail) = runs.bytes().as_slice().split_at(size);
        if !is_shortest {
            self.kept.insert(field, KeptPart::Spelling, list);
        }
        if !tail.is_empty() {
            self.kept.insert(field, KeptPart::Tail, tail);
        }
        Some(all)
    }

    /// Copies an update sequence array, unless its record is torn.
    #[inline]
    pub fn fixups(
        &mut self,
        field: &'static str,
        offset: i128,
        array: Fixups,
    ) -> Option<FixupArray> {
        self.claim(field, offset, array.bytes().len());
        if array.torn().is_some() {
            return None;
        }
        if array.is_already_undone() {
            self.kept.insert(field, KeptPart::Spelling, &[]);
        }
        let saved = array.bytes().slice(size_of::<u16>(), usize::MAX).to_vec();
        Some(FixupArray { stamp: array.stamp(), saved })
    }

    /// Copies a struct or choice that was read in line.
    #[inline(always)]
    pub fn nested<V: View<'a>>(
        &mut self,
        field: &'static str,
        offset: i128,
        view: &V,
        args: V::Args,
    ) -> Option<V::Owned> {
        let mut part = self.part(self.rest(offset), false);
        let owned = view.copy(&mut part, args);
        self.claim(field, offset, part.size);
        owned
    }

    /// Decodes and copies a struct or choice that has bytes of its own.
    #[inline(always)]
    pub fn lazy<V: View<'a>>(
        &mut self,
        field: &'static str,
        offset: i128,
        lazy: &Lazy<'a, V>,
    ) -> Option<V::Owned> {
        self.claim(field, offset, lazy.bytes().len());
        V::decode_owned(&mut self.part(lazy.bytes(), true), lazy.args())
    }

    /// Restores, decodes and copies a record with fixups.
    pub fn record<V: RecordView<'a>>(
        &mut self,
        field: &'static str,
        offset: i128,
        record: &Protected<'a, V>,
    ) -> Option<V::Owned> {
        self.claim(field, offset, record.bytes().len());
        record.copy(&mut self.part(record.bytes(), true), record.args())
    }

    /// Decodes and copies the elements of a list.
    #[inline(never)]
    pub fn list<V: View<'a>>(
        &mut self,
        field: &'static str,
        offset: i128,
        list: &List<'a, V>,
    ) -> Option<Vec<V::Owned>> {
        let bytes = list.bytes();
        self.claim(field, offset, bytes.len());
        let mut elements = Vec::new();
        let mut items = list.iter();
        // Where the element before ends, without its padding.
        let mut end = 0;
        let keep_gap = |kept: &mut Kept, index: usize, end: usize, start: usize| {
            if start > end {
                kept.insert(field, KeptPart::ElementGap(index), &bytes[end..start]);
            }
        };
        while let Some(rest) = items.upcoming() {
            let rest = rest.ok()?;
            let start = bytes.len() - rest.len();
            keep_gap(&mut self.kept, elements.len().wrapping_sub(1), end, start);
            let mut part = self.part(rest, false);
            elements.push(V::decode_owned(&mut part, list.args())?);
            if let Some(spelling) = part.kept.get("", KeptPart::Spelling) {
                let part = KeptPart::ElementSpelling(elements.len() - 1);
                self.kept.insert(field, part, spelling);
            }
            items.advance(part.is_last, Some(part.size));
            end = start + part.size;
        }
        if let Repeat::Terminator(marker) = list.repeat()
            && !items.has_stopped()
        {
            let start = items.offset() - bytes.offset();
            keep_gap(&mut self.kept, elements.len().wrapping_sub(1), end, start);
            end = start + marker.len();
        }
        if end < bytes.len() {
            self.kept.insert(field, KeptPart::Tail, &bytes[end..]);
        }
        Some(elements)
    }
}

impl<'a, T: Scalar> View<'a> for T {
    type Owned = T;

    fn copy(&self, _: &mut Copier<'a>, _: Element) -> Option<T> {
        Some(*self)
    }
}

impl<'a> View<'a> for Guid {
    type Owned = Self;

    fn copy(&self, _: &mut Copier<'a>, _: Element) -> Option<Self> {
        Some(*self)
    }
}

impl<'a> View<'a> for Bytes<'a> {
    type Owned = Vec<u8>;

    fn copy(&self, _: &mut Copier<'a>, _: Element) -> Option<Vec<u8>> {
        Some(self.to_vec())
    }
}

impl<'a> View<'a> for Text<'a> {
    type Owned = String;

    fn copy(&self, from: &mut Copier<'a>, element: Element<Encoding>) -> Option<String> {
        if !element.args.ends_at_nul {
            return Some(self.to_escaped());
        }
        let size = element.size.map(|size| size as i128);
        Some(from.terminated_text("", 0, size, true, *self))
    }
}

impl<'a, V: View<'a>> View<'a> for Logged<V> {
    type Owned = V::Owned;

    fn copy(&self, from: &mut Copier<'a>, args: V::Args) -> Option<V::Owned> {
        from.input = Input::logged(from.input.bytes);
        self.0.copy(from, args)
    }
}

impl<'a, V: RecordView<'a>> View<'a> for Protected<'a, V> {
    type Owned = V::Owned;

    fn copy(&self, from: &mut Copier<'a>, args: V::Args) -> Option<V::Owned> {
        from.size = self.bytes().len();
        let restored = self.restore();
        V::copy_restored(&mut Copier::new(restored.input(0), true, from.is_tolerant), &args)
    }
}
