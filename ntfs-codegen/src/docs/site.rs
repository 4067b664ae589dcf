//! The manual as a site that opens from disk, with a search that needs no server.

use super::escape;
use crate::{GENERATED, OutputFile};
use ntfs_model::Model;
use ntfs_model::topic::topics;
use pulldown_cmark::{Event, Options, Parser, Tag};

pub(crate) fn site(model: &Model, markdown: Vec<OutputFile>) -> Vec<OutputFile> {
    let mut files: Vec<OutputFile> = markdown
        .into_iter()
        .map(|file| match file.name.ends_with(".md") {
            true => OutputFile { name: html_name(&file.name), text: page(&file.text) },
            false => file,
        })
        .collect();
    // A page from disk may load a script, but may not fetch data.
    let search =
        format!("const ENTRIES = {};\n{}", search_entries(model), include_str!("search.js"));
    for (name, text) in [("search.js", search.as_str()), ("style.css", include_str!("style.css"))] {
        files
            .push(OutputFile { name: name.to_owned(), text: format!("/* {GENERATED} */\n{text}") });
    }
    files
}

fn html_name(link: &str) -> String {
    link.replace("README.md", "index.md").replace(".md", ".html")
}

fn page(markdown: &str) -> String {
    let title = markdown
        .lines()
        .find_map(|line| line.strip_prefix("# "))
        .unwrap_or_default()
        .replace('\\', "");
    let events = Parser::new_ext(markdown, Options::ENABLE_TABLES).map(|event| match event {
        Event::Start(Tag::Link { link_type, dest_url, title, id }) if !dest_url.contains("://") => {
            Event::Start(Tag::Link { link_type, dest_url: html_name(&dest_url).into(), title, id })
        }
        other => other,
    });
    let mut body = String::new();
    pulldown_cmark::html::push_html(&mut body, events);
    format!(
        r#"<!DOCTYPE html>
<!-- {GENERATED} -->
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{}</title>
<link rel="stylesheet" href="style.css">
<header><a href="index.html">Field reference</a>
<input type="search" aria-label="Search" placeholder="Search types, fields and values (press /)" autocomplete="off"></header>
<ol id="results" aria-label="Results" hidden></ol>
<main>
{body}</main>
<script src="search.js"></script>
</html>
"#,
        escape(&title)
    )
}

/// For each type and member: its names, its doc and its address.
fn search_entries(model: &Model) -> serde_json::Value {
    let mut entries = Vec::new();
    for topic in topics(model) {
        let name = &topic.heading.name;
        let names = [std::slice::from_ref(name), &topic.aliases].concat().join(" ");
        entries.push([names, topic.heading.doc.clone(), format!("{name}.html")]);
        entries.extend(topic.members.iter().map(|member| {
            [
                format!("{name}.{}", member.name),
                member.doc.clone(),
                format!("{name}.html#{}", member.name),
            ]
        }));
    }
    serde_json::json!(entries)
}
