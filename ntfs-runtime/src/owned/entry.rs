//! Reads and writes a whole owned value at once, for the types that binrw cannot take field by field.

use super::buffer::Buffer;
use super::decode::{Owned, Reading};
use crate::damage::Damage;
use crate::layout::Layout;
use crate::tree::node::Node;
use crate::write::encode::{update_and_write, write_alone};
use crate::write::error::{EncodeError, Result};
use crate::write::form::Session;
use crate::write::output::Mounting;
use crate::write::update::Update;
use binrw::BinResult;
use std::io::{Read, Seek};

/// Reads a value through its view, and leaves the stream at its end.
#[inline]
pub fn read<T: Owned>(source: &mut (impl Read + Seek), args: T::Args) -> BinResult<T> {
    let mut buffer = Buffer::new(source, 0);
    match buffer.decode::<T>(0, &args, Reading::ALONE) {
        Ok((value, size)) => buffer.finish(size).map(|()| value),
        Err(damage) => Err(buffer.fail(damage)),
    }
}

/// Lets binrw's `map` hand out a value that has been read already.
#[inline(always)]
pub fn already<T>(value: T) -> impl FnOnce(()) -> T {
    |()| value
}

/// The bytes of a value. The parameters that are `stated` keep their arguments, and the others may
/// be changed to suit it.
#[inline]
pub fn to_bytes<T: Owned>(
    value: &T,
    mut args: T::Args,
    stated: &[(&str, bool)],
) -> Result<Vec<u8>> {
    encode(value, &mut args, stated)
}

#[inline]
fn encode<T: Owned>(value: &T, args: &mut T::Args, stated: &[(&str, bool)]) -> Result<Vec<u8>> {
    if !stated.iter().any(|(_, is_stated)| *is_stated) {
        value.select(args);
    }
    write_alone(value, args, true).or_else(|_| update_and_check(value.clone(), args, stated))
}

fn update_and_check<T: Owned>(
    mut value: T,
    args: &mut T::Args,
    stated: &[(&str, bool)],
) -> Result<Vec<u8>> {
    let mut session = Session::new(false);
    let mut plan = Update::new(&mut session, Mounting::ALONE);
    for (param, _) in stated.iter().filter(|(_, is_stated)| *is_stated) {
        plan.state(param);
    }
    let bytes = update_and_write(&mut value, args, plan)?;
    if Reading::ALONE.copy::<T>(&bytes, args, false).is_some() {
        return Ok(bytes);
    }
    // Padding and bytes without a layout may not decode as what their place makes them.
    let tree = Reading::ALONE.tree::<T>(&bytes, args);
    let damaged = tree.walk().find_map(|(path, node)| Some((path, node.damage.as_ref()?)));
    match damaged {
        Some((path, damage)) => Err(EncodeError::new(damage.problem().to_string()).below(&path)),
        None => Ok(bytes),
    }
}

/// Makes `node` the tree of the bytes that a value is written as, or gives it the reason why not.
pub fn describe<T: Owned>(value: &T, node: &mut Node) {
    let mut args = T::default_args();
    match encode(value, &mut args, &[]) {
        Ok(bytes) => node.adopt(Reading::ALONE.tree::<T>(&bytes, &args)),
        Err(error) => {
            let name = <T::View<'_>>::TYPE.name();
            node.type_name = Some(name);
            node.damage = Some(Damage::invalid(name, error.to_string()));
        }
    }
}

/// Gives an owned type the field tree of the bytes that it is written as.
#[doc(hidden)]
#[macro_export]
macro_rules! inspect_as_written {
    ($($owned:ty),* $(,)?) => {$(
        impl $crate::Inspect for $owned {
            #[inline]
            fn describe(
                &self,
                node: &mut $crate::Node,
                _: ::core::option::Option<&$crate::rt::Trace>,
            ) {
                $crate::rt::owned::describe(self, node);
            }
        }
    )*};
}
