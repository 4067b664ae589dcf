//! Fields and their types.

use super::{Expression, Term};
use std::fmt;
use std::ops::{Range, RangeInclusive};

#[derive(Debug)]
pub(crate) struct Field {
    pub name: String,
    pub doc: String,
    pub essential: bool,
    pub hex: bool,
    pub ty: Type,
    pub condition: Option<Expression>,
    pub valid: Option<Expression>,
    pub checksum: Option<Expression>,
    /// Exactly one of `stored` and `value` is there.
    pub stored: Option<Stored>,
    pub value: Option<Expression>,
}

#[derive(Debug)]
pub(crate) struct Stored {
    pub offset: Offset,
    /// As the schema gives it.
    pub size: Option<Expression>,
    /// The size, where the schema alone decides it.
    pub fixed_size: Option<usize>,
    /// Absent when the struct ends before it.
    pub optional: bool,
    pub repeat: Option<Repeat>,
    pub args: Vec<(String, Expression)>,
}

#[derive(Debug)]
pub(crate) enum Offset {
    Fixed(usize),
    Computed(Expression),
    /// Behind the last of these fields that is present.
    After(Vec<String>),
}

#[derive(Debug)]
pub(crate) enum Repeat {
    Count(Expression),
    ToEnd,
    ToLast,
    Terminator(Vec<u8>),
}

impl Field {
    pub(crate) fn may_be_absent(&self) -> bool {
        self.condition.is_some() || self.stored.as_ref().is_some_and(|stored| stored.optional)
    }

    pub(crate) fn is_list(&self) -> bool {
        self.stored.as_ref().is_some_and(|stored| stored.repeat.is_some())
    }

    /// A struct or choice with a size of its own is decoded only on demand.
    pub(crate) fn is_lazy(&self) -> bool {
        let sized = self.stored.as_ref().is_some_and(|stored| stored.size.is_some());
        matches!(self.ty, Type::Struct(_) | Type::Choice(_)) && sized && !self.is_list()
    }

    pub(crate) fn fixed_offset(&self) -> Option<usize> {
        match self.stored.as_ref()?.offset {
            Offset::Fixed(offset) => Some(offset),
            _ => None,
        }
    }

    pub(crate) fn fixed_range(&self) -> Option<Range<usize>> {
        let offset = self.fixed_offset()?;
        Some(offset..offset + self.stored.as_ref()?.fixed_size?)
    }
}

impl Stored {
    /// The expressions without which the field cannot be read.
    pub(crate) fn expressions(&self) -> impl Iterator<Item = &Expression> {
        let offset = if let Offset::Computed(offset) = &self.offset { Some(offset) } else { None };
        let count = if let Some(Repeat::Count(count)) = &self.repeat { Some(count) } else { None };
        // A name that could not be read is handed down empty, which keeps the field's bytes in view.
        let numbers =
            self.args.iter().map(|arg| &arg.1).filter(|arg| !matches!(arg.term, Term::Field(_)));
        offset.into_iter().chain(&self.size).chain(count).chain(numbers)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    Integer(Integer),
    Bool,
    Bytes,
    Padding,
    Slack,
    Text {
        utf16: bool,
        ends_at_nul: bool,
    },
    FileTime,
    Guid,
    Fixups,
    Runs,
    /// An enum, flag set or set of bit fields.
    Scalar(String),
    Struct(String),
    Choice(String),
}

impl Type {
    const NAMED: [(&str, Self); 12] = [
        ("bytes", Self::Bytes),
        ("utf16", Self::Text { utf16: true, ends_at_nul: false }),
        ("utf8", Self::Text { utf16: false, ends_at_nul: false }),
        ("utf16z", Self::Text { utf16: true, ends_at_nul: true }),
        ("utf8z", Self::Text { utf16: false, ends_at_nul: true }),
        ("filetime", Self::FileTime),
        ("guid", Self::Guid),
        ("padding", Self::Padding),
        ("slack", Self::Slack),
        ("fixups", Self::Fixups),
        ("runs", Self::Runs),
        ("bool", Self::Bool),
    ];

    /// Every type that needs no declaration, the common ones first.
    pub(crate) fn built_in() -> impl Iterator<Item = Self> {
        let integers = |signed, big_endian, sizes: &'static [usize]| {
            sizes.iter().map(move |&size| Self::Integer(Integer { size, signed, big_endian }))
        };
        let (usual, odd) = (&[1, 2, 4, 8], &[3, 5, 6, 7]);
        let rare = [false, true].into_iter().flat_map(move |signed| {
            let big = integers(signed, true, &usual[1..]).chain(integers(signed, true, odd));
            integers(signed, false, odd).chain(big)
        });
        let common = integers(false, false, usual).chain(integers(true, false, usual));
        common.chain(Self::NAMED.map(|(_, ty)| ty)).chain(rare)
    }

    /// The declaration that it stands for.
    pub(crate) fn declared_name(&self) -> Option<&str> {
        match self {
            Self::Scalar(name) | Self::Struct(name) | Self::Choice(name) => Some(name),
            _ => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Integer(integer) = self {
            return integer.fmt(f);
        }
        let built_in = Self::NAMED.into_iter().find(|(_, ty)| ty == self).map(|(name, _)| name);
        f.write_str(built_in.or(self.declared_name()).unwrap_or_default())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Integer {
    /// In bytes, 1 to 8.
    pub size: usize,
    pub signed: bool,
    pub big_endian: bool,
}

impl Integer {
    pub(crate) const fn unsigned(size: usize) -> Self {
        Self { size, signed: false, big_endian: false }
    }

    pub(crate) fn range(self) -> RangeInclusive<i128> {
        let bits = 8 * self.size;
        if self.signed { -(1 << (bits - 1))..=(1 << (bits - 1)) - 1 } else { 0..=(1 << bits) - 1 }
    }

    /// The Rust integer that holds it.
    pub(crate) fn native(self) -> Self {
        Self { size: self.size.next_power_of_two(), big_endian: false, ..self }
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, order) =
            (if self.signed { 'i' } else { 'u' }, if self.big_endian { "be" } else { "" });
        write!(f, "{sign}{}{order}", 8 * self.size)
    }
}
