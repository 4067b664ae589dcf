//! What the code that `ntfs-codegen` generates stands on, and the types that it hands out.
//!
//! A generated struct implements [`Layout`]. [`Layout::decode`] gives typed values that borrow
//! from the input and allocate nothing; nested values ([`Lazy`], [`List`], [`Runs`]) are decoded
//! only when asked for. [`Layout::inspect`] gives a tree of [`Node`]s that accounts for every
//! byte, damaged or not.

// Each module uses only those above it.
mod callback;
mod checksum;
mod damage;
mod kept;
mod reference;
mod spans;
mod update_sequence;
mod values;

mod tree;

mod read;

mod outline;

mod catalog;
mod layout;
mod type_set;

#[doc(hidden)]
pub mod testing;
mod types;

mod findings;

mod draft;

mod write;

mod owned;

pub use catalog::{Inspection, Type};
pub use checksum::Checksum;
pub use damage::{Damage, Problem};
pub use draft::tree::Draft;
pub use kept::Kept;
pub use layout::Layout;
pub use ntfs_derive::Inspect;
pub use outline::Outline;
pub use reference::{Member, Topic};
pub use tree::inspect::Inspect;
pub use tree::node::{Node, Role};
pub use type_set::{Catalog, TypeSet};
pub use types::fixups::Fixups;
pub use types::lazy::Lazy;
pub use types::list::{Items, List};
pub use types::records::{Logged, Protected};
pub use types::restored::Restored;
pub use types::runs::Runs;
pub use values::bytes::Bytes;
pub use values::clocks::{DosTime, UnixTime};
pub use values::fixup_array::FixupArray;
pub use values::float::Float;
pub use values::guid::Guid;
pub use values::names::{EnumValue, FlagSet};
pub use values::run::Run;
pub use values::text::Text;
pub use values::time::FileTime;
pub use values::value::Value;
pub use write::error::EncodeError;

/// For generated code and the interpreter only. It changes together with them.
#[doc(hidden)]
pub mod rt {
    pub use crate::callback::Callback;
    pub use crate::catalog::{CarveSpec, TypeSpec, glance, inspect_as};
    pub use crate::display_as_value;
    pub use crate::draft::binrw_impls::{read_scalar, write_scalar};
    pub use crate::draft::own::{Hex, Own, OwnFields};
    #[cfg(feature = "serde")]
    pub use crate::draft::serde_impls::{deserialize, serialize};
    pub use crate::draft::tree::{KEPT, UNKNOWN};
    pub use crate::findings::{Findings, Readable, Search, outline_as};
    pub use crate::layout::recognizes;
    pub use crate::read::arguments::Arguments;
    pub use crate::read::arithmetic::*;
    pub use crate::read::decode::{Decode, Shape};
    pub use crate::read::field::{At, Site, Stored, at, field};
    pub use crate::read::input::Input;
    pub use crate::read::leaves::Element;
    pub use crate::read::scope::Scope;
    pub use crate::reference::{member, topic};
    pub use crate::tree::fields::{Describe, FieldInfo, Fields};
    pub use crate::tree::trace::Trace;
    pub use crate::types::list::Repeat;
    pub use crate::types::origin::Origin;
    pub use crate::types::records::HasFixups;
    pub use crate::update_sequence::FixupHeader;
    pub use crate::values::names::Named;
    pub use crate::values::scalar::Scalar;
    pub use crate::values::text::*;
    pub use binrw;
    #[cfg(feature = "serde")]
    pub use serde;

    /// The same for owned types and for writing.
    pub mod owned {
        pub use crate::draft::own::{Hex, Own};
        pub use crate::inspect_as_written;
        pub use crate::kept::KeptPart;
        pub use crate::owned::copier::{Copier, View};
        pub use crate::owned::decode::{Owned, copy_values};
        pub use crate::owned::directives::*;
        pub use crate::owned::entry::{already, describe, read, to_bytes};
        pub use crate::owned::load::{load, load_present, sized, whole};
        pub use crate::owned::operands::*;
        pub use crate::owned::stream::Stream;
        pub use crate::owned::testing::{OwnedStruct, Visitor, round_trip};
        pub use crate::owned::views::RecordView;
        pub use crate::read::arguments::Arguments;
        pub use crate::read::arithmetic::*;
        pub use crate::read::decode::Decode;
        pub use crate::read::leaves::Element;
        pub use crate::types::list::Repeat;
        pub use crate::values::text::*;
        pub use crate::write::arrays::*;
        pub use crate::write::constraints::{broken, is_excused};
        pub use crate::write::encode::{
            Encode, checksum, is_intact, update_and_write, write_alone,
        };
        pub use crate::write::error::Result;
        pub use crate::write::form::{Fit, Form, Session, Slot, bytes_of, size_of_value};
        pub use crate::write::leaves::*;
        pub use crate::write::list::{ListOf, counted, first_size, list};
        pub use crate::write::nested::{Nested, logged, nested};
        pub use crate::write::output::{Mounting, Output, Target, check_case};
        pub use crate::write::place::{Place, place};
        pub use crate::write::search::{search_least, search_until, search_zero};
        pub use crate::write::update::Update;
        pub use crate::write::variables::{Change, OutOfRange, Variable, try_value, with_bits};
        pub use crate::write::writer::Writer;
        pub use crate::{scalar_for_binrw, serde_by_value_tree};
        pub use ntfs_derive::Own;
    }
}
