//! Follows the selectors of a struct's `carve` key through its values, without a field tree.

use crate::damage::Damage;
use crate::outline::{Outline, time_of};
use crate::read::decode::Decode;
use crate::read::input::Input;
use crate::tree::trace::Trace;
use crate::types::lazy::Lazy;
use crate::types::list::List;
use crate::values::text::Text;
use crate::values::time::FileTime;
use crate::values::value::Value;

/// What a back end implements for a struct that has a `carve` key.
pub trait Search<'a>: Decode<'a> {
    /// Hands `findings` all that the key asks for.
    fn search(&self, findings: &mut Findings<'a>, readable: Readable);
}

/// Tells the fields of a struct that were read from those that hold a placeholder.
#[derive(Clone, Copy)]
pub struct Readable<'t>(Option<&'t Trace>);

impl Readable<'_> {
    const ALL: Self = Self(None);

    /// The same for what is in a field; `None` if damage kept the field from being read.
    #[inline(always)]
    pub fn field(self, name: &str) -> Option<Self> {
        match self.0.and_then(|trace| trace.get(name)) {
            Some(entry) if entry.unread => None,
            Some(entry) => Some(Self(Some(&entry.nested))),
            None => Some(Self::ALL),
        }
    }
}

/// The first value that the earliest selector of a column has given. `rank` counts the selectors.
#[derive(Default)]
struct Best<T> {
    value: Option<T>,
    rank: usize,
}

impl<T> Best<T> {
    #[inline(always)]
    fn offer(&mut self, rank: usize, value: T) {
        if self.value.is_none() || rank < self.rank {
            *self = Self { value: Some(value), rank };
        }
    }
}

/// What a search has met so far.
#[derive(Default)]
pub struct Findings<'a> {
    name: Best<Text<'a>>,
    record: Best<u64>,
    time: Best<FileTime>,
    damage: Option<Damage>,
    is_plausible: Option<bool>,
}

impl<'a> Findings<'a> {
    /// Offers a name, which counts unless it is empty.
    #[inline]
    pub fn name(&mut self, rank: usize, name: Text<'a>) {
        if !name.is_empty() {
            self.name.offer(rank, name);
        }
    }

    /// Offers a record number.
    #[inline]
    pub fn record(&mut self, rank: usize, record: u64) {
        self.record.offer(rank, record);
    }

    /// Offers a time, which counts if it is set.
    #[inline]
    pub fn time(&mut self, rank: usize, time: Value) {
        if let Some(time) = time_of(&time) {
            self.time.offer(rank, time);
        }
    }

    /// Notes damage, unless there was some before.
    #[inline]
    pub fn damage(&mut self, damage: Option<Damage>) {
        if self.damage.is_none() {
            self.damage = damage;
        }
    }

    /// Notes whether the conditions of `plausible` hold.
    #[inline]
    pub fn plausible(&mut self, holds: bool) {
        self.is_plausible = Some(holds);
    }

    /// Searches each intact element of a list.
    #[inline(always)]
    pub fn list<T: Decode<'a>>(
        &mut self,
        list: &List<'a, T>,
        mut search: impl FnMut(&T, &mut Self, Readable),
    ) {
        list.visit(
            #[inline(always)]
            |element| match element {
                Ok(element) => search(element, self, Readable::ALL),
                Err(damage) => self.damage(Some(damage)),
            },
        );
    }

    /// Searches what can be read of a value that is decoded on demand. Damage in a case of a choice
    /// counts only if that case `is_sought`.
    #[inline(always)]
    pub fn lazy<T: Decode<'a>>(
        &mut self,
        lazy: &Lazy<'a, T>,
        is_sought: impl FnOnce(&T) -> bool,
        search: impl FnOnce(&T, &mut Self, Readable),
    ) {
        self.decode(Input::new(lazy.bytes()), lazy.args(), is_sought, search);
    }

    /// Gives the size of the value.
    #[inline(always)]
    fn decode<T: Decode<'a>>(
        &mut self,
        input: Input<'a>,
        args: T::Args,
        is_sought: impl FnOnce(&T) -> bool,
        search: impl FnOnce(&T, &mut Self, Readable),
    ) -> usize {
        if let Some((value, size)) = &input.quick::<T>(args.clone()) {
            search(value, self, Readable::ALL);
            return *size;
        }
        let (value, outcome) = input.traced::<T>(args.clone());
        if is_sought(&value) {
            self.damage(outcome.trace.damages().into_iter().next());
            search(&value, self, Readable(Some(&outcome.trace)));
        }
        outcome.size.or_else(|| input.stated_length::<T>(args)).unwrap_or(outcome.reach)
    }
}

/// Fills [`CarveSpec::outline`](crate::rt::CarveSpec::outline).
pub fn outline_as<'a, T: Search<'a>>(input: Input<'a>, args: T::Args) -> Outline {
    let mut findings = Findings::default();
    let size = findings.decode(input, args, |_| true, T::search);
    Outline {
        size,
        name: findings.name.value.map(|name| name.to_string()),
        record: findings.record.value,
        time: findings.time.value,
        damage: findings.damage,
        is_plausible: findings.is_plausible,
        ..Outline::default()
    }
}
