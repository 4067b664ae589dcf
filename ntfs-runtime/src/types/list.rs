//! Lists whose elements are decoded one at a time.

use crate::damage::{Damage, Problem};
use crate::layout::Layout;
use crate::read::arguments::Arguments;
use crate::read::arithmetic::Sequence;
use crate::read::decode::Decode;
use crate::read::field::{Site, Stored};
use crate::read::input::Input;
use crate::tree::inspect::Inspect;
use crate::tree::node::{Node, Role};
use crate::tree::trace::Trace;
use crate::values::bytes::Bytes;
use crate::values::value::Value;
use std::fmt;

/// What ends a list.
#[derive(Clone, Copy, Debug, Default)]
pub enum Repeat {
    /// This many elements.
    Count(u64),
    /// The end of its bytes, or an element that says it is the last.
    #[default]
    ToEnd,
    /// An element that says it is the last.
    ToLast,
    /// These bytes, where the next element would begin.
    Terminator(&'static [u8]),
}

/// A list that has been located but not yet decoded.
#[derive(Clone, Copy, Default)]
pub struct List<'a, T: Decode<'a>> {
    bytes: Bytes<'a>,
    repeat: Repeat,
    args: T::Args,
    /// The struct and the field that hold the list, for messages.
    owner: (&'static str, &'static str),
}

impl<'a, T: Decode<'a>> List<'a, T> {
    /// The elements. A damaged one is an error, after which the list goes on if the element's
    /// length can be trusted. A list that ends too early gives an error too.
    #[inline]
    pub fn iter(&self) -> Items<'a, T> {
        Items { list: self.clone(), position: 0, index: 0, done: false }
    }

    /// Hands `visit` what [`iter`](Self::iter) would give, without moving the elements about.
    #[inline(always)]
    pub fn visit(&self, mut visit: impl FnMut(Result<&T, Damage>)) {
        let mut items = self.iter();
        while let Some(upcoming) = items.upcoming() {
            if let Ok(rest) = upcoming
                && let Some((element, size)) =
                    &Input::new(rest).quick_in_line::<T>(self.args.clone())
            {
                items.advance(element.is_last(), Some(*size));
                visit(Ok(element));
                continue;
            }
            match upcoming.and_then(|rest| items.damaged(rest)) {
                Ok(element) => visit(Ok(&element)),
                Err(damage) => visit(Err(damage)),
            }
        }
    }

    /// The same bytes as a list of `L`, for a caller that knows which case of a choice they hold.
    #[inline]
    pub fn as_list_of<L: Layout<'a>>(&self) -> List<'a, L> {
        let args = L::arguments(Arguments::NONE);
        List { bytes: self.bytes, repeat: self.repeat, args, owner: self.owner }
    }

    /// Its bytes.
    pub fn bytes(&self) -> Bytes<'a> {
        self.bytes
    }

    #[inline(always)]
    pub(crate) fn args(&self) -> T::Args {
        self.args.clone()
    }

    pub(crate) fn repeat(&self) -> Repeat {
        self.repeat
    }

    #[cold]
    fn ends_early(&self, position: usize, index: u64) -> Damage {
        let reason = match self.repeat {
            Repeat::Count(count) => format!("the list ends after {index} of {count} elements"),
            Repeat::Terminator(_) => "the list ends without its end marker".to_owned(),
            _ => "the list ends without its last element".to_owned(),
        };
        let offset = self.bytes.offset() + position;
        Damage::new(self.owner.0, self.owner.1, offset, Problem::Invalid(reason))
    }
}

impl<'a, T: Decode<'a>> Sequence for List<'a, T> {
    type Element = T;

    fn element(&self, index: usize) -> Option<T> {
        self.iter().nth(index)?.ok()
    }

    fn length(&self) -> Option<usize> {
        self.iter().try_fold(0, |length, element| element.ok().map(|_| length + 1))
    }
}

impl<'a, T: Decode<'a>> IntoIterator for List<'a, T> {
    type Item = Result<T, Damage>;
    type IntoIter = Items<'a, T>;

    #[inline]
    fn into_iter(self) -> Items<'a, T> {
        self.iter()
    }
}

/// The iterator over a [`List`].
pub struct Items<'a, T: Decode<'a>> {
    list: List<'a, T>,
    position: usize,
    index: u64,
    done: bool,
}

impl<'a, T: Decode<'a>> Items<'a, T> {
    /// Where the next element begins in the input.
    #[inline]
    pub fn offset(&self) -> usize {
        self.list.bytes.offset() + self.position
    }

    /// Whether an element has ended the list, by being the last or by damage.
    pub(crate) fn has_stopped(&self) -> bool {
        self.done
    }

    /// The bytes from the next element on, if there is one.
    #[inline(always)]
    pub(crate) fn upcoming(&mut self) -> Option<Result<Bytes<'a>, Damage>> {
        let rest = self.list.bytes.slice(self.position, usize::MAX);
        let complete = match self.list.repeat {
            Repeat::Count(count) => self.index == count,
            Repeat::ToEnd => rest.is_empty(),
            Repeat::ToLast => false,
            Repeat::Terminator(marker) => {
                rest.len() >= marker.len() && rest.iter().zip(marker).all(|(a, b)| a == b)
            }
        };
        if self.done || complete {
            return None;
        }
        if rest.is_empty() {
            self.done = true;
            return Some(Err(self.list.ends_early(self.position, self.index)));
        }
        Some(Ok(rest))
    }

    #[cold]
    #[inline(never)]
    fn damaged(&mut self, rest: Bytes<'a>) -> Result<T, Damage> {
        let (element, outcome) = Input::new(rest).traced::<T>(self.list.args.clone());
        self.advance(element.is_last(), outcome.size);
        outcome.into_result(element)
    }

    #[inline(always)]
    pub(crate) fn advance(&mut self, is_last: bool, size: Option<usize>) {
        self.index += 1;
        // Every step must advance, or a zero length would loop for ever.
        match size {
            Some(size @ 1..) => {
                self.position += size.next_multiple_of(T::shape(&self.list.args).align)
            }
            _ => self.done = true,
        }
        self.done |= is_last;
    }
}

impl<'a, T: Decode<'a>> Iterator for Items<'a, T> {
    type Item = Result<T, Damage>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let rest = match self.upcoming()? {
            Ok(rest) => rest,
            Err(damage) => return Some(Err(damage)),
        };
        let Some((element, size)) = Input::new(rest).quick_in_line::<T>(self.list.args.clone())
        else {
            return Some(self.damaged(rest));
        };
        self.advance(element.is_last(), Some(size));
        Some(Ok(element))
    }
}

impl<'a, T: Decode<'a> + fmt::Debug> fmt::Debug for List<'a, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<'a, T: Decode<'a>> Stored<'a> for List<'a, T> {
    type Args = (Repeat, T::Args);

    #[inline(always)]
    fn load(site: &mut Site<'a, '_>, args: Self::Args) -> Option<Self> {
        let ((repeat, args), owner) = (args, (site.scope.structure_name(), site.name));
        if let Repeat::Terminator(marker) = repeat {
            site.spare_unlogged_padding(marker);
        }
        let mut list = Self { bytes: site.window()?, repeat, args, owner };
        if site.size.is_none() {
            // Only a walk shows where the next field begins.
            let mut items = list.iter();
            let damage = items.by_ref().filter_map(Result::err).last();
            match (damage, repeat) {
                (Some(damage), _) => site.scope.on_fault(|scope| {
                    let offset = damage.offset() - scope.readable().offset();
                    scope.report(site.name, offset, damage.problem().clone());
                    scope.note(site.name, |entry| entry.unread = true);
                }),
                (None, Repeat::Terminator(end)) => site.taken = items.position + end.len(),
                (None, _) => site.taken = items.position.min(list.bytes.len()),
            }
            list.bytes = list.bytes.slice(0, site.taken);
        }
        Some(list)
    }
}

impl<'a, T: Decode<'a>> Inspect for List<'a, T> {
    fn describe(&self, node: &mut Node, _: Option<&Trace>) {
        node.range = self.bytes.offset()..self.bytes.offset() + self.bytes.len();
        node.is_list = true;
        let mut items = self.iter();
        while let Some(upcoming) = items.upcoming() {
            match upcoming {
                Ok(rest) if node.refuses_element(node.children.len(), rest.offset()) => return,
                Ok(rest) => {
                    let mut child = node.element(node.children.len(), rest.offset());
                    let (element, outcome) =
                        Input::new(rest).describe::<T>(self.args.clone(), &mut child);
                    items.advance(element.is_last(), outcome.size);
                    node.children.push(child);
                }
                Err(damage) => node.damage = Some(damage),
            }
        }
        if let (Repeat::Terminator(marker), false) = (self.repeat, items.done) {
            let range = items.offset()..items.offset() + marker.len();
            let value = Value::Bytes(marker.to_vec());
            let doc = "Ends the list: it stands where the next element would begin.";
            node.children.push(Node::leaf("end_marker", doc, Role::Data, range, value));
        }
    }
}
