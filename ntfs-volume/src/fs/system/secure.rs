//! $Secure:$SDS: the security descriptors that files share.

use super::sddl::{sddl, sid_text};
use crate::cursor::{Cursor, Progress};
use crate::fs::source::SystemFile;
use crate::fs::stream::LostRanges;
use crate::{Diagnostic, DiagnosticKind, Error, Result, Source, Stream};
use ntfs_structs::{
    AttributeType, Layout, Problem, SDS_ALIGNMENT, SDS_BLOCK_SIZE, SDS_STREAM, SdsEntry, SdsHeader,
    SystemRecord,
};
use std::io;
use std::ops::Range;

/// One shared security descriptor.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Descriptor {
    /// The id by which files cite it.
    pub security_id: u32,
    /// The owner's SID.
    pub owner: Option<String>,
    /// The group's SID.
    pub group: Option<String>,
    /// The whole descriptor as SDDL; `None` if it is damaged.
    pub sddl: Option<String>,
    /// Where its first copy lies in $SDS.
    pub offset: u64,
    /// What is wrong with both its copies.
    pub damage: Option<String>,
}

impl Source {
    /// Visits each descriptor of a volume, or of an extracted $SDS, once. Where the first copy is
    /// damaged, its mirror stands in.
    pub fn security_descriptors(
        &self,
        visit: impl FnMut(&Descriptor) -> io::Result<()>,
    ) -> Result<()> {
        self.descriptor_cursor()?.visit_all(visit)
    }

    /// The descriptors that [`security_descriptors`](Self::security_descriptors) would visit.
    pub fn iter_security_descriptors(&self) -> Result<impl Iterator<Item = Result<Descriptor>>> {
        Ok(self.descriptor_cursor()?.into_rows(Descriptor::clone))
    }

    fn descriptor_cursor(&self) -> Result<Descriptors> {
        let stream = self.system_stream(SystemFile::Sds, |volume| {
            volume.system_file(SystemRecord::SECURE)?.stream(AttributeType::DATA, SDS_STREAM)
        })?;
        Ok(Descriptors {
            pairs: Box::new(stream.stored_chunks(2 * SDS_BLOCK_SIZE, 2 * SDS_BLOCK_SIZE)),
            lost: LostRanges::of_file(SDS_STREAM, &stream.warnings),
            stream,
        })
    }
}

struct Descriptors {
    stream: Stream,
    /// Each block is followed by its mirror.
    pairs: Box<dyn Iterator<Item = Range<u64>> + Send>,
    lost: LostRanges<'static>,
}

impl Cursor for Descriptors {
    type Row<'r> = Descriptor;

    fn step(&mut self, visit: &mut impl FnMut(&Descriptor) -> Result<()>) -> Result<Progress> {
        let Some(pair) = self.pairs.next() else {
            self.lost.flush();
            self.stream.warn_of_missing(SDS_STREAM);
            self.stream.note_cut_off();
            return Ok(Progress::Done);
        };
        let mut bytes = vec![0; (pair.end - pair.start) as usize];
        self.stream.read_or_report(pair.start, &mut bytes, &mut self.lost);
        let (block, mirror) = bytes.split_at(bytes.len().min(SDS_BLOCK_SIZE as usize));
        let mut position = 0;
        let mut entries_end = 0;
        let mut stray: Option<Range<u64>> = None;
        while position < block.len() {
            let offset = pair.start + position as u64;
            let copies = [block, mirror].map(|copy| copy.get(position..).unwrap_or_default());
            // Entries say where they lie, so searching on in small steps finds none by chance.
            let mut step = SDS_ALIGNMENT as usize;
            if let Some((descriptor, length)) = either_copy(&self.stream, offset, copies) {
                match &descriptor.damage {
                    Some(damage) => {
                        let error = Error::damaged(damage)
                            .within(format_args!("the entry at byte {offset}"));
                        self.stream.warnings.enter(
                            error.within_file(SDS_STREAM).in_bytes(offset..offset + length as u64),
                        );
                    }
                    None => step = length.next_multiple_of(step),
                }
                entries_end = entries_end.max(position + length);
                self.warn_of_stray(stray.take());
                visit(&descriptor)?;
            } else if position >= entries_end && copies[0].iter().take(step).any(|byte| *byte != 0)
            {
                stray.get_or_insert(offset..offset).end = offset + SDS_ALIGNMENT;
            }
            position += step;
        }
        // Behind the last entry lies whatever the clusters held before, but only an entry is mirrored.
        let is_mirrored = |bytes: &Range<u64>| {
            let step = SDS_ALIGNMENT as usize;
            let first = (bytes.start - pair.start) as usize;
            let copies = mirror.get(first..).unwrap_or_default().chunks(step);
            let mut both = block[first..].chunks(step).zip(copies);
            both.any(|(own, copy)| own == copy && own.iter().any(|byte| *byte != 0))
        };
        self.warn_of_stray(stray.filter(is_mirrored));
        if mirror.len() < entries_end.min(SDS_BLOCK_SIZE as usize) {
            let message =
                format!("{SDS_STREAM} is cut off: it ends before the mirror of its last entry");
            let warning = Diagnostic::warning(DiagnosticKind::Missing, message);
            self.stream.warnings.report(warning.in_file(SDS_STREAM));
        }
        Ok(Progress::More)
    }
}

impl Descriptors {
    fn warn_of_stray(&self, bytes: Option<Range<u64>>) {
        let Some(bytes) = bytes else { return };
        let reason = " are skipped: they hold no entry that belongs there";
        let warning =
            Diagnostic::of_range(DiagnosticKind::Damaged, &format!("{SDS_STREAM}: "), reason);
        self.stream.warnings.report(warning.in_file(SDS_STREAM).in_bytes(bytes));
    }
}

fn either_copy(
    stream: &Stream,
    offset: u64,
    [first, mirror]: [&[u8]; 2],
) -> Option<(Descriptor, usize)> {
    let is_intact = |found: &(Descriptor, usize)| found.0.damage.is_none();
    let first = entry_at(offset, first);
    if first.as_ref().is_some_and(is_intact) {
        return first;
    }
    let mirror = entry_at(offset, mirror);
    if let Some((Descriptor { damage: None, .. }, length)) = &mirror {
        stream.warnings.report(
            Diagnostic::warning(
                DiagnosticKind::Recovered,
                format_args!(
                    "{SDS_STREAM}: the entry at byte {offset} is damaged; using its mirror"
                ),
            )
            .in_file(SDS_STREAM)
            .in_bytes(offset..offset + *length as u64),
        );
        return mirror;
    }
    first.or(mirror)
}

/// The entry at the start of `bytes` with its length, if it says that it lies at `offset`.
fn entry_at(offset: u64, bytes: &[u8]) -> Option<(Descriptor, usize)> {
    let header = SdsHeader::decode_if_sound(bytes)
        .filter(|header| header.offset == offset && header.length > 0)?;
    let (entry, damage) = SdsEntry::salvage(bytes);
    let text = damage.into_iter().next().map_or_else(|| sddl(&entry.descriptor), Err);
    let tree = SdsEntry::TYPE
        .inspect_first(bytes.get(..header.length as usize).unwrap_or(bytes), &[])
        .root;
    let wrong_hash =
        tree.children.iter().find_map(|field| match field.warning.as_ref()?.problem() {
            Problem::Checksum { stored, computed: Some(hash) } => {
                Some(format!("its hash is {hash:#010x}, but its header says {stored:#010x}"))
            }
            _ => None,
        });
    let descriptor = Descriptor {
        security_id: header.security_id,
        owner: entry.descriptor.owner.and_then(|sid| sid_text(&sid).ok()),
        group: entry.descriptor.group.and_then(|sid| sid_text(&sid).ok()),
        damage: text.as_ref().err().map(ToString::to_string).or(wrong_hash),
        sddl: text.ok(),
        offset,
    };
    Some((descriptor, header.length as usize))
}
