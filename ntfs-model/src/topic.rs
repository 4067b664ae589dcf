//! The model as reference topics, from which the manual and `REFERENCE` are both written.

use crate::text;
use crate::{
    Carve, Case, Example, Field, Heading, Literal, Model, Param, Scalar, ScalarKind, Struct,
};

pub struct Topic<'m> {
    pub heading: &'m Heading,
    /// "structure", "choice", "enum", "flag set" or "set of bit fields".
    pub kind: &'static str,
    pub aliases: Vec<String>,
    /// Sentences on the whole.
    pub facts: Vec<String>,
    pub members: Vec<Member>,
    pub contains: Vec<&'m str>,
    pub contained_in: Vec<&'m str>,
    pub examples: &'m [Example],
}

/// A field, a case of a choice, or a named value.
#[derive(Default)]
pub struct Member {
    pub name: String,
    /// A field's bytes, a case's selector, or a value's number.
    pub place: String,
    pub size: String,
    pub ty: String,
    pub essential: Option<bool>,
    /// A field's offset, if it is always the same.
    pub offset: Option<usize>,
    /// Its doc, then the rules that the schema has for it.
    pub doc: String,
}

/// All topics, by name.
pub fn topics<'m>(model: &'m Model) -> Vec<Topic<'m>> {
    let containers: Vec<_> = model
        .structs
        .keys()
        .chain(model.choices.keys())
        .map(|name| (name, model.contents(name)))
        .collect();
    let new = |heading: &'m Heading, kind, facts, members| {
        let name = &heading.name;
        let holders = containers.iter().filter(|(_, held)| held.contains(&name.as_str()));
        let (contains, contained_in) =
            (model.contents(name), holders.map(|(name, _)| name.as_str()).collect());
        Topic {
            heading,
            kind,
            aliases: Vec::new(),
            facts,
            members,
            contains,
            contained_in,
            examples: &[],
        }
    };
    let structs = model.structs.values().map(|found| Topic {
        aliases: found.aliases(),
        examples: &found.examples,
        ..new(
            &found.heading,
            "structure",
            struct_facts(model, found),
            found.fields.iter().map(field).collect(),
        )
    });
    let choices = model.choices.values().map(|found| {
        let cases = found.cases.iter().map(|case| (selector(case), &case.target));
        let members = cases
            .chain(found.fallback.iter().map(|name| ("any other".to_owned(), name)))
            .map(|(place, name)| {
                let doc = model.structs[name].heading.first_sentence().to_owned();
                Member { name: name.clone(), place, doc, ..Member::default() }
            });
        let unknown =
            found.fallback.is_none().then(|| "Any other case is kept as bytes.".to_owned());
        new(
            &found.heading,
            "choice",
            found.params.iter().map(param).chain(unknown).collect(),
            members.collect(),
        )
    });
    let scalars = model.scalars.values().map(|found| {
        let (kind, rest) = match found.kind {
            ScalarKind::Enum => ("enum", " Any other value is shown as its number."),
            ScalarKind::Flags => ("flag set", " Any other bit is shown as its number."),
            ScalarKind::Bits => ("set of bit fields", " Bit 0 is the least significant."),
        };
        new(
            &found.heading,
            kind,
            vec![format!("Stored as `{}`.{rest}", found.integer)],
            values(found),
        )
    });
    let mut all: Vec<_> = structs.chain(choices).chain(scalars).collect();
    all.sort_by_key(|topic| &topic.heading.name);
    all
}

fn struct_facts(model: &Model, found: &Struct) -> Vec<String> {
    let mut facts = Vec::new();
    facts.extend(
        found
            .attribute
            .iter()
            .map(|(code, name)| format!("The value of attribute type {code:#x}, {name}.")),
    );
    facts.extend(found.system_file.iter().map(|file| format!("Found in the system file {file}.")));
    for choice in model.choices.values().filter(|_| found.attribute.is_none()) {
        let own = choice.cases.iter().filter(|case| case.target == found.heading.name);
        facts.extend(
            own.map(|case| {
                format!("The case of `{}` for {}.", choice.heading.name, selector(case))
            }),
        );
    }
    facts.extend(found.size.map(|size| format!("It has {size} bytes.")));
    facts.extend(found.length.iter().map(|length| format!("It has `{}` bytes.", length.source)));
    facts.extend(
        (found.align > 1).then(|| format!("It begins at a multiple of {} bytes.", found.align)),
    );
    facts.extend(
        found.conventions.iter().map(|rule| format!("It is written with `{}`.", rule.source)),
    );
    facts.extend(found.last.iter().map(|test| format!("It ends its list if `{}`.", test.source)));
    facts.extend(
        found.recognized_by.iter().map(|test| format!("It is recognised by `{}`.", test.source)),
    );
    facts.extend(found.carve.iter().flat_map(Carve::facts));
    facts.extend(found.params.iter().map(param));
    facts
}

fn param(param: &Param) -> String {
    let default = match &param.default {
        Some(Literal::Number(number)) => format!(" (by default {number})"),
        Some(Literal::Bool(value)) => format!(" (by default {value})"),
        Some(Literal::Guid(guid)) => format!(" (by default `{guid}`)"),
        Some(Literal::Text(text)) if !text.is_empty() => format!(" (by default `{text}`)"),
        _ => String::new(),
    };
    format!("Its parent gives it `{}`{default}: {}", param.name, param.doc)
}

fn field(field: &Field) -> Member {
    Member {
        name: field.name.clone(),
        place: text::place(field),
        size: field.stored.as_ref().map(text::size).unwrap_or_default(),
        ty: if field.is_list() {
            format!("list of `{}`", field.ty)
        } else {
            format!("`{}`", field.ty)
        },
        essential: Some(field.essential),
        offset: field.fixed_offset(),
        doc: [vec![field.doc.clone()], text::rules(field)].concat().join(" "),
    }
}

fn selector(case: &Case) -> String {
    let tags = case.tags.iter().map(|tag| match tag {
        Literal::Number(number @ ..0) => number.to_string(),
        Literal::Number(number) => format!("{number:#x}"),
        Literal::Bool(value) => value.to_string(),
        Literal::Guid(guid) => format!("`{guid}`"),
        Literal::Text(text) => format!("`{text}`"),
    });
    let tags: Vec<String> = tags.collect();
    let mask = case.mask.map(|mask| format!(" under the mask {mask:#x}")).unwrap_or_default();
    let tags = (!tags.is_empty()).then(|| tags.join(", ") + &mask);
    let parts: Vec<String> =
        tags.into_iter().chain(case.name.iter().map(|name| format!("the name `{name}`"))).collect();
    parts.join(" with ")
}

fn values(found: &Scalar) -> Vec<Member> {
    let members = found.values.iter().map(|known| {
        let digits = 2 + 2 * found.integer.size.min(4);
        let place = match found.kind {
            ScalarKind::Bits if known.mask.is_power_of_two() => {
                format!("bit {}", known.mask.ilog2())
            }
            ScalarKind::Bits => {
                format!("bits {}-{}", known.mask.trailing_zeros(), known.mask.ilog2())
            }
            _ if known.mask != u64::MAX => {
                format!("{:#0digits$x} under the mask {:#x}", known.value, known.mask)
            }
            _ => format!("{:#0digits$x}", known.value),
        };
        Member { name: known.name.clone(), place, doc: known.doc.clone(), ..Member::default() }
    });
    members.collect()
}
