//! One call of the writer, from a value tree to checked bytes.

use super::content::{Content, Origin};
use super::forms::Arguments;
use super::verify;
use crate::budget::Budget;
use crate::evaluate::Operand;
use crate::leaf::Leaf;
use crate::loaded::LoadedSchema;
use crate::plan::Plan;
use ntfs_runtime::rt::owned::{self as rt, Encode, Mounting, Result, Session, Update};
use ntfs_runtime::{Draft, EncodeError, Inspection, Value};

/// Bytes that were made from field values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Encoded {
    /// The bytes, with any fixups in place.
    pub bytes: Vec<u8>,
    /// What they decode to.
    pub inspection: Inspection,
    /// A line for each given value that was replaced by the one that follows from the others.
    pub notes: Vec<String>,
}

/// What is to be written, besides its values.
#[derive(Clone, Copy)]
pub(crate) struct Job<'j> {
    pub schema: &'j LoadedSchema,
    pub plan: &'j Plan<'j>,
    pub arguments: &'j [(&'j str, Value)],
}

impl<'j> Job<'j> {
    /// For values of which some may be out of date, as in a struct that was read and changed.
    pub(crate) fn update(self, draft: &Draft) -> Result<Encoded> {
        self.run(draft, false)
    }

    /// For values that must all hold. A list gives several structs back to back.
    pub(crate) fn build(self, draft: &Draft) -> Result<Encoded> {
        let Draft::List(elements) = draft else { return self.run(draft, true) };
        let mut bytes = Vec::new();
        let mut notes = Vec::new();
        for (index, element) in elements.iter().enumerate() {
            bytes.resize(bytes.len().next_multiple_of(self.plan.shape().align), 0);
            let one = self.run(element, true).map_err(|error| error.below_element(index))?;
            notes.extend(one.notes.iter().map(|note| format!("[{index}]: {note}")));
            bytes.extend(one.bytes);
        }
        Ok(Encoded { inspection: self.inspect(&bytes), bytes, notes })
    }

    pub(crate) fn inspect(self, bytes: &[u8]) -> Inspection {
        self.schema.layout_of(self.plan).inspect_with(bytes, self.arguments)
    }

    fn run(self, draft: &Draft, is_table: bool) -> Result<Encoded> {
        let origin = Origin { is_table, steps: Budget::for_input(weight(draft)) };
        let mut content = Content::of_plan(self.plan, draft, &origin)?;
        let mut args = self.parse_arguments(origin)?;
        content.open(args.case(), &args.origin)?;
        if self.arguments.is_empty() {
            content.select(&mut args);
        }
        let mut session = Session::new(is_table);
        let mut plan = Update::new(&mut session, Mounting::ALONE);
        for param in &self.plan.params {
            if is_table || self.arguments.iter().any(|(name, _)| *name == param.name) {
                plan.state(param.name);
            }
        }
        content.derive_left_out();
        let bytes = match rt::write_alone(&content, &args, true) {
            Ok(bytes) => bytes,
            Err(_) => rt::update_and_write(&mut content, &mut args, plan)?,
        };
        let names = self.plan.params.iter().map(|param| param.name);
        let arguments = Vec::from_iter(names.zip(args.values.iter().map(Leaf::argument)));
        let inspection = self.schema.layout_of(self.plan).inspect_first(&bytes, &arguments);
        let notes = verify::check(&content, &inspection.root)?;
        Ok(Encoded { bytes, inspection, notes })
    }

    fn parse_arguments(self, origin: Origin) -> Result<Arguments<'j>> {
        let mut values = Vec::new();
        for param in &self.plan.params {
            values.push(match self.arguments.iter().find(|(name, _)| *name == param.name) {
                Some((name, value)) => Leaf::parse(&param.kind, &Draft::Value(value.clone()))
                    .map_err(|why| EncodeError::new(why).below(name))?,
                None => Operand::from(&param.default).into(),
            });
        }
        Ok(Arguments { plan: self.plan, values, origin })
    }
}

/// What may be spent on a draft besides the least: each of its values is worked on several times.
fn weight(draft: &Draft) -> usize {
    const PER_VALUE: usize = 1024;
    match draft {
        Draft::Value(Value::Text(text)) => PER_VALUE + text.len(),
        Draft::Value(Value::Bytes(bytes)) => PER_VALUE + bytes.len(),
        Draft::List(elements) => elements.iter().map(weight).sum::<usize>() + PER_VALUE,
        Draft::Table(entries) => {
            entries.iter().map(|(_, entry)| weight(entry)).sum::<usize>() + PER_VALUE
        }
        _ => PER_VALUE,
    }
}
