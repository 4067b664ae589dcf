//! Loading a schema.

use crate::check::{self, Checked};
use crate::diagnostic::{Diagnostics, Error};
use crate::load::{self, File};
use crate::rust::{self, OwnedTypes};
use ntfs_model::{Model, Origin};
use std::path::{Path, PathBuf};

/// A set of schema files that passed every check.
///
/// Loading one clears what `proc_macro2` remembers of the texts that the thread has parsed, which
/// would otherwise grow with every load. A `Span` from before the load has no meaning after it.
#[derive(Debug)]
pub struct Schema {
    pub(crate) model: Model,
    /// The name and text of each page in the folder `guides`.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) guides: Vec<(String, String)>,
    notices: Vec<String>,
    files: Vec<PathBuf>,
}

impl Schema {
    /// Reads every `.toml` file below a folder, or one file. The error lists all faults.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(&[path], &[])
    }

    /// Like [`load`](Self::load), for several paths whose files may use the types of `imports`:
    /// the names and texts of other schema files, such as `ntfs_schema::FILES`.
    ///
    /// A declaration with the name of an imported one replaces it.
    pub fn load_with(paths: &[impl AsRef<Path>], imports: &[(&str, &str)]) -> Result<Self, Error> {
        let mut files = load::find_files(paths)?;
        files.extend(imports.iter().map(File::imported));
        let mut schema = Self::from_files(files)?;
        for path in paths {
            schema.guides.extend(load::guides(path.as_ref())?);
        }
        Ok(schema)
    }

    /// Checks a schema of one file that is already in memory.
    pub fn parse(name: &str, content: &[u8]) -> Result<Self, Error> {
        Self::parse_with(name, content, &[])
    }

    /// Like [`parse`](Self::parse), with `imports` as [`load_with`](Self::load_with) takes them.
    pub fn parse_with(name: &str, content: &[u8], imports: &[(&str, &str)]) -> Result<Self, Error> {
        let mut files = vec![File {
            path: name.to_owned(),
            relative: name.to_owned(),
            content: content.to_vec(),
            is_imported: false,
        }];
        files.extend(imports.iter().map(File::imported));
        Self::from_files(files)
    }

    fn from_files(files: Vec<File>) -> Result<Self, Error> {
        let own = files.iter().filter(|file| !file.is_imported);
        let paths = own.map(|file| PathBuf::from(&file.path)).collect();
        let mut diagnostics = Diagnostics::default();
        let declarations = load::parse(files, &mut diagnostics);
        let checked = check::check(&declarations, &diagnostics);
        // In a procedural macro the compiler keeps the spans, and the call would panic.
        if !proc_macro::is_available() {
            proc_macro2::extra::invalidate_current_thread_spans();
        }
        let Checked { model, notices } = checked?;
        Ok(Self { model, guides: Vec::new(), notices, files: paths })
    }

    /// Keeps of the imported types only those that its own use, or that now hold one of its own.
    pub fn without_unused_imports(mut self) -> Self {
        self.model.drop_unused_imports();
        self
    }

    /// The files that it was read from, without the imported ones.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// A line for each way in which it changes what it imports.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// The names of its structs, in alphabetical order.
    pub fn structs(&self) -> impl Iterator<Item = &str> {
        self.model.structs.keys().map(String::as_str)
    }

    /// The formatted Rust source of its types, with a test for each example.
    pub fn to_rust(&self) -> String {
        rust::generate(&self.model, OwnedTypes::None)
    }

    /// The same with the module `owned`, as [`Build::serde`](crate::Build::serde) has it.
    #[cfg(feature = "owned")]
    pub fn to_rust_with_twins(&self) -> String {
        rust::generate(&self.model, OwnedTypes::WithSerde)
    }

    /// The Rust source of one type alone: for a struct or choice, its owned type and its view.
    #[cfg(feature = "owned")]
    pub fn type_to_rust(&self, name: &str) -> Result<String, Error> {
        rust::generate_one(&self.model, name).ok_or_else(|| {
            let Model { structs, choices, scalars, .. } = &self.model;
            let names = structs.keys().chain(choices.keys()).chain(scalars.keys());
            let nearest = names
                .min_by_key(|own| strsim::levenshtein(&own.to_lowercase(), &name.to_lowercase()));
            let hint =
                nearest.map_or(String::new(), |nearest| format!("; the nearest is `{nearest}`"));
            Error::plain(format!("the schema has no type `{name}`{hint}"))
        })
    }

    /// A line for each field of its own structs that a writer cannot compute, and so must be given.
    pub fn writing_limits(&self) -> Vec<String> {
        let own = self.model.structs.values().filter(|found| found.heading.origin == Origin::Own);
        let lines = own.flat_map(|found| {
            let limits = found.write_plan.limits.iter();
            limits.map(|limit| format!("to write `{}`: {limit}", found.heading.name))
        });
        lines.collect()
    }
}

/// Lets `ntfs_interpret::LoadedSchema::new` take a schema.
impl From<Schema> for Model {
    fn from(schema: Schema) -> Self {
        schema.model
    }
}
