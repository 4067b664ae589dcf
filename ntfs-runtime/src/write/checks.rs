//! Checks that a reader would agree with each field that is written or left out.

use super::constraints::{Shown, broken, is_excused};
use super::error::{EncodeError, Result};
use super::writer::Writer;

impl Writer<'_> {
    /// What a form needs besides the value, or an error if that cannot be computed.
    #[inline(always)]
    pub fn computed<T>(&self, field: &'static str, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| {
            EncodeError::new("its count or one of its arguments cannot be computed").below(field)
        })
    }

    /// Checks that a field is given if and only if the condition `source` holds.
    #[inline(always)]
    pub fn condition(
        &self,
        field: &'static str,
        is_given: bool,
        holds: impl Into<Option<bool>>,
        source: &'static str,
    ) -> Result<()> {
        let holds = holds.into();
        if holds == Some(is_given) {
            Ok(())
        } else {
            self.wrong_condition(field, is_given, holds, source)
        }
    }

    #[cold]
    fn wrong_condition(
        &self,
        field: &str,
        is_given: bool,
        holds: Option<bool>,
        source: &str,
    ) -> Result<()> {
        let reason = match holds {
            None if self.target.room.is_none() && self.target.out.needs_end.get() => return Ok(()),
            _ if is_given => format!("it is given, but is there only if `{source}`"),
            Some(_) => format!("it is left out, but must be there if `{source}`"),
            None => format!("its condition, `{source}`, cannot be computed"),
        };
        Err(EncodeError::new(reason).below(field))
    }

    /// The same for an optional field at `offset`, which is there if the struct goes on so far.
    #[inline]
    pub fn optional(
        &self,
        field: &'static str,
        is_given: bool,
        offset: impl Into<Option<i128>>,
        holds: impl Into<Option<bool>>,
        source: &'static str,
    ) -> Result<()> {
        let holds = holds.into();
        if holds != Some(true) {
            return self.condition(field, is_given, holds, source);
        }
        if is_given {
            return Ok(());
        }
        // Padding can bring an optional field about, which only an updated struct may let happen.
        match offset.into().and_then(|offset| self.remaining(offset)) {
            Some(1..) => self.target.out.refuse_if_exact(),
            _ => Ok(()),
        }
    }

    /// Checks that a derived field is up to date; `None` says that it cannot be computed.
    #[inline(always)]
    pub fn derived(&self, field: &'static str, is_current: Option<bool>) -> Result<()> {
        match is_current {
            Some(true) => Ok(()),
            Some(false) => self.target.out.refuse_if_exact(),
            None => Err(EncodeError::new("it cannot be computed from these values").below(field)),
        }
    }

    /// Calls for an update of a struct from a table, if it breaks a convention as it stands.
    pub fn convention(&self, holds: Option<bool>) -> Result<()> {
        if holds == Some(false) { self.target.out.refuse_if_exact() } else { Ok(()) }
    }

    /// Checks a field's `valid`. A value that broke it when it was read may be written back.
    #[inline(always)]
    pub fn constraint(
        &self,
        field: &'static str,
        holds: impl Into<Option<bool>>,
        source: &'static str,
        value: &dyn Shown,
    ) -> Result<()> {
        if holds.into() == Some(true) || is_excused(self.kept, field, value) {
            return Ok(());
        }
        Err(broken(field, source, value))
    }
}
