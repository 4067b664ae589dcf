//! Copies the fields of a view into its owned type, and keeps the bytes that no field claims.

use crate::damage::Problem;
use crate::kept::{Kept, KeptPart};
use crate::read::decode::Decode;
use crate::read::input::Input;
use crate::spans::{Span, Spans};
use crate::tree::node::Node;
use crate::values::bytes::Bytes;

/// A decoded value that has an owned counterpart.
pub trait View<'a>: Decode<'a> {
    /// The counterpart.
    type Owned;

    /// Copies it field by field. `None` means that something in it is damaged.
    fn copy(&self, from: &mut Copier<'a>, args: Self::Args) -> Option<Self::Owned>;

    /// Decodes one from the copier's input and copies it. A choice goes straight to its case.
    #[inline(always)]
    fn decode_owned(from: &mut Copier<'a>, args: Self::Args) -> Option<Self::Owned> {
        from.decode::<Self>(args)
    }
}

/// One view, while it is being copied.
pub struct Copier<'a> {
    pub(super) input: Input<'a>,
    /// Whether the view has all of the input to itself.
    is_window: bool,
    /// Whether the view's tree is known to have only warnings, which a quick decode may refuse.
    pub(super) is_tolerant: bool,
    pub(super) kept: Kept,
    spans: Spans,
    cursor: usize,
    length: Option<usize>,
    may_have_warnings: bool,
    /// The bytes that the view takes, once it has been copied.
    pub(super) size: usize,
    /// Whether the view ends its list, once it has been decoded.
    pub(super) is_last: bool,
}

impl<'a> Copier<'a> {
    #[inline(always)]
    pub(crate) fn new(input: Input<'a>, is_window: bool, is_tolerant: bool) -> Self {
        Self {
            input,
            is_window,
            is_tolerant,
            kept: Kept::default(),
            spans: Spans::default(),
            cursor: 0,
            length: None,
            may_have_warnings: is_tolerant,
            size: 0,
            is_last: false,
        }
    }

    /// Decodes a view from the input and copies it. In a function of its own for each type, the view
    /// is never built, and its values go straight into the result.
    #[inline(never)]
    fn decode<V: View<'a>>(&mut self, args: V::Args) -> Option<V::Owned> {
        let Some((view, size)) = self.input.quick_in_line::<V>(args.clone()) else {
            return if self.is_tolerant { self.decode_with_warnings::<V>(args) } else { None };
        };
        self.size = size;
        self.is_last = view.is_last();
        view.copy(self, args)
    }

    #[cold]
    fn decode_with_warnings<V: View<'a>>(&mut self, args: V::Args) -> Option<V::Owned> {
        let (view, outcome) = self.input.traced::<V>(args.clone());
        self.size = outcome.size.unwrap_or(outcome.reach);
        self.is_last = view.is_last();
        view.copy(self, args)
    }

    /// A copier for some of the input.
    #[inline(always)]
    pub(super) fn part(&self, bytes: Bytes<'a>, is_window: bool) -> Self {
        Self::new(Input::new(bytes), is_window, self.is_tolerant)
    }

    /// The input from `offset` to the struct's end.
    #[inline(always)]
    pub(super) fn rest(&self, offset: i128) -> Bytes<'a> {
        let readable = self.input.bytes.slice(0, self.length.unwrap_or(usize::MAX));
        readable.slice(usize::try_from(offset).unwrap_or(usize::MAX), usize::MAX)
    }

    /// Notes that a field takes `size` bytes from `offset` on.
    #[inline(always)]
    pub(super) fn claim(&mut self, field: &'static str, offset: i128, size: usize) {
        let available = self.input.bytes.len();
        let start = usize::try_from(offset).unwrap_or(usize::MAX).min(available);
        self.cursor = start.saturating_add(size).min(available);
        self.spans.claim(field, start, self.cursor);
    }

    /// Copies a number or a GUID of `size` bytes.
    #[inline(always)]
    pub fn plain<T>(&mut self, field: &'static str, offset: i128, size: usize, value: T) -> T {
        self.claim(field, offset, size);
        value
    }

    /// Applies the struct's `length`.
    #[inline(always)]
    pub fn length(&mut self, length: i128) {
        self.length = usize::try_from(length).ok().map(|length| length.min(self.input.size()));
    }

    /// The expression `remaining`, for a field at `offset`.
    #[inline(always)]
    pub fn remaining(&self, offset: i128) -> i128 {
        self.rest(offset).len() as i128
    }

    /// Where the field that was copied last ends.
    #[inline(always)]
    pub fn field_end(&self) -> i128 {
        self.cursor as i128
    }

    /// Takes the result of a constraint or checksum that only warns; `None` if it is not known.
    #[inline(always)]
    pub fn warn_unless(&mut self, holds: impl Into<Option<bool>>) {
        self.may_have_warnings |= holds.into() != Some(true);
    }

    /// All the input, for a choice that knows no layout for it.
    pub fn unknown_case(&mut self) -> Vec<u8> {
        self.size = self.input.size();
        self.input.bytes.to_vec()
    }

    /// Ends the struct `V`, and gives what is in none of its fields.
    #[inline(always)]
    pub fn finish<V: Decode<'a>>(&mut self, args: V::Args) -> Kept {
        if self.may_have_warnings {
            self.keep_excuses::<V>(args);
        }
        let furthest = self.spans.furthest();
        if !self.spans.is_contiguous() {
            self.keep_inner_gaps();
        }
        self.size = self.length.unwrap_or(0).max(furthest.end);
        self.keep_gap(furthest, if self.is_window { self.input.size() } else { self.size });
        std::mem::take(&mut self.kept)
    }

    #[inline(never)]
    fn keep_inner_gaps(&mut self) {
        let mut furthest = Span::default();
        for span in std::mem::take(&mut self.spans).into_sorted() {
            self.keep_gap(furthest, span.start);
            if span.end > furthest.end {
                furthest = span;
            }
        }
    }

    #[inline(always)]
    fn keep_gap(&mut self, before: Span, end: usize) {
        if end > before.end {
            let gap = &self.input.bytes[before.end..end];
            self.kept.insert(before.field, KeptPart::Gap, gap);
        }
    }

    /// Keeps what shows later whether a field that breaks its rule has been changed.
    #[cold]
    #[inline(never)]
    fn keep_excuses<V: Decode<'a>>(&mut self, args: V::Args) {
        let mut node = Node::default();
        self.input.describe::<V>(args, &mut node);
        for child in &node.children {
            let field = child.name.clone();
            match child.warning.as_ref().or(child.damage.as_ref()).map(|fault| fault.problem()) {
                Some(Problem::Checksum { computed, .. }) => {
                    let sum = computed.unwrap_or(0).to_le_bytes();
                    self.kept.insert(field, KeptPart::Spelling, &sum);
                }
                Some(Problem::Constraint { .. }) => {
                    self.kept.insert(field, KeptPart::Excuse, child.value.to_string().as_bytes());
                }
                _ => {}
            }
        }
    }
}
