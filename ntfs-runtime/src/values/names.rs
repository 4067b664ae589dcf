//! The names of enum values and flags. A number without a name stays a number.

use std::borrow::Cow;
use std::fmt;

/// One value of an enum, or one flag.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Named {
    /// Its number.
    pub value: u64,
    /// The bits that must equal `value`.
    pub mask: u64,
    /// Its name in the schema.
    pub name: &'static str,
    /// Its doc in the schema.
    pub doc: &'static str,
}

/// The value of any enum, with its names at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EnumValue {
    number: u64,
    values: &'static [Named],
}

impl EnumValue {
    #[doc(hidden)]
    pub fn new(number: u64, values: &'static [Named]) -> Self {
        Self { number, values }
    }

    /// The number on disk.
    pub fn number(self) -> u64 {
        self.number
    }

    pub(crate) fn table(self) -> &'static [Named] {
        self.values
    }

    fn known(self) -> Option<&'static Named> {
        self.values.iter().find(|known| self.number & known.mask == known.value)
    }

    /// Its name, or the number in hex if it has none. A member of a family that shares a name
    /// adds the bits that set it apart: `cloud+0x3000`.
    pub fn name(self) -> Cow<'static, str> {
        match self.known() {
            Some(known) if known.value == self.number => known.name.into(),
            Some(known) => format!("{}+{:#x}", known.name, self.number & !known.mask).into(),
            None => format!("{:#x}", self.number).into(),
        }
    }

    /// What the schema says of this value, if it knows it.
    pub fn doc(self) -> Option<&'static str> {
        self.known().map(|known| known.doc)
    }
}

impl fmt::Display for EnumValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name())
    }
}

/// The value of any flag set, with its names at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FlagSet {
    bits: u64,
    flags: &'static [Named],
}

impl FlagSet {
    #[doc(hidden)]
    #[inline]
    pub fn new(bits: u64, flags: &'static [Named]) -> Self {
        Self { bits, flags }
    }

    /// The number on disk.
    pub fn bits(self) -> u64 {
        self.bits
    }

    pub(crate) fn table(self) -> &'static [Named] {
        self.flags
    }

    /// The name of each bit that is set, lowest first; a bit without a name in hex.
    #[inline]
    pub fn names(self) -> impl Iterator<Item = Cow<'static, str>> {
        let mut left = self.bits;
        std::iter::from_fn(move || {
            let bit = 1_u64.checked_shl(left.trailing_zeros())?;
            left &= !bit;
            let known = self.flags.iter().find(|flag| flag.value == bit);
            Some(known.map_or_else(|| format!("{bit:#x}").into(), |flag| flag.name.into()))
        })
    }
}

/// The names, with `|` between them.
impl fmt::Display for FlagSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.names().collect::<Vec<_>>().join("|"))
    }
}
