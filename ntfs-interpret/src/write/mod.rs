//! Values to bytes.
//!
//! A struct is first written as it stands, which gives back what was read. If its fields do not
//! agree with each other, the schema's expressions are solved for those that locate and measure,
//! pass after pass until nothing changes. The result is then decoded, and must show what was given.

mod conditions;
mod content;
mod error;
mod keep;
mod leaves;
mod lists;
mod nested;
mod paint;
mod pass;
mod place;
mod solve;
mod variables;
mod verify;

pub use error::EncodeError;
pub(crate) use keep::draft_of;
pub(crate) use paint::encode_tree;

use crate::Interpreter;
use crate::budget::Budget;
use crate::leaf::Leaf;
use crate::plan::{Kind, Plan};
use content::{Content, Record, Source, Trust};
use nested::Form;
use ntfs_runtime::rt::UNKNOWN;
use ntfs_runtime::{Draft, Inspection, Value};

/// The most bytes that are written although nobody gave them, counted over all passes.
const MAX_INVENTED: usize = 64 << 20;

type Result<T> = std::result::Result<T, EncodeError>;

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
    pub interpreter: &'j Interpreter,
    pub plan: &'static Plan,
    pub arguments: &'j [(&'j str, Value)],
}

impl Job<'_> {
    /// For values of which some may be out of date, as in a struct that was read and changed.
    pub(crate) fn update(self, draft: &Draft) -> Result<Encoded> {
        self.run(draft, Source::Given)
    }

    /// For values that must all hold. A list gives several structs back to back.
    pub(crate) fn build(self, draft: &Draft) -> Result<Encoded> {
        let Draft::List(elements) = draft else { return self.run(draft, Source::Stated) };
        let (mut bytes, align) = (Vec::new(), self.plan.shape().align);
        for (index, element) in elements.iter().enumerate() {
            bytes.resize(bytes.len().next_multiple_of(align), 0);
            bytes.extend(
                self.run(element, Source::Stated)
                    .map_err(|error| error.below_element(index))?
                    .bytes,
            );
        }
        Ok(Encoded { inspection: self.inspect(&bytes), bytes, notes: Vec::new() })
    }

    fn inspect(self, bytes: &[u8]) -> Inspection {
        self.interpreter.layout_of(self.plan).inspect_with(bytes, self.arguments)
    }

    fn run(self, draft: &Draft, source: Source) -> Result<Encoded> {
        let weight = weight(draft);
        let trust = Trust {
            source,
            steps: &Budget::for_input(weight),
            space: &Budget::for_input(MAX_INVENTED + weight),
        };
        let given = |name: &str| self.arguments.iter().find(|(own, _)| *own == name);
        let arguments = self.plan.params.iter().map(|param| match given(&param.model.name) {
            Some((name, value)) => Leaf::parse(param.kind, &Draft::Value(value.clone()))
                .map_err(|why| EncodeError::new(why).below(name)),
            None => Ok(crate::evaluate::Operand::from(param.default).into()),
        });
        let arguments = arguments.collect::<Result<Vec<Leaf>>>()?;
        let operands = Vec::from_iter(arguments.iter().map(Leaf::operand));
        let mut content = Content::new(Kind::Nested(self.plan), draft, trust)?;
        content.open(self.plan.case(&operands), trust)?;
        let Content::Record(record) = &mut content else {
            let bytes = draft.get(UNKNOWN).unwrap_or(draft).to_bytes().map_err(EncodeError::new)?;
            return Ok(Encoded { inspection: self.inspect(&bytes), bytes, notes: Vec::new() });
        };
        let is_selected =
            self.plan.case(&operands).is_some_and(|case| std::ptr::eq(case, record.plan));
        if self.plan.as_struct().is_none() && !self.arguments.is_empty() && !is_selected {
            return Err(EncodeError::new(format!(
                "the arguments do not select its case, {}",
                record.plan.name()
            )));
        }
        record.receive(
            self.plan.hand_down(&operands, record.plan).into_iter().map(Leaf::from).collect(),
        );
        for (param, cell) in record.plan.params.iter().zip(&mut record.arguments) {
            let is_fixed = source == Source::Stated || given(&param.model.name).is_some();
            cell.source = if is_fixed { Source::Stated } else { Source::Chosen };
        }
        self.finish(record, trust)
    }

    fn finish(self, record: &mut Record, trust: Trust) -> Result<Encoded> {
        let bytes = record.encode(Form::Window, trust)?;
        let names = record.plan.params.iter().map(|param| param.model.name.as_str());
        let values = record.arguments.iter().filter_map(|cell| cell.leaf().map(Leaf::argument));
        let arguments = Vec::from_iter(names.zip(values));
        let inspection = self.interpreter.layout_of(record.plan).inspect_first(&bytes, &arguments);
        let notes = verify::check(record, &inspection.root)?;
        Ok(Encoded { bytes, inspection, notes })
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
