//! The page of one topic.

use ntfs_model::text;
use ntfs_model::topic::{Member, Topic};
use ntfs_model::{Example, Model, Struct};
use std::ops::Range;

const DUMP_ROW: usize = 16;

/// A line of a doc as Markdown, in which each declared name in backticks is a link.
pub(super) fn linked(model: &Model, line: &str) -> String {
    let is_topic = |name: &str| {
        model.structs.contains_key(name)
            || model.choices.contains_key(name)
            || model.scalars.contains_key(name)
    };
    let pieces = text::pieces(line).map(|(piece, is_code)| match is_code {
        true if is_topic(piece) => format!("[`{piece}`]({piece}.md)"),
        true => format!("`{piece}`"),
        // Two of them would otherwise enclose a formula on some hosts.
        false => text::markdown(piece).replace('$', "\\$").replace('&', "\\&"),
    });
    pieces.collect()
}

/// `rows` hold Markdown.
pub(super) fn table(head: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let line = |cells: Vec<String>| {
        format!(
            "| {} |\n",
            cells.iter().map(|cell| cell.replace('|', "\\|")).collect::<Vec<_>>().join(" | ")
        )
    };
    let head = [head.iter().map(ToString::to_string).collect(), vec!["---".to_owned(); head.len()]];
    head.into_iter().chain(rows).map(line).collect::<String>() + "\n"
}

pub(super) fn page(model: &Model, topic: &Topic) -> String {
    let (name, link) = (&topic.heading.name, |line: &str| linked(model, line));
    let alias = topic.aliases.first().map(|alias| link(&format!(" ({alias})"))).unwrap_or_default();
    let mut page = format!("# {name}{alias}\n\n");
    page.extend(topic.heading.doc.split("\n\n").map(|paragraph| link(paragraph) + "\n\n"));
    page.extend(topic.facts.iter().map(|fact| format!("- {}\n", link(fact))));
    for (label, names) in [("Contains", &topic.contains), ("Contained in", &topic.contained_in)] {
        let names: Vec<String> = names.iter().map(|name| link(&format!("`{name}`"))).collect();
        page.extend((!names.is_empty()).then(|| format!("- {label}: {}.\n", names.join(", "))));
    }
    page += &format!("- This {} is declared in `{}`.\n\n", topic.kind, topic.heading.file);

    let anchored = |member: &Member| {
        format!("<a id=\"{}\"></a>{}", member.name, link(&format!("`{}`", member.name)))
    };
    let Some(found) = model.structs.get(name) else {
        let head = if model.choices.contains_key(name) {
            ["Selected by", "Structure", "Description"]
        } else {
            ["Value", "Name", "Description"]
        };
        return page
            + &table(
                &head,
                topic
                    .members
                    .iter()
                    .map(|member| vec![link(&member.place), anchored(member), link(&member.doc)]),
            );
    };
    page += &format!("## Layout\n\n![The bytes of {name}]({name}.svg)\n\n");
    let rows = topic.members.iter().zip(&found.fields).map(|(member, field)| {
        let essential = if member.essential == Some(true) { "**yes**" } else { "no" };
        vec![
            link(&member.place),
            text::hex_place(field).unwrap_or_default(),
            link(&member.size),
            link(&member.ty),
            anchored(member),
            essential.to_owned(),
            link(&member.doc),
        ]
    });
    page += &table(&["Bytes", "Hex", "Size", "Type", "Name", "Essential", "Description"], rows);
    for (index, found_example) in topic.examples.iter().enumerate() {
        let number =
            if topic.examples.len() > 1 { format!(" {}", index + 1) } else { String::new() };
        page += &format!(
            "## Example{number}\n\n{}\n\n{}",
            link(&found_example.doc),
            example(model, found, found_example)
        );
    }
    page
}

/// The bytes beside the values that the example's test expects.
fn example(model: &Model, owner: &Struct, example: &Example) -> String {
    let rows = example.expect.iter().map(|(path, value)| {
        let range = fixed_range(model, owner, path);
        let bytes =
            range.clone().and_then(|range| example.bytes.get(range)).map(|bytes| {
                match bytes.len() {
                    ..=8 => format!("`{}`", text::hex(bytes)),
                    _ => format!("`{} …`", text::hex(&bytes[..8])),
                }
            });
        let value = if value.is_empty() {
            "(none)".to_owned()
        } else {
            linked(model, &value.replace('|', ", "))
        };
        vec![
            range.map(|range| format!("{0} ({0:#04x})", range.start)).unwrap_or_default(),
            bytes.unwrap_or_default(),
            format!("`{path}`"),
            value,
        ]
    });
    let damage = example.damage.iter().map(|path| {
        vec![String::new(), String::new(), format!("`{path}`"), "**damaged**".to_owned()]
    });
    let values = table(&["Offset", "Bytes", "Field", "Value"], rows.chain(damage));
    format!("<div class=\"example\">\n\n```text\n{}```\n\n{values}</div>\n\n", dump(&example.bytes))
}

/// Where a path lies, if the schema alone decides that.
fn fixed_range(model: &Model, owner: &Struct, path: &str) -> Option<Range<usize>> {
    let Some((first, rest)) = path.split_once('.') else { return owner.field(path)?.fixed_range() };
    let field = owner.field(first)?;
    let (start, inner) = (
        field.fixed_offset()?,
        fixed_range(model, model.structs.get(field.ty.declared_name()?)?, rest)?,
    );
    Some(start + inner.start..start + inner.end)
}

/// With `*` for repeated rows. As `xxd` has it, so that `ntfs decode` reads it back.
fn dump(bytes: &[u8]) -> String {
    let rows: Vec<&[u8]> = bytes.chunks(DUMP_ROW).collect();
    let repeats =
        |index: usize| index > 0 && index + 1 < rows.len() && rows[index] == rows[index - 1];
    let lines = rows.iter().enumerate().map(|(index, row)| match repeats(index) {
        true if repeats(index - 1) => String::new(),
        true => "*\n".to_owned(),
        false => format!("{:08x}: {}\n", index * DUMP_ROW, text::hex(row)),
    });
    lines.collect()
}
