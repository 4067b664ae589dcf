//! The types of the fields of owned types, and their way to a [`Draft`] and back.

use super::tree::Draft;
use crate::kept::Kept;
use crate::values::fixup_array::FixupArray;
use crate::values::guid::Guid;
use crate::values::run::Run;
use crate::values::scalar::{Integer, Scalar};
use crate::values::value::Value;
use std::borrow::Cow;

/// An owned value, or one of its fields. `How` tells a field of bytes from a list of `u8`.
pub trait Own<How = ()>: Sized {
    /// Its values.
    fn to_draft(&self) -> Draft;

    /// The way back. What is left out is zero or empty.
    fn from_draft(draft: &Draft) -> Result<Self, String>;

    /// Whether a struct has no entry for it.
    fn is_left_out(&self) -> bool {
        false
    }
}

/// Says that a `Vec<u8>` is one value.
pub struct Hex;

/// Takes the fields of a struct from a table, or puts them into one.
#[derive(Default)]
pub struct OwnFields(Vec<(Cow<'static, str>, Draft)>);

impl OwnFields {
    /// Adds one.
    pub fn with<How>(mut self, name: &'static str, value: &impl Own<How>) -> Self {
        self.0.extend((!value.is_left_out()).then(|| (name.into(), value.to_draft())));
        self
    }

    /// The table.
    pub fn finish(self) -> Draft {
        Draft::Table(self.0)
    }

    /// Refuses what is no table, or has an entry that is not among `names`.
    pub fn check(table: &Draft, names: &[&str]) -> Result<(), String> {
        match table {
            Draft::Table(entries) => {
                match entries.iter().find(|(name, _)| !names.contains(&&**name)) {
                    Some((name, _)) => {
                        let known = Vec::from_iter(
                            names.iter().copied().filter(|name| !name.starts_with('_')),
                        );
                        Err(format!("there is no field {name:?}; there are {}", known.join(", ")))
                    }
                    None => Ok(()),
                }
            }
            Draft::Value(Value::None) => Ok(()),
            _ => Err(table.refusal("a table of fields")),
        }
    }

    /// Takes one.
    pub fn get<How, T: Own<How> + Default>(table: &Draft, name: &str) -> Result<T, String> {
        table
            .get(name)
            .map_or_else(|| Ok(T::default()), T::from_draft)
            .map_err(|why| format!("{name}: {why}"))
    }
}

impl<T: Scalar> Own for T {
    fn to_draft(&self) -> Draft {
        Draft::Value(self.to_value())
    }

    fn from_draft(draft: &Draft) -> Result<Self, String> {
        let of = |number| T::from_raw(T::Raw::widen(number as u64, size_of::<T::Raw>()));
        let least = of(1 << (8 * size_of::<T::Raw>() - 1)).to_number().min(0);
        let most = least + (1 << (8 * size_of::<T::Raw>())) - 1;
        draft.to_number(least..=most, |number| of(number).to_value()).map(of)
    }
}

macro_rules! values {
    ($($owned:ty, $how:ty: $variant:ident, $parse:ident;)*) => {$(
        impl Own<$how> for $owned {
            fn to_draft(&self) -> Draft {
                Draft::Value(Value::$variant(self.clone()))
            }

            fn from_draft(draft: &Draft) -> Result<Self, String> {
                draft.$parse().map(Into::into)
            }
        }
    )*};
}

values! {
    bool, (): Bool, to_bool;
    Guid, (): Guid, to_guid;
    String, (): Text, to_text;
    Vec<u8>, Hex: Bytes, to_bytes;
}

impl<How, T: Own<How>> Own<How> for Option<T> {
    fn to_draft(&self) -> Draft {
        self.as_ref().map_or(Draft::NONE, T::to_draft)
    }

    fn from_draft(draft: &Draft) -> Result<Self, String> {
        // A time that is not set is spelled as nothing too.
        let is_time = |value: &T| {
            matches!(value.to_draft(), Draft::Value(Value::Time(_) | Value::DosTime(_)))
        };
        match T::from_draft(draft) {
            value if *draft == Draft::NONE => Ok(value.ok().filter(is_time)),
            value => value.map(Some),
        }
    }

    fn is_left_out(&self) -> bool {
        self.is_none()
    }
}

impl<How, T: Own<How>> Own<How> for Vec<T> {
    fn to_draft(&self) -> Draft {
        Draft::List(self.iter().map(T::to_draft).collect())
    }

    fn from_draft(draft: &Draft) -> Result<Self, String> {
        let elements = draft.to_list()?.iter().enumerate();
        elements
            .map(|(index, element)| {
                T::from_draft(element).map_err(|why| format!("[{index}]: {why}"))
            })
            .collect()
    }
}

impl Own for Run {
    fn to_draft(&self) -> Draft {
        Draft::Value(self.to_value())
    }

    fn from_draft(draft: &Draft) -> Result<Self, String> {
        let parts =
            draft.to_parts().ok_or_else(|| draft.refusal("a table with clusters and lcn"))?;
        let table = &Draft::Table(
            parts.into_iter().map(|(name, part)| (name.to_owned().into(), part)).collect(),
        );
        OwnFields::check(table, &["vcn", "clusters", "lcn"])?;
        let (vcn, clusters) = (OwnFields::get(table, "vcn")?, OwnFields::get(table, "clusters")?);
        Ok(Self { vcn, clusters, lcn: OwnFields::get(table, "lcn")? })
    }
}

impl Own for FixupArray {
    fn to_draft(&self) -> Draft {
        OwnFields::default().with("stamp", &self.stamp).with::<Hex>("saved", &self.saved).finish()
    }

    fn from_draft(draft: &Draft) -> Result<Self, String> {
        OwnFields::check(draft, &["stamp", "saved"])?;
        Ok(Self {
            stamp: OwnFields::get(draft, "stamp")?,
            saved: OwnFields::get::<Hex, _>(draft, "saved")?,
        })
    }
}

impl Own for Kept {
    fn to_draft(&self) -> Draft {
        let entry = |(key, bytes): (String, &[u8])| {
            (key.into(), Draft::Value(Value::Bytes(bytes.to_vec())))
        };
        Draft::Table(self.by_key().into_iter().map(entry).collect())
    }

    fn from_draft(draft: &Draft) -> Result<Self, String> {
        let Draft::Table(entries) = draft else { return Err(draft.refusal("a table")) };
        let mut kept = Self::default();
        for (key, bytes) in entries {
            kept.insert_by_key(key, &bytes.to_bytes()?);
        }
        Ok(kept)
    }

    fn is_left_out(&self) -> bool {
        self.is_empty()
    }
}
