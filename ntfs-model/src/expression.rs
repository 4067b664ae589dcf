//! Type-checked expressions.

use crate::{Fact, Guid};

#[derive(Clone, Debug)]
pub struct Expression {
    /// As the schema writes it, on one line.
    pub source: String,
    pub term: Term,
    /// The fields of its own struct that it uses.
    pub fields: Vec<String>,
    pub is_text: bool,
}

impl Expression {
    pub fn of_number(source: String, term: Term, fields: Vec<String>) -> Self {
        Self { source, term, fields, is_text: false }
    }

    /// Its value, if it is a number or a constant.
    pub fn constant(&self) -> Option<i128> {
        match self.term {
            Term::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The fields without which it cannot be evaluated, by name.
    pub fn needs(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.fields.iter().map(String::as_str).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Number(i128),
    Bool(bool),
    Text(String),
    Bytes(Vec<u8>),
    Guid(Guid),
    /// The bytes from the field's offset to the end of its struct.
    Remaining,
    /// Where the field begins.
    Position,
    /// Where the stored field before it ends.
    Cursor,
    /// The sum of the struct's bytes from one offset up to another.
    Sum(Checksum, Box<Term>, Box<Term>),
    /// An integer, time, enum, flag set or set of bit fields, as a number.
    NumberField(Access),
    /// Text, bytes, a GUID or a yes or no.
    Field(Access),
    /// Whether this bit is set.
    Flag(Access, u64),
    /// The number in these bits.
    BitField(Access, u64),
    /// The elements of a list, or the bytes of a field of bytes.
    Length(Access),
    Present(String),
    /// Whether an element of this list meets the condition for its struct. Only in a convention.
    Any {
        list: Access,
        choice: Option<String>,
        tests: Vec<(String, Term)>,
    },
    Not(Box<Term>),
    Binary(Operator, Box<Term>, Box<Term>),
    Call(Function, Vec<Term>),
    If(Box<Term>, Box<Term>, Box<Term>),
    /// Only in a write plan.
    Fact(Fact),
}

impl Term {
    /// Whether it depends on where a field lies, or on where the struct ends.
    pub fn uses_places(&self) -> bool {
        self.any(&|term| matches!(term, Self::Remaining | Self::Position | Self::Cursor))
    }

    /// A copy with each term for which `replace` gives another replaced, the outermost first.
    pub fn rewrite(&self, replace: &mut impl FnMut(&Self) -> Option<Self>) -> Self {
        if let Some(replacement) = replace(self) {
            return replacement;
        }
        let mut inner = |term: &Self| term.rewrite(replace);
        match self {
            Self::Not(term) => Self::Not(inner(term).into()),
            Self::Binary(operator, left, right) => {
                Self::Binary(*operator, inner(left).into(), inner(right).into())
            }
            Self::Call(function, args) => Self::Call(*function, args.iter().map(inner).collect()),
            Self::If(test, then, otherwise) => {
                Self::If(inner(test).into(), inner(then).into(), inner(otherwise).into())
            }
            other => other.clone(),
        }
    }

    /// The condition that holds where this one does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            Self::Binary(operator, left, right) => match operator.opposite() {
                Some(opposite) => Self::Binary(opposite, left, right),
                None => Self::Not(Self::Binary(operator, left, right).into()),
            },
            other => Self::Not(other.into()),
        }
    }

    /// The field or parameter that this very term reads.
    pub fn path(&self) -> Option<&Access> {
        match self {
            Self::NumberField(path)
            | Self::Field(path)
            | Self::Flag(path, _)
            | Self::BitField(path, _)
            | Self::Length(path) => Some(path),
            _ => None,
        }
    }

    pub fn uses_remaining(&self) -> bool {
        self.any(&|term| *term == Self::Remaining)
    }

    /// Whether it or any term in it passes the test.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Not(inner) => inner.any(test),
                Self::Sum(_, a, b) | Self::Binary(_, a, b) => a.any(test) || b.any(test),
                Self::Call(_, args) => args.iter().any(|arg| arg.any(test)),
                Self::If(a, b, c) => a.any(test) || b.any(test) || c.any(test),
                Self::NumberField(path)
                | Self::Field(path)
                | Self::Flag(path, _)
                | Self::BitField(path, _)
                | Self::Length(path) => {
                    path.iter().flat_map(|member| &member.index).any(|index| index.any(test))
                }
                _ => false,
            }
    }
}

/// A field or parameter, then the members that lead into it.
pub type Access = Vec<Member>;

#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub name: String,
    pub may_be_absent: bool,
    /// Picks an element of this list, or one of these bytes.
    pub index: Option<Term>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Shl,
    Shr,
    And,
    Or,
    Xor,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Both,
    Either,
}

/// What an operator takes and gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    /// Its name in lower case is the runtime's function for it.
    Arithmetic,
    Equality,
    Ordering,
    Logic,
}

impl Operator {
    /// In the order of the variants.
    pub const ALL: [(Self, &str, Class); 18] = [
        (Self::Add, "+", Class::Arithmetic),
        (Self::Sub, "-", Class::Arithmetic),
        (Self::Mul, "*", Class::Arithmetic),
        (Self::Div, "/", Class::Arithmetic),
        (Self::Rem, "%", Class::Arithmetic),
        (Self::Shl, "<<", Class::Arithmetic),
        (Self::Shr, ">>", Class::Arithmetic),
        (Self::And, "&", Class::Arithmetic),
        (Self::Or, "|", Class::Arithmetic),
        (Self::Xor, "^", Class::Arithmetic),
        (Self::Equal, "==", Class::Equality),
        (Self::NotEqual, "!=", Class::Equality),
        (Self::Less, "<", Class::Ordering),
        (Self::AtMost, "<=", Class::Ordering),
        (Self::Greater, ">", Class::Ordering),
        (Self::AtLeast, ">=", Class::Ordering),
        (Self::Both, "&&", Class::Logic),
        (Self::Either, "||", Class::Logic),
    ];

    /// The comparison that holds where this one does not.
    fn opposite(self) -> Option<Self> {
        Some(match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtLeast => Self::Less,
            Self::Greater => Self::AtMost,
            Self::AtMost => Self::Greater,
            _ => return None,
        })
    }

    pub fn symbol(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn class(self) -> Class {
        Self::ALL[self as usize].2
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Min,
    Max,
    Align,
    PowerOfTwo,
    StartsWith,
    /// Only in a `carve` key, so neither writers nor exports meet it.
    Contains,
}

impl Function {
    pub const ALL: [Self; 6] =
        [Self::Min, Self::Max, Self::Align, Self::PowerOfTwo, Self::StartsWith, Self::Contains];

    pub fn name(self) -> &'static str {
        ["min", "max", "align", "power_of_two", "starts_with", "contains"][self as usize]
    }
}

/// Named as in the runtime.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Checksum {
    Crc32,
    Crc32c,
    Adler32,
    ByteSum,
    RotatingSum,
}

impl Checksum {
    pub const ALL: [Self; 5] =
        [Self::Crc32, Self::Crc32c, Self::Adler32, Self::ByteSum, Self::RotatingSum];

    pub fn name(self) -> &'static str {
        ["crc32", "crc32c", "adler32", "byte_sum", "rotating_sum"][self as usize]
    }
}
