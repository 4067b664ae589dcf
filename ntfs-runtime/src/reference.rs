//! What a schema says of its types, as data. In all texts, backticks mark code.

type Texts = &'static [&'static str];

/// One struct, choice, enum, flag set or set of bit fields.
#[derive(Debug)]
#[non_exhaustive]
pub struct Topic {
    /// Its name in the schema.
    pub name: &'static str,
    /// Which of those it is, in words.
    pub kind: &'static str,
    /// The first sentence of its doc.
    pub summary: &'static str,
    /// Its doc, with an empty line between paragraphs.
    pub doc: &'static str,
    /// Its other names: an attribute's `$NAME` and type number.
    pub aliases: Texts,
    /// Sentences on its size, place and parameters.
    pub facts: Texts,
    /// The types that it holds directly.
    pub contains: Texts,
    /// The types that hold it directly.
    pub contained_in: Texts,
    /// Its fields, cases or values.
    pub members: &'static [Member],
    /// The doc and the bytes of each example.
    pub examples: &'static [(&'static str, &'static [u8])],
}

/// A field of a struct, a case of a choice, or a named value.
#[derive(Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Member {
    /// Its name.
    pub name: &'static str,
    /// A field's bytes, what selects a case, or a value's number.
    pub place: &'static str,
    /// A field's size; else empty.
    pub size: &'static str,
    /// A field's type; else empty.
    pub type_name: &'static str,
    /// What it means, and the rules that the schema has for it.
    pub doc: &'static str,
    /// Whether a field is essential.
    pub essential: Option<bool>,
    /// A field's offset in its struct, if it is always the same.
    pub offset: Option<usize>,
}

/// Builds a [`Topic`], which other crates cannot do directly.
pub const fn topic(
    [name, kind, summary, doc]: [&'static str; 4],
    [aliases, facts, contains, contained_in]: [Texts; 4],
    members: &'static [Member],
    examples: &'static [(&'static str, &'static [u8])],
) -> Topic {
    Topic { name, kind, summary, doc, aliases, facts, contains, contained_in, members, examples }
}

/// Builds a [`Member`].
pub const fn member(
    [name, place, size, type_name, doc]: [&'static str; 5],
    essential: Option<bool>,
    offset: Option<usize>,
) -> Member {
    Member { name, place, size, type_name, doc, essential, offset }
}
