//! `test`: the examples of schema files, and hex dumps against their snapshots.

use super::decode::Decoded;
use super::snapshot::{Snapshot, normal};
use crate::args::{DestinationArgs, SchemaArgs, Subject};
use crate::failure::{Failure, Result};
use crate::layouts::Layouts;
use crate::output::Destination;
use ntfs_report::style::{ACCENT, ERROR, Look};
use ntfs_report::tree::{self, TreeOptions};
use ntfs_report::{FormatOptions, printable};
use ntfs_volume::Outcome;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A snapshot holds what `COLUMNS=120 ntfs decode --hex` writes.
const LOOK: Look = Look { width: Some(120), has_colour: false };
/// Ends a loop of linked folders.
const MAX_DEPTH: usize = 16;

enum Verdict {
    Passed,
    Written(PathBuf),
    Failed(String),
}

pub(super) fn run(paths: &[PathBuf], update: bool, schema: &SchemaArgs) -> Result {
    let mut found = Found::default();
    paths.iter().try_for_each(|path| found.add(path, 0))?;
    let schemas = [found.schemas, schema.paths()].concat();
    let layouts = Layouts::load(&schemas)?;
    let examples = if schemas.is_empty() { Vec::new() } else { layouts.schema()?.test_examples() };
    if examples.is_empty() && found.dumps.is_empty() {
        return Err(Failure::Refused(
            "there is nothing to test: no .hex file, and no schema with an example".to_owned(),
        ));
    }
    let examples = examples.into_iter().map(|example| {
        (
            format!("{}: {}", example.place, example.name),
            example.fault.map_or(Verdict::Passed, Verdict::Failed),
        )
    });
    let dumps = found.dumps.iter().map(|dump| {
        let verdict = compare(dump, &layouts, update)
            .unwrap_or_else(|failure| Verdict::Failed(failure.to_string()));
        (dump.display().to_string(), verdict)
    });
    let mut out = Destination::open(&DestinationArgs::default(), &[])?;
    let mut passed = 0;
    let mut written = 0;
    let mut failed = 0;
    for (name, verdict) in examples.chain(dumps) {
        let (count, word, style, detail) = match verdict {
            Verdict::Passed => (&mut passed, "ok     ", ACCENT, String::new()),
            Verdict::Written(path) => (&mut written, "written", ACCENT, path.display().to_string()),
            Verdict::Failed(why) => (&mut failed, "FAILED ", ERROR, why),
        };
        *count += 1;
        writeln!(out, "{} {}", out.look().styled(style, word), printable(&name))?;
        detail.lines().try_for_each(|line| writeln!(out, "        {}", printable(line)))?;
    }
    let written = if update { format!(", {written} written") } else { String::new() };
    writeln!(out, "\n{passed} passed, {failed} failed{written}")?;
    out.finish().map(|()| if failed == 0 { Outcome::Complete } else { Outcome::Incomplete })
}

fn compare(dump: &Path, layouts: &Layouts, update: bool) -> Result<Verdict> {
    let snapshot = Snapshot::of(dump)?;
    let now = normal(&render(dump, layouts)?);
    let path = snapshot.path.display().to_string();
    Ok(match &snapshot.text {
        Some(stored) if *stored == now => Verdict::Passed,
        _ if update => snapshot.write(&now).map(|()| Verdict::Written(snapshot.path.clone()))?,
        None => Verdict::Failed(format!("{path} is missing; --update writes it")),
        Some(stored) => {
            let diff = similar::TextDiff::from_lines(stored, &now);
            Verdict::Failed(diff.unified_diff().context_radius(2).header(&path, "now").to_string())
        }
    })
}

/// What `decode` would write to standard output, followed by its standard error.
fn render(dump: &Path, layouts: &Layouts) -> Result<String> {
    let Decoded { section, notes, .. } =
        Decoded::of(&Subject { path: dump.to_owned(), ..Subject::default() }, layouts)?;
    let mut options = FormatOptions::default();
    options.look = LOOK;
    let mut view = TreeOptions::default();
    view.hex = true;
    let mut text = Vec::new();
    let faults = tree::write([section], &mut text, &options, view)?;
    for note in notes {
        writeln!(text, "note: {}", printable(&note))?;
    }
    for fault in faults {
        writeln!(text, "{}: {}", fault.level.name(), printable(&fault.to_string()))?;
    }
    Ok(String::from_utf8_lossy(&text).into_owned())
}

#[derive(Default)]
struct Found {
    schemas: Vec<PathBuf>,
    dumps: Vec<PathBuf>,
}

impl Found {
    fn add(&mut self, path: &Path, depth: usize) -> Result<()> {
        let refuse = |error: io::Error| Failure::Refused(format!("{}: {error}", path.display()));
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        match path.extension().unwrap_or_default().to_ascii_lowercase() {
            _ if depth > 0
                && (name.starts_with('.')
                    || ["cargo.toml", "node_modules", "target"].contains(&&*name)) => {}
            _ if path.metadata().map_err(refuse)?.is_dir() => {
                if depth > MAX_DEPTH {
                    return Err(refuse(io::Error::other(format!(
                        "folders may be nested at most {MAX_DEPTH} deep"
                    ))));
                }
                let entries = path.read_dir().map_err(refuse)?.map(|entry| Ok(entry?.path()));
                let mut children = entries.collect::<io::Result<Vec<_>>>().map_err(refuse)?;
                children.sort();
                let plain = children.iter().map(|child| child.strip_prefix(".").unwrap_or(child));
                return plain.into_iter().try_for_each(|child| self.add(child, depth + 1));
            }
            kind if kind == "toml" => self.schemas.push(path.to_owned()),
            kind if kind == "hex" => self.dumps.push(path.to_owned()),
            _ if depth == 0 => {
                return Err(refuse(io::Error::other("this is neither a .toml nor a .hex file")));
            }
            _ => {}
        }
        Ok(())
    }
}
