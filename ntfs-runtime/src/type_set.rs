//! Sets of types, in which one is found by its name or by its signature.

use crate::catalog::{Inspection, Type};
use crate::read::arguments::Arguments;

/// Types that are compiled in, borrowed from a loaded schema, or both. Where several have a name or
/// a signature, the first wins.
#[derive(Clone, Debug)]
pub struct TypeSet<'t>(Types<'t>);

// With a `Cow`, a `TypeSet<'static>` could not stand in for one with a shorter lifetime.
#[derive(Clone, Debug)]
enum Types<'t> {
    Borrowed(&'t [&'t Type]),
    Collected(Vec<&'t Type>),
}

impl<'t> TypeSet<'t> {
    /// The types, in their order.
    pub fn iter(&self) -> impl Iterator<Item = &'t Type> + use<'_, 't> {
        match &self.0 {
            Types::Borrowed(types) => types.iter().copied(),
            Types::Collected(types) => types.iter().copied(),
        }
    }

    /// The type with this schema name or alias, in any letter case.
    pub fn find(&self, name: &str) -> Option<&'t Type> {
        self.iter().find(|found| found.names().any(|known| known.eq_ignore_ascii_case(name)))
    }

    /// The type whose signature `bytes` begin with.
    pub fn recognize(&self, bytes: &[u8]) -> Option<&'t Type> {
        self.iter().find(|found| found.recognizes(bytes))
    }

    /// The field tree of `bytes`, if they begin with a known signature. Records with fixups may be
    /// of several types, as the pages of a $LogFile are.
    pub fn inspect(&self, bytes: &[u8]) -> Option<Inspection> {
        let first = self.recognize(bytes)?;
        let others: Vec<&Type> =
            self.iter().filter(|other| other.has_fixups() && first.has_fixups()).collect();
        Some(first.inspect_list(bytes, Arguments::NONE, &others))
    }
}

impl<'t> FromIterator<&'t Type> for TypeSet<'t> {
    fn from_iter<I: IntoIterator<Item = &'t Type>>(types: I) -> Self {
        Self(Types::Collected(types.into_iter().collect()))
    }
}

/// All structures of a compiled schema.
#[derive(Debug)]
pub struct Catalog(#[doc(hidden)] pub &'static [&'static Type]);

impl Catalog {
    /// The same types as a set. This allocates nothing.
    pub fn types(&self) -> TypeSet<'static> {
        TypeSet(Types::Borrowed(self.0))
    }

    /// The types, by name.
    pub fn iter(&self) -> impl Iterator<Item = &'static Type> + use<> {
        self.0.iter().copied()
    }

    /// See [`TypeSet::find`].
    pub fn find(&self, name: &str) -> Option<&'static Type> {
        self.types().find(name)
    }

    /// See [`TypeSet::recognize`].
    pub fn recognize(&self, bytes: &[u8]) -> Option<&'static Type> {
        self.types().recognize(bytes)
    }

    /// See [`TypeSet::inspect`].
    pub fn inspect(&self, bytes: &[u8]) -> Option<Inspection> {
        self.types().inspect(bytes)
    }
}

impl From<&Catalog> for TypeSet<'_> {
    fn from(catalog: &Catalog) -> Self {
        catalog.types()
    }
}
