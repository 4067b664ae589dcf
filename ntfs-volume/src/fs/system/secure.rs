//! $Secure:$SDS: the security descriptors that files share.

use super::sddl::{sddl, sid_text};
use crate::fs::source::SystemFile;
use crate::{Error, Result, Source, Stream};
use ntfs_structs::{
    AttributeType, Layout, Problem, SDS_ALIGNMENT, SDS_BLOCK_SIZE, SDS_STREAM, SdsEntry, SdsHeader,
    SystemRecord,
};
use std::io;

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
        mut visit: impl FnMut(&Descriptor) -> io::Result<()>,
    ) -> Result<()> {
        let stream = self.system_stream(SystemFile::Sds, |volume| {
            volume.system_file(SystemRecord::SECURE)?.stream(AttributeType::DATA, SDS_STREAM)
        })?;
        for pair in stream.stored_chunks(2 * SDS_BLOCK_SIZE, 2 * SDS_BLOCK_SIZE) {
            let mut bytes = vec![0; (pair.end - pair.start) as usize];
            stream.read_or_warn(SDS_STREAM, pair.start, &mut bytes);
            let (block, mirror) = bytes.split_at(bytes.len().min(SDS_BLOCK_SIZE as usize));
            let mut position = 0;
            while position < block.len() {
                let offset = pair.start + position as u64;
                let Some((descriptor, length)) = either_copy(
                    &stream,
                    offset,
                    [block, mirror].map(|copy| copy.get(position..).unwrap_or_default()),
                ) else {
                    // Entries say where they lie, so searching on finds none by chance.
                    position += SDS_ALIGNMENT as usize;
                    continue;
                };
                visit(&descriptor).map_err(Error::output)?;
                position += if descriptor.damage.is_none() {
                    length.next_multiple_of(SDS_ALIGNMENT as usize)
                } else {
                    SDS_ALIGNMENT as usize
                };
            }
        }
        stream.warn_of_missing(SDS_STREAM);
        Ok(())
    }
}

fn either_copy(
    stream: &Stream,
    offset: u64,
    [first, mirror]: [&[u8]; 2],
) -> Option<(Descriptor, usize)> {
    let is_sound = |found: &(Descriptor, usize)| found.0.damage.is_none();
    let first = entry_at(offset, first);
    if first.as_ref().is_some_and(is_sound) {
        return first;
    }
    let mirror = entry_at(offset, mirror);
    if mirror.as_ref().is_some_and(is_sound) {
        stream.warnings.warn(format_args!(
            "{SDS_STREAM}: the entry at byte {offset} is damaged; using its mirror"
        ));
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
