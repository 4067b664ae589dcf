//! Writes encoded rows, with what goes around and between them.

use super::Heading;
use super::align::Aligner;
use crate::{Format, FormatOptions};
use std::io::{self, Write};

pub(super) struct Sink<W> {
    out: W,
    is_json_list: bool,
    aligner: Option<Aligner>,
    /// It is held back until there is a row or the end, so that a command that fails writes nothing.
    header: Option<String>,
}

impl<W: Write> Sink<W> {
    pub(super) fn new(out: W, heading: &Heading, options: &FormatOptions) -> Self {
        let format = options.format;
        let header = match format {
            Format::Csv => {
                let names = Vec::from_iter(heading.columns.iter().map(|column| &*column.name));
                format!("{}{}\n", if options.bom { "\u{FEFF}" } else { "" }, names.join(","))
            }
            Format::Json => "[".to_owned(),
            _ => String::new(),
        };
        let aligner = (format == Format::Text).then(|| Aligner::new(heading, options.look));
        Self { out, is_json_list: format == Format::Json, aligner, header: Some(header) }
    }

    pub(super) fn write(&mut self, mut rows: &[u8]) -> io::Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        if let Some(header) = self.header.take() {
            self.out.write_all(header.as_bytes())?;
            // In a JSON list, every row begins with the comma that the first must not have.
            rows = &rows[usize::from(self.is_json_list)..];
        }
        match &mut self.aligner {
            Some(aligner) => aligner.write(rows, &mut self.out),
            None => self.out.write_all(rows),
        }
    }

    pub(super) fn finish(&mut self, footer: &str) -> io::Result<()> {
        self.out.write_all(self.header.as_deref().unwrap_or_default().as_bytes())?;
        if self.is_json_list {
            self.out.write_all(if self.header.is_some() { b"]\n" } else { b"\n]\n" })?;
        }
        if let Some(aligner) = &mut self.aligner {
            aligner.flush(&mut self.out)?;
            self.out.write_all(footer.as_bytes())?;
        }
        self.out.flush()
    }
}
