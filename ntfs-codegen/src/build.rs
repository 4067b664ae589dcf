//! What a build script calls.

use crate::diagnostic::Error;
use crate::rust::{self, OwnedTypes};
use crate::schema::Schema;
use std::path::{Path, PathBuf};

/// All that a build script has to do: writes `schema.rs` to `OUT_DIR`, and has Cargo run the
/// script again when a file below `folder` is edited, added or removed.
///
/// A wrong schema ends the script, with every fault printed.
pub fn build(folder: impl AsRef<Path>) {
    Build::new(folder).run();
}

/// [`build`] with options.
#[derive(Debug)]
#[must_use = "nothing is generated without `run`"]
pub struct Build<'i> {
    folder: PathBuf,
    imports: &'i [(&'i str, &'i str)],
    owned_types: OwnedTypes,
}

impl<'i> Build<'i> {
    /// For the schema files below `folder`.
    pub fn new(folder: impl AsRef<Path>) -> Self {
        Self { folder: folder.as_ref().to_owned(), imports: &[], owned_types: OwnedTypes::None }
    }

    /// Lets them use the types of other files, such as `ntfs_schema::FILES`. Those that are used
    /// are generated too.
    pub fn import(self, files: &'i [(&'i str, &'i str)]) -> Self {
        Self { imports: files, ..self }
    }

    /// Adds the module `owned`, with types that own their values and that binrw reads and writes.
    #[cfg(feature = "owned")]
    pub fn owned(self) -> Self {
        Self {
            owned_types: if self.owned_types == OwnedTypes::None {
                OwnedTypes::Plain
            } else {
                self.owned_types
            },
            ..self
        }
    }

    /// Like [`owned`](Self::owned), with `Serialize` and `Deserialize`. That takes the feature
    /// `serde` of `ntfs-runtime`.
    #[cfg(feature = "owned")]
    pub fn serde(self) -> Self {
        Self { owned_types: OwnedTypes::WithSerde, ..self }
    }

    /// Does what [`build`] does.
    pub fn run(self) {
        println!("cargo::rerun-if-changed={}", self.folder.display());
        if let Err(error) = self.write() {
            eprintln!("{error}");
            std::process::exit(1);
        }
    }

    fn write(&self) -> Result<(), Error> {
        let schema = Schema::load_with(&[&self.folder], self.imports)?.without_unused_imports();
        schema.notices().iter().for_each(|notice| println!("cargo::warning={notice}"));
        let out = std::env::var_os("OUT_DIR")
            .ok_or_else(|| Error::plain("OUT_DIR is not set; call `build` from a build script"))?;
        let path = Path::new(&out).join("schema.rs");
        std::fs::write(&path, rust::generate(&schema.model, self.owned_types))
            .map_err(|error| Error::io(&path, &error))
    }
}
