//! The form of a struct or choice inside another.

use super::encode::{Encode, settle};
use super::error::Result;
use super::form::{Fit, Form, Session, Slot};
use super::output::{Mounting, Output, Target};
use super::update::Update;

/// A struct or choice, with what is handed down to it.
pub struct Nested<T: Encode> {
    /// The values of its parameters. After an update, those that it needs instead.
    pub args: T::Args,
    pub(crate) is_logged: bool,
}

/// A struct or choice with these arguments.
#[inline(always)]
pub fn nested<T: Encode>(args: T::Args) -> Nested<T> {
    Nested { args, is_logged: false }
}

/// The same for a record in the form that the log has.
#[inline(always)]
pub fn logged<T: Encode>(args: T::Args) -> Nested<T> {
    Nested { args, is_logged: true }
}

impl<T: Encode> Nested<T> {
    #[inline(always)]
    fn mounting(&self, slot: Slot) -> Mounting {
        Mounting { is_window: slot.is_window, is_logged: self.is_logged }
    }
}

impl<T: Encode> Form for Nested<T> {
    type Value = T;

    #[inline(always)]
    fn write(&self, value: &T, out: &mut Output, slot: Slot) -> Result<Fit> {
        // A reader takes a struct in line that has nothing to read for one that is cut off.
        if slot.room == Some(0) && !slot.is_window {
            out.refuse_if_exact()?;
        }
        let mounting = self.mounting(slot);
        let is_exact = out.is_exact;
        out.is_exact &= !out.has_updated_nested;
        // A value that has just been updated must not be filled up to the room that it had.
        let room = if out.has_updated_nested { None } else { slot.room };
        value.write(Target { out, room, mounting, wanted_sum: None }, &self.args)?;
        out.is_exact = is_exact;
        Ok(Fit::Padded)
    }

    fn update(&mut self, value: &mut T, session: &mut Session, slot: Slot) -> Result<usize> {
        let mounting = self.mounting(slot);
        settle(value, &mut self.args, Update::new(session, mounting))
    }

    fn blank(&self) -> Result<T> {
        T::blank(&self.args)
    }

    fn select(&mut self, value: &T) {
        value.select(&mut self.args);
    }

    #[inline(always)]
    fn align(&self) -> usize {
        T::align(&self.args)
    }

    #[inline(always)]
    fn is_last(&self, value: &T) -> bool {
        value.is_last()
    }

    fn set_last(&mut self, value: &mut T, session: &mut Session, is_last: bool) {
        value.set_last(&mut Update::new(session, Mounting::default()), &mut self.args, is_last);
    }
}
