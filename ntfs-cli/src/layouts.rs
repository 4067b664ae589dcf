//! The layouts that a command knows: the built-in ones, and those of `--schema`.

use crate::args::SchemaArgs;
use crate::failure::{Failure, Result};
use crate::output;
use ntfs_codegen::Schema;
use ntfs_interpret::LoadedSchema;
use ntfs_report::reference::UnknownName;
use ntfs_volume::structs::{CATALOG, REFERENCE, Topic, Type, TypeSet, Value};
use std::cell::OnceCell;
use std::path::PathBuf;

pub(crate) struct Layouts {
    /// Without `--schema`, it is loaded only for what generated code cannot do.
    schema: OnceCell<LoadedSchema>,
    has_own_types: bool,
    /// The schema files, which no output may replace.
    files: Vec<PathBuf>,
}

impl SchemaArgs {
    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        if !self.schemas.is_empty() {
            return self.schemas.clone();
        }
        let listed = std::env::var_os("NTFS_SCHEMA").unwrap_or_default();
        std::env::split_paths(&listed).filter(|path| !path.as_os_str().is_empty()).collect()
    }
}

fn load(paths: &[PathBuf]) -> Result<Schema> {
    let schema = Schema::load_with(paths, ntfs_schema::FILES).map_err(Failure::Schema)?;
    schema.notices().iter().for_each(|notice| output::note(notice));
    Ok(schema)
}

impl Layouts {
    pub(crate) fn load(paths: &[PathBuf]) -> Result<Self> {
        if paths.is_empty() {
            return Ok(Self { schema: OnceCell::new(), has_own_types: false, files: Vec::new() });
        }
        let schema = load(paths)?;
        let files = schema.files().to_vec();
        Ok(Self { schema: LoadedSchema::new(schema).into(), has_own_types: true, files })
    }

    /// All that a command reads: the schema files, and these.
    pub(crate) fn inputs_with(&self, others: &[PathBuf]) -> Vec<PathBuf> {
        [&self.files, others].concat()
    }

    pub(crate) fn schema(&self) -> Result<&LoadedSchema> {
        match self.schema.get() {
            Some(schema) => Ok(schema),
            None => load(&[]).map(|loaded| self.schema.get_or_init(|| LoadedSchema::new(loaded))),
        }
    }

    pub(crate) fn types(&self) -> TypeSet<'_> {
        match self.schema.get() {
            Some(schema) if self.has_own_types => schema.types(&CATALOG),
            _ => CATALOG.types(),
        }
    }

    pub(crate) fn reference(&self) -> Vec<&Topic> {
        self.schema.get().map_or_else(|| REFERENCE.iter().collect(), |own| own.reference(REFERENCE))
    }

    /// The struct with this name, or else the choice.
    pub(crate) fn named(&self, name: &str) -> Result<&Type> {
        let types = self.types();
        let found = match types.find(name) {
            None => self.schema()?.find(name),
            found => found,
        };
        Ok(found
            .ok_or_else(|| UnknownName::new("type", name, types.iter().flat_map(Type::names)))?)
    }

    pub(crate) fn arguments(
        &self,
        layout: &Type,
        given: &[(String, String)],
    ) -> Result<Vec<(&'static str, Value)>> {
        if given.is_empty() && self.schema.get().is_none() {
            return Ok(Vec::new());
        }
        let values = self.schema()?.arguments(layout, given);
        values.map_err(|why| Failure::Refused(format!("{why}; give each as --arg NAME=VALUE")))
    }
}
