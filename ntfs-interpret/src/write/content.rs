//! The values of a struct while it is being written.

use crate::budget::Budget;
use crate::leaf::Leaf;
use crate::plan::{Field, Kind, Plan};
use ntfs_runtime::rt::owned::Result;
use ntfs_runtime::rt::{KEPT, Own, OwnFields, UNKNOWN};
use ntfs_runtime::{Draft, EncodeError, FixupArray, Kept, Run};

/// What all values of one job share.
#[derive(Clone)]
pub(super) struct Origin {
    /// Whether they come from a table, in which every value must hold.
    pub is_table: bool,
    pub steps: Budget,
}

impl Origin {
    pub(super) fn spend(&self, steps: usize) -> Result<()> {
        self.steps.spend(steps);
        if self.steps.is_spent() { Err(EncodeError::too_much_work()) } else { Ok(()) }
    }
}

pub(super) enum Content<'m> {
    Absent,
    Leaf(Leaf),
    Runs(Vec<Run>),
    Fixups(FixupArray),
    Record(Box<Record<'m>>),
    /// A choice whose case will follow from its arguments.
    Open(Draft),
    List(Vec<Self>),
}

pub(super) struct Cell<'m> {
    pub content: Content<'m>,
    /// A table has it, so it must not change.
    pub is_stated: bool,
    /// What was given, if it is a single value.
    pub original: Option<Leaf>,
}

pub(super) struct Record<'m> {
    pub plan: &'m Plan<'m>,
    /// One for each field.
    pub cells: Vec<Cell<'m>>,
    pub kept: Kept,
    /// The conventions that its given values break.
    pub broken_conventions: Vec<&'m str>,
}

impl<'m> Content<'m> {
    /// One value, or one element of a list.
    pub(super) fn new(kind: &'m Kind<'m>, draft: &Draft, origin: &Origin) -> Result<Self> {
        let content = match kind {
            Kind::Runs => Own::from_draft(draft).map(Self::Runs),
            Kind::Fixups => Own::from_draft(draft).map(Self::Fixups),
            Kind::Nested(plan) => return Self::of_plan(plan, draft, origin),
            _ => Leaf::parse(kind, draft).map(Self::Leaf),
        };
        origin.spend(1)?;
        content.map_err(EncodeError::new)
    }

    /// The same for a struct or choice.
    pub(super) fn of_plan(plan: &'m Plan<'m>, draft: &Draft, origin: &Origin) -> Result<Self> {
        origin.spend(1)?;
        Self::nested(plan, draft, origin)
    }

    fn nested(plan: &'m Plan<'m>, draft: &Draft, origin: &Origin) -> Result<Self> {
        let case = draft.case().and_then(|(name, value)| Some((plan.variant(name)?, value)));
        if let Some((plan, draft)) = case.or(plan.as_struct().map(|_| (plan, draft))) {
            return Ok(Self::Record(Box::new(Record::new(plan, draft, origin)?)));
        }
        Ok(match draft.get(UNKNOWN).unwrap_or(draft).to_bytes() {
            Ok(bytes) if bytes.is_empty() => Self::Open(Draft::NONE),
            Ok(bytes) => Self::Leaf(Leaf::Bytes(bytes)),
            Err(_) => Self::Open(draft.clone()),
        })
    }

    pub(super) fn of_field(field: &'m Field<'m>, draft: &Draft, origin: &Origin) -> Result<Self> {
        if !field.model.is_list() {
            return Self::new(&field.kind, draft, origin);
        }
        let mut elements = Vec::new();
        for (index, element) in draft.to_list().map_err(EncodeError::new)?.iter().enumerate() {
            let element = Self::new(&field.kind, element, origin);
            elements.push(element.map_err(|error| error.below_element(index))?);
        }
        Ok(Self::List(elements))
    }

    /// Gives an open choice the case that its arguments select.
    pub(super) fn open(&mut self, case: Option<&'m Plan<'m>>, origin: &Origin) -> Result<()> {
        let Self::Open(draft) = self else { return Ok(()) };
        match case {
            Some(case) => *self = Self::nested(case, draft, origin)?,
            None if *draft == Draft::NONE => *self = Self::Leaf(Leaf::Bytes(Vec::new())),
            None => {
                let expected =
                    "hex digits or a table with the name of a case, as no case is selected";
                return Err(EncodeError::new(draft.refusal(expected)));
            }
        }
        Ok(())
    }

    pub(super) fn leaf(&self) -> Option<&Leaf> {
        if let Self::Leaf(leaf) = self { Some(leaf) } else { None }
    }

    pub(super) fn is_present(&self) -> bool {
        !matches!(self, Self::Absent)
    }
}

impl<'m> Record<'m> {
    fn new(plan: &'m Plan<'m>, draft: &Draft, origin: &Origin) -> Result<Self> {
        let names = plan.fields().iter().map(|field| field.name).chain([KEPT]);
        OwnFields::check(draft, &Vec::from_iter(names)).map_err(EncodeError::new)?;
        let mut cells = Vec::new();
        for field in plan.fields() {
            let given = draft.get(field.name).unwrap_or(&Draft::NONE);
            let is_given = *given != Draft::NONE;
            let content = if is_given || !field.model.may_be_absent() {
                Content::of_field(field, given, origin).map_err(|error| error.below(field.name))?
            } else {
                Content::Absent
            };
            let original = if is_given { content.leaf().cloned() } else { None };
            cells.push(Cell { content, is_stated: is_given && origin.is_table, original });
        }
        let kept = OwnFields::get(draft, KEPT).map_err(EncodeError::new)?;
        Ok(Self { plan, cells, kept, broken_conventions: Vec::new() })
    }

    pub(super) fn index(&self, name: &str) -> Option<usize> {
        self.plan.fields().iter().position(|field| field.name == name)
    }
}
