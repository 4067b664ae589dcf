//! What a schema declares.

use crate::{Carve, Expression, Field, Guid, Integer, Member, Type, WritePlan};
use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub struct Model {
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
    pub fn integer_of(&self, ty: &Type) -> Option<Integer> {
        match ty {
            Type::Integer(integer) => Some(*integer),
            Type::Coded { code, big_endian } => {
                Some(Integer { big_endian: *big_endian, ..code.integer() })
            }
            Type::Scalar(name) => self.scalars.get(name).map(|scalar| scalar.integer),
            _ => None,
        }
    }

    /// The type of what a path in `found` names, if that is a parameter or a stored field and no list.
    pub fn type_at<'m>(&'m self, found: &'m Struct, path: &[Member]) -> Option<&'m Type> {
        let (first, rest) = path.split_first()?;
        if first.index.is_some() {
            return None;
        }
        let Some(field) = found.field(&first.name) else {
            return found
                .params
                .iter()
                .find(|param| param.name == first.name)
                .map(|param| &param.ty);
        };
        match (&field.ty, rest) {
            _ if field.stored.is_none() || field.is_list() => None,
            (ty, []) => Some(ty),
            (Type::Struct(name), _) => self.type_at(&self.structs[name], rest),
            _ => None,
        }
    }

    /// The parameters of a struct or choice.
    pub fn params(&self, name: &str) -> &[Param] {
        let of_struct = self.structs.get(name).map(|found| &found.params);
        of_struct.or(self.choices.get(name).map(|found| &found.params)).map_or(&[], Vec::as_slice)
    }

    /// Whether the Rust type of a struct or choice borrows from the input.
    pub fn borrows(&self, name: &str) -> bool {
        let of_struct = self.structs.get(name).map(|found| found.borrows);
        of_struct.or(self.choices.get(name).map(|found| found.borrows)).unwrap_or(false)
    }
}

/// What every declaration has.
#[derive(Clone, Debug, Default)]
pub struct Heading {
    pub name: String,
    /// Paragraphs, each on one line, with an empty line between them.
    pub doc: String,
    /// The file that declares it, from the schema's folder.
    pub file: String,
    pub origin: Origin,
}

/// Whose a declaration is, in a schema that imports another.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Origin {
    #[default]
    Own,
    /// Imported, but it decodes differently because of the schema's own.
    Affected,
    Imported,
}

impl Heading {
    pub fn first_sentence(&self) -> &str {
        let paragraph = self.doc.lines().next().unwrap_or_default();
        paragraph.find(". ").map_or(paragraph, |end| &paragraph[..=end])
    }
}

#[derive(Debug, Default)]
pub struct Struct {
    pub heading: Heading,
    pub params: Vec<Param>,
    pub fields: Vec<Field>,
    pub length: Option<Expression>,
    pub align: usize,
    pub last: Option<Expression>,
    pub recognized_by: Option<Expression>,
    /// What a writer makes true, and no reader asks for.
    pub conventions: Vec<Expression>,
    pub carve: Option<Carve>,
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
    /// Whether its Rust type can be compared and hashed.
    pub is_comparable: bool,
    pub write_plan: WritePlan,
}

impl Struct {
    /// The stored fields of which the last that is present ends where a further one would begin.
    pub fn last_stored(&self) -> Vec<&Field> {
        self.stored_before(self.fields.len())
    }

    /// The stored fields before the one at `index` of which the last that is present ends at its
    /// cursor.
    pub fn stored_before(&self, index: usize) -> Vec<&Field> {
        let stored: Vec<&Field> =
            self.fields[..index].iter().filter(|field| field.stored.is_some()).collect();
        stored[stored.iter().rposition(|field| !field.may_be_absent()).unwrap_or(0)..].to_vec()
    }

    /// The index of the last of the leading fields that make up `fixed_size`.
    pub fn last_fixed(&self) -> Option<usize> {
        let stored = self.fields.iter().enumerate().filter(|(_, field)| field.stored.is_some());
        let leading =
            stored.take_while(|(_, field)| field.fixed_range().is_some() && !field.may_be_absent());
        leading.last().map(|(index, _)| index)
    }

    /// The field behind which `length` takes effect: the last that it uses.
    pub fn length_known_at(&self) -> Option<usize> {
        let used = &self.length.as_ref()?.fields;
        Some(self.fields.iter().rposition(|field| used.contains(&field.name)).unwrap_or(0))
    }

    /// The struct's `length`, if it takes effect behind the field at `index`.
    pub fn length_behind(&self, index: usize) -> Option<&Expression> {
        if self.length_known_at() == Some(index) { self.length.as_ref() } else { None }
    }

    pub fn needs_no_arguments(&self) -> bool {
        self.params.iter().all(|param| param.default.is_some())
    }

    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    /// Its other names: an attribute's `$NAME` and type code.
    pub fn aliases(&self) -> Vec<String> {
        self.attribute
            .iter()
            .flat_map(|(code, name)| [name.clone(), format!("{code:#x}")])
            .collect()
    }
}

#[derive(Clone, Debug)]
pub struct Param {
    pub name: String,
    pub doc: String,
    /// A number of any kind, text, `bool` or a GUID.
    pub ty: Type,
    pub default: Option<Literal>,
}

impl Param {
    /// Its value when none is handed down.
    pub fn default_or_empty(&self) -> Literal {
        self.default.clone().unwrap_or(match self.ty {
            Type::Text { .. } => Literal::Text(String::new()),
            Type::Bool => Literal::Bool(false),
            Type::Guid { .. } => Literal::Guid(Guid::default()),
            _ => Literal::Number(0),
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Literal {
    Number(i128),
    Text(String),
    Bool(bool),
    Guid(Guid),
}

#[derive(Debug)]
pub struct Example {
    pub doc: String,
    /// Its file and line, for messages.
    pub place: String,
    pub bytes: Vec<u8>,
    /// Paths with their values, in the runtime's form for machines.
    pub expect: Vec<(String, String)>,
    pub damage: Option<String>,
}

#[derive(Debug)]
pub struct Choice {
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
    pub fn param(&self, name: &str) -> Option<&Param> {
        self.params.iter().find(|param| param.name == name)
    }

    /// The parameter that holds its tag.
    pub fn tag_param(&self) -> Option<&Param> {
        self.param(self.tag.as_ref()?)
    }

    /// The parameters that select a case, for messages.
    pub fn selectors(&self) -> String {
        let names = self.tag.iter().chain(&self.name).map(|name| format!("`{name}`"));
        Vec::from_iter(names).join(" and ")
    }

    /// The structs that it can hold, each once.
    pub fn variants(&self) -> Vec<&str> {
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
pub struct Case {
    /// Empty when only the name counts.
    pub tags: Vec<Literal>,
    pub mask: Option<u64>,
    pub name: Option<String>,
    pub target: String,
}

#[derive(Debug)]
pub struct Scalar {
    pub heading: Heading,
    pub kind: ScalarKind,
    pub integer: Integer,
    pub values: Vec<Named>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ScalarKind {
    Enum,
    Flags,
    Bits,
}

/// A value of an enum, a flag, or a bit field.
#[derive(Debug)]
pub struct Named {
    pub name: String,
    pub doc: String,
    /// Zero for a bit field.
    pub value: u64,
    /// The bits that must equal `value`; for a bit field, its bits.
    pub mask: u64,
}

#[derive(Debug)]
pub struct Constant {
    pub heading: Heading,
    pub value: Literal,
}

#[derive(Debug)]
pub struct Table {
    pub heading: Heading,
    pub entries: BTreeMap<String, String>,
}
