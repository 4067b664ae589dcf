//! The layouts that a command knows: the built-in ones, and those of `--schema`.

use crate::args::SchemaArgs;
use crate::failure::{Failure, Result};
use crate::output;
use ntfs_codegen::Schema;
use ntfs_interpret::Interpreter;
use ntfs_volume::structs::{CATALOG, Catalog, REFERENCE, Topic, Type, Value};
use std::cell::OnceCell;
use std::path::PathBuf;

pub(crate) struct Layouts {
    pub catalog: Catalog,
    /// Without `--schema`, it is loaded only for what generated code cannot do.
    interpreter: OnceCell<Interpreter>,
}

impl SchemaArgs {
    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        let listed = std::env::var_os("NTFS_SCHEMA").filter(|_| self.schemas.is_empty());
        let listed = listed.iter().flat_map(std::env::split_paths);
        listed.filter(|path| !path.as_os_str().is_empty()).chain(self.schemas.clone()).collect()
    }
}

fn interpret(paths: &[PathBuf]) -> Result<Interpreter> {
    let schema = Schema::load_with(paths, ntfs_schema::FILES).map_err(Failure::Schema)?;
    schema.notices().iter().for_each(|notice| output::note(notice));
    Ok(Interpreter::new(schema))
}

impl Layouts {
    pub(crate) fn load(paths: &[PathBuf]) -> Result<Self> {
        if paths.is_empty() {
            return Ok(Self { catalog: Catalog(CATALOG.0), interpreter: OnceCell::new() });
        }
        let interpreter = interpret(paths)?;
        Ok(Self { catalog: interpreter.catalog(&CATALOG), interpreter: interpreter.into() })
    }

    pub(crate) fn interpreter(&self) -> Result<&Interpreter> {
        match self.interpreter.get() {
            Some(interpreter) => Ok(interpreter),
            None => interpret(&[]).map(|loaded| self.interpreter.get_or_init(|| loaded)),
        }
    }

    pub(crate) fn reference(&self) -> Vec<&'static Topic> {
        self.interpreter
            .get()
            .map_or_else(|| REFERENCE.iter().collect(), |own| own.reference(REFERENCE))
    }

    /// A struct, or else a choice.
    pub(crate) fn named(&self, name: &str) -> Result<&'static Type> {
        let found = match self.catalog.find(name) {
            None => self.interpreter()?.find(name),
            found => found,
        };
        found.ok_or_else(|| unknown("type", name, self.catalog.iter().flat_map(Type::names)))
    }

    pub(crate) fn arguments(
        &self,
        layout: &Type,
        given: &[(String, String)],
    ) -> Result<Vec<(&'static str, Value)>> {
        if given.is_empty() && self.interpreter.get().is_none() {
            return Ok(Vec::new());
        }
        let values = self.interpreter()?.arguments(layout, given);
        values.map_err(|why| Failure::Refused(format!("{why}; give each as --arg NAME=VALUE")))
    }
}

/// The refusal of a name that is not among `known`, with those that are near it.
pub(crate) fn unknown<S: AsRef<str>>(
    kind: &str,
    name: &str,
    known: impl Iterator<Item = S>,
) -> Failure {
    let plain = |name: &str| name.to_lowercase().replace(['$', '_'], "");
    let wanted = plain(name);
    let mut near = Vec::new();
    for candidate in known {
        let other = plain(candidate.as_ref());
        let distance = strsim::osa_distance(&wanted, &other);
        if distance <= wanted.len().div_ceil(4) || wanted.len() > 2 && other.contains(&wanted) {
            near.push((distance, candidate.as_ref().to_owned()));
        }
    }
    near.sort();
    let near: Vec<String> = near.into_iter().take(4).map(|(_, name)| name).collect();
    let hint = match near.is_empty() {
        // A shell turns $FILE_NAME into nothing.
        true if name.is_empty() => "put a name that begins with $ in single quotes".to_owned(),
        true => "`ntfs explain` lists all".to_owned(),
        false => format!("did you mean {}?", near.join(" or ")),
    };
    Failure::Refused(format!("there is no {kind} \"{name}\"; {hint}"))
}
