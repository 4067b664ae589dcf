//! Type-checked expressions.

#[derive(Clone, Debug)]
pub(crate) struct Expression {
    /// As the schema writes it, on one line.
    pub source: String,
    pub term: Term,
    /// The fields of its own struct that it uses.
    pub fields: Vec<String>,
}

impl Expression {
    /// Its value, if it is a number or a constant.
    pub(crate) fn constant(&self) -> Option<i128> {
        match self.term {
            Term::Number(number) => Some(number),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Term {
    Number(i128),
    Bool(bool),
    Text(String),
    Bytes(Vec<u8>),
    /// The bytes from the field's offset to the end of its struct.
    Remaining,
    /// Where the field begins.
    Position,
    /// The sum of the struct's bytes from one offset up to another.
    Sum(Checksum, Box<Term>, Box<Term>),
    /// An integer, time, enum, flag set or set of bit fields, as a number.
    NumberField(Access),
    /// Text, bytes or a derived yes or no.
    Field(Access),
    /// Whether this bit is set.
    Flag(Access, u64),
    /// The number in these bits.
    BitField(Access, u64),
    Present(String),
    Not(Box<Term>),
    Binary(Operator, Box<Term>, Box<Term>),
    Call(Function, Vec<Term>),
    If(Box<Term>, Box<Term>, Box<Term>),
}

/// A field or parameter, then the members that lead into it.
pub(crate) type Access = Vec<Member>;

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub name: String,
    pub may_be_absent: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    /// With its symbol and the runtime's function for it.
    Arithmetic(&'static str, &'static str),
    /// `==` or `!=`.
    Equality(&'static str),
    Ordering(&'static str),
    /// `&&` or `||`.
    Logic(&'static str),
}

impl Operator {
    pub(crate) const SUBTRACT: Self = Self::Arithmetic("-", "sub");
    pub(crate) const MULTIPLY: Self = Self::Arithmetic("*", "mul");

    pub(crate) const ALL: [Self; 18] = [
        Self::Arithmetic("+", "add"),
        Self::SUBTRACT,
        Self::MULTIPLY,
        Self::Arithmetic("/", "div"),
        Self::Arithmetic("%", "rem"),
        Self::Arithmetic("<<", "shl"),
        Self::Arithmetic(">>", "shr"),
        Self::Arithmetic("&", "and"),
        Self::Arithmetic("|", "or"),
        Self::Arithmetic("^", "xor"),
        Self::Equality("=="),
        Self::Equality("!="),
        Self::Ordering("<"),
        Self::Ordering("<="),
        Self::Ordering(">"),
        Self::Ordering(">="),
        Self::Logic("&&"),
        Self::Logic("||"),
    ];

    pub(crate) fn symbol(self) -> &'static str {
        let (Self::Arithmetic(symbol, _)
        | Self::Equality(symbol)
        | Self::Ordering(symbol)
        | Self::Logic(symbol)) = self;
        symbol
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Function {
    Min,
    Max,
    Align,
    PowerOfTwo,
    StartsWith,
}

impl Function {
    pub(crate) const ALL: [Self; 5] =
        [Self::Min, Self::Max, Self::Align, Self::PowerOfTwo, Self::StartsWith];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Min => "min",
            Self::Max => "max",
            Self::Align => "align",
            Self::PowerOfTwo => "power_of_two",
            Self::StartsWith => "starts_with",
        }
    }
}

/// The name of a checksum's function, which in CamelCase is the runtime's name for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Checksum(pub &'static str);

impl Checksum {
    pub(crate) const ALL: [Self; 5] =
        [Self("crc32"), Self("crc32c"), Self("adler32"), Self("byte_sum"), Self("rotating_sum")];
}
