//! `explain`: the field reference in the terminal.

use crate::args::{Format, OutputArgs, SchemaArgs};
use crate::failure::{Outcome, Result};
use crate::layouts::{Layouts, unknown};
use crate::output::{ACCENT, Destination, FAINT, STRONG};
use crate::table::{Table, columns};
use crate::tree::{self, TextView};
use ntfs_volume::structs::{Catalog, Member, Topic};
use std::io::{self, Write};

/// Long lines are hard to read even where there is room for them.
const MAX_WIDTH: usize = 100;

columns!(Topic, topic, text: [], {
    name: topic.name,
    kind: topic.kind,
    attribute: topic.aliases.first().copied(),
    doc: topic.doc,
});

columns!((&Topic, &Member), found, text: [], {
    parent: found.0.name,
    name: found.1.name,
    place: &plain(found.1.place),
    size: Some(&plain(found.1.size)).filter(|size| !size.is_empty()),
    type: Some(&plain(found.1.type_name)).filter(|name| !name.is_empty()),
    essential: found.1.essential,
    doc: found.1.doc,
    offset: found.1.offset,
});

type Topics<'t> = &'t [&'static Topic];

fn plain(text: &str) -> String {
    text.replace('`', "")
}

fn names(topic: &Topic) -> impl Iterator<Item = &'static str> + use<> {
    std::iter::once(topic.name).chain(topic.aliases.iter().copied())
}

fn topic_named(all: Topics, name: &str) -> Option<&'static Topic> {
    all.iter().copied().find(|topic| names(topic).any(|known| known.eq_ignore_ascii_case(name)))
}

/// The type of a field, if the schema declares it.
fn topic_of(all: Topics, member: &Member) -> Option<&'static Topic> {
    topic_named(all, member.type_name.split('`').nth(1).unwrap_or(member.name))
        .filter(|topic| member.type_name.contains(topic.name) || member.name == topic.name)
}

/// Follows `Type.field.inner` down to the last step.
fn find(all: Topics, path: &str) -> Result<(&'static Topic, Option<&'static Member>)> {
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
    let mut found =
        (topic_named(all, first).ok_or_else(|| unknown("type", first, every_name()))?, None);
    for step in steps {
        let topic = found.1.and_then(|member| topic_of(all, member)).unwrap_or(found.0);
        let member = topic.members.iter().find(|member| member.name.eq_ignore_ascii_case(step));
        let known = topic.members.iter().map(|member| member.name);
        found =
            (
                topic,
                Some(member.ok_or_else(|| {
                    unknown(&format!("member of {} named", topic.name), step, known)
                })?),
            );
    }
    Ok(found)
}

pub(super) fn run(
    path: Option<&str>,
    schema: &SchemaArgs,
    format: Format,
    args: &OutputArgs,
) -> Result {
    let layouts = Layouts::load(&schema.paths())?;
    let all = &layouts.reference();
    let found = path.map(|path| find(all, path)).transpose()?;
    if format == Format::Text {
        let mut page = Page {
            out: Destination::open(&args.destination, &[])?,
            all,
            catalog: &layouts.catalog,
        };
        match found {
            None => page.list()?,
            Some((topic, None)) => page.topic(topic)?,
            Some((topic, Some(member))) => page.field(topic, member)?,
        }
        return page.out.finish().map(|()| Outcome::Done);
    }
    let mut table = if found.is_some() {
        Table::of::<(&Topic, &Member)>(format, args, &[])?
    } else {
        Table::of::<Topic>(format, args, &[])?
    };
    match found {
        None => all.iter().try_for_each(|topic| table.push(*topic))?,
        Some((topic, None)) => {
            topic.members.iter().try_for_each(|member| table.push(&(topic, member)))?
        }
        Some((topic, Some(member))) => table.push(&(topic, member))?,
    }
    table.finish().map(|()| Outcome::Done)
}

struct Page<'p> {
    out: Destination,
    all: Topics<'p>,
    catalog: &'p Catalog,
}

impl Page<'_> {
    fn paragraph(&mut self, text: &str, [first, rest]: [&str; 2]) -> io::Result<()> {
        let width = self.out.width().unwrap_or(MAX_WIDTH).clamp(60, MAX_WIDTH);
        writeln!(
            self.out,
            "{}",
            textwrap::fill(
                text,
                textwrap::Options::new(width).initial_indent(first).subsequent_indent(rest)
            )
        )
    }

    fn heading(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.out, "{}", self.out.styled(STRONG, text))
    }

    fn list(&mut self) -> io::Result<()> {
        let width = self.all.iter().map(|topic| topic.name.len()).max().unwrap_or(0) + 4;
        for (title, is_structure) in [
            ("Structures, which `decode --as` takes", true),
            ("\nChoices, enums, flag sets and bit fields", false),
        ] {
            self.heading(title)?;
            let catalog = self.catalog;
            for topic in
                self.all.iter().filter(|topic| catalog.find(topic.name).is_some() == is_structure)
            {
                let aliases = if topic.aliases.is_empty() {
                    String::new()
                } else {
                    format!("{}: ", topic.aliases.join(", "))
                };
                self.paragraph(
                    &(aliases + topic.summary),
                    [&format!("{:width$}", format!("  {}", topic.name)), &" ".repeat(width)],
                )?;
            }
        }
        Ok(())
    }

    fn topic(&mut self, topic: &Topic) -> io::Result<()> {
        self.heading(&format!(
            "{} ({})\n",
            names(topic).collect::<Vec<_>>().join(", "),
            topic.kind
        ))?;
        self.paragraph(&format!("{}\n", topic.doc), ["", ""])?;
        topic.facts.iter().try_for_each(|fact| self.paragraph(fact, ["- ", "  "]))?;
        for (label, related) in [("Contains", topic.contains), ("Contained in", topic.contained_in)]
        {
            if !related.is_empty() {
                self.paragraph(&format!("{label}: {}.", related.join(", ")), ["- ", "  "])?;
            }
        }
        writeln!(self.out)?;
        topic.members.iter().try_for_each(|member| self.member(member.name, member))?;
        if let (Some(layout), Some((doc, bytes))) =
            (self.catalog.find(topic.name), topic.examples.first())
        {
            self.paragraph(&format!("\nExample: {doc}\n"), ["", ""])?;
            let view = TextView { hex: true, hex_offsets: false, look: self.out.look() };
            tree::write_text(std::iter::once(layout.inspect(bytes).into()), view, &mut self.out)?;
        }
        Ok(())
    }

    /// One field, and the values that it can have.
    fn field(&mut self, topic: &Topic, member: &Member) -> io::Result<()> {
        self.member(&format!("{}.{}", topic.name, member.name), member)?;
        let Some(own) = topic_of(self.all, member) else { return Ok(()) };
        self.heading(&format!("\n{} ({})", own.name, own.kind))?;
        own.members.iter().try_for_each(|member| self.member(member.name, member))
    }

    fn member(&mut self, name: &str, member: &Member) -> io::Result<()> {
        let facts = match member.essential {
            Some(essential) => {
                let place = if member.size.is_empty() {
                    member.place.to_owned()
                } else {
                    let hex =
                        member.offset.map(|offset| format!(" ({offset:#04x})")).unwrap_or_default();
                    format!("bytes {}{hex}, size {}", member.place, member.size)
                };
                format!(
                    "{}, {place}, {}",
                    member.type_name,
                    if essential { "essential" } else { "not essential" }
                )
            }
            None => member.place.to_owned(),
        };
        let style = if member.essential == Some(true) { ACCENT.bold() } else { STRONG };
        writeln!(
            self.out,
            "{}  {}",
            self.out.styled(style, name),
            self.out.styled(FAINT, &plain(&facts))
        )?;
        self.paragraph(member.doc, ["    ", "    "])
    }
}
