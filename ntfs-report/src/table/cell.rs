//! The value of one cell, borrowed or owned.

use super::{CellSink, Row};
use ntfs_volume::TimeHints;
use ntfs_volume::structs::{DosTime, EnumValue, FileTime, FlagSet, Guid, Text, Value};

/// One cell, in the form that its row has it. [`OwnedCell`] has one form for each type of column.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Cell<'c> {
    /// Nothing is known. A time of zero is null too.
    Null,
    /// True or false.
    Bool(bool),
    /// A number.
    Integer(u64),
    /// Text.
    Text(&'c str),
    /// Text in several pieces.
    Joined(&'c [&'c str]),
    /// Text as it lies on disk.
    Stored(Text<'c>),
    /// A fixed word, which needs no escapes.
    Word(&'static str),
    /// The value of an enum, which is shown by its name.
    Enum(EnumValue),
    /// A time.
    Time(FileTime),
    /// A GUID.
    Guid(Guid),
    /// Flags, which are shown by their names.
    Flags(FlagSet),
    /// Signs of timestomping, which are shown by their names.
    TimeHints(TimeHints),
    /// The value of a field of the schema.
    Value(&'c Value),
}

/// A cell that outlives its row. Its variant is named like the [`ColumnType`](super::ColumnType).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum OwnedCell {
    Null,
    Bool(bool),
    Integer(u64),
    Text(String),
    Time(FileTime),
    Guid(Guid),
    Names(Vec<String>),
    Any(Value),
}

impl From<Cell<'_>> for OwnedCell {
    fn from(cell: Cell) -> Self {
        match cell {
            Cell::Null => Self::Null,
            Cell::Bool(value) => Self::Bool(value),
            Cell::Integer(number) => Self::Integer(number),
            Cell::Text(text) | Cell::Word(text) => Self::Text(text.to_owned()),
            Cell::Joined(pieces) => Self::Text(pieces.concat()),
            Cell::Stored(text) => Self::Text(text.to_string()),
            Cell::Enum(value) => Self::Text(value.name().into_owned()),
            Cell::Time(time) => Self::Time(time),
            Cell::Guid(guid) => Self::Guid(guid),
            Cell::Flags(flags) => Self::Names(flags.names().map(String::from).collect()),
            Cell::TimeHints(hints) => Self::Names(hints.names().map(String::from).collect()),
            Cell::Value(value) => Self::Any(value.clone()),
        }
    }
}

impl CellSink for Vec<OwnedCell> {
    fn cell(&mut self, _column: usize, cell: Cell) {
        self.push(cell.into());
    }
}

impl OwnedCell {
    /// The cells of a row, one for each column.
    pub fn all_of(row: &impl Row) -> Vec<Self> {
        let mut cells = Vec::new();
        row.cells(&mut cells);
        cells
    }
}

/// A Rust type for each [`ColumnType`](super::ColumnType), so that the compiler can check a column.
pub(crate) mod types {
    pub(crate) struct Bool;
    pub(crate) struct Integer;
    pub(crate) struct Text;
    pub(crate) struct Time;
    pub(crate) struct Guid;
    pub(crate) struct Names;
    pub(crate) struct Any;
}

/// A value that a column of the type `T` can have.
pub(crate) trait IntoCell<'c, T> {
    fn into_cell(self) -> Cell<'c>;
}

/// Marks text as a fixed word, which saves the search for what must be escaped.
pub(crate) struct Word(pub &'static str);

macro_rules! conversions {
    ($($kind:ident: $from:ty => |$value:ident| $cell:expr;)*) => {$(
        impl<'c> IntoCell<'c, types::$kind> for $from {
            #[inline(always)]
            fn into_cell(self) -> Cell<'c> {
                let $value = self;
                $cell
            }
        }
    )*};
}

conversions! {
    Bool: bool => |value| Cell::Bool(value);
    Integer: u8 => |value| Cell::Integer(value.into());
    Integer: u16 => |value| Cell::Integer(value.into());
    Integer: u32 => |value| Cell::Integer(value.into());
    Integer: u64 => |value| Cell::Integer(value);
    Integer: usize => |value| Cell::Integer(value as u64);
    Text: &'c str => |value| Cell::Text(value);
    Text: &'c String => |value| Cell::Text(value);
    Text: &'c [&'c str] => |value| Cell::Joined(value);
    Text: Text<'c> => |value| Cell::Stored(value);
    Text: Word => |value| Cell::Word(value.0);
    Text: EnumValue => |value| Cell::Enum(value);
    Time: FileTime => |value| if value.is_set() { Cell::Time(value) } else { Cell::Null };
    Guid: Guid => |value| Cell::Guid(value);
    Names: FlagSet => |value| Cell::Flags(value);
    Names: TimeHints => |value| Cell::TimeHints(value);
    Any: &'c Value => |value| match value {
        Value::None | Value::Time(FileTime(0)) | Value::DosTime(DosTime(0)) => Cell::Null,
        _ => Cell::Value(value),
    };
}

impl<'c, T, V: IntoCell<'c, T>> IntoCell<'c, T> for Option<V> {
    #[inline(always)]
    fn into_cell(self) -> Cell<'c> {
        self.map_or(Cell::Null, V::into_cell)
    }
}
