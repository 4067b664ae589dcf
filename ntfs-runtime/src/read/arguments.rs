//! The values of parameters, for a structure that is decoded by itself.

use super::arithmetic::fit;
use crate::values::guid::Guid;
use crate::values::scalar::Scalar;
use crate::values::text::Text;
use crate::values::value::Value;

/// Values for a structure's `params`, by name, when it has no parent to hand them down.
#[derive(Clone, Copy)]
pub struct Arguments<'a>(pub(crate) &'a [(&'a str, Value)]);

impl<'a> Arguments<'a> {
    /// Every parameter takes its default.
    pub const NONE: Self = Self(&[]);

    #[inline(always)]
    fn get(self, name: &str) -> Option<&'a Value> {
        self.0.iter().find(|(given, _)| *given == name).map(|(_, value)| value)
    }

    /// The number given for `name`, or else `default`.
    #[inline(always)]
    pub fn number<T: Scalar>(self, name: &str, default: i128) -> T {
        fit(self.integer(name, default)).unwrap_or_default()
    }

    /// The same, of no type in particular.
    #[inline(always)]
    pub fn integer(self, name: &str, default: i128) -> i128 {
        match self.get(name) {
            Some(Value::Unsigned(number)) => i128::from(*number),
            Some(Value::Signed(number)) => i128::from(*number),
            _ => default,
        }
    }

    /// The text given for `name`, or else `default`.
    #[inline(always)]
    pub fn text(self, name: &str, default: &'a str) -> Text<'a> {
        match self.get(name) {
            Some(Value::Text(text)) => Text::new(text),
            _ => Text::new(default),
        }
    }

    /// The yes or no given for `name`, or else `default`.
    #[inline(always)]
    pub fn flag(self, name: &str, default: bool) -> bool {
        if let Some(Value::Bool(given)) = self.get(name) { *given } else { default }
    }

    /// The GUID given for `name`, or else `default`.
    #[inline(always)]
    pub fn guid(self, name: &str, default: Guid) -> Guid {
        if let Some(Value::Guid(given)) = self.get(name) { *given } else { default }
    }
}
