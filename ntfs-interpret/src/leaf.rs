//! A single value that owns its bytes.

use crate::evaluate::Operand;
use crate::plan::Kind;
use ntfs_runtime::rt::Charset;
use ntfs_runtime::{Draft, Guid, Text, Value};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Leaf {
    Number(i128),
    Bool(bool),
    /// In UTF-16, which holds the text of any charset.
    Text(Vec<u8>),
    Bytes(Vec<u8>),
    Guid(Guid),
}

impl Leaf {
    pub(crate) fn parse(kind: &Kind, draft: &Draft) -> Result<Self, String> {
        Ok(match kind {
            Kind::Number(ty) => {
                Self::Number(draft.to_number(ty.integer.range(), |number| ty.value(number))?)
            }
            Kind::Bool => Self::Bool(draft.to_bool()?),
            Kind::Text(_) => Self::text(&Text::unescape(draft.to_text()?)),
            Kind::Guid => Self::Guid(draft.to_guid()?),
            _ => Self::Bytes(draft.to_bytes()?),
        })
    }

    fn text(units: &[u16]) -> Self {
        Self::Text(Charset::Utf16.encode(units).unwrap_or_default())
    }

    pub(crate) fn is_zero(&self) -> bool {
        match self {
            Self::Number(number) => *number == 0,
            Self::Bool(value) => !value,
            Self::Text(bytes) | Self::Bytes(bytes) => bytes.is_empty(),
            Self::Guid(guid) => guid.is_zero(),
        }
    }

    pub(crate) fn operand(&self) -> Operand<'_> {
        match self {
            Self::Number(number) => Operand::Number(*number),
            Self::Bool(value) => Operand::Bool(*value),
            Self::Text(bytes) => Operand::Text(Text::from_utf16(bytes)),
            Self::Bytes(bytes) => Operand::Bytes(bytes[..].into()),
            Self::Guid(guid) => Operand::Guid(*guid),
        }
    }

    /// As a tree shows it in a field of this kind.
    pub(crate) fn value(&self, kind: &Kind) -> Value {
        match (self, kind) {
            (Self::Number(number), Kind::Number(ty)) => ty.value(*number),
            _ => self.argument(),
        }
    }

    /// As the value of a parameter.
    pub(crate) fn argument(&self) -> Value {
        match self {
            Self::Number(number) => {
                u64::try_from(*number).map_or(Value::Signed(*number as i64), Value::Unsigned)
            }
            Self::Bool(value) => Value::Bool(*value),
            Self::Text(bytes) => Value::Text(Text::from_utf16(bytes).to_string()),
            Self::Bytes(bytes) => Value::Bytes(bytes.clone()),
            Self::Guid(guid) => Value::Guid(*guid),
        }
    }
}

impl From<Operand<'_>> for Leaf {
    fn from(operand: Operand) -> Self {
        match operand {
            Operand::Number(number) => Self::Number(number),
            Operand::Bool(value) => Self::Bool(value),
            Operand::Text(text) => Self::text(&Vec::from_iter(text.units())),
            Operand::Bytes(bytes) => Self::Bytes(bytes.to_vec()),
            Operand::Guid(guid) => Self::Guid(guid),
        }
    }
}
