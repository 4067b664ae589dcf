//! `decode` and `record`.

use crate::args::{InputKind, TreeView};
use crate::failure::{Failure, Result};
use crate::tree::{self, Section};
use ntfs_hexdump::MAX_BYTES;
use ntfs_volume::Source;
use ntfs_volume::structs::{CATALOG, Type};
use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

/// A dump with offsets and a text column takes up to five bytes for each that it shows.
const MAX_INPUT: usize = 5 * MAX_BYTES;

pub(super) fn decode(
    path: &Path,
    layout: Option<&str>,
    kind: Option<InputKind>,
    view: &TreeView,
) -> Result {
    let is_stdin = path == Path::new("-");
    let name = if is_stdin { "standard input".into() } else { path.to_string_lossy() };
    let refuse = |why: String| Failure::Refused(format!("{name}: {why}"));
    let layout = layout.map(type_named).transpose()?;

    let too_large = || {
        refuse(format!(
            "the limit for `decode` is {MAX_BYTES} bytes, or a dump of {MAX_INPUT}; \
             `record`, `index` and `mft` read sources of any size"
        ))
    };
    let input = read_input(path, is_stdin)
        .map_err(|error| refuse(error.to_string()))?
        .ok_or_else(too_large)?;
    let bytes = match kind {
        Some(InputKind::Raw) => Ok(Cow::from(&input)),
        Some(InputKind::Hex) => ntfs_hexdump::parse(&input).map(Cow::from),
        None => ntfs_hexdump::read(&input),
    };
    let bytes = bytes.map_err(|error| refuse(error.to_string()))?;
    if bytes.is_empty() {
        return Err(refuse("there are no bytes to decode".to_owned()));
    }
    if bytes.len() > MAX_BYTES {
        return Err(too_large());
    }
    let inspection = ntfs_volume::inspect(layout, &bytes).ok_or_else(|| {
        refuse("these bytes have no known signature; name their type with --as (`ntfs explain` lists all)".to_owned())
    })?;
    let section = Section { key: String::new(), title: String::new(), inspection };
    // Where the name exists, it leads to a file that standard input was redirected from.
    let source = if is_stdin { Path::new("/dev/stdin") } else { path };
    tree::show(std::iter::once(section), view, &[source.to_owned()])
}

/// `None` if it is larger than the limit.
fn read_input(path: &Path, is_stdin: bool) -> std::io::Result<Option<Vec<u8>>> {
    let (mut input, most) = (Vec::new(), MAX_INPUT as u64);
    match is_stdin {
        true => std::io::stdin().take(most + 1).read_to_end(&mut input)?,
        false if path.metadata()?.len() > most => return Ok(None),
        false => std::fs::File::open(path)?.take(most + 1).read_to_end(&mut input)?,
    };
    Ok((input.len() <= MAX_INPUT).then_some(input))
}

fn type_named(name: &str) -> Result<&'static Type> {
    CATALOG.find(name).ok_or_else(|| unknown("type", name, CATALOG.iter().flat_map(Type::names)))
}

/// The refusal of a name that is not among `known`, with those that are near it.
pub(super) fn unknown<S: AsRef<str>>(
    kind: &str,
    name: &str,
    known: impl Iterator<Item = S>,
) -> Failure {
    let plain = |name: &str| name.to_lowercase().replace(['$', '_'], "");
    let (wanted, mut near) = (plain(name), Vec::new());
    for candidate in known {
        let other = plain(candidate.as_ref());
        let distance = strsim::osa_distance(&wanted, &other);
        if distance <= wanted.len().div_ceil(4) || wanted.len() > 2 && other.contains(&wanted) {
            near.push((distance, candidate.as_ref().to_owned()));
        }
    }
    near.sort();
    let near: Vec<String> = near.into_iter().take(4).map(|(_, name)| name).collect();
    let hint = match near.is_empty() {
        // A shell turns $FILE_NAME into nothing.
        true if name.is_empty() => "put a name that begins with $ in single quotes".to_owned(),
        true => "`ntfs explain` lists all".to_owned(),
        false => format!("did you mean {}?", near.join(" or ")),
    };
    Failure::Refused(format!("there is no {kind} \"{name}\"; {hint}"))
}

pub(super) fn record(source: &Source, file: &str, view: &TreeView) -> Result {
    let volume = source.volume()?;
    let parts = volume.inspect_record(volume.find_number(file)?)?;
    tree::show(
        parts.map(|part| Section { key: part.key, title: part.title, inspection: part.inspection }),
        view,
        source.files(),
    )
}
