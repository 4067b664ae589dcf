//! A page of the reference as text for people.

use super::{Topics, names, plain, topic_of};
use crate::FormatOptions;
use crate::style::{ACCENT, FAINT, STRONG};
use crate::tree::{self, TreeOptions};
use ntfs_volume::structs::{Member, Topic, TypeSet};
use std::io::{self, Write};

/// Long lines are hard to read even where there is room for them.
const MAX_WIDTH: usize = 100;

pub(super) struct TextPage<'p> {
    pub out: &'p mut dyn Write,
    pub options: &'p FormatOptions,
    pub all: Topics<'p>,
    pub types: &'p TypeSet<'p>,
}

impl TextPage<'_> {
    fn paragraph(&mut self, text: &str, [first, rest]: [&str; 2]) -> io::Result<()> {
        let width = self.options.look.width.unwrap_or(MAX_WIDTH).clamp(60, MAX_WIDTH);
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
        writeln!(self.out, "{}", self.options.look.styled(STRONG, text))
    }

    pub(super) fn list(&mut self) -> io::Result<()> {
        let width = self.all.iter().map(|topic| topic.name.len()).max().unwrap_or(0) + 4;
        for (title, is_structure) in [
            ("Structures, which `decode --as` takes", true),
            ("\nChoices, enums, flag sets and bit fields", false),
        ] {
            self.heading(title)?;
            let types = self.types;
            for topic in
                self.all.iter().filter(|topic| types.find(topic.name).is_some() == is_structure)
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

    pub(super) fn topic(&mut self, topic: &Topic) -> io::Result<()> {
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
            (self.types.find(topic.name), topic.examples.first())
        {
            self.paragraph(&format!("\nExample: {doc}\n"), ["", ""])?;
            let view = TreeOptions { hex: true, ..TreeOptions::default() };
            tree::write([layout.inspect(bytes).into()], &mut self.out, self.options, view)?;
        }
        Ok(())
    }

    /// One field, and the values that it can have.
    pub(super) fn field(&mut self, topic: &Topic, member: &Member) -> io::Result<()> {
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
            self.options.look.styled(style, name),
            self.options.look.styled(FAINT, &plain(&facts))
        )?;
        self.paragraph(member.doc, ["    ", "    "])
    }
}
