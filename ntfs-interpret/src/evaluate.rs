//! Evaluates expressions, with the runtime's operators. `None` is an overflow or an absent field.

use crate::plan::{Body, Kind, Param, Plan};
use ntfs_model::{Access, Checksum, Fact, Function, Literal, Operator, Term};
use ntfs_runtime::{Bytes, Guid, Text, rt};

/// The value of an expression.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operand<'a> {
    Number(i128),
    Bool(bool),
    Text(Text<'a>),
    Bytes(Bytes<'a>),
    Guid(Guid),
}

impl Operand<'_> {
    pub(crate) fn number(self) -> Option<i128> {
        if let Self::Number(number) = self { Some(number) } else { None }
    }
}

impl<'a> From<&'a Literal> for Operand<'a> {
    fn from(literal: &'a Literal) -> Self {
        match literal {
            Literal::Number(number) => Self::Number(*number),
            Literal::Text(text) => Self::Text(Text::new(text)),
            Literal::Bool(value) => Self::Bool(*value),
            Literal::Guid(guid) => Self::Guid(Guid(guid.little_endian())),
        }
    }
}

/// What an expression can ask of its struct.
pub(crate) trait Environment<'a> {
    fn get(&self, path: &'a Access) -> Option<Operand<'a>>;
    fn length(&self, path: &'a Access) -> Option<i128>;
    fn is_present(&self, field: &str) -> bool;
    fn position(&self) -> Option<i128>;
    fn cursor(&self) -> Option<i128>;
    fn remaining(&self) -> Option<i128>;
    fn sum(&self, kind: ntfs_runtime::Checksum, from: i128, to: i128) -> Option<i128>;

    /// Only a writer knows any.
    fn fact(&self, _: &Fact) -> Option<Operand<'a>> {
        None
    }

    /// Only a writer looks at conventions.
    fn any(&self, _list: &'a Access, _tests: &'a [(String, Term)]) -> Option<bool> {
        None
    }

    fn number(&self, term: &'a Term) -> Option<i128> {
        self.evaluate(term)?.number()
    }

    fn holds(&self, term: &'a Term) -> Option<bool> {
        Some(self.evaluate(term)? == Operand::Bool(true))
    }

    fn evaluate(&self, term: &'a Term) -> Option<Operand<'a>> {
        use Operand::{Bool, Number};
        let bits = |path| Some(self.get(path)?.number()? as u64);
        Some(match term {
            Term::Number(number) => Number(*number),
            Term::Bool(value) => Bool(*value),
            Term::Text(text) => Operand::Text(Text::new(text)),
            Term::Bytes(bytes) => Operand::Bytes(Bytes::from(&bytes[..])),
            Term::Guid(guid) => Operand::Guid(Guid(guid.little_endian())),
            Term::Remaining => Number(self.remaining()?),
            Term::Position => Number(self.position()?),
            Term::Cursor => Number(self.cursor()?),
            Term::Sum(kind, from, to) => {
                Number(self.sum(checksum(*kind), self.number(from)?, self.number(to)?)?)
            }
            Term::NumberField(path) | Term::Field(path) => self.get(path)?,
            Term::Flag(path, bit) => Bool(rt::has(bits(path)?, *bit)),
            Term::BitField(path, mask) => Number(rt::bits(bits(path)?, *mask)),
            Term::Length(path) => Number(self.length(path)?),
            Term::Present(name) => Bool(self.is_present(name)),
            Term::Any { list, tests, .. } => Bool(self.any(list, tests)?),
            Term::Fact(fact) => self.fact(fact)?,
            Term::Not(inner) => Bool(!self.holds(inner)?),
            Term::Binary(Operator::Both, a, b) => Bool(self.holds(a)? && self.holds(b)?),
            Term::Binary(Operator::Either, a, b) => Bool(self.holds(a)? || self.holds(b)?),
            Term::Binary(operator, a, b) => {
                binary(*operator, self.evaluate(a)?, self.evaluate(b)?)?
            }
            Term::Call(function, args) => {
                call(*function, self.evaluate(args.first()?)?, self.evaluate(args.last()?)?)?
            }
            Term::If(test, then, otherwise) => {
                self.evaluate(if self.holds(test)? { then } else { otherwise })?
            }
        })
    }
}

fn binary<'a>(operator: Operator, a: Operand, b: Operand) -> Option<Operand<'a>> {
    let compare =
        |test: fn(&i128, &i128) -> bool| Some(Operand::Bool(test(&a.number()?, &b.number()?)));
    let function = match operator {
        Operator::Equal => return Some(Operand::Bool(a == b)),
        Operator::NotEqual => return Some(Operand::Bool(a != b)),
        Operator::Less => return compare(i128::lt),
        Operator::AtMost => return compare(i128::le),
        Operator::Greater => return compare(i128::gt),
        Operator::AtLeast => return compare(i128::ge),
        Operator::Both | Operator::Either => return None,
        Operator::Add => rt::add,
        Operator::Sub => rt::sub,
        Operator::Mul => rt::mul,
        Operator::Div => rt::div,
        Operator::Rem => rt::rem,
        Operator::Shl => rt::shl,
        Operator::Shr => rt::shr,
        Operator::And => rt::and,
        Operator::Or => rt::or,
        Operator::Xor => rt::xor,
    };
    function(a.number()?, b.number()?).map(Operand::Number)
}

/// A function of one argument gets it twice.
fn call<'a>(function: Function, a: Operand, b: Operand) -> Option<Operand<'a>> {
    let function = match (function, a, b) {
        (Function::StartsWith, Operand::Bytes(a), Operand::Bytes(b)) => {
            return Some(Operand::Bool(rt::starts_with(a, b)));
        }
        (Function::Contains, Operand::Text(a), Operand::Text(b)) => {
            return Some(Operand::Bool(rt::contains(a, b)));
        }
        (Function::StartsWith | Function::Contains, ..) => return None,
        (Function::PowerOfTwo, ..) => return Some(Operand::Bool(rt::power_of_two(a.number()?))),
        (Function::Min, ..) => rt::min,
        (Function::Max, ..) => rt::max,
        (Function::Align, ..) => rt::align,
    };
    function(a.number()?, b.number()?).map(Operand::Number)
}

fn checksum(kind: Checksum) -> ntfs_runtime::Checksum {
    match kind {
        Checksum::Crc32 => ntfs_runtime::Checksum::Crc32,
        Checksum::Crc32c => ntfs_runtime::Checksum::Crc32c,
        Checksum::Adler32 => ntfs_runtime::Checksum::Adler32,
        Checksum::ByteSum => ntfs_runtime::Checksum::ByteSum,
        Checksum::RotatingSum => ntfs_runtime::Checksum::RotatingSum,
    }
}

impl Kind<'_> {
    /// The value, if the Rust type that is generated for this one could hold it.
    pub(crate) fn fit<'a>(&self, value: Operand<'a>) -> Option<Operand<'a>> {
        match (self, value) {
            (Self::Number(ty), Operand::Number(number)) => ty.fit(number).map(Operand::Number),
            _ => Some(value),
        }
    }
}

impl Plan<'_> {
    /// The value of a parameter among `values`, which has one for each.
    pub(crate) fn argument<'a>(&self, values: &[Operand<'a>], name: &str) -> Option<Operand<'a>> {
        values.get(self.params.iter().position(|param| param.name == name)?).copied()
    }

    /// The struct that a choice picks; `None` if it keeps the bytes.
    pub(crate) fn case(&self, values: &[Operand]) -> Option<&Self> {
        let Body::Choice(choice, _) = &self.body else { return None };
        let [tag, name] =
            [&choice.tag, &choice.name].map(|param| self.argument(values, param.as_ref()?));
        let case = choice.cases.iter().find(|case| {
            let tag = match (tag, case.mask) {
                (Some(Operand::Number(tag)), Some(mask)) => {
                    Some(Operand::Number(tag & i128::from(mask)))
                }
                _ => tag,
            };
            (case.tags.is_empty() || case.tags.iter().any(|own| Some(own.into()) == tag))
                && case.name.as_ref().is_none_or(|own| Some(Operand::Text(Text::new(own))) == name)
        });
        let target = case.map(|case| &case.target).or(choice.fallback.as_ref())?;
        self.variant(target)
    }

    /// The arguments of `case`: those of this choice that have the same name, or else defaults.
    pub(crate) fn hand_down<'a>(&self, values: &[Operand<'a>], case: &'a Plan) -> Vec<Operand<'a>> {
        let value = |param: &'a Param| {
            self.argument(values, param.name).unwrap_or(Operand::from(&param.default))
        };
        case.params.iter().map(value).collect()
    }
}
