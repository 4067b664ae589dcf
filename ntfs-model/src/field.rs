//! Fields, and how they are stored.

use crate::{Expression, Integer, Member, Term, Type};
use std::ops::Range;

#[derive(Debug)]
pub struct Field {
    pub name: String,
    pub doc: String,
    pub essential: bool,
    pub hex: bool,
    pub ty: Type,
    pub condition: Option<Expression>,
    pub valid: Option<Expression>,
    pub checksum: Option<Expression>,
    /// Exactly one of `stored` and `value` is there.
    pub stored: Option<Stored>,
    pub value: Option<Expression>,
}

#[derive(Debug)]
pub struct Stored {
    pub offset: Offset,
    /// As the schema gives it.
    pub size: Option<Expression>,
    /// The size, where the schema alone decides it.
    pub fixed_size: Option<usize>,
    /// Absent when the struct ends before it.
    pub optional: bool,
    pub repeat: Option<Repeat>,
    /// The bytes of each element, in a list of text or bytes.
    pub element_size: Option<Expression>,
    /// The order of a number or GUID, whether its type or its struct says so.
    pub big_endian: bool,
    /// How a struct with fixups lies here.
    pub record: Option<RecordForm>,
    /// Whether a writer puts a NUL behind this text, outside its size.
    pub trailing_nul: bool,
    pub args: Vec<(String, Expression)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RecordForm {
    Protected,
    Logged,
}

#[derive(Debug)]
pub enum Offset {
    Fixed(usize),
    Computed(Expression),
    /// Behind the last of these fields that is present.
    After(Vec<String>),
}

#[derive(Debug)]
pub enum Repeat {
    Count(Expression),
    ToEnd,
    ToLast,
    Terminator(Vec<u8>),
}

impl Field {
    pub fn may_be_absent(&self) -> bool {
        self.condition.is_some() || self.stored.as_ref().is_some_and(|stored| stored.optional)
    }

    /// Whether it is there whenever the next field is. An optional field is there only if the
    /// optional ones before it are.
    pub fn is_present_with_next(&self, next_is_optional: bool) -> bool {
        !self.may_be_absent() || next_is_optional && self.condition.is_none()
    }

    /// The part of a path that names this field.
    pub fn member(&self) -> Member {
        Member { name: self.name.clone(), may_be_absent: self.may_be_absent(), index: None }
    }

    pub fn is_list(&self) -> bool {
        self.stored.as_ref().is_some_and(|stored| stored.repeat.is_some())
    }

    /// A struct or choice with a size of its own is decoded only on demand.
    pub fn is_lazy(&self) -> bool {
        let sized = self.stored.as_ref().is_some_and(|stored| stored.size.is_some());
        let is_single = !self.is_list() && self.record_form() != Some(RecordForm::Protected);
        matches!(self.ty, Type::Struct(_) | Type::Choice(_)) && sized && is_single
    }

    /// Whether only its own bytes show where it ends.
    pub fn is_measured(&self) -> bool {
        self.stored
            .as_ref()
            .is_some_and(|stored| stored.size.is_none() && stored.fixed_size.is_none())
    }

    /// Whether it holds a struct or a choice, or a list of them.
    pub fn is_nested(&self) -> bool {
        matches!(self.ty, Type::Struct(_) | Type::Choice(_))
    }

    /// Whether its bytes mean nothing, so that a writer may add or drop some.
    pub fn is_filler(&self) -> bool {
        matches!(self.ty, Type::Padding | Type::Slack | Type::Fixups) && !self.is_list()
    }

    /// Whether it is derived from where a field lies.
    pub fn is_derived_from_places(&self) -> bool {
        let mut expressions = self.value.iter().chain(&self.condition);
        self.value.is_some() && expressions.any(|expression| expression.term.uses_places())
    }

    /// The bytes of each of its numbers, which are of this type. A single one may be narrower.
    pub fn number_size(&self, integer: Integer) -> usize {
        let stored = self.stored.as_ref().filter(|stored| stored.repeat.is_none());
        stored.and_then(|stored| stored.fixed_size).unwrap_or(integer.size)
    }

    pub fn record_form(&self) -> Option<RecordForm> {
        self.stored.as_ref()?.record
    }

    /// The fields that must have been read to know whether it is there.
    pub fn needs_for_presence(&self) -> Vec<&str> {
        let offset = self.stored.as_ref().and_then(Stored::computed_offset);
        names_in(self.condition.iter().chain(offset), &[])
    }

    /// The fields that must have been read to read or derive it.
    pub fn needs_for_value(&self) -> Vec<&str> {
        let Some(stored) = &self.stored else {
            return names_in(self.condition.iter().chain(&self.value), &[]);
        };
        let after = if let Offset::After(names) = &stored.offset { &names[..] } else { &[] };
        names_in(stored.expressions(), after)
    }

    pub fn fixed_offset(&self) -> Option<usize> {
        match self.stored.as_ref()?.offset {
            Offset::Fixed(offset) => Some(offset),
            _ => None,
        }
    }

    pub fn fixed_range(&self) -> Option<Range<usize>> {
        let offset = self.fixed_offset()?;
        Some(offset..offset + self.stored.as_ref()?.fixed_size?)
    }
}

fn names_in<'f>(
    expressions: impl Iterator<Item = &'f Expression>,
    more: &'f [String],
) -> Vec<&'f str> {
    let mut names: Vec<&str> = expressions.flat_map(Expression::needs).collect();
    names.extend(more.iter().map(String::as_str));
    names.sort_unstable();
    names.dedup();
    names
}

impl Stored {
    pub fn computed_offset(&self) -> Option<&Expression> {
        if let Offset::Computed(offset) = &self.offset { Some(offset) } else { None }
    }

    pub fn count(&self) -> Option<&Expression> {
        if let Some(Repeat::Count(count)) = &self.repeat { Some(count) } else { None }
    }

    pub fn has_constant_count(&self) -> bool {
        self.count().is_some_and(|count| count.constant().is_some())
    }

    pub fn arg(&self, name: &str) -> Option<&Expression> {
        self.args.iter().find(|arg| arg.0 == name).map(|arg| &arg.1)
    }

    /// The expressions without which the field cannot be read.
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        // A name that could not be read is handed down empty, which keeps the field's bytes in view.
        let is_name = |arg: &Expression| arg.is_text && matches!(arg.term, Term::Field(_));
        let args = self.args.iter().map(|arg| &arg.1).filter(move |arg| !is_name(arg));
        let amounts = self.size.iter().chain(self.count()).chain(&self.element_size);
        self.computed_offset().into_iter().chain(amounts).chain(args)
    }
}
