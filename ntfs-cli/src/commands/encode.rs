//! `encode`.

use crate::args::{ByteForm, Encode};
use crate::failure::{Failure, Result};
use crate::input;
use crate::layouts::Layouts;
use crate::output::{self, Destination};
use ntfs_interpret::Draft;
use ntfs_report::tree::Section;
use ntfs_volume::{Level, Outcome};
use std::io::{Read, Write};
use std::path::Path;

/// The JSON of a tree takes dozens of bytes for each that it shows.
const MAX_INPUT: u64 = 256 << 20;

pub(super) fn run(args: &Encode) -> Result {
    let refuse = |why: String| Failure::Refused(format!("{}: {why}", input::name(&args.path)));
    let layouts = Layouts::load(&args.schema.paths())?;
    let draft = read(&args.path).map_err(|error| refuse(error.to_string()))?;
    let tree_of = tree_type(&draft);
    let name = args.layout.as_deref().or(tree_of).ok_or_else(|| {
        refuse("this is not what `decode --format json` writes; name the type of these fields with --as".into())
    })?;
    if tree_of.is_some() && draft.get("related").is_some() {
        output::note("only the first structure is written, not those in `related`");
    }
    let layout = layouts.named(name)?;
    let schema = layouts.schema()?;
    let arguments = layouts.arguments(layout, &args.arguments)?;
    let encoded = match tree_of {
        Some(_) => schema.encode_tree(layout, &draft, &arguments),
        None => schema.encode(layout, &draft, &arguments),
    };
    let encoded = encoded.map_err(|error| refuse(error.to_string()))?;
    if encoded.bytes.is_empty() && matches!(args.format, ByteForm::Hex) {
        return Err(refuse("these fields take no bytes, and a dump cannot be empty".into()));
    }

    let mut out =
        Destination::open(&args.destination, &layouts.inputs_with(&[input::file(&args.path)]))?;
    match args.format {
        ByteForm::Raw => out.write_all(&encoded.bytes)?,
        ByteForm::Hex => {
            // A list of several types is known by its signatures.
            let root = &encoded.inspection.root;
            if !root.is_list
                || root
                    .children
                    .iter()
                    .filter_map(|child| child.type_name)
                    .all(|name| name == layout.name())
            {
                writeln!(out, "# as: {}", layout.name())?;
            }
            args.arguments
                .iter()
                .try_for_each(|(name, value)| writeln!(out, "# arg: {name}={value}"))?;
            out.write_all(ntfs_hexdump::write(&encoded.bytes).as_bytes())?;
        }
    }
    out.finish()?;
    encoded.notes.iter().for_each(|note| output::note(note));
    for fault in Section::from(encoded.inspection).faults() {
        if fault.level == Level::Error {
            output::warning(&format!("written with its damage: {fault}"));
        }
    }
    Ok(Outcome::Complete)
}

/// The type of a decoded tree; `None` for a table of fields.
fn tree_type(draft: &Draft) -> Option<&str> {
    let is_tree =
        ["path", "offset", "size", "essential"].iter().all(|key| draft.get(key).is_some());
    if is_tree { draft.get("name")?.to_text().ok() } else { None }
}

fn read(path: &Path) -> std::result::Result<Draft, Box<dyn std::error::Error>> {
    let reader: Box<dyn Read> = if input::is_stdin(path) {
        Box::new(std::io::stdin())
    } else {
        Box::new(std::fs::File::open(path)?)
    };
    let mut bytes = Vec::new();
    if reader.take(MAX_INPUT + 1).read_to_end(&mut bytes)? as u64 > MAX_INPUT {
        return Err(format!("the limit for `encode` is {MAX_INPUT} bytes").into());
    }
    let text = str::from_utf8(&bytes)
        .map_err(|_| "this is not UTF-8 text; PowerShell's > writes UTF-16, so save it with -o")?;
    let text = text.trim_start_matches('\u{feff}');
    // In TOML, a bracket is followed by a name.
    let is_json = text.trim_start().trim_start_matches('[').trim_start().starts_with('{');
    if is_json {
        return Ok(serde_json::from_str(text)?);
    }
    // Indented lines keep their breaks in a message.
    toml::from_str(text).map_err(|error| error.to_string().trim_end().replace('\n', "\n  ").into())
}
