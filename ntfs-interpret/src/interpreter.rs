//! A loaded schema, and what it offers beside the types that are compiled in.

use crate::examples::{self, ExampleResult};
use crate::plan::{Plan, forever, plans};
use crate::write::{Encoded, Job};
use crate::{arguments, read, tree};
use ntfs_model::{Model, Origin, topic};
use ntfs_runtime::{Catalog, Draft, EncodeError, Topic, Type, Value, rt};

/// A schema that is ready to decode. Trees borrow its names, so its memory is never freed.
pub struct Interpreter {
    model: &'static Model,
    /// The structs and choices, by name.
    types: Vec<Interpreted>,
}

struct Interpreted {
    plan: &'static Plan,
    layout: &'static Type,
}

impl Interpreter {
    /// Takes an `ntfs_codegen::Schema`.
    pub fn new(schema: impl Into<Model>) -> Self {
        let model = forever(schema.into());
        let types = plans(model)
            .into_values()
            .map(|plan| Interpreted { plan, layout: read::type_of(model, plan) });
        Self { model, types: types.collect() }
    }

    fn named(&self, name: &str) -> Option<&Interpreted> {
        self.types
            .iter()
            .find(|found| found.layout.names().any(|own| own.eq_ignore_ascii_case(name)))
    }

    /// The struct or choice with this name or alias, in any letter case.
    pub fn find(&self, name: &str) -> Option<&'static Type> {
        self.named(name).map(|found| found.layout)
    }

    pub(crate) fn plan(&self, name: &str) -> Option<&'static Plan> {
        let at = self.types.binary_search_by_key(&name, |found| found.plan.name()).ok()?;
        Some(self.types[at].plan)
    }

    pub(crate) fn layout_of(&self, plan: &Plan) -> &'static Type {
        let at = self.types.partition_point(|found| found.plan.name() < plan.name());
        self.types[at].layout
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

    pub(crate) fn job<'j>(
        &'j self,
        name: &str,
        arguments: &'j [(&'j str, Value)],
    ) -> Result<Job<'j>, EncodeError> {
        let plan =
            self.plan(name).ok_or_else(|| EncodeError::new(format!("the schema has no {name}")))?;
        Ok(Job { interpreter: self, plan, arguments })
    }

    /// The schema's own structs first, then those of `compiled`. Where the schema changes how one of
    /// those decodes, it is interpreted too.
    pub fn catalog(&self, compiled: &Catalog) -> Catalog {
        let with = |origin| {
            let structs = self.types.iter().filter(|found| found.plan.as_struct().is_some());
            structs
                .filter(move |found| found.plan.heading.origin == origin)
                .map(|found| found.layout)
        };
        let mut types: Vec<&Type> = with(Origin::Own).chain(with(Origin::Affected)).collect();
        types.extend(compiled.iter().filter(|layout| !self.changes(layout.name())));
        Catalog(types.leak())
    }

    fn changes(&self, name: &str) -> bool {
        self.model
            .headings()
            .any(|own| own.origin != Origin::Imported && own.name.eq_ignore_ascii_case(name))
    }

    /// What the schema says of its types, and what `compiled` says of any others; by name.
    pub fn reference(&self, compiled: &'static [Topic]) -> Vec<&'static Topic> {
        let mut topics = Vec::from_iter(topic::topics(self.model).leak().iter().map(runtime_topic));
        let is_new =
            |other: &&Topic| !topics.iter().any(|own| own.name.eq_ignore_ascii_case(other.name));
        topics.extend(Vec::from_iter(compiled.iter().filter(is_new)));
        topics.sort_by_key(|topic| topic.name);
        topics
    }

    /// Values for [`Type::inspect_with`], from names and texts. A number may be in hex, or the name
    /// of an enum's value. The error says what is unknown, wrong, or missing without a default.
    pub fn arguments<S: AsRef<str>>(
        &self,
        layout: &Type,
        given: &[(S, S)],
    ) -> Result<Vec<(&'static str, Value)>, String> {
        let Some(Interpreted { plan, .. }) = self.named(layout.name()) else {
            return if given.is_empty() {
                Ok(Vec::new())
            } else {
                Err(format!("{} takes no parameter here", layout.name()))
            };
        };
        // The first value of a name counts, so that of the last mention must come first.
        let values = given
            .iter()
            .rev()
            .map(|(name, text)| arguments::parse(plan, name.as_ref(), text.as_ref()));
        let values = values.collect::<Result<Vec<_>, _>>()?;
        let mut needed =
            plan.params.iter().map(|param| param.model).filter(|param| param.default.is_none());
        match needed.find(|param| values.iter().all(|(name, _)| *name != param.name)) {
            Some(param) => {
                Err(format!("{} needs a value for its parameter {}", plan.name(), param.name))
            }
            None => Ok(values),
        }
    }

    /// Tests each example of the schema's own structs: it must decode as it says, and overwriting a
    /// field that is not essential must change no other.
    pub fn test_examples(&self) -> Vec<ExampleResult> {
        let own = self.types.iter().filter(|found| found.plan.heading.origin == Origin::Own);
        own.filter_map(|found| Some(examples::test(found.plan.as_struct()?, found.layout)))
            .flatten()
            .collect()
    }
}

fn runtime_topic(topic: &'static topic::Topic<'static>) -> &'static Topic {
    let texts =
        |texts: &'static [String]| &*Vec::from_iter(texts.iter().map(String::as_str)).leak();
    let members = topic.members.iter().map(|own| {
        rt::member([&own.name, &own.place, &own.size, &own.ty, &own.doc], own.essential, own.offset)
    });
    let examples = topic.examples.iter().map(|example| (example.doc.as_str(), &example.bytes[..]));
    let heading = topic.heading;
    forever(rt::topic(
        [&heading.name, topic.kind, heading.first_sentence(), &heading.doc],
        [texts(&topic.aliases), texts(&topic.facts), &topic.contains, &topic.contained_in],
        Vec::from_iter(members).leak(),
        Vec::from_iter(examples).leak(),
    ))
}
