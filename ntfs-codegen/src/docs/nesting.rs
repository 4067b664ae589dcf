//! A picture of which structure holds which.

use super::{escape, svg};
use ntfs_model::Model;

const LINE: usize = 19;
const INDENT: usize = 20;
const COLUMN_WIDTH: usize = 470;
const STYLE: &str = ".r{font-weight:bold}.c{font-style:italic;fill:#0a4f9e}.n{fill:#5b6472}path{fill:none;stroke:#8a93a1}";

struct Line<'m> {
    name: &'m str,
    depth: usize,
    /// Its content is drawn where it first occurs.
    is_repeat: bool,
}

fn inner<'m>(model: &'m Model, name: &str) -> Vec<&'m str> {
    model.contents(name).into_iter().filter(|name| !model.scalars.contains_key(*name)).collect()
}

fn add<'m>(model: &'m Model, name: &'m str, depth: usize, lines: &mut Vec<Line<'m>>) {
    let below = inner(model, name);
    let is_repeat = !below.is_empty() && lines.iter().any(|line| line.name == name);
    lines.push(Line { name, depth, is_repeat });
    below.into_iter().filter(|_| !is_repeat).for_each(|name| add(model, name, depth + 1, lines));
}

pub(super) fn picture(model: &Model) -> String {
    let held: Vec<&str> = model
        .structs
        .keys()
        .chain(model.choices.keys())
        .flat_map(|name| inner(model, name))
        .collect();
    let mut tops: Vec<&str> =
        model.structs.keys().map(String::as_str).filter(|name| !held.contains(name)).collect();
    let size = |name: &&str| {
        let mut lines = Vec::new();
        add(model, name, 0, &mut lines);
        std::cmp::Reverse(lines.len())
    };
    tops.sort_by_cached_key(size);
    let mut lines = Vec::new();
    tops.into_iter().for_each(|name| add(model, name, 0, &mut lines));

    // Two columns, divided between two trees.
    let divide = (lines.len() / 2..lines.len())
        .find(|index| lines[*index].depth == 0)
        .unwrap_or(lines.len());
    let mut body = String::new();
    for (column, lines) in [&lines[..divide], &lines[divide..]].into_iter().enumerate() {
        for (row, line) in lines.iter().enumerate() {
            let (x, y) = (12 + column * COLUMN_WIDTH + line.depth * INDENT, LINE * (row + 1));
            if let Some(parent) = lines[..row].iter().rposition(|above| above.depth < line.depth) {
                body += &format!(
                    "<path d=\"M{} {}V{}h11\"/>\n",
                    x - INDENT + 5,
                    LINE * (parent + 1) + 4,
                    y - 4
                );
            }
            let (class, remark) = match model.structs.get(line.name) {
                Some(found) => (
                    if line.depth == 0 { "r" } else { "" },
                    found.aliases().into_iter().next().or(found.system_file.clone()),
                ),
                None => ("c", Some("one of".to_owned())),
            };
            let remark = escape(&if line.is_repeat {
                "(see above)".to_owned()
            } else {
                remark.unwrap_or_default()
            });
            body += &format!(
                "<text x=\"{x}\" y=\"{y}\"><tspan class=\"{class}\">{}</tspan> <tspan class=\"n\">{remark}</tspan></text>\n",
                line.name
            );
        }
    }
    svg(
        "How the structures nest",
        (2 * COLUMN_WIDTH, LINE * (divide.max(lines.len() - divide) + 1)),
        STYLE,
        &body,
    )
}
