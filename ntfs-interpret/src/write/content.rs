//! The values of a struct while it is being written.

use super::{EncodeError, Result};
use crate::budget::Budget;
use crate::leaf::Leaf;
use crate::plan::{Field, Kind, Plan};
use ntfs_runtime::rt::{KEPT, Own, OwnFields, UNKNOWN};
use ntfs_runtime::{Draft, FixupArray, Kept, Run};
use std::ops::Range;

/// Where a value comes from. The further down, the less readily it is changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    /// It was left out, or is the zero of a `Default`.
    Unset,
    /// It was picked to meet a condition.
    Chosen,
    /// It was there, but may be out of date.
    Given,
    /// It follows from a size or a place.
    Computed,
    /// Someone asked for it.
    Stated,
}

/// How far the values of a draft are believed, and how much work they may cause.
#[derive(Clone, Copy)]
pub(super) struct Trust<'t> {
    pub source: Source,
    pub steps: &'t Budget,
    pub space: &'t Budget,
}

impl Trust<'_> {
    pub(super) fn spend(self, steps: usize) -> Result<()> {
        self.steps.spend(steps);
        if self.steps.is_spent() { Err(EncodeError::too_much_work()) } else { Ok(()) }
    }

    /// Comes before bytes are made that nobody gave, so that a size alone cannot exhaust memory.
    pub(super) fn invent(self, bytes: usize) -> Result<()> {
        self.space.spend(bytes);
        if self.space.is_spent() { Err(EncodeError::too_much_work()) } else { Ok(()) }
    }
}

pub(super) enum Content {
    Absent,
    Leaf(Leaf),
    Runs(Vec<Run>),
    Fixups(FixupArray),
    Record(Box<Record>),
    /// A choice whose case will follow from its arguments.
    Open(Draft),
    List(Vec<Content>),
}

pub(super) struct Cell {
    pub content: Content,
    pub source: Source,
    /// The draft has it, so its condition must hold.
    pub is_asked: bool,
    /// What the draft has, if it is a single value.
    pub original: Option<Leaf>,
    /// Where the last pass put it.
    pub range: Range<usize>,
}

pub(super) struct Record {
    pub plan: &'static Plan,
    /// What its parent handed down.
    pub received: Option<Vec<Leaf>>,
    /// The same, or what it needs instead.
    pub arguments: Vec<Cell>,
    /// One for each field.
    pub cells: Vec<Cell>,
    pub kept: Kept,
    /// Its bytes, until a value changes.
    pub written: Option<Result<Vec<u8>>>,
    /// The fields whose broken constraint came with them.
    pub excused: Vec<&'static str>,
}

impl Content {
    /// One value, or one element of a list.
    pub(super) fn new(kind: Kind, draft: &Draft, trust: Trust) -> Result<Self> {
        trust.spend(1)?;
        match kind {
            Kind::Runs => Own::from_draft(draft).map(Self::Runs),
            Kind::Fixups => Own::from_draft(draft).map(Self::Fixups),
            Kind::Nested(plan) => return Self::nested(plan, draft, trust),
            _ => Leaf::parse(kind, draft).map(Self::Leaf),
        }
        .map_err(EncodeError::new)
    }

    fn nested(plan: &'static Plan, draft: &Draft, trust: Trust) -> Result<Self> {
        let case = draft.case().and_then(|(name, value)| Some((plan.variant(name)?, value)));
        match case.or(plan.as_struct().map(|_| (plan, draft))) {
            Some((plan, draft)) => Ok(Self::Record(Box::new(Record::new(plan, draft, trust)?))),
            None => Ok(match draft.get(UNKNOWN).unwrap_or(draft).to_bytes() {
                Ok(bytes) if bytes.is_empty() => Self::Open(Draft::NONE),
                Ok(bytes) => Self::Leaf(Leaf::Bytes(bytes)),
                Err(_) => Self::Open(draft.clone()),
            }),
        }
    }

    pub(super) fn of_field(field: &Field, draft: &Draft, trust: Trust) -> Result<Self> {
        if !field.model.is_list() {
            return Self::new(field.kind, draft, trust);
        }
        let elements = draft.to_list().map_err(EncodeError::new)?.iter().enumerate();
        let elements = elements.map(|(index, element)| {
            Self::new(field.kind, element, trust).map_err(|error| error.below_element(index))
        });
        elements.collect::<Result<_>>().map(Self::List)
    }

    /// Gives an open choice the case that its arguments select.
    pub(super) fn open(&mut self, case: Option<&'static Plan>, trust: Trust) -> Result<()> {
        match (&*self, case) {
            (Self::Open(draft), Some(case)) => *self = Self::nested(case, draft, trust)?,
            (Self::Open(draft), None) if *draft != Draft::NONE => {
                let expected =
                    "hex digits or a table with the name of a case, as no case is selected";
                return Err(EncodeError::new(draft.refusal(expected)));
            }
            _ => {}
        }
        Ok(())
    }
}

impl Cell {
    pub(super) fn new(content: Content, source: Source) -> Self {
        let original = if let Content::Leaf(leaf) = &content { Some(leaf.clone()) } else { None };
        let is_default = source == Source::Given && original.as_ref().is_some_and(Leaf::is_zero);
        let is_asked = source != Source::Unset;
        Self {
            content,
            source: if is_default { Source::Unset } else { source },
            is_asked,
            original,
            range: 0..0,
        }
    }

    pub(super) fn leaf(&self) -> Option<&Leaf> {
        if let Content::Leaf(leaf) = &self.content { Some(leaf) } else { None }
    }

    pub(super) fn is_present(&self) -> bool {
        !matches!(self.content, Content::Absent)
    }
}

impl Record {
    pub(super) fn new(plan: &'static Plan, draft: &Draft, trust: Trust) -> Result<Self> {
        let names = plan.fields().iter().map(|field| field.model.name.as_str()).chain([KEPT]);
        OwnFields::check(draft, &Vec::from_iter(names)).map_err(EncodeError::new)?;
        let cell = |field: &Field| match draft
            .get(&field.model.name)
            .filter(|given| **given != Draft::NONE)
        {
            Some(given) => Ok(Cell::new(Content::of_field(field, given, trust)?, trust.source)),
            None if field.model.may_be_absent() => Ok(Cell::new(Content::Absent, Source::Unset)),
            None => Ok(Cell::new(Content::of_field(field, &Draft::NONE, trust)?, Source::Unset)),
        };
        let cells = plan
            .fields()
            .iter()
            .map(|field| cell(field).map_err(|error: EncodeError| error.below(&field.model.name)));
        let (cells, kept) =
            (cells.collect::<Result<_>>()?, OwnFields::get(draft, KEPT).map_err(EncodeError::new)?);
        Ok(Self {
            plan,
            received: None,
            arguments: Vec::new(),
            cells,
            kept,
            written: None,
            excused: Vec::new(),
        })
    }

    pub(super) fn receive(&mut self, arguments: Vec<Leaf>) {
        if self.received.as_ref() != Some(&arguments) {
            let cells =
                arguments.iter().map(|leaf| Cell::new(Content::Leaf(leaf.clone()), Source::Given));
            (self.arguments, self.written) = (cells.collect(), None);
            self.received = Some(arguments);
        }
    }

    pub(super) fn kept(&self, key: &str) -> Option<&[u8]> {
        self.kept.0.get(key).map(Vec::as_slice)
    }
}
