//! A struct's bytes as a picture: rows of eight, then a bar for each field that has no fixed place.

use super::{escape, svg};
use ntfs_model::text;
use ntfs_model::{Field, Struct};
use std::ops::Range;

const ROW_BYTES: usize = 8;
const BYTE_WIDTH: usize = 104;
const ROW_HEIGHT: usize = 44;
const LEFT: usize = 48;
const TOP: usize = 22;
const CHARACTER_WIDTH: f64 = 7.3;
const STYLE: &str = "text{text-anchor:middle}.n{fill:#5b6472}.f{fill:#f4f5f7;stroke:#8a93a1}\
    .e{fill:#d6e6fb;stroke:#0a4f9e;stroke-width:2}.b{font-weight:bold}.v{stroke-dasharray:6 3}";

#[derive(Default)]
struct Drawing {
    body: String,
    rows: usize,
    /// The offset at which the last row of bytes begins, and how far it is filled.
    open_row: Option<Range<usize>>,
}

pub(super) fn diagram(found: &Struct) -> String {
    let mut drawing = Drawing::default();
    for column in 0..ROW_BYTES {
        drawing.text("n", (LEFT + column * BYTE_WIDTH + BYTE_WIDTH / 2, 14), &format!("+{column}"));
    }
    for (field, stored) in
        found.fields.iter().filter_map(|field| Some((field, field.stored.as_ref()?)))
    {
        match field.fixed_range().filter(|range| !range.is_empty()) {
            Some(range) => drawing.fixed(field, range),
            None => {
                (drawing.open_row, drawing.rows) = (None, drawing.rows + 1);
                let note = format!("{}; size: {}", text::place(field), text::size(stored))
                    .replace('`', "");
                drawing.cell(field, 0..ROW_BYTES, Some(note), true);
            }
        }
    }
    let (width, bottom) = (LEFT + ROW_BYTES * BYTE_WIDTH + 4, TOP + drawing.rows * ROW_HEIGHT + 20);
    drawing.text(
        "n",
        (width / 2, bottom),
        "* bold frame: essential    dashed frame: not always there, or not always in one place",
    );
    svg(&format!("The bytes of {}", found.heading.name), (width, bottom + 8), STYLE, &drawing.body)
}

impl Drawing {
    fn text(&mut self, class: &str, (x, y): (usize, usize), text: &str) {
        self.body += &format!(
            "<text class=\"{class}\" x=\"{x}\" y=\"{y}\" xml:space=\"preserve\">{}</text>\n",
            escape(text)
        );
    }

    fn fixed(&mut self, field: &Field, range: Range<usize>) {
        let mut start = range.start;
        while start < range.end {
            let row = start - start % ROW_BYTES;
            // An alternative for bytes that are drawn already begins a row of its own.
            if self.open_row.as_ref().is_none_or(|open| open.start != row || start < open.end) {
                self.rows += 1;
                self.text(
                    "n",
                    (LEFT / 2, TOP + self.rows * ROW_HEIGHT - ROW_HEIGHT / 2 + 4),
                    &row.to_string(),
                );
            }
            // Several whole rows are drawn as one.
            let end = if start == row {
                (range.end - range.end % ROW_BYTES).max(row + ROW_BYTES)
            } else {
                row + ROW_BYTES
            };
            let end = end.min(range.end);
            let note = (end - start > ROW_BYTES).then(|| format!("{} bytes in all", range.len()));
            let is_cut = start > range.start || end < range.end;
            let note = note.or(is_cut.then(|| {
                if start > range.start { "(continued)" } else { "(continues)" }.to_owned()
            }));
            self.cell(field, start - row..(end - row).min(ROW_BYTES), note, field.may_be_absent());
            (self.open_row, start) = (Some(row..end), end);
        }
    }

    fn cell(
        &mut self,
        field: &Field,
        columns: Range<usize>,
        note: Option<String>,
        is_variable: bool,
    ) {
        let (x, y, width) = (
            LEFT + columns.start * BYTE_WIDTH,
            TOP + (self.rows - 1) * ROW_HEIGHT,
            columns.len() * BYTE_WIDTH,
        );
        let class = format!(
            "{}{}",
            if field.essential { "e" } else { "f" },
            if is_variable { " v" } else { "" }
        );
        self.body += &format!(
            "<rect class=\"{class}\" x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" rx=\"3\"/>\n",
            x + 2,
            y + 2,
            width - 4,
            ROW_HEIGHT - 4
        );
        let room = ((width - 8) as f64 / CHARACTER_WIDTH) as usize;
        let (name, class) = if field.essential {
            (format!("{}*", field.name), "b")
        } else {
            (field.name.clone(), "")
        };
        let mut lines: Vec<(&str, String)> = Vec::new();
        for word in name.split_inclusive('_') {
            match lines.last_mut().filter(|(_, line)| line.len() + word.len() <= room) {
                Some((_, line)) => line.push_str(word),
                None => lines.push((class, word.to_owned())),
            }
        }
        let shortened = |note: String| {
            if note.chars().count() > room {
                note.chars().take(room - 1).chain(['…']).collect()
            } else {
                note
            }
        };
        lines.extend(note.filter(|_| lines.len() < 3).map(|note| ("n", shortened(note))));
        let first = (y + ROW_HEIGHT / 2 + 10).saturating_sub(6 * lines.len());
        for (index, (class, line)) in lines.iter().enumerate() {
            self.text(class, (x + width / 2, first + 12 * index), line);
        }
    }
}
