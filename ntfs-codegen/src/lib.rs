//! Turns TOML schemas of binary structures into binrw-annotated Rust structs.
//!
//! In `build.rs`:
//!
//! ```no_run
//! ntfs_codegen::build("schema");
//! ```
//!
//! In the crate, which must depend on `ntfs-runtime`:
//!
//! ```text
//! include!(concat!(env!("OUT_DIR"), "/schema.rs"));
//! ```

mod check;
mod diagnostic;
#[cfg(feature = "cli")]
mod docs;
#[cfg(feature = "cli")]
mod exports;
#[cfg(feature = "cli")]
mod kaitai;
mod load;
mod model;
mod rust;
mod text;
mod topic;

pub use diagnostic::Error;
#[cfg(feature = "cli")]
pub use exports::{GENERATED, KaitaiExport, OutputFile, json_schema};

use diagnostic::Diagnostics;
use std::path::Path;

/// A set of schema files that passed every check.
#[derive(Debug)]
pub struct Schema {
    model: model::Model,
    /// The name and text of each page in the folder `guides`.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    guides: Vec<(String, String)>,
}

impl Schema {
    /// Reads every `.toml` file below a folder, or one file. The error lists all faults.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let schema = Self::from_files(load::find_files(path.as_ref())?)?;
        Ok(Self { guides: load::guides(path.as_ref())?, ..schema })
    }

    /// Checks a schema of one file that is already in memory.
    pub fn parse(name: &str, content: &[u8]) -> Result<Self, Error> {
        let (path, relative) = (name.to_owned(), name.to_owned());
        Self::from_files(vec![load::File { path, relative, content: content.to_vec() }])
    }

    fn from_files(files: Vec<load::File>) -> Result<Self, Error> {
        let mut diagnostics = Diagnostics::default();
        let declarations = load::parse(files, &mut diagnostics);
        let model = check::check(&declarations, &mut diagnostics);
        diagnostics.into_result().map(|()| Self { model, guides: Vec::new() })
    }

    /// The names of its structs, in alphabetical order.
    pub fn structs(&self) -> impl Iterator<Item = &str> {
        self.model.structs.keys().map(String::as_str)
    }

    /// The formatted Rust source of its types, with a test for each example.
    pub fn to_rust(&self) -> String {
        rust::generate(&self.model)
    }
}

/// All that a build script has to do: writes `schema.rs` to `OUT_DIR`, and has Cargo run the
/// script again when a file below `folder` is edited, added or removed.
///
/// A wrong schema ends the script, with every fault printed.
pub fn build(folder: impl AsRef<Path>) {
    let folder = folder.as_ref();
    println!("cargo::rerun-if-changed={}", folder.display());
    let written = Schema::load(folder).and_then(|schema| {
        let out = std::env::var_os("OUT_DIR")
            .ok_or_else(|| Error::plain("OUT_DIR is not set; call `build` from a build script"))?;
        let path = Path::new(&out).join("schema.rs");
        std::fs::write(&path, schema.to_rust()).map_err(|error| Error::io(&path, &error))
    });
    if let Err(error) = written {
        eprintln!("{error}");
        std::process::exit(1);
    }
}
