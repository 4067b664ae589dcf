//! The reference of types and fields, as text or as a table.

mod text;
mod unknown_name;

pub use unknown_name::UnknownName;

use crate::table::{Heading, Table, columns};
use crate::{Format, FormatOptions};
use ntfs_volume::Warnings;
use ntfs_volume::structs::{Member, Topic, TypeSet};
use std::io::{self, Write};
use text::TextPage;

columns!(Topic, topic, text: [], {
    /// The name of the type in the schema.
    name: Text = topic.name,
    /// Whether it is a struct, a choice, an enum, a flag set or a set of bit fields.
    kind: Text = topic.kind,
    /// The $NAME of the attribute whose value it is.
    attribute: Text = topic.aliases.first().copied(),
    /// What it is for.
    doc: Text = topic.doc,
});

struct MemberRow<'r> {
    topic: &'r Topic,
    member: &'r Member,
}

columns!(MemberRow<'_>, row, text: [], {
    /// The type that it belongs to.
    parent: Text = row.topic.name,
    /// The name of the field, case or value.
    name: Text = row.member.name,
    /// A field's bytes, what selects a case, or a value's number.
    place: Text = &plain(row.member.place),
    /// A field's size.
    size: Text = Some(&plain(row.member.size)).filter(|size| !size.is_empty()),
    /// A field's type.
    type: Text = Some(&plain(row.member.type_name)).filter(|name| !name.is_empty()),
    /// Whether the file system depends on the field.
    essential: Bool = row.member.essential,
    /// What it means.
    doc: Text = row.member.doc,
    /// A field's offset, if that is always the same.
    offset: Integer = row.member.offset,
});

type Topics<'t> = &'t [&'t Topic];

/// One page of the reference: the list of all types, a type, or one of its fields.
pub struct Page<'p> {
    all: Topics<'p>,
    types: &'p TypeSet<'p>,
    subject: Option<(&'p Topic, Option<&'p Member>)>,
}

impl<'p> Page<'p> {
    /// The page for a `path` such as `FileRecord.flags`, or without one the list of `all` topics.
    /// `types` decodes their examples.
    pub fn find(
        all: &'p [&'p Topic],
        types: &'p TypeSet<'p>,
        path: Option<&str>,
    ) -> Result<Self, UnknownName> {
        Ok(Self { all, types, subject: path.map(|path| find(all, path)).transpose()? })
    }

    /// Writes it as text, or as a row for each type or member.
    pub fn write(&self, mut out: impl Write, options: &FormatOptions) -> io::Result<()> {
        if options.format == Format::Text {
            let mut page = TextPage { out: &mut out, options, all: self.all, types: self.types };
            match self.subject {
                None => page.list()?,
                Some((topic, None)) => page.topic(topic)?,
                Some((topic, Some(member))) => page.field(topic, member)?,
            }
            return out.flush();
        }
        let heading = if self.subject.is_some() {
            Heading::of::<MemberRow>()
        } else {
            Heading::of::<Topic>()
        };
        let mut table = Table::new(out, &heading, options, &Warnings::default())?;
        match self.subject {
            None => self.all.iter().try_for_each(|topic| table.push(*topic))?,
            Some((topic, None)) => topic
                .members
                .iter()
                .try_for_each(|member| table.push(&MemberRow { topic, member }))?,
            Some((topic, Some(member))) => table.push(&MemberRow { topic, member })?,
        }
        table.finish()
    }
}

fn plain(text: &str) -> String {
    text.replace('`', "")
}

fn names(topic: &Topic) -> impl Iterator<Item = &'static str> + use<> {
    std::iter::once(topic.name).chain(topic.aliases.iter().copied())
}

fn topic_named<'t>(all: Topics<'t>, name: &str) -> Option<&'t Topic> {
    all.iter().copied().find(|topic| names(topic).any(|known| known.eq_ignore_ascii_case(name)))
}

/// The type of a field, if the schema declares it.
fn topic_of<'t>(all: Topics<'t>, member: &Member) -> Option<&'t Topic> {
    topic_named(all, member.type_name.split('`').nth(1).unwrap_or(member.name))
        .filter(|topic| member.type_name.contains(topic.name) || member.name == topic.name)
}

/// Follows `Type.field.inner` down to the last step.
fn find<'t>(all: Topics<'t>, path: &str) -> Result<(&'t Topic, Option<&'t Member>), UnknownName> {
    let mut steps = path.split('.');
    let first = steps.next().unwrap_or_default();
    let every_name = || {
        let fields =
            all.iter().flat_map(|topic| topic.members.iter().map(move |member| (topic, member)));
        let same = fields.filter(|(_, member)| member.name.eq_ignore_ascii_case(first));
        let fields: Vec<String> =
            same.map(|(topic, member)| format!("{}.{}", topic.name, member.name)).collect();
        all.iter().copied().flat_map(names).map(String::from).chain(fields)
    };
    let mut found = (
        topic_named(all, first).ok_or_else(|| UnknownName::new("type", first, every_name()))?,
        None,
    );
    for step in steps {
        let topic = found.1.and_then(|member| topic_of(all, member)).unwrap_or(found.0);
        let member = topic.members.iter().find(|member| member.name.eq_ignore_ascii_case(step));
        let known = topic.members.iter().map(|member| member.name);
        found = (
            topic,
            Some(member.ok_or_else(|| {
                UnknownName::new(&format!("member of {} named", topic.name), step, known)
            })?),
        );
    }
    Ok(found)
}
