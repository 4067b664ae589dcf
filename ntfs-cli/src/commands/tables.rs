//! The commands that are a library call and a list of columns.

use crate::args::Listing;
use crate::failure::{Outcome, Result};
use crate::output;
use crate::table::{Columns, Heading, Table, columns};
use ntfs_volume::structs::{AttrDefEntry, UsnRecord};
use ntfs_volume::{
    Descriptor, Finding, JournalEntry, ListEntry, ObjectIdRow, Severity, ShadowCopy, Source,
};

/// Opens a table for rows of kind `R`, and has `fill` write them.
fn list<R: Columns>(
    source: &Source,
    listing: &Listing,
    fill: impl FnOnce(&mut Table) -> ntfs_volume::Result<()>,
) -> Result {
    let mut table = Table::of::<R>(listing.format, &listing.output, source.files())?;
    fill(&mut table)?;
    table.finish().map(|()| Outcome::Done)
}

columns!(ListEntry<'_>, entry, text: [record, kind, size, modified, path, damage], {
    path: entry.path,
    name: entry.name,
    record: entry.record,
    sequence: entry.sequence,
    is_directory: entry.is_directory,
    size: entry.size,
    kind: entry.kind(),
    created: entry.standard_information.map(|standard| standard.created),
    modified: entry.standard_information.map(|standard| standard.modified),
    changed: entry.standard_information.map(|standard| standard.changed),
    accessed: entry.standard_information.map(|standard| standard.accessed),
    damage: entry.damage.as_ref(),
    in_use: entry.in_use,
});

pub(super) fn ls(
    source: &Source,
    listing: &Listing,
    file: Option<&str>,
    recursive: bool,
) -> Result {
    list::<ListEntry>(source, listing, |table| {
        source.list(file, recursive, |entry| table.push(entry))
    })
}

pub(super) fn ls_with_deleted(
    source: &Source,
    listing: &Listing,
    file: Option<&str>,
    recursive: bool,
) -> Result {
    let volume = source.volume()?;
    let shown = [&["in_use"], ListEntry::FOR_PEOPLE].concat();
    let heading = Heading { names: ListEntry::NAMES, shown: &shown };
    let mut table = Table::new(heading, listing.format, &listing.output, source.files())?;
    volume.list_with_deleted(
        &volume.find_with_deleted(file.unwrap_or("/"))?,
        recursive,
        |entry| table.push(entry),
    )?;
    table.finish().map(|()| Outcome::Done)
}

columns!(ShadowCopy, copy, text: [number, created, state, machine, id], {
    number: copy.number,
    created: copy.created,
    id: copy.id,
    set_id: copy.set_id,
    machine: copy.machine.as_ref(),
    state: copy.state.name(),
});

pub(super) fn shadows(source: &Source, listing: &Listing) -> Result {
    let copies = source.shadows()?;
    let mut table = Table::of::<ShadowCopy>(listing.format, &listing.output, source.files())?;
    copies.iter().try_for_each(|copy| table.push(copy))?;
    table.finish().map(|()| Outcome::Done)
}

columns!(AttrDefEntry<'_>, entry, text: [type_hex, name, minimum_size, maximum_size, flags], {
    name: entry.name,
    type: entry.r#type,
    flags: entry.flags.named(),
    minimum_size: entry.minimum_size,
    maximum_size: entry.maximum_size,
    type_hex: &format!("{:#x}", entry.r#type),
});

pub(super) fn attrdef(source: &Source, listing: &Listing) -> Result {
    list::<AttrDefEntry>(source, listing, |table| {
        source.attribute_definitions(|entry| table.push(entry))
    })
}

columns!(ObjectIdRow, entry, text: [object_id, record, sequence, birth_volume_id, path], {
    object_id: entry.object_id,
    record: entry.file.record,
    sequence: entry.file.sequence,
    path: entry.path.as_ref(),
    birth_volume_id: entry.birth_volume_id,
    birth_object_id: entry.birth_object_id,
    birth_domain_id: entry.birth_domain_id,
});

pub(super) fn objid(source: &Source, listing: &Listing) -> Result {
    list::<ObjectIdRow>(source, listing, |table| {
        source.volume()?.object_ids(|entry| table.push(entry))
    })
}

columns!(Descriptor, descriptor, text: [security_id, owner, sddl, damage], {
    security_id: descriptor.security_id,
    owner: descriptor.owner.as_ref(),
    group: descriptor.group.as_ref(),
    sddl: descriptor.sddl.as_ref(),
    offset: descriptor.offset,
    damage: descriptor.damage.as_ref(),
});

pub(super) fn secure(source: &Source, listing: &Listing) -> Result {
    list::<Descriptor>(source, listing, |table| {
        source.security_descriptors(|descriptor| table.push(descriptor))
    })
}

columns!(JournalEntry<'_>, entry, text: [usn, time, record, reasons, name, path_at_time, ranges], {
    usn: entry.record.usn,
    time: entry.record.time,
    record: entry.record.file.record,
    sequence: entry.record.file.sequence,
    parent_record: entry.record.parent.record,
    name: entry.record.name,
    reasons: entry.record.reasons.named(),
    parent_sequence: entry.record.parent.sequence,
    path: entry.path.as_ref(),
    attributes: entry.record.attributes.map(|attributes| attributes.named()),
    sources: entry.record.sources.named(),
    version: entry.record.major_version,
    path_at_time: entry.path_at_time.as_ref().map(|(path, _)| path),
    path_basis: entry.path_at_time.as_ref().map(|(_, basis)| basis.name()),
    ranges: ranges(&entry.record).as_ref(),
});

/// As `OFFSET+LENGTH`, joined by `|`.
fn ranges(record: &UsnRecord) -> Option<String> {
    Some(
        Vec::from_iter(
            record
                .ranges?
                .iter()
                .flatten()
                .map(|range| format!("{}+{}", range.offset, range.length)),
        )
        .join("|"),
    )
}

pub(super) fn usn(source: &Source, listing: &Listing) -> Result {
    list::<JournalEntry>(source, listing, |table| source.journal(|entry| table.push(entry)))
}

columns!(Finding, finding, text: [severity, rule, record, message], {
    rule: finding.rule.name(),
    severity: finding.rule.severity().name(),
    record: finding.record,
    message: &finding.message,
});

pub(super) fn check(source: &Source, listing: &Listing, with_notes: bool) -> Result {
    let mut errors = 0;
    let mut notes = 0;
    list::<Finding>(source, listing, |table| {
        source.volume()?.check(with_notes, |finding| {
            *if finding.rule.severity() == Severity::Error { &mut errors } else { &mut notes } += 1;
            table.push(finding)
        })
    })?;
    output::say(&if with_notes {
        format!("errors: {errors}, notes: {notes}")
    } else {
        format!("errors: {errors}")
    });
    Ok(if errors == 0 { Outcome::Done } else { Outcome::Damaged })
}
