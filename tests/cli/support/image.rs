//! A fixture volume in memory, in which faults can be planted by the names of fields.

use super::{Saved, save, unpack};
use ntfs_volume::structs::{AttributeType, FileRecord, IndexRecord, Layout, Type};
use ntfs_volume::{Select, Source, Volume};
use std::ops::Range;

pub(crate) struct Image {
    pub bytes: Vec<u8>,
    /// The fixture as it was, by which things are located whatever has been done to them.
    pristine: Source,
    cluster_size: usize,
    record_size: usize,
}

impl Image {
    pub(crate) fn new(fixture: &str) -> Self {
        let bytes = unpack(&format!("{fixture}.img"));
        let pristine = Source::from_reader(bytes.clone(), Select::Only, |_| ()).unwrap();
        let info = pristine.volume().unwrap().info();
        Self {
            bytes,
            pristine,
            cluster_size: info.cluster_size.unwrap() as usize,
            record_size: info.record_size as usize,
        }
    }

    pub(crate) fn features() -> Self {
        Self::new("features")
    }

    pub(crate) fn volume(&self) -> &Volume {
        self.pristine.volume().unwrap()
    }

    pub(crate) fn save(&self) -> Saved {
        save(&self.bytes)
    }

    pub(crate) fn number(&self, path: &str) -> u64 {
        self.volume().find(path).unwrap().number()
    }

    /// Where a byte of a file's non-resident attribute lies in the image.
    pub(crate) fn locate(&self, file: &str, ty: AttributeType, offset: usize) -> usize {
        let (file, vcn) = (self.volume().find(file).unwrap(), (offset / self.cluster_size) as u64);
        let pieces = file
            .attributes()
            .flatten()
            .filter(|attribute| attribute.r#type == ty)
            .filter_map(|attribute| attribute.runs);
        let run = pieces
            .flat_map(|runs| runs.iter().flatten())
            .find(|run| (run.vcn..run.vcn + run.clusters).contains(&vcn))
            .unwrap();
        (run.lcn.unwrap() + vcn - run.vcn) as usize * self.cluster_size + offset % self.cluster_size
    }

    pub(crate) fn slot(&self, number: u64) -> Range<usize> {
        let start = self.locate("0", AttributeType::DATA, number as usize * self.record_size);
        start..start + self.record_size
    }

    /// The $MFT as an examiner would extract it.
    pub(crate) fn mft(&self) -> Vec<u8> {
        (0..self.volume().records())
            .flat_map(|number| self.bytes[self.slot(number)].to_vec())
            .collect()
    }

    /// The path of a record's first attribute of this type.
    pub(crate) fn attribute(&self, number: u64, ty: AttributeType) -> String {
        let tree = FileRecord::inspect(&self.bytes[self.slot(number)]).root;
        let mut attributes = tree.find("attributes").unwrap().children.iter();
        let found = attributes.find(|attribute| {
            attribute.find("type").is_some_and(|own| own.value.to_string() == ty.to_string())
        });
        format!("attributes{}", found.unwrap().name)
    }

    /// The bytes of a field of a record.
    pub(crate) fn get(&self, number: u64, path: &str) -> Vec<u8> {
        let inspection = FileRecord::inspect(&self.bytes[self.slot(number)]);
        inspection.bytes[inspection.root.find(path).unwrap().range.clone()].to_vec()
    }

    /// Overwrites the start of a field of a record.
    pub(crate) fn set(&mut self, number: u64, path: &str, value: &[u8]) -> &mut Self {
        self.set_in(FileRecord::TYPE, self.slot(number), path, value)
    }

    /// Overwrites the start of a field of a file's first attribute of this type.
    pub(crate) fn set_attribute(
        &mut self,
        file: &str,
        ty: AttributeType,
        path: &str,
        value: &[u8],
    ) -> &mut Self {
        let number = self.number(file);
        self.set(number, &format!("{}.{path}", self.attribute(number, ty)), value)
    }

    /// Where an index record lies, by its position in the allocation.
    pub(crate) fn index_slot(&self, directory: &str, position: usize) -> Range<usize> {
        let start = self.locate(directory, AttributeType::INDEX_ALLOCATION, position * 4096);
        start..start + 4096
    }

    pub(crate) fn set_index(
        &mut self,
        directory: &str,
        position: usize,
        path: &str,
        value: &[u8],
    ) -> &mut Self {
        self.set_in(IndexRecord::TYPE, self.index_slot(directory, position), path, value)
    }

    /// Writes as a driver would: the saved tails are kept right, and the stamps stay.
    fn set_in(&mut self, layout: &Type, slot: Range<usize>, path: &str, value: &[u8]) -> &mut Self {
        let start = layout
            .inspect(&self.bytes[slot.clone()])
            .root
            .find(path)
            .unwrap_or_else(|| panic!("no {path}"))
            .range
            .start;
        let record = &mut self.bytes[slot];
        for (at, byte) in (start..).zip(value) {
            let saved_at = usize::from(record[4]) + 2 * (at / 512 + 1) + at % 2;
            record[if at % 512 >= 510 { saved_at } else { at }] = *byte;
        }
        self
    }

    /// Gives a record other attributes.
    pub(crate) fn set_attributes(&mut self, number: u64, attributes: &[Vec<u8>]) -> &mut Self {
        let all = [attributes.concat(), vec![0xFF; 4], vec![0; 4]].concat();
        let used = u32::from(self.get(number, "first_attribute_offset")[0]) + all.len() as u32;
        self.set(number, "attributes", &all).set(number, "used_size", &used.to_le_bytes())
    }

    /// Frees a record as deleting its file does, without touching its directory.
    pub(crate) fn free(&mut self, number: u64) -> &mut Self {
        let (flags, sequence) =
            (self.get(number, "flags")[0] & !1, self.get(number, "sequence")[0] + 1);
        self.set(number, "flags", &[flags]).set(number, "sequence", &[sequence])
    }

    /// Flips the bit of one item in a file's non-resident bitmap.
    pub(crate) fn flip_bit(&mut self, file: &str, ty: AttributeType, item: usize) -> &mut Self {
        let at = self.locate(file, ty, item / 8);
        self.bytes[at] ^= 1 << (item % 8);
        self
    }
}
