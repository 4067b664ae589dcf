//! The first page of the manual.

use super::page::{linked, table};
use ntfs_model::topic::Topic;
use ntfs_model::{Heading, Literal, Model};
use std::collections::BTreeMap;

pub(super) fn index(model: &Model, topics: &[Topic], guides: &[(String, String)]) -> String {
    let link = |line: &str| linked(model, line);
    let entry =
        |heading: &Heading| [link(&format!("`{}`", heading.name)), link(heading.first_sentence())];
    let mut page = "# Field reference\n\n\
        Every page is generated from the schema that the decoder is built from, and every example is one of its tests. \
        Offsets are decimal unless they begin with `0x`, and numbers are little-endian unless their type ends in `be`.\n\n"
        .to_owned();
    for (file, text) in guides {
        page += &format!(
            "- [{}]({file})\n",
            text.lines().next().unwrap_or(file).trim_start_matches("# ")
        );
    }

    let attributes: BTreeMap<_, _> = model
        .structs
        .values()
        .filter_map(|found| Some((found.attribute.clone()?, &found.heading)))
        .collect();
    if !attributes.is_empty() {
        let rows = attributes.iter().map(|((code, name), heading)| {
            [[format!("{code:#x}"), link(name)], entry(heading)].concat()
        });
        page += &format!(
            "\n## By attribute type\n\n{}",
            table(&["Type", "Name", "Structure", "What it is"], rows)
        );
    }
    let mut system_files: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for found in model.structs.values() {
        if let Some(file) = &found.system_file {
            system_files.entry(file).or_default().push(format!("`{}`", found.heading.name));
        }
    }
    if !system_files.is_empty() {
        let rows =
            system_files.iter().map(|(file, names)| vec![link(file), link(&names.join(", "))]);
        page += &format!("## By system file\n\n{}", table(&["File", "Structures"], rows));
    }
    page += "\n## How the structures nest\n\n![Each structure, with those that it holds indented below it](nesting.svg)\n\n## All types\n\n";

    let mut folders: BTreeMap<&str, Vec<&Topic>> = BTreeMap::new();
    for topic in topics {
        folders
            .entry(topic.heading.file.rsplit_once('/').map_or("", |(folder, _)| folder))
            .or_default()
            .push(topic);
    }
    for (folder, topics) in folders {
        page.extend((!folder.is_empty()).then(|| format!("### {}\n\n", link(folder))));
        let rows = topics.iter().map(|topic| {
            let [name, summary] = entry(topic.heading);
            vec![name, topic.kind.to_owned(), summary]
        });
        page += &table(&["Name", "Kind", "What it is"], rows);
    }
    if !model.constants.is_empty() {
        let rows = model.constants.values().map(|constant| {
            let value = match &constant.value {
                Literal::Number(number) => number.to_string(),
                Literal::Text(text) => format!("`{text}`"),
                Literal::Bool(_) | Literal::Guid(_) => {
                    unreachable!("a constant is a number or a text")
                }
            };
            vec![
                format!("`{}`", constant.heading.name),
                value,
                link(&constant.heading.doc.replace("\n\n", " ")),
            ]
        });
        page += &format!("## Constants\n\n{}", table(&["Name", "Value", "Description"], rows));
    }
    page
}
