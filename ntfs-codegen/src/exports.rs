//! What a schema gives besides Rust: its manual, Kaitai files, and the JSON Schema of its language.

use crate::{Schema, docs, kaitai, load};

/// One file of an export.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutputFile {
    /// Its name; all lie in one folder.
    pub name: String,
    /// Its content.
    pub text: String,
}

/// A schema as Kaitai Struct files.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct KaitaiExport {
    /// One `.ksy` file for each type.
    pub files: Vec<OutputFile>,
    /// A line for each struct or field of which Kaitai cannot express everything.
    pub losses: Vec<String>,
}

impl Schema {
    /// The reference manual as Markdown pages and SVG pictures. It includes the `.md` files in the
    /// schema's folder `guides`.
    pub fn to_markdown(&self) -> Vec<OutputFile> {
        docs::markdown(&self.model, &self.guides)
    }

    /// The same manual as a static site, which begins at `index.html`.
    pub fn to_html(&self) -> Vec<OutputFile> {
        docs::site(&self.model, self.to_markdown())
    }

    /// The schema as Kaitai Struct files.
    pub fn to_kaitai(&self) -> KaitaiExport {
        kaitai::export(&self.model)
    }
}

/// The JSON Schema of a schema file, with which editors complete and check its keys.
pub fn json_schema() -> String {
    format!("{:#}\n", load::raw::json_schema())
}
