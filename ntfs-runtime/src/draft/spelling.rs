//! From values as machine output spells them back to what is stored.

use super::times;
use super::tree::Draft;
use crate::values::clocks::DosTime;
use crate::values::float::Float;
use crate::values::guid::Guid;
use crate::values::names::Named;
use crate::values::value::Value;
use std::ops::RangeInclusive;

#[doc(hidden)]
impl Draft {
    /// The integer in `range` that this stands for. Its type is known by how it `shows` each.
    pub fn to_number(
        &self,
        range: RangeInclusive<i128>,
        shows: impl Fn(i128) -> Value,
    ) -> Result<i128, String> {
        let (number, expected) = match shows(0) {
            _ if *self == Self::NONE => return Ok(0),
            Value::Enum(value) => (Some(self.named(value.table())?), "a value of its enum"),
            Value::Flags(flags) => (Some(self.named(flags.table())?), "its flags"),
            Value::Parts(_) => (Some(self.bit_fields(&shows(*range.end()))?), "its bit fields"),
            Value::Float(zero) => (self.float(zero.is_single), "a number"),
            Value::Time(_) => (self.time(times::file_time), "a time such as 2020-01-31T12:00:00Z"),
            Value::UnixTime(_) => {
                (self.time(times::unix_time), "a time such as 2020-01-31T12:00:00Z")
            }
            Value::DosTime(_) => {
                let turn = if shows(1) == Value::DosTime(DosTime(1)) { 0 } else { 16 };
                let parse = |text: &str| Some(times::dos_time(text)?.rotate_left(turn).into());
                (self.time(parse), "a time such as 2020-01-31T12:00:00, with even seconds")
            }
            _ => (self.integer(), "an integer"),
        };
        match number {
            Some(number) if range.contains(&number) => Ok(number),
            Some(_) => Err(format!(
                "{self} does not fit: it holds {} to {}",
                shows(*range.start()),
                shows(*range.end())
            )),
            None => Err(self.refusal(expected)),
        }
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>, String> {
        let bytes = match self {
            Self::Value(Value::None) => Some(Vec::new()),
            Self::Value(Value::Bytes(bytes)) => Some(bytes.clone()),
            Self::Value(Value::Text(text)) => hex(text),
            _ => None,
        };
        bytes.ok_or_else(|| self.refusal("pairs of hex digits"))
    }

    pub fn to_text(&self) -> Result<&str, String> {
        match self {
            Self::Value(Value::None) => Ok(""),
            Self::Value(Value::Text(text)) => Ok(text),
            _ => Err(self.refusal("a text")),
        }
    }

    pub fn to_bool(&self) -> Result<bool, String> {
        match self {
            Self::Value(Value::None) => Some(false),
            Self::Value(Value::Bool(value)) => Some(*value),
            Self::Value(Value::Text(text)) => text.parse().ok(),
            _ => None,
        }
        .ok_or_else(|| self.refusal("true or false"))
    }

    pub fn to_guid(&self) -> Result<Guid, String> {
        match self {
            Self::Value(Value::None) => Some(Guid::default()),
            Self::Value(Value::Guid(guid)) => Some(*guid),
            Self::Value(Value::Text(text)) => {
                text.parse().ok().map(|id: uuid::Uuid| Guid(id.to_bytes_le()))
            }
            _ => None,
        }
        .ok_or_else(|| self.refusal("a GUID"))
    }

    pub fn to_list(&self) -> Result<&[Self], String> {
        match self {
            Self::Value(Value::None) => Ok(&[]),
            Self::List(elements) => Ok(elements),
            _ => Err(self.refusal("a list")),
        }
    }

    /// The entries of a table, or the parts of a value.
    pub(super) fn to_parts(&self) -> Option<Vec<(&str, Self)>> {
        match self {
            Self::Table(entries) => {
                Some(entries.iter().map(|(name, part)| (&**name, part.clone())).collect())
            }
            Self::Value(Value::Parts(parts)) => {
                Some(parts.iter().map(|(name, part)| (*name, Self::Value(part.clone()))).collect())
            }
            _ => None,
        }
    }

    fn integer(&self) -> Option<i128> {
        match self {
            Self::Value(Value::Unsigned(number)) => Some((*number).into()),
            Self::Value(Value::Signed(number)) => Some((*number).into()),
            Self::Value(Value::Enum(value)) => Some(value.number().into()),
            Self::Value(Value::Flags(flags)) => Some(flags.bits().into()),
            Self::Value(Value::Text(text)) => integer(text),
            _ => None,
        }
    }

    /// Names and numbers, in a list or joined by `|` or `+`.
    fn named(&self, names: &[Named]) -> Result<i128, String> {
        let plain = |name: &str| name.trim().trim_start_matches('$').to_lowercase();
        let one = |text: &str| {
            let known = names.iter().find(|known| plain(known.name) == plain(text));
            known.map(|known| known.value.into()).or_else(|| integer(text)).ok_or_else(|| {
                let names = Vec::from_iter(names.iter().map(|known| known.name));
                format!("{text:?} is no number, and none of {}", names.join(", "))
            })
        };
        match self {
            Self::List(parts) => {
                parts.iter().try_fold(0, |bits, part| Ok(bits | part.named(names)?))
            }
            Self::Value(Value::Text(text)) => {
                text.split_terminator(['|', '+']).try_fold(0, |bits, part| Ok(bits | one(part)?))
            }
            _ => self.integer().ok_or_else(|| self.refusal("a name or a number")),
        }
    }

    /// `full` has every bit set, which shows how wide each part is.
    fn bit_fields(&self, full: &Value) -> Result<i128, String> {
        let (Some(given), Value::Parts(parts)) = (self.to_parts(), full) else {
            return self
                .integer()
                .ok_or_else(|| self.refusal("a table of bit fields, or a number"));
        };
        given.iter().try_fold(0, |bits, (name, number)| {
            let mut shift = 0;
            for (part, most) in parts {
                let most = Self::Value(most.clone()).integer().unwrap_or(0);
                if part == name {
                    let number =
                        number.to_number(0..=most, |number| Value::Unsigned(number as u64));
                    return Ok(bits | number.map_err(|why| format!("{name}: {why}"))? << shift);
                }
                shift += most.count_ones();
            }
            Err(format!("it has no bit field {name:?}"))
        })
    }

    fn float(&self, is_single: bool) -> Option<i128> {
        let text = match self {
            Self::Value(Value::Float(Float { bits, is_single: own })) if *own == is_single => {
                return Some((*bits).into());
            }
            Self::Value(value) => value.to_string(),
            _ => return None,
        };
        match text.strip_prefix("NaN(") {
            Some(bits) => integer(bits.strip_suffix(')')?),
            None if is_single => text.parse().ok().map(|number: f32| number.to_bits().into()),
            None => text.parse().ok().map(|number: f64| number.to_bits().into()),
        }
    }

    /// A number is taken for the stored one.
    fn time(&self, parse: impl Fn(&str) -> Option<i128>) -> Option<i128> {
        match self {
            Self::Value(Value::Time(time)) => Some(time.0.into()),
            Self::Value(Value::DosTime(DosTime(0))) => Some(0),
            Self::Value(value) => self.integer().or_else(|| parse(&value.to_string())),
            _ => None,
        }
    }
}

fn integer(text: &str) -> Option<i128> {
    let text = text.trim();
    text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| i128::from_str_radix(hex, 16)).ok()
}

fn hex(text: &str) -> Option<Vec<u8>> {
    let mut digits =
        text.chars().filter(|digit| !digit.is_whitespace()).map(|digit| digit.to_digit(16));
    std::iter::from_fn(|| {
        let (high, low) = (digits.next()?, digits.next().flatten());
        Some(high.zip(low).map(|(high, low)| (high << 4 | low) as u8))
    })
    .collect()
}
