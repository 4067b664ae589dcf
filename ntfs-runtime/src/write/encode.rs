//! What a back end implements for each of its structs, and the two ways to its bytes.

use super::error::Result;
use super::output::{Mounting, Output, Target};
use super::update::Update;

/// A struct or choice that owns its values.
pub trait Encode: Sized {
    /// The values that its parent hands down.
    type Args: Clone;

    /// Writes the fields where the schema's expressions put them. They must agree with each other.
    fn write(&self, target: Target, args: &Self::Args) -> Result<()>;

    /// Runs the write plan, which makes the fields agree. It may ask for other arguments.
    fn update(&mut self, _plan: &mut Update, _args: &mut Self::Args) -> Result<()> {
        Ok(())
    }

    /// One with all fields left out. For a choice, it is of the case that the arguments select.
    fn blank(args: &Self::Args) -> Result<Self>;

    /// Changes the arguments of a choice so that they select the case that it holds.
    fn select(&self, _args: &mut Self::Args) {}

    /// In a list, the next element begins at a multiple of this.
    fn align(_args: &Self::Args) -> usize {
        1
    }

    /// Whether it ends the list that it is in.
    fn is_last(&self) -> bool {
        false
    }

    /// Tries to make it end its list, or not.
    fn set_last(&mut self, _plan: &mut Update, _args: &mut Self::Args, _is_last: bool) {}
}

/// Enough for an MFT record, so that most outputs are allocated once.
const USUAL_SIZE: usize = 1024;

/// The bytes of a struct by itself. If `is_exact`, none may be left out or left over.
pub fn write_alone<T: Encode>(value: &T, args: &T::Args, is_exact: bool) -> Result<Vec<u8>> {
    let write = |room| {
        let mut out = Output::new(is_exact, USUAL_SIZE);
        let target = Target { out: &mut out, room, mounting: Mounting::ALONE, wanted_sum: None };
        value.write(target, args).map(|()| out)
    };
    let out = write(None)?;
    // What depends on `remaining` can be checked only when the end is known.
    Ok(if out.needs_end.get() { write(Some(out.bytes.len()))?.bytes } else { out.bytes })
}

/// Updates a struct that is by itself, and gives its bytes.
pub fn update_and_write<T: Encode>(
    value: &mut T,
    args: &mut T::Args,
    mut plan: Update,
) -> Result<Vec<u8>> {
    let bytes = value.update(&mut plan, args).and_then(|()| write_alone(value, args, false));
    bytes.map_err(|error| plan.refusal.take().unwrap_or(error))
}

/// Updates a struct unless its fields agree already, and gives its size.
pub(super) fn settle<T: Encode>(
    value: &mut T,
    args: &mut T::Args,
    mut plan: Update,
) -> Result<usize> {
    let mounting = plan.mounting;
    let measure = |value: &T, args: &T::Args, is_exact| {
        let mut out = Output::new(is_exact, 0);
        value.write(Target { out: &mut out, room: None, mounting, wanted_sum: None }, args)?;
        Ok(out.bytes.len())
    };
    if let Ok(size) = measure(value, args, true) {
        return Ok(size);
    }
    let size = value.update(&mut plan, args).and_then(|()| measure(value, args, false));
    size.map_err(|error| plan.refusal.take().unwrap_or(error))
}

/// Whether no step has changed a struct's own fields, and they agree with what is nested in it.
pub fn is_intact(plan: &Update, write: impl FnOnce(Target) -> Result<()>) -> bool {
    let mut out = Output::new(true, 0);
    out.has_updated_nested = true;
    let target = Target { out: &mut out, room: None, mounting: plan.mounting, wanted_sum: None };
    !plan.is_modified && write(target).is_ok()
}

/// The sum that the checksum `field` must hold; `None` if it is to stay as it is.
pub fn checksum(
    plan: &Update,
    field: &'static str,
    write: impl FnOnce(Target) -> Result<()>,
) -> Result<Option<i128>> {
    let mut out = Output::new(false, 0);
    write(Target { out: &mut out, room: None, mounting: plan.mounting, wanted_sum: Some(field) })?;
    Ok(out.sum)
}
