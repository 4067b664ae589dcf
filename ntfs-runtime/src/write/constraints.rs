//! Constraints on the way out. A value that broke one when it was read may be written back.

use super::error::EncodeError;
use crate::draft::tree::Draft;
use crate::kept::{Kept, KeptPart};
use crate::values::guid::Guid;
use crate::values::scalar::Scalar;
use crate::values::value::Value;

/// The value of a field with a constraint. `()` stands for one that is no single stored value.
pub trait Shown {
    /// How a tree has it.
    fn shown(&self) -> Draft;
}

impl<T: Scalar> Shown for T {
    fn shown(&self) -> Draft {
        Draft::Value(self.to_value())
    }
}

macro_rules! shown {
    ($($shown:ty, |$value:pat_param| $draft:expr;)*) => {$(
        impl Shown for $shown {
            fn shown(&self) -> Draft {
                let $value = self;
                $draft
            }
        }
    )*};
}

shown! {
    (), |_| Draft::NONE;
    Draft, |draft| draft.clone();
    i128, |number| Draft::Value(Value::Signed(*number as i64));
    Guid, |guid| Draft::Value(Value::Guid(*guid));
    String, |text| Draft::Value(Value::Text(text.clone()));
    Vec<u8>, |bytes| Draft::Value(Value::Bytes(bytes.clone()));
}

/// Whether the field had this value, and broke its constraint, when it was read.
#[cold]
pub fn is_excused(kept: &Kept, field: &str, value: &dyn Shown) -> bool {
    kept.get(field, KeptPart::Excuse).is_some_and(|when_read| match value.shown() {
        Draft::Value(Value::None) | Draft::List(_) | Draft::Table(_) => true,
        Draft::Value(value) => value.to_string().as_bytes() == when_read,
    })
}

/// Says that a field breaks the constraint `source`.
#[cold]
pub fn broken(field: &str, source: &str, value: &dyn Shown) -> EncodeError {
    let value = value.shown();
    let found = if value == Draft::NONE { String::new() } else { format!(", found {value}") };
    EncodeError::new(format!("expected {source}{found}")).below(field)
}
