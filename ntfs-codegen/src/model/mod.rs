//! The checked schema. Every back end works from this, and none can fail.

mod expression;
mod field;

pub(crate) use expression::{Access, Checksum, Expression, Function, Member, Operator, Term};
pub(crate) use field::{Field, Integer, Offset, Repeat, Stored, Type};

use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub(crate) struct Model {
    pub structs: BTreeMap<String, Struct>,
    pub choices: BTreeMap<String, Choice>,
    /// Enums, flag sets and bit fields.
    pub scalars: BTreeMap<String, Scalar>,
    pub constants: BTreeMap<String, Constant>,
    /// The constants that are tables, which expressions cannot use.
    pub tables: BTreeMap<String, Table>,
}

impl Model {
    /// The integer that stores a value of this type.
    pub(crate) fn integer_of(&self, ty: &Type) -> Option<Integer> {
        match ty {
            Type::Integer(integer) => Some(*integer),
            Type::FileTime => Some(Integer::unsigned(8)),
            Type::Scalar(name) => self.scalars.get(name).map(|scalar| scalar.integer),
            _ => None,
        }
    }

    /// The parameters of a struct or choice.
    pub(crate) fn params(&self, name: &str) -> &[Param] {
        let of_struct = self.structs.get(name).map(|found| &found.params);
        of_struct.or(self.choices.get(name).map(|found| &found.params)).map_or(&[], Vec::as_slice)
    }

    /// Whether the Rust type of a struct or choice borrows from the input.
    pub(crate) fn borrows(&self, name: &str) -> bool {
        let of_struct = self.structs.get(name).map(|found| found.borrows);
        of_struct.or(self.choices.get(name).map(|found| found.borrows)).unwrap_or(false)
    }
}

/// What every declaration has.
#[derive(Clone, Debug, Default)]
pub(crate) struct Heading {
    pub name: String,
    /// Paragraphs, each on one line, with an empty line between them.
    pub doc: String,
    /// The file that declares it, from the schema's folder.
    pub file: String,
}

impl Heading {
    pub(crate) fn first_sentence(&self) -> &str {
        let paragraph = self.doc.lines().next().unwrap_or_default();
        paragraph.find(". ").map_or(paragraph, |end| &paragraph[..=end])
    }
}

#[derive(Debug, Default)]
pub(crate) struct Struct {
    pub heading: Heading,
    pub params: Vec<Param>,
    pub fields: Vec<Field>,
    pub length: Option<Expression>,
    pub align: usize,
    pub last: Option<Expression>,
    pub recognized_by: Option<Expression>,
    pub repeats: bool,
    pub summary: Option<String>,
    /// The type code and name, if it is an attribute's value.
    pub attribute: Option<(u64, String)>,
    pub system_file: Option<String>,
    pub examples: Vec<Example>,
    /// The bytes taken by the leading fields that are always there, always in the same place.
    pub fixed_size: usize,
    /// Its size, when every instance has the same.
    pub size: Option<usize>,
    /// Where the offset and the count of its update sequence array are stored.
    pub fixups: Option<(usize, usize)>,
    pub borrows: bool,
}

impl Struct {
    pub(crate) fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    /// Its other names: an attribute's `$NAME` and type code.
    pub(crate) fn aliases(&self) -> Vec<String> {
        self.attribute
            .iter()
            .flat_map(|(code, name)| [name.clone(), format!("{code:#x}")])
            .collect()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Param {
    pub name: String,
    pub doc: String,
    /// An integer, a scalar or text.
    pub ty: Type,
    pub default: Option<Literal>,
}

#[derive(Clone, Debug)]
pub(crate) enum Literal {
    Number(i128),
    Text(String),
}

#[derive(Debug)]
pub(crate) struct Example {
    pub doc: String,
    pub bytes: Vec<u8>,
    /// Paths with their values, in the runtime's form for machines.
    pub expect: Vec<(String, String)>,
    pub damage: Option<String>,
}

#[derive(Debug)]
pub(crate) struct Choice {
    pub heading: Heading,
    pub params: Vec<Param>,
    /// The parameters that select a case.
    pub tag: Option<String>,
    pub name: Option<String>,
    /// The first that matches wins.
    pub cases: Vec<Case>,
    pub fallback: Option<String>,
    pub borrows: bool,
}

impl Choice {
    /// The structs that it can hold, each once.
    pub(crate) fn variants(&self) -> Vec<&str> {
        let mut variants = Vec::new();
        for name in self.cases.iter().map(|case| &case.target).chain(&self.fallback) {
            if !variants.contains(&name.as_str()) {
                variants.push(name);
            }
        }
        variants
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// Empty when only the name counts.
    pub tags: Vec<u64>,
    pub mask: Option<u64>,
    pub name: Option<String>,
    pub target: String,
}

#[derive(Debug)]
pub(crate) struct Scalar {
    pub heading: Heading,
    pub kind: ScalarKind,
    pub integer: Integer,
    pub values: Vec<Named>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ScalarKind {
    Enum,
    Flags,
    Bits,
}

/// A value of an enum, a flag, or a bit field.
#[derive(Debug)]
pub(crate) struct Named {
    pub name: String,
    pub doc: String,
    /// Zero for a bit field.
    pub value: u64,
    /// The bits that must equal `value`; for a bit field, its bits.
    pub mask: u64,
}

#[derive(Debug)]
pub(crate) struct Constant {
    pub heading: Heading,
    pub value: Literal,
}

#[derive(Debug)]
pub(crate) struct Table {
    pub heading: Heading,
    pub entries: BTreeMap<String, String>,
}
