//! The two ways from bytes back to bytes: through an owned type, and through a tree in JSON.

use crate::edits::check_edits;
use ntfs_interpret::Interpreter;
use ntfs_report::{Format, tree};
use ntfs_runtime::rt::owned::{OwnedStruct, Visitor};
use ntfs_runtime::{Damage, Inspection, Type};
use std::collections::BTreeMap;
use std::io::Cursor;

#[derive(Default)]
pub(crate) struct OwnedTypes(BTreeMap<&'static str, Checks>);

struct Checks {
    round_trip: fn(&[u8]),
    edits: fn(&Interpreter, &[u8]) -> usize,
}

impl Visitor for OwnedTypes {
    fn visit<T: OwnedStruct>(&mut self) {
        self.0.insert(
            T::layout().name(),
            Checks { round_trip: check_owned::<T>, edits: check_edits::<T> },
        );
    }
}

impl OwnedTypes {
    pub(crate) fn check(&self, layout: &Type, bytes: &[u8]) {
        // A struct that needs arguments is checked inside those that hold it.
        if let Some(checks) = self.0.get(layout.name()) {
            (checks.round_trip)(bytes);
        }
    }

    pub(crate) fn check_edits(
        &self,
        interpreter: &Interpreter,
        layout: &Type,
        bytes: &[u8],
    ) -> usize {
        self.0.get(layout.name()).map_or(0, |checks| (checks.edits)(interpreter, bytes))
    }
}

fn check_owned<T: OwnedStruct>(bytes: &[u8]) {
    let (view, mut stream) = (T::layout().inspect_first(bytes, &[]), Cursor::new(bytes));
    let name = T::layout().name();
    match T::read_from(&mut stream) {
        Ok(value) => {
            let read = &bytes[..stream.position() as usize];
            assert!(
                !view.root.is_damaged() && read.len() == view.bytes.len(),
                "{name} of {bytes:02x?}"
            );
            let written = value.written().map_err(|error| error.to_string());
            assert!(written.as_deref() == Ok(read), "{name} of {read:02x?}\ngives {written:02x?}");
            assert!(
                value.tree().children == T::layout().inspect_first(read, &[]).root.children,
                "the tree of {name} of {read:02x?}"
            );
        }
        Err(error) if bytes.is_empty() => assert!(error.is_eof(), "{name}: {error}"),
        Err(error) => assert_eq!(
            error.custom_err::<Damage>(),
            view.root.first_damage(),
            "{name} of {bytes:02x?}"
        ),
    }
}

/// What `ntfs decode --format json` writes.
pub(crate) fn to_json(found: &Inspection) -> serde_json::Value {
    let mut text = Vec::new();
    tree::write([found.clone().into()], &mut text, &Format::Json.into(), Default::default())
        .unwrap();
    serde_json::from_slice(&text).unwrap()
}

pub(crate) fn check_json(interpreter: &Interpreter, layout: &Type, bytes: &[u8]) {
    let found = layout.inspect(bytes);
    let tree = serde_json::from_value(to_json(&found)).unwrap();
    let written = interpreter.encode_tree(layout, &tree, &[]).map(|encoded| encoded.bytes);
    assert!(
        written.as_deref() == Ok(bytes),
        "the JSON of {} of {bytes:02x?}\ngives {written:02x?}",
        layout.name()
    );
}
