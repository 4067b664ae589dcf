//! Drafts through serde, with values spelled as in machine output.

use super::own::Own;
use super::tree::Draft;
use crate::kept::Kept;
use crate::values::clocks::{DosTime, UnixTime};
use crate::values::fixup_array::FixupArray;
use crate::values::float::Float;
use crate::values::guid::Guid;
use crate::values::run::Run;
use crate::values::time::FileTime;
use crate::values::value::Value;
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::{Serialize, Serializer};
use std::fmt;

/// `Serialize` for an owned type or a single value.
pub fn serialize<S: Serializer>(value: &impl Own, to: S) -> Result<S::Ok, S::Error> {
    value.to_draft().serialize(to)
}

/// `Deserialize` for an owned type or a single value.
pub fn deserialize<'de, T: Own, D: Deserializer<'de>>(from: D) -> Result<T, D::Error> {
    T::from_draft(&Draft::deserialize(from)?).map_err(de::Error::custom)
}

crate::serde_by_value_tree!(FileTime, UnixTime<u32>, UnixTime<i64>, DosTime<false>, DosTime<true>);
crate::serde_by_value_tree!(Guid, Run, FixupArray, Kept);

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::None | Self::Time(FileTime(0)) | Self::DosTime(DosTime(0)) => to.serialize_none(),
            Self::Bool(value) => to.serialize_bool(*value),
            Self::Unsigned(number) => to.serialize_u64(*number),
            Self::Signed(number) => to.serialize_i64(*number),
            Self::Float(number) if number.get().is_finite() => match number.is_single {
                true => to.serialize_f32(number.get() as f32),
                false => to.serialize_f64(number.get()),
            },
            Self::Flags(flags) => to.collect_seq(Vec::from_iter(flags.names())),
            Self::Parts(parts) => to.collect_map(parts.iter().map(|(name, part)| (name, part))),
            _ => to.collect_str(self),
        }
    }
}

impl Serialize for Draft {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Value(value) => value.serialize(to),
            Self::List(elements) => to.collect_seq(elements),
            Self::Table(entries) => {
                to.collect_map(entries.iter().map(|(name, entry)| (name, entry)))
            }
        }
    }
}

impl<'de> Deserialize<'de> for Draft {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(Any)
    }
}

/// The one key of the table as which the crate `toml` hands out a date.
const TOML_DATE: &str = "$__toml_private_datetime";

struct Any;

macro_rules! values {
    ($($method:ident($($value:ident: $ty:ty)?) => $draft:expr;)*) => {$(
        fn $method<E>(self $(, $value: $ty)?) -> Result<Draft, E> {
            Ok(Draft::Value($draft))
        }
    )*};
}

impl<'de> Visitor<'de> for Any {
    type Value = Draft;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("field values")
    }

    values! {
        visit_unit() => Value::None;
        visit_none() => Value::None;
        visit_bool(value: bool) => Value::Bool(value);
        visit_u64(number: u64) => Value::Unsigned(number);
        visit_i64(number: i64) => number.try_into().map_or(Value::Signed(number), Value::Unsigned);
        visit_f64(number: f64) => Value::Float(Float { bits: number.to_bits(), is_single: false });
        visit_str(text: &str) => Value::Text(text.to_owned());
        visit_bytes(bytes: &[u8]) => Value::Bytes(bytes.to_vec());
    }

    fn visit_some<D: Deserializer<'de>>(self, from: D) -> Result<Draft, D::Error> {
        Draft::deserialize(from)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Draft, A::Error> {
        std::iter::from_fn(|| list.next_element().transpose())
            .collect::<Result<_, _>>()
            .map(Draft::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut table: A) -> Result<Draft, A::Error> {
        let entries = std::iter::from_fn(|| table.next_entry::<String, _>().transpose());
        let entries = entries.map(|entry| entry.map(|(name, value)| (name.into(), value)));
        let table = Draft::Table(entries.collect::<Result<_, _>>()?);
        Ok(table.get(TOML_DATE).cloned().unwrap_or(table))
    }
}
