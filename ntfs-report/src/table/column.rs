//! The columns of a table. Each is declared once, with its name, type and doc beside its value.

use super::Cell;
use super::bodyfile::Bodyfile;
use std::borrow::Cow;

/// What the cells of a column hold. Any of them may be null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnType {
    /// True or false.
    Bool,
    /// A number of up to 64 bits, without a sign.
    Integer,
    /// Text, or the name of an enum's value.
    Text,
    /// A time in UTC, in steps of 100 ns.
    Time,
    /// A GUID.
    Guid,
    /// A list of names, such as those of the flags that are set.
    Names,
    /// The value of a field of the schema, whose type may differ from row to row.
    Any,
}

impl ColumnType {
    /// Its name in help texts.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bool => "bool",
            Self::Integer => "integer",
            Self::Text => "text",
            Self::Time => "time",
            Self::Guid => "guid",
            Self::Names => "names",
            Self::Any => "any",
        }
    }
}

/// One column.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// Its name in the header and in JSON.
    pub name: Cow<'static, str>,
    /// What its cells hold.
    pub kind: ColumnType,
    /// What it means, in one line.
    pub doc: &'static str,
}

impl Column {
    pub(crate) const fn new(name: &'static str, kind: ColumnType, doc: &'static str) -> Self {
        Self { name: Cow::Borrowed(name), kind, doc }
    }
}

/// The columns of a table, and how people are shown them.
#[derive(Clone, Debug)]
pub struct Heading {
    pub(crate) columns: Vec<Column>,
    /// The names of those that fit a screen, in the order for it. Without any, all are shown.
    pub(crate) for_text: Vec<&'static str>,
    pub(crate) has_bodyfile: bool,
}

impl Heading {
    /// The heading for rows of this kind.
    pub fn of<R: Columns>() -> Self {
        Self {
            columns: R::COLUMNS.to_vec(),
            for_text: R::FOR_TEXT.to_vec(),
            has_bodyfile: R::HAS_BODYFILE,
        }
    }

    pub(crate) fn new(columns: Vec<Column>) -> Self {
        Self { columns, for_text: Vec::new(), has_bodyfile: false }
    }

    /// All columns, in the order of a row's cells.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub(super) fn is_in_text(&self, column: &Column) -> bool {
        self.for_text.is_empty() || self.for_text.contains(&&*column.name)
    }
}

/// Takes the cells of a row, from the first column to the last.
pub trait CellSink {
    /// Whether the column with this index is needed. The cell of any other is not even computed.
    fn wants(&self, _column: usize) -> bool {
        true
    }

    /// Takes the cell of a column that it wants.
    fn cell(&mut self, column: usize, cell: Cell);
}

/// A row of a table.
pub trait Row {
    /// Hands out its cells.
    fn cells(&self, sink: &mut impl CellSink);

    /// Writes its lines of a bodyfile, if its table has that format.
    #[doc(hidden)]
    fn bodyfile_lines(&self, _out: &mut Bodyfile) {}
}

/// A kind of row whose columns are the same for every source.
pub trait Columns: Row {
    /// Its columns.
    const COLUMNS: &'static [Column];
    #[doc(hidden)]
    const FOR_TEXT: &'static [&'static str];
    #[doc(hidden)]
    const HAS_BODYFILE: bool;
}

/// Implements [`Row`] and [`Columns`]. A value that does not fit its column's type does not compile.
macro_rules! columns {
    (
        $ty:ty, $row:ident, text: [$($shown:ident),*], $(bodyfile: $bodyfile:ident,)?
        { $(#[doc = $doc:literal] $name:ident: $kind:ident = $value:expr,)* }
    ) => {
        impl $crate::table::Row for $ty {
            #[inline(always)]
            fn cells(&self, sink: &mut impl $crate::table::CellSink) {
                use $crate::table::cell::{IntoCell, types};
                let $row = self;
                let mut column = 0;
                $(
                    column += 1;
                    if sink.wants(column - 1) {
                        sink.cell(column - 1, IntoCell::<types::$kind>::into_cell($value));
                    }
                )*
            }

            $(
                #[inline]
                fn bodyfile_lines(&self, out: &mut $crate::table::bodyfile::Bodyfile) {
                    $bodyfile(self, out);
                }
            )?
        }

        impl $crate::table::Columns for $ty {
            const COLUMNS: &'static [$crate::table::Column] = &[$(
                $crate::table::Column::new(
                    stringify!($name),
                    $crate::table::ColumnType::$kind,
                    $doc.trim_ascii(),
                )
            ),*];
            const FOR_TEXT: &'static [&'static str] = &[$(stringify!($shown)),*];
            const HAS_BODYFILE: bool = !stringify!($($bodyfile)?).is_empty();
        }
    };
}
pub(crate) use columns;
