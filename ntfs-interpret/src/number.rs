//! Numbers whose type is known only at run time.

use ntfs_model::{Code, Integer};
use ntfs_runtime::rt::{self, Named, Scalar};
use ntfs_runtime::{DosTime, EnumValue, FileTime, FlagSet, UnixTime, Value};

#[derive(Clone, Copy)]
pub(crate) struct NumberType {
    pub integer: Integer,
    pub meaning: Meaning,
}

#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    Plain,
    Coded(Code),
    Enum(&'static [Named]),
    Flags(&'static [Named]),
    Bits(&'static [Named]),
}

impl Default for NumberType {
    fn default() -> Self {
        Self { integer: Integer::unsigned(8), meaning: Meaning::Plain }
    }
}

impl NumberType {
    /// The number, if the Rust type that is generated for this one could hold it.
    pub(crate) fn fit(self, number: i128) -> Option<i128> {
        self.integer.native().range().contains(&number).then_some(number)
    }

    pub(crate) fn value(self, number: i128) -> Value {
        fn of<T: Scalar>(number: i128) -> Value {
            rt::fit::<T>(number).unwrap_or_default().to_value()
        }
        let bits = number as u64;
        match self.meaning {
            Meaning::Plain if self.integer.signed => of::<i64>(number),
            Meaning::Plain => of::<u64>(number),
            Meaning::Coded(Code::FileTime) => of::<FileTime>(number),
            Meaning::Coded(Code::UnixTime32 | Code::UnixTime64) => of::<UnixTime>(number),
            Meaning::Coded(Code::DosTime) => of::<DosTime<false>>(number),
            Meaning::Coded(Code::DosTimeSwapped) => of::<DosTime<true>>(number),
            Meaning::Coded(Code::F32) => of::<f32>(number),
            Meaning::Coded(Code::F64) => of::<f64>(number),
            Meaning::Enum(values) => Value::Enum(EnumValue::new(bits, values)),
            Meaning::Flags(flags) => Value::Flags(FlagSet::new(bits, flags)),
            Meaning::Bits(parts) => {
                let part = |part: &Named| (part.name, of::<u64>(rt::bits(bits, part.mask)));
                Value::Parts(parts.iter().map(part).collect())
            }
        }
    }
}
