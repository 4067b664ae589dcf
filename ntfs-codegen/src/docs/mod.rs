//! The reference manual: Markdown, and a static site that is made from that Markdown.

mod diagram;
mod index;
mod nesting;
mod page;
mod site;

pub(crate) use site::site;

use crate::{GENERATED, OutputFile};
use ntfs_model::Model;
use ntfs_model::topic::topics;

/// The manual's pages and pictures. `guides` are pages written by hand, with their file names.
pub(crate) fn markdown(model: &Model, guides: &[(String, String)]) -> Vec<OutputFile> {
    let topics = topics(model);
    let mut files = vec![
        ("README.md".to_owned(), index::index(model, &topics, guides)),
        ("nesting.svg".to_owned(), nesting::picture(model)),
    ];
    files.extend(
        topics.iter().map(|topic| (format!("{}.md", topic.heading.name), page::page(model, topic))),
    );
    files.extend(
        model
            .structs
            .values()
            .map(|found| (format!("{}.svg", found.heading.name), diagram::diagram(found))),
    );
    files.extend(guides.iter().cloned());
    files
        .into_iter()
        .map(|(name, text)| OutputFile { name, text: format!("<!-- {GENERATED} -->\n{text}") })
        .collect()
}

/// Text for HTML or SVG.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A picture on white, so that it can be read on a dark page too.
fn svg(title: &str, (width, height): (usize, usize), style: &str, body: &str) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" role=\"img\">\n\
         <title>{}</title>\n<style>text{{font:12px ui-monospace,Consolas,'DejaVu Sans Mono',monospace;fill:#1c2330}}{style}</style>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n",
        escape(title)
    )
}
