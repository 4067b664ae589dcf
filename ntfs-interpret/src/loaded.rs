//! A schema that is loaded at run time, and freed when it is dropped.

use crate::examples::{self, ExampleResult};
use crate::plan::Plan;
use crate::planner::PlannedModel;
use crate::write::{Encoded, Job};
use crate::{arguments, read, reference, tree};
use ntfs_model::{Model, Origin};
use ntfs_runtime::{Catalog, Draft, EncodeError, Topic, Type, TypeSet, Value};
use std::sync::{Arc, OnceLock};

/// A schema that is ready to decode and encode. It owns its types, and frees them when it is dropped.
///
/// Field trees, damage and topics hold names and docs as `&'static`, so that they may outlive the
/// schema. One copy of each such text, and of each small table of them, stays until the program ends.
/// Loading the same schema again therefore keeps nothing more, and an edited one only what is new.
pub struct LoadedSchema {
    planned: Arc<PlannedModel>,
    /// One for each plan, in the same order.
    types: Vec<Type>,
    topics: OnceLock<Vec<Topic>>,
}

impl LoadedSchema {
    /// Takes an `ntfs_codegen::Schema`.
    pub fn new(schema: impl Into<Model>) -> Self {
        let planned = Arc::new(PlannedModel::of(schema.into()));
        let types = (0..planned.plans().len()).map(|index| read::type_of(&planned, index));
        Self { types: types.collect(), planned, topics: OnceLock::new() }
    }

    /// The struct or choice with this name or alias, in any letter case.
    pub fn find(&self, name: &str) -> Option<&Type> {
        self.named(name).map(|(_, layout)| layout)
    }

    /// The schema's own structs first, then those of `compiled`. Where the schema changes how one of
    /// those decodes, it is interpreted too.
    pub fn types(&self, compiled: &Catalog) -> TypeSet<'_> {
        let mut types: Vec<&Type> = Vec::new();
        for origin in [Origin::Own, Origin::Affected] {
            let structs = self.entries().filter(|(plan, _)| plan.as_struct().is_some());
            let found = structs.filter(|(plan, _)| plan.heading.origin == origin);
            types.extend(found.map(|(_, layout)| layout));
        }
        for layout in compiled.iter() {
            if !self.changes(layout.name()) {
                types.push(layout);
            }
        }
        TypeSet::from_iter(types)
    }

    /// What the schema says of its types, and what `compiled` says of any others; by name.
    pub fn reference<'s>(&'s self, compiled: &'s [Topic]) -> Vec<&'s Topic> {
        let own = self.topics.get_or_init(|| reference::topics(self.planned.model()));
        let is_new =
            |other: &&Topic| !own.iter().any(|own| own.name.eq_ignore_ascii_case(other.name));
        let mut topics = Vec::from_iter(own.iter().chain(compiled.iter().filter(is_new)));
        topics.sort_by_key(|topic| topic.name);
        topics
    }

    /// The bytes of a structure with these fields, or of several if they are a list. What is left
    /// out is computed or zero; a value that contradicts the others is an error.
    pub fn encode(
        &self,
        layout: &Type,
        fields: &Draft,
        arguments: &[(&str, Value)],
    ) -> Result<Encoded, EncodeError> {
        self.job(layout.name(), arguments)?.build(fields)
    }

    /// The bytes of a tree as `ntfs decode --format json` writes it. Where it has been edited,
    /// sizes, offsets and checksums follow.
    pub fn encode_tree(
        &self,
        layout: &Type,
        tree: &Draft,
        arguments: &[(&str, Value)],
    ) -> Result<Encoded, EncodeError> {
        tree::encode_tree(self.job(layout.name(), arguments)?, tree)
    }

    /// Values for [`Type::inspect_with`], from names and texts. A number may be in hex, or the name
    /// of an enum's value. The error says what is unknown, wrong, or missing without a default.
    pub fn arguments<S: AsRef<str>>(
        &self,
        layout: &Type,
        given: &[(S, S)],
    ) -> Result<Vec<(&'static str, Value)>, String> {
        match self.named(layout.name()) {
            Some((plan, _)) => arguments::parse_all(plan, given),
            None if given.is_empty() => Ok(Vec::new()),
            None => Err(format!("{} takes no parameter here", layout.name())),
        }
    }

    /// Tests each example of the schema's own structs: it must decode as it says, and overwriting a
    /// field that is not essential must change no other.
    pub fn test_examples(&self) -> Vec<ExampleResult> {
        let own = self.entries().filter(|(plan, _)| plan.heading.origin == Origin::Own);
        own.filter_map(|(plan, layout)| Some(examples::test(plan.as_struct()?, layout)))
            .flatten()
            .collect()
    }

    fn entries(&self) -> impl Iterator<Item = (&Plan<'_>, &Type)> {
        self.planned.plans().iter().map(Arc::as_ref).zip(&self.types)
    }

    fn named(&self, name: &str) -> Option<(&Plan<'_>, &Type)> {
        self.entries().find(|(_, layout)| layout.names().any(|own| own.eq_ignore_ascii_case(name)))
    }

    fn changes(&self, name: &str) -> bool {
        let mut headings = self.planned.model().headings();
        headings.any(|own| own.origin != Origin::Imported && own.name.eq_ignore_ascii_case(name))
    }

    pub(crate) fn plan(&self, name: &str) -> Option<&Plan<'_>> {
        let plans = self.planned.plans();
        let index = plans.binary_search_by_key(&name, |plan| plan.name).ok()?;
        Some(&plans[index])
    }

    pub(crate) fn layout_of(&self, plan: &Plan) -> &Type {
        &self.types[self.types.partition_point(|layout| layout.name() < plan.name)]
    }

    fn job<'j>(
        &'j self,
        name: &str,
        arguments: &'j [(&'j str, Value)],
    ) -> Result<Job<'j>, EncodeError> {
        let plan =
            self.plan(name).ok_or_else(|| EncodeError::new(format!("the schema has no {name}")))?;
        Ok(Job { schema: self, plan, arguments })
    }
}
