//! Finds the unused areas of records and indexes, and makes a row of each name in them.

use super::carve::Area;
use super::judge::{Judge, Verdict};
use super::{CreationTimes, FoundIn, LeftOver, LeftOverState, carve};
use crate::fs::file::{File, NumberedRecord};
use crate::fs::file_id::FileId;
use crate::fs::mft::{RecordState, header};
use crate::fs::name::push_name;
use crate::fs::stream::{Lost, LostRanges};
use crate::{ClusterMap, DiagnosticKind, ErrorKind, Index, Result, Stream, Volume};
use ntfs_structs::{
    AttributeType, Bytes, DIRECTORY_INDEX, FileRecord, IndexRecord, IndexRoot, Layout, Restored,
};
use std::sync::{Arc, OnceLock};

type Visit<'f> = &'f mut dyn FnMut(&LeftOver) -> Result<()>;

pub(crate) struct Search<'v> {
    judge: Judge<'v>,
    /// No reference can lead past this.
    records: u64,
    /// It is read when the first deleted directory needs it.
    cluster_map: Option<Option<ClusterMap>>,
}

impl<'v> Search<'v> {
    /// The searches of several threads share `creation_times`. If that is empty, the first to need
    /// it scans the $MFT.
    pub(crate) fn of_volume(
        volume: &'v Volume,
        creation_times: Arc<OnceLock<CreationTimes>>,
    ) -> Self {
        Self {
            judge: Judge::of_volume(volume, creation_times),
            records: volume.records(),
            cluster_map: None,
        }
    }

    /// Also gives the directory that the live entries name as their parent.
    pub(super) fn of_index(index: &Index) -> (Self, Option<FileId>) {
        let (judge, directory) = Judge::of_index(index);
        (Self { judge, records: crate::limits::MAX_RECORDS, cluster_map: None }, directory)
    }

    /// Searches one record of a pass over the $MFT, and its index if it is a directory.
    pub(crate) fn record_and_index(
        &mut self,
        volume: &Volume,
        number: u64,
        restored: &Restored<&mut [u8]>,
        visit: Visit,
    ) -> Result<()> {
        let record = header(restored).0;
        self.record(number, restored.bytes(), &record, visit)?;
        if !record.is_directory() || record.is_extension() {
            return Ok(());
        }
        match volume.warnings().ok(volume.file(number)) {
            Some(directory) if record.in_use() => self.directory(&directory, visit),
            Some(directory) => self.deleted_directory(&directory, visit),
            None => Ok(()),
        }
    }

    /// Its clusters may have been another directory's since. So only the index records that lie in
    /// free clusters count, and only if an entry in them names this directory.
    fn deleted_directory(&mut self, file: &File, visit: Visit) -> Result<()> {
        let own = FileId::of_record(file.number(), &file.record());
        let Ok(index) = file.index(DIRECTORY_INDEX) else { return Ok(()) };
        let Some(clusters) = index.allocation().and_then(Stream::clusters) else { return Ok(()) };
        let map = self.cluster_map.get_or_insert_with(|| file.volume.cluster_map().ok());
        let is_free = |cluster| {
            map.as_ref().is_none_or(|map| map.cluster(cluster).is_ok_and(|bit| !bit.allocated))
        };
        let slots = index.slots().map(|(base, _)| base);
        for base in
            Vec::from_iter(slots.filter(|base| clusters.cluster_of(*base).is_some_and(is_free)))
        {
            let Ok(restored) = index.read_record(base) else { continue };
            let mut area = Area {
                record: restored.bytes(),
                unused: Bytes::from(restored.bytes()),
                found_in: FoundIn::FreeIndexRecord,
                base,
                holder: Some(own.record),
                directory: None,
            };
            let is_own = restored.salvage::<IndexRecord>().0.is_recognized()
                && carve::names(&area, self.records)
                    .into_iter()
                    .any(|found| found.parent == Some(own));
            if is_own {
                area.directory = Some(own);
                self.area(&area, visit)?;
            }
        }
        Ok(())
    }

    pub(super) fn file(&mut self, file: &File, visit: Visit) -> Result<()> {
        for NumberedRecord { number, restored } in file.records() {
            self.record(*number, restored.bytes(), &header(restored).0, visit)?;
        }
        self.directory(file, visit)
    }

    fn record(
        &mut self,
        number: u64,
        bytes: &[u8],
        record: &FileRecord,
        visit: Visit,
    ) -> Result<()> {
        let directory = record.is_directory().then(|| FileId::of_record(number, record));
        let roots = record
            .attributes
            .iter()
            .flatten()
            .filter(|attribute| attribute.r#type == AttributeType::INDEX_ROOT);
        let in_roots = roots.filter_map(|root| Some(root.value?.salvage_as::<IndexRoot>().0.slack));
        for unused in in_roots.chain([record.slack]) {
            let found_in = FoundIn::RecordSlack;
            let base = number * bytes.len() as u64;
            self.area(
                &Area { record: bytes, unused, found_in, base, holder: Some(number), directory },
                visit,
            )?;
        }
        Ok(())
    }

    fn directory(&mut self, file: &File, visit: Visit) -> Result<()> {
        let own = FileId::of_record(file.number(), &file.record());
        match file.index(DIRECTORY_INDEX) {
            Ok(index) => self.index(&index, Some(own.record), Some(own), !file.in_use(), visit),
            Err(error) if matches!(error.kind(), ErrorKind::NeedsImage | ErrorKind::NotFound) => {
                Ok(())
            }
            Err(error) => {
                file.volume.warnings().report(error.within_record(own.record));
                Ok(())
            }
        }
    }

    pub(super) fn index(
        &mut self,
        index: &Index,
        holder: Option<u64>,
        directory: Option<FileId>,
        all_free: bool,
        visit: Visit,
    ) -> Result<()> {
        if let (Some(allocation), Some(holder)) = (index.allocation(), holder) {
            allocation.note_cut_off();
            for missing in allocation.missing() {
                let missing = missing.within(index.name()).within_record(holder);
                index.warnings().report(missing.warning(DiagnosticKind::Missing));
            }
        }
        let mut lost = LostRanges::new(|lost| {
            let place = holder.map(|holder| format!("record {holder}: ")).unwrap_or_default();
            let mut warning = lost.skipped(&format!("{place}{}", index.name()));
            warning.location = index.location();
            index.warnings().report(warning.in_bytes(lost.range));
        });
        for (base, in_use) in index.slots() {
            let restored = match index.read_record(base) {
                Ok(restored) => restored,
                Err(error) => {
                    lost.add([Lost { range: base..base + index.record_size(), error }], 0);
                    continue;
                }
            };
            let record = restored.salvage::<IndexRecord>().0;
            let (found_in, unused) = match all_free || in_use == Some(false) {
                _ if !record.is_recognized() => continue,
                true => (FoundIn::FreeIndexRecord, Bytes::from(restored.bytes())),
                false => (FoundIn::IndexSlack, record.slack),
            };
            self.area(
                &Area { record: restored.bytes(), unused, found_in, base, holder, directory },
                visit,
            )?;
        }
        Ok(())
    }

    fn area(&mut self, area: &Area, visit: Visit) -> Result<()> {
        for found in carve::names(area, self.records) {
            let verdict = self.judge.verdict(&found);
            // What is contested counts only if a live file bears it out.
            let (found, Verdict { state, reason }) = match found.without_contested() {
                Some(rest) if verdict.state != LeftOverState::LiveCopy => {
                    (rest, self.judge.verdict(&rest))
                }
                _ => (found, verdict),
            };
            let mut name = String::new();
            push_name(found.surviving_name(), &mut name);
            name.extend(std::iter::repeat_n(char::REPLACEMENT_CHARACTER, found.lost_units));
            let directory = found.parent.and_then(|parent| self.judge.directory_path(parent));
            let entry = LeftOver {
                directory: directory
                    .map(|path| if path.is_empty() { "/" } else { path }.to_owned()),
                parent_record: found.parent.map(|parent| parent.record),
                name,
                namespace: found.name.namespace,
                is_directory: found
                    .name
                    .attributes
                    .contains(ntfs_structs::FileAttributes::HAS_NAME_INDEX),
                file: found.file,
                found_in: area.found_in,
                holder: area.holder,
                offset: area.base + found.start as u64,
                state,
                reason,
                size: found.size.unwrap_or(0),
                is_size_lost: found.size.is_none(),
                lost_units: found.lost_units,
                times: found.times,
            };
            visit(&entry)?;
        }
        Ok(())
    }
}
