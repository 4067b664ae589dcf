//! A loaded schema that lasts as long as the program.

use crate::examples::ExampleResult;
use crate::loaded::LoadedSchema;
use crate::write::Encoded;
use ntfs_model::Model;
use ntfs_runtime::{Catalog, Draft, EncodeError, Topic, Type, Value};
use std::sync::{Mutex, PoisonError};

/// A [`LoadedSchema`] that is never freed, so that its types are `'static` like compiled ones. It
/// suits a program that loads one schema.
pub struct Interpreter {
    schema: &'static LoadedSchema,
    /// The catalogs that have been handed out, so that each is leaked only once.
    catalogs: Mutex<Vec<&'static [&'static Type]>>,
}

impl Interpreter {
    /// Takes an `ntfs_codegen::Schema`.
    pub fn new(schema: impl Into<Model>) -> Self {
        let schema = Box::leak(Box::new(LoadedSchema::new(schema)));
        Self { schema, catalogs: Mutex::default() }
    }

    /// See [`LoadedSchema::find`].
    pub fn find(&self, name: &str) -> Option<&'static Type> {
        self.schema.find(name)
    }

    /// See [`LoadedSchema::encode`].
    pub fn encode(
        &self,
        layout: &Type,
        fields: &Draft,
        arguments: &[(&str, Value)],
    ) -> Result<Encoded, EncodeError> {
        self.schema.encode(layout, fields, arguments)
    }

    /// See [`LoadedSchema::encode_tree`].
    pub fn encode_tree(
        &self,
        layout: &Type,
        tree: &Draft,
        arguments: &[(&str, Value)],
    ) -> Result<Encoded, EncodeError> {
        self.schema.encode_tree(layout, tree, arguments)
    }

    /// See [`LoadedSchema::types`].
    pub fn catalog(&self, compiled: &Catalog) -> Catalog {
        let types = Vec::from_iter(self.schema.types(compiled).iter());
        let address = |layout: &&Type| std::ptr::from_ref(*layout);
        let mut catalogs = self.catalogs.lock().unwrap_or_else(PoisonError::into_inner);
        for known in catalogs.iter() {
            if known.iter().map(address).eq(types.iter().map(address)) {
                return Catalog(known);
            }
        }
        let types = types.leak();
        catalogs.push(types);
        Catalog(types)
    }

    /// See [`LoadedSchema::reference`].
    pub fn reference(&self, compiled: &'static [Topic]) -> Vec<&'static Topic> {
        self.schema.reference(compiled)
    }

    /// See [`LoadedSchema::arguments`].
    pub fn arguments<S: AsRef<str>>(
        &self,
        layout: &Type,
        given: &[(S, S)],
    ) -> Result<Vec<(&'static str, Value)>, String> {
        self.schema.arguments(layout, given)
    }

    /// See [`LoadedSchema::test_examples`].
    pub fn test_examples(&self) -> Vec<ExampleResult> {
        self.schema.test_examples()
    }
}
