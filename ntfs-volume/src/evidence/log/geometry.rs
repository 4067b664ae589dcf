//! From the place that an operation gives to the number of its file record.

use crate::fs::source::SystemFile;
use crate::fs::system::log::Log;
use crate::{Diagnostic, DiagnosticKind, Source};
use ntfs_structs::{
    BootSector, LOG_BLOCK_SIZE, Layout, LogOperation, LogPayload, LogRecord, LogTarget,
};

#[derive(Clone, Copy, Default)]
pub(super) struct Geometry {
    cluster_size: Option<u64>,
    record_size: Option<u64>,
}

impl Geometry {
    /// What the source does not say, the log itself often does.
    pub(super) fn of(source: &Source, log: &Log) -> Self {
        let volume = source.volume_for_paths();
        let boot = source.extracted(SystemFile::Boot).ok().flatten();
        let boot = boot.and_then(|stream| {
            BootSector::decode_if_sound(&stream.read_up_to(0, BootSector::FIXED_SIZE).ok()?)
                .map(|own| own.cluster_size)
        });
        let mut found = Self {
            cluster_size: volume
                .and_then(|volume| Some(volume.disk.as_ref()?.cluster_size))
                .or(boot.map(Into::into)),
            record_size: volume.map(|volume| volume.mft.record_size as u64),
        };
        // The newest come first, since a volume may have been formatted over an older log.
        for record in log.records.iter().rev() {
            if found.cluster_size.is_some() && found.record_size.is_some() {
                return found;
            }
            found.learn(&LogRecord::salvage(&log.read(*record).bytes).0);
        }
        if !log.records.is_empty() && found.cluster_size.and(found.record_size).is_none() {
            source.warnings().report(Diagnostic::warning(DiagnosticKind::Unavailable, "$LogFile: it does not show the sizes of clusters and records, so some records that it changes are not known; put it in a folder with its $Boot and $MFT").in_file("$LogFile"));
        }
        found
    }

    fn learn(&mut self, record: &LogRecord) {
        let is_size = |size: &u64| size.is_power_of_two() && *size >= LOG_BLOCK_SIZE;
        let stated = record.checkpoint.and_then(|checkpoint| checkpoint.get().ok()?.cluster_size);
        self.cluster_size = self.cluster_size.or(stated.map(u64::from).filter(is_size));
        let Some(Ok(operation)) = record.operation.map(|operation| operation.get()) else { return };
        if operation.target == LogTarget::FILE_RECORD {
            let size = u64::from(operation.record_blocks) * LOG_BLOCK_SIZE;
            self.record_size = self.record_size.or(Some(size).filter(is_size));
        }
        if let Some(Ok(LogPayload::LoggedFileRecord(image))) =
            operation.redo_data.map(|payload| payload.get())
            && let Ok(image) = image.record.get()
        {
            let size = u64::from(image.allocated_size);
            self.record_size = self.record_size.or(Some(size).filter(is_size));
            let start = image.record_number.and_then(|number| {
                (u64::from(number) * size).checked_sub(u64::from(operation.block) * LOG_BLOCK_SIZE)
            });
            let cluster = start
                .filter(|start| start.checked_rem(operation.vcn) == Some(0))
                .map(|start| start / operation.vcn);
            self.cluster_size = self.cluster_size.or(cluster.filter(is_size));
        }
    }

    pub(super) fn record_of(self, operation: &LogOperation) -> Option<u64> {
        let cluster =
            if operation.vcn == 0 { 0 } else { operation.vcn.checked_mul(self.cluster_size?)? };
        let offset = cluster.checked_add(u64::from(operation.block) * LOG_BLOCK_SIZE)?;
        (operation.target == LogTarget::FILE_RECORD).then_some(offset / self.record_size?)
    }
}
