//! What a volume says of itself.

use crate::fs::source::SystemFile;
use crate::{Diagnostic, DiagnosticKind, Result, Source, Volume};
use ntfs_structs::{
    AttributeType, BootSector, Layout, SystemRecord, VolumeFlags, VolumeInformation, VolumeName,
};

/// The geometry, label, version and use of a volume. What cannot be read, or is not in an
/// extracted $MFT, is `None`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Info {
    /// The label; empty if it has none.
    pub label: Option<String>,
    /// The major and minor version of NTFS.
    pub version: Option<(u8, u8)>,
    /// Pending work and past events.
    pub flags: Option<VolumeFlags>,
    /// The serial number.
    pub serial: Option<u64>,
    /// The bytes in a sector.
    pub sector_size: Option<u64>,
    /// The bytes in a cluster.
    pub cluster_size: Option<u64>,
    /// The bytes in a file record.
    pub record_size: u64,
    /// The slots of the $MFT; 0 for an extracted $Boot.
    pub records: u64,
    /// The clusters of the volume.
    pub clusters: Option<u64>,
    /// How many of them are allocated.
    pub allocated_clusters: Option<u64>,
    /// Where the volume begins in the image, in bytes.
    pub offset: Option<u64>,
    /// The cluster at which the $MFT begins.
    pub mft_cluster: Option<u64>,
    /// How many shadow copies it has. Only [`Source::info`] counts them.
    pub shadow_copies: Option<usize>,
}

impl Source {
    /// [`Volume::info`], with what an extracted $Boot tells.
    pub fn info(&self) -> Result<Info> {
        let Some(stream) = self.extracted(SystemFile::Boot)? else {
            return Ok(Info { shadow_copies: self.count_shadows(), ..self.volume()?.info() });
        };
        let info = self.volume().map(Volume::info_from_records).unwrap_or_else(|_| {
            self.warnings().report(Diagnostic::warning(DiagnosticKind::Unavailable, "this is an extracted $Boot; the label, version and use need the volume's image or its $MFT"));
            Info::default()
        });
        let bytes = stream.read_up_to(0, BootSector::FIXED_SIZE)?;
        Ok(info.with_geometry(&BootSector::decode(&bytes)?))
    }
}

impl Info {
    fn with_geometry(self, sector: &BootSector) -> Self {
        Self {
            serial: Some(sector.serial),
            sector_size: Some(sector.bytes_per_sector.into()),
            cluster_size: Some(sector.cluster_size.into()),
            record_size: sector.record_size.into(),
            clusters: Some(sector.clusters),
            mft_cluster: Some(sector.mft_cluster),
            ..self
        }
    }

    /// The versions of Windows that write this version of NTFS.
    pub fn windows_generation(&self) -> Option<&'static str> {
        match self.version? {
            (1, _) => Some("Windows NT"),
            (3, 0) => Some("Windows 2000"),
            (3, 1) => Some("Windows XP or later"),
            _ => None,
        }
    }
}

impl Volume {
    /// Reads the boot sector, $Volume and $Bitmap. A dirty volume is warned of.
    pub fn info(&self) -> Info {
        let info = self.info_from_records();
        let Some(disk) = &self.disk else {
            self.warnings().report(Diagnostic::warning(DiagnosticKind::Unavailable, "the serial number, geometry and use are not in an extracted $MFT; they need the volume's image"));
            return info;
        };
        let allocated = self.cluster_map().and_then(|map| map.count_allocated(0..map.clusters()));
        Info {
            allocated_clusters: self.warnings().ok(allocated),
            offset: Some(disk.boot.offset),
            ..info.with_geometry(&disk.boot.sector())
        }
    }

    fn info_from_records(&self) -> Info {
        let mut info = Info {
            record_size: self.mft.record_size as u64,
            records: self.records(),
            ..Info::default()
        };
        info.label = self.warnings().ok(self.label());
        if let Some((version, flags)) = self.warnings().ok(self.version_and_flags()) {
            info.version = Some(version);
            info.flags = Some(flags);
            if flags.contains(VolumeFlags::DIRTY) {
                self.warnings().report(Diagnostic::warning(DiagnosticKind::Doubtful, "the volume is dirty: it was not unmounted cleanly or awaits chkdsk, so its structures may disagree").in_file("$Volume"));
            }
        }
        info
    }

    pub(crate) fn label(&self) -> Result<String> {
        let value = self.system_file(SystemRecord::VOLUME)?.value(AttributeType::VOLUME_NAME)?;
        Ok(VolumeName::decode(&value.unwrap_or_default())?.label.to_string())
    }

    fn version_and_flags(&self) -> Result<((u8, u8), VolumeFlags)> {
        let value = self
            .file(SystemRecord::VOLUME.0)?
            .stream(AttributeType::VOLUME_INFORMATION, "")?
            .read_all()?;
        let information = VolumeInformation::decode(&value)?;
        Ok(((information.major_version, information.minor_version), information.flags))
    }
}
