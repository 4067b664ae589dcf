//! The value of one cell.

use ntfs_volume::structs::{DosTime, EnumValue, FileTime, FlagSet, Guid, Text, Value};

pub(crate) enum Cell<'c> {
    Null,
    Bool(bool),
    Number(u64),
    Text(&'c str),
    Time(FileTime),
    Flags(FlagSet),
    /// A fixed word, which needs no escapes.
    Word(&'static str),
    /// A list of them.
    Words(&'c mut dyn Iterator<Item = &'static str>),
    /// Text as it lies on disk.
    Stored(Text<'c>),
    Guid(Guid),
    Enum(EnumValue),
    Value(&'c Value),
}

macro_rules! conversions {
    ($($from:ty => |$value:ident| $cell:expr;)*) => {$(
        impl<'c> From<$from> for Cell<'c> {
            #[inline(always)]
            fn from($value: $from) -> Self {
                $cell
            }
        }
    )*};
}

conversions! {
    bool => |value| Self::Bool(value);
    u8 => |value| Self::Number(value.into());
    u16 => |value| Self::Number(value.into());
    u32 => |value| Self::Number(value.into());
    u64 => |value| Self::Number(value);
    usize => |value| Self::Number(value as u64);
    &'c str => |value| Self::Text(value);
    &'c String => |value| Self::Text(value);
    FileTime => |value| if value.is_set() { Self::Time(value) } else { Self::Null };
    FlagSet => |value| Self::Flags(value);
    Text<'c> => |value| Self::Stored(value);
    Guid => |value| Self::Guid(value);
    EnumValue => |value| Self::Enum(value);
    &'c Value => |value| match value {
        Value::None | Value::DosTime(DosTime(0)) => Self::Null,
        Value::Text(text) => Self::Text(text),
        Value::Time(time) => (*time).into(),
        _ => Self::Value(value),
    };
}

impl<'c, T: Into<Cell<'c>>> From<Option<T>> for Cell<'c> {
    #[inline(always)]
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}
