//! The blocks of the shadow copy service on one volume, each of which names the next.

use crate::{Boot, Error, Image, Result};
use ntfs_structs::{
    Guid, Layout, SHADOW_BLOCK_SIZE, SHADOW_HEADER_OFFSET, ShadowBlockHeader, ShadowBlockKind,
    ShadowVolumeHeader,
};
use std::collections::HashSet;

#[derive(Clone)]
pub(super) struct Volume {
    pub disk: Image,
    /// Where it begins on the disk.
    pub start: u64,
    pub id: Guid,
    pub storage_id: Guid,
    pub catalog: u64,
}

pub(super) struct Block {
    /// Where it lies in its volume.
    pub offset: u64,
    next: u64,
    bytes: Vec<u8>,
}

impl Block {
    pub(super) fn payload(&self) -> &[u8] {
        &self.bytes[ShadowBlockHeader::FIXED_SIZE..]
    }
}

impl Volume {
    pub(super) fn new(disk: &Image, boot: &Boot) -> Result<Self> {
        let bytes = disk.read_up_to(
            boot.offset.saturating_add(SHADOW_HEADER_OFFSET),
            ShadowVolumeHeader::FIXED_SIZE,
        )?;
        let header = ShadowVolumeHeader::decode_if_sound(&bytes).unwrap_or_default();
        Ok(Self {
            disk: disk.clone(),
            start: boot.offset,
            id: header.volume,
            storage_id: header.storage,
            catalog: header.catalog,
        })
    }

    pub(super) fn block(&self, offset: u64, kind: ShadowBlockKind) -> Result<Block> {
        self.read(offset, kind, SHADOW_BLOCK_SIZE)
    }

    fn read(&self, offset: u64, kind: ShadowBlockKind, size: u64) -> Result<Block> {
        let bytes = self.disk.read_exactly(self.start.saturating_add(offset), size)?;
        match ShadowBlockHeader::decode_if_sound(&bytes)
            .filter(|header| header.kind == kind && header.offset == offset)
        {
            Some(ShadowBlockHeader { next, .. }) => Ok(Block { offset, next, bytes }),
            None => Err(Error::damaged(format_args!(
                "the block of {kind} at byte {offset} of the volume has been overwritten"
            ))),
        }
    }

    /// The blocks from `first` on. An error is the last item. Of a bitmap, only the headers are read.
    pub(super) fn chain(
        &self,
        first: u64,
        kind: ShadowBlockKind,
    ) -> impl Iterator<Item = Result<Block>> {
        let size = if kind == ShadowBlockKind::BITMAP {
            ShadowBlockHeader::FIXED_SIZE as u64
        } else {
            SHADOW_BLOCK_SIZE
        };
        let mut next = first;
        let mut seen = HashSet::new();
        std::iter::from_fn(move || {
            let offset = Some(std::mem::take(&mut next)).filter(|offset| *offset != 0)?;
            if !seen.insert(offset) {
                return Some(Err(Error::damaged(format_args!("the blocks of {kind} form a loop"))));
            }
            Some(self.read(offset, kind, size).inspect(|block| next = block.next))
        })
    }
}
