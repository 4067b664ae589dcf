//! Finds the NTFS volumes of a disk: by its tables, and where those are in doubt by a search.

use crate::partitions::{self, Claim, Partition};
use crate::{Boot, Diagnostic, DiagnosticKind, ErrorKind, Image, Result, Warnings};
use ntfs_structs::{BootSector, ForeignBootSector, ForeignFormat, Layout};
use std::ops::Range;

/// At the start of unclaimed space, this much is searched sector by sector.
const CLOSE_SEARCH: u64 = 64 << 20;
/// Behind that, this much is searched at the steps to which partitions are aligned.
const WIDE_SEARCH: u64 = 4 << 30;
const ALIGNMENT: u64 = 1 << 20;

/// What a disk holds. An image of a single volume counts as a disk with only that.
#[derive(Default)]
#[non_exhaustive]
pub struct Survey {
    /// The NTFS volumes, in the order in which they lie on the disk.
    pub volumes: Vec<Found>,
    /// A line for each partition that holds something else.
    pub others: Vec<String>,
    /// Why these may not be all volumes, or not be whole. None of them is then the only one.
    pub doubt: Option<String>,
    /// Whether a partition reaches past the end of the image.
    pub is_cut_off: bool,
}

/// One NTFS volume of a disk.
#[non_exhaustive]
pub struct Found {
    /// Where it begins.
    pub offset: u64,
    /// A volume whose boot sectors are lost still counts, so that the others keep their numbers.
    pub boot: Result<Boot>,
}

impl From<Boot> for Found {
    fn from(boot: Boot) -> Self {
        Self { offset: boot.offset, boot: Ok(boot) }
    }
}

impl Survey {
    /// Reads the partition tables, and the first sector of each partition.
    pub fn of(image: &Image, warnings: &Warnings) -> Result<Self> {
        let start = image.read_up_to(0, BootSector::FIXED_SIZE).unwrap_or_default();
        // Partitioning a disk that was one volume may leave that volume's boot sector around the table.
        let is_volume = Boot::is_volume_start(&start);
        let tables = if is_volume && !partitions::is_table(&start) {
            partitions::Tables::default()
        } else {
            partitions::read(image, warnings)?
        };
        let mut survey = Self::default();
        tables.doubts.iter().for_each(|doubt| {
            warnings.report(Diagnostic::warning(DiagnosticKind::Doubtful, doubt))
        });
        let mut claimed = Vec::new();
        let mut needs_search = !tables.doubts.is_empty();
        for partition in &tables.partitions {
            match survey.add(image, partition, warnings) {
                Outcome::Accounted => claimed.push(partition.place.clone()),
                Outcome::Open => {}
                Outcome::Suspect => needs_search = true,
            }
        }
        if survey.volumes.is_empty() && !needs_search {
            survey.volumes.extend(Boot::find(image, 0..image.size())?.map(Found::from));
        } else if survey.volumes.first().is_none_or(|first| is_volume && first.offset > 0) {
            survey
                .volumes
                .extend(Boot::find(image, 0..image.size()).ok().flatten().map(Found::from));
        }
        if needs_search && !survey.search(image, claimed) && !tables.doubts.is_empty() {
            survey.doubt = Some(tables.doubts.join("; "));
        }
        survey.volumes.sort_by_key(|found| found.offset);
        survey.check_dynamic(image, &tables.partitions, warnings);
        Ok(survey)
    }

    fn add(&mut self, image: &Image, partition: &Partition, warnings: &Warnings) -> Outcome {
        let offset = partition.place.start;
        let claim = partition.claim;
        self.is_cut_off |= claim != Claim::Nothing && partition.place.end > image.size();
        // The volume beside an encrypted one is usually the small one for recovery.
        let start = image.read_up_to(offset, BootSector::FIXED_SIZE).unwrap_or_default();
        if ForeignBootSector::salvage(&start).0.format == ForeignFormat::BITLOCKER {
            self.doubt = Some(format!(
                "the partition at byte {offset} is locked with BitLocker, and may be the one you want"
            ));
        }
        let (problem, outcome) = match Boot::in_partition(image, partition) {
            Ok(Some(boot)) => {
                self.volumes.push(boot.into());
                return Outcome::Open;
            }
            _ if claim == Claim::Nothing => return Outcome::Open,
            Ok(None) if offset >= image.size() => {
                ("Past the end of the image, which is cut off.".to_owned(), Outcome::Suspect)
            }
            Ok(None) if claim == Claim::Dynamic => return Outcome::Open,
            Ok(None) => {
                let outcome = match claim {
                    Claim::Windows => Outcome::Suspect,
                    _ if partition.is_trusted => Outcome::Accounted,
                    _ => Outcome::Open,
                };
                ("Neither an NTFS boot sector nor its backup.".to_owned(), outcome)
            }
            Err(error) if error.kind() == ErrorKind::Damaged && claim == Claim::Windows => {
                self.volumes.push(Found { offset, boot: Err(error) });
                return Outcome::Accounted;
            }
            Err(error) => {
                warnings.report(
                    Diagnostic::warning(
                        DiagnosticKind::Damaged,
                        format_args!("the partition at byte {offset} is left out: {error}"),
                    )
                    .in_image_bytes(partition.place.clone()),
                );
                if error.kind() == ErrorKind::Damaged {
                    self.doubt = Some(format!("the partition at byte {offset} may be one too"));
                }
                let is_known = partition.is_trusted && claim != Claim::Dynamic;
                (error.to_string(), if is_known { Outcome::Accounted } else { Outcome::Open })
            }
        };
        if outcome == Outcome::Suspect {
            warnings.report(
                Diagnostic::warning(
                    DiagnosticKind::Missing,
                    format_args!("the partition at byte {offset} is left out: {problem}"),
                )
                .in_image_bytes(partition.place.clone()),
            );
        }
        self.others.push(format!("at byte {offset}: {problem}"));
        outcome
    }

    /// Looks for volumes where none is known, and says whether it has seen every such sector.
    fn search(&mut self, image: &Image, mut claimed: Vec<Range<u64>>) -> bool {
        // The backup boot sector belongs to its volume.
        let extent = |boot: &Boot| {
            boot.offset
                ..boot
                    .offset
                    .saturating_add(boot.size())
                    .saturating_add(BootSector::FIXED_SIZE as u64)
        };
        claimed
            .extend(self.volumes.iter().filter_map(|found| found.boot.as_ref().ok()).map(extent));
        let mut from = 0;
        let mut is_complete = true;
        while from < image.size() {
            if let Some(taken) = claimed.iter().find(|range| range.contains(&from)) {
                from = taken.end;
                continue;
            }
            let starts = claimed.iter().map(|range| range.start).filter(|start| *start > from);
            let end = starts.min().unwrap_or(u64::MAX).min(image.size());
            match first_volume(image, from..end)
                .filter(|boot| self.volumes.iter().all(|known| known.offset != boot.offset))
            {
                Some(boot) => {
                    from = extent(&boot).end;
                    self.volumes.push(boot.into());
                }
                None => {
                    is_complete &= end - from <= CLOSE_SEARCH && image.is_readable(from..end);
                    from = end;
                }
            }
        }
        is_complete
    }

    /// A volume of a dynamic disk may be spanned or striped, and only its first piece is found.
    fn check_dynamic(&mut self, image: &Image, partitions: &[Partition], warnings: &Warnings) {
        for boot in self.volumes.iter_mut().filter_map(|found| found.boot.as_mut().ok()) {
            let mut dynamic = partitions.iter().filter(|found| found.claim == Claim::Dynamic);
            let Some(partition) = dynamic.find(|found| found.place.contains(&boot.offset)) else {
                continue;
            };
            boot.partition_end = partition.is_trusted.then_some(partition.place.end);
            if !boot.has_backup(image) {
                let doubt = format!(
                    "the volume at byte {} does not end in its backup boot sector; if it is spanned or striped, what is read from it will be wrong",
                    boot.offset
                );
                warnings.report(
                    Diagnostic::warning(DiagnosticKind::Doubtful, &doubt)
                        .in_image_bytes(partition.place.clone()),
                );
                self.doubt.get_or_insert(doubt);
            }
        }
    }
}

/// What a look at a partition says of its space.
#[derive(PartialEq)]
enum Outcome {
    /// It holds no further volume.
    Accounted,
    /// A search, if there is one, must cover what its volume does not.
    Open,
    /// It should hold a volume and does not, so its entry may be wrong.
    Suspect,
}

fn first_volume(image: &Image, space: Range<u64>) -> Option<Boot> {
    let near_end = space.end.min(space.start.saturating_add(CLOSE_SEARCH));
    let far = near_end.next_multiple_of(ALIGNMENT)
        ..space.end.min(space.start.saturating_add(WIDE_SEARCH));
    let mut found = None;
    for (range, step) in
        [(space.start..near_end, BootSector::FIXED_SIZE), (far, ALIGNMENT as usize)]
    {
        image.search(range, step, BootSector::FIXED_SIZE, |offset, bytes| {
            found = found.take().or_else(|| Boot::met_at(image, offset, bytes));
            found.is_some()
        });
    }
    found
}
