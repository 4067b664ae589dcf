//! Tells a structure from bytes that have its signature by chance, and sums it up.

use super::Carved;
use crate::fs::file::ParsedAttributes;
use crate::fs::mft::header;
use crate::fs::system::is_plausible;
use ntfs_image::{Boot, Image};
use ntfs_structs::{
    BootSector, FileRecord, FileTime, Layout, MAX_RECORD_SIZE, Node, Restored, Role, Type,
    UsnRecord, Value,
};

/// A first guess at the size of a file record; one that is larger takes the slower way.
const USUAL_RECORD: usize = 1024;

/// `near` is what is at hand of the bytes from `offset` on.
pub(super) fn judge(
    layout: &'static Type,
    image: &Image,
    offset: u64,
    near: &[u8],
) -> Option<Carved> {
    let (found, is) =
        (Carved { offset, type_name: layout.name(), ..Carved::default() }, |other: &Type| {
            layout.name() == other.name()
        });
    // A journal record has no signature to speak of, and so has to be one that Windows could write.
    if is(UsnRecord::TYPE) {
        let record = Some(UsnRecord::salvage(near)).filter(|(record, _)| is_plausible(record))?;
        let (UsnRecord { length, name, file, time, .. }, damage) =
            (record.0, record.1.first().map(ToString::to_string));
        return Some(Carved {
            size: length.into(),
            name: name.map(|name| name.to_string()),
            record: Some(file.record),
            time,
            damage,
            ..found
        });
    }
    // A disk may hold millions of these, so a sound one is not taken apart.
    if is(FileRecord::TYPE)
        && let sound @ Carved { damage: None, .. } =
            file_record(&near[..near.len().min(USUAL_RECORD)], &found)
    {
        return Some(sound);
    }
    let bytes =
        image.read_up_to(offset, MAX_RECORD_SIZE as usize).unwrap_or_else(|_| near.to_vec());
    let root = layout.inspect_first(&bytes, &[]).root;
    if faults(&root) > 1 && !has_sound_element(&root) && !has_sound_fixups(&root) {
        return None;
    }
    let found = match is(FileRecord::TYPE) {
        true => file_record(&bytes, &found),
        false => Carved {
            name: first(&root, &|node| {
                if let (Value::Text(name), "name") = (&node.value, &*node.name) {
                    Some(name.clone())
                } else {
                    None
                }
            }),
            record: first(&root, &|node| {
                if let (Value::Unsigned(record), "record") = (&node.value, &*node.name) {
                    Some(*record)
                } else {
                    None
                }
            }),
            time: first(&root, &|node| time_of(node).filter(|_| node.name == "modified"))
                .or_else(|| first(&root, &time_of)),
            volume_offset: is(BootSector::TYPE)
                .then(|| Boot::offset_that_opens(image, offset))
                .flatten(),
            ..found
        },
    };
    Some(Carved {
        size: root.range.end as u64,
        damage: root.first_damage().map(ToString::to_string),
        ..found
    })
}

fn file_record(bytes: &[u8], found: &Carved) -> Carved {
    let (restored, mut parsed) =
        (Restored::new::<FileRecord>(bytes.to_vec()), ParsedAttributes::default());
    let (record, damage) = header(&restored);
    parsed.add(0, &record, damage);
    Carved {
        size: record.allocated_size.into(),
        name: parsed.links().next().map(|link| link.name.to_string()),
        record: record.record_number.map(Into::into),
        time: parsed.standard.map(|standard| standard.modified),
        damage: parsed.damage_text(0),
        ..found.clone()
    }
}

fn faults(node: &Node) -> usize {
    usize::from(node.damage.is_some()) + node.children.iter().map(faults).sum::<usize>()
}

/// Chance hardly makes a struct with a length of its own that fits, such as an attribute.
fn has_sound_element(node: &Node) -> bool {
    let is_sound = |element: &Node| {
        element.type_name.is_some()
            && !element.is_damaged()
            && element.children.iter().all(|field| field.warning.is_none())
    };
    node.is_list && node.children.iter().any(is_sound)
        || node.children.iter().any(has_sound_element)
}

/// Nor an update sequence whose stamp is on every block.
fn has_sound_fixups(root: &Node) -> bool {
    let fixups = root
        .children
        .iter()
        .find(|field| field.children.iter().filter(|part| part.role == Role::Fixup).count() > 1);
    fixups.is_some_and(|fixups| !fixups.is_damaged())
}

fn first<T>(node: &Node, pick: &impl Fn(&Node) -> Option<T>) -> Option<T> {
    pick(node).or_else(|| {
        node.children
            .iter()
            .filter(|child| child.role == Role::Data)
            .find_map(|child| first(child, pick))
    })
}

fn time_of(node: &Node) -> Option<FileTime> {
    match node.value {
        Value::Time(time) => Some(time).filter(|time| time.is_set()),
        Value::UnixTime(time) => time.to_string().parse().ok(),
        _ => None,
    }
}
