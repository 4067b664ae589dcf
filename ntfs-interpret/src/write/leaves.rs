//! The bytes of numbers, text, GUIDs and runs, and the keys under which other spellings are kept.

use crate::leaf::Leaf;
use crate::plan::{Field, Kind};
use ntfs_runtime::rt::Encoding;
use ntfs_runtime::rt::binrw::Endian;
use ntfs_runtime::{Run, Runs, Text};

/// The key of the gap behind a field or an element.
pub(super) fn gap_key(before: &str) -> String {
    format!("{before}+")
}

/// The key of the gap at the end of a list.
pub(super) fn tail_key(list: &str) -> String {
    format!("{list}[]+")
}

/// The key of a value that was read although it breaks its constraint.
pub(super) fn excuse_key(field: &Field) -> String {
    format!("{}!", field.model.name)
}

/// The usual bytes of a value. `size` is the one that it must have, if that is known.
pub(super) fn spell(field: &Field, leaf: &Leaf, size: Option<usize>) -> Result<Vec<u8>, String> {
    let is_big = field.model.stored.as_ref().is_some_and(|stored| stored.big_endian);
    match (leaf, field.kind) {
        (Leaf::Number(number), Kind::Number(ty)) => {
            let size = size.unwrap_or(ty.integer.size).clamp(1, 8);
            if !(ntfs_model::Integer { size, ..ty.integer }).range().contains(number) {
                return Err(format!("{number:#x} does not fit in {size} bytes"));
            }
            let bytes = number.to_le_bytes().into_iter().take(size);
            Ok(if is_big { bytes.rev().collect() } else { bytes.collect() })
        }
        (Leaf::Text(text), Kind::Text(encoding)) => spell_text(text, encoding, size),
        (Leaf::Guid(guid), _) => {
            Ok(guid.in_order(if is_big { Endian::Big } else { Endian::Little }).0.to_vec())
        }
        (Leaf::Bytes(bytes), _) => Ok(bytes.clone()),
        _ => Ok(Vec::new()),
    }
}

fn spell_text(text: &[u8], encoding: Encoding, size: Option<usize>) -> Result<Vec<u8>, String> {
    let units = Vec::from_iter(Text::from_utf16(text).units());
    let mut bytes = encoding.charset.encode(&units).ok_or("its encoding cannot hold this text")?;
    if encoding.ends_at_nul {
        if units.contains(&0) {
            return Err("a NUL would end this text early".to_owned());
        }
        // Text that fills its field needs no NUL.
        bytes.resize(
            size.filter(|size| *size >= bytes.len())
                .unwrap_or(bytes.len() + encoding.charset.unit()),
            0,
        );
    }
    Ok(bytes)
}

/// Like [`spell`], but gives the `kept` bytes of a text if they still stand for it.
pub(super) fn respell(
    field: &Field,
    leaf: &Leaf,
    size: Option<usize>,
    kept: Option<&[u8]>,
) -> Result<Vec<u8>, String> {
    if let (Leaf::Text(text), Kind::Text(encoding), Some(kept)) = (leaf, field.kind, kept) {
        let bare = spell_text(text, Encoding { ends_at_nul: false, ..encoding }, None)?;
        let rest = kept.strip_prefix(&bare[..]);
        if rest.is_some_and(|rest| rest.iter().take(encoding.charset.unit()).all(|byte| *byte == 0))
        {
            return Ok(kept.to_vec());
        }
    }
    spell(field, leaf, size)
}

/// The `kept` run list if it still stands for these runs, or else the shortest.
pub(super) fn spell_runs(runs: &[Run], kept: Option<&[u8]>) -> Vec<u8> {
    let extent = |run: &Run| Some((run.clusters, run.lcn));
    let is_same = |kept: &&[u8]| {
        Runs::of(kept).iter().map(|run| extent(&run.ok()?)).eq(runs.iter().map(extent))
    };
    kept.filter(is_same).map_or_else(|| Runs::encode(runs), <[u8]>::to_vec)
}

/// The size of a single value or of each element, if the schema alone decides it.
pub(super) fn fixed_size(field: &Field) -> Option<usize> {
    let stored = field.model.stored.as_ref()?;
    match stored.repeat {
        Some(_) => stored.element_size.as_ref()?.constant()?.try_into().ok(),
        None => stored.fixed_size,
    }
}
