//! The boot sector and the first records against their backups.

use super::{Report, Rule};
use crate::{Result, Volume};
use ntfs_image::Boot;
use ntfs_structs::{
    BootSector, FileRecord, Layout, MIRRORED_RECORDS, Node, Role, SystemRecord, Type,
};

pub(super) fn check(volume: &Volume, report: &mut Report) -> Result<()> {
    let Some(disk) = &volume.disk else { return Ok(()) };
    let boot = &*disk.boot;
    let own = SystemRecord::BOOT.0;
    if let Some(room) = boot.too_small_partition() {
        let message =
            format!("the volume has {} bytes, but its partition only {room}", boot.size());
        report.add(Rule::PartitionSize, own, message)?;
    }
    let backup =
        disk.image.read_up_to(boot.offset.saturating_add(boot.size()), BootSector::FIXED_SIZE);
    match (boot, report.needed(own, "the backup boot sector", backup.map_err(Into::into))?) {
        (Boot { replaces: Some(problem), .. }, _) => report.add(
            Rule::BackupBootSector,
            own,
            format_args!("{problem}, but its backup is sound"),
        )?,
        (_, Some(backup)) if backup.is_empty() => {
            report.add(Rule::StaleCopy, own, "the image ends before the backup boot sector")?
        }
        (_, Some(backup)) => compare(
            BootSector::TYPE,
            [&boot.bytes, &backup],
            Backup { rule: Rule::BackupBootSector, record: own, name: "the backup" },
            report,
        )?,
        (_, None) => {}
    }
    for number in 0..MIRRORED_RECORDS {
        let pair = volume.mft.read(number).and_then(|own| {
            Ok([own, volume.read_placed(boot.sector().mft_mirror_cluster, number)?])
        });
        if let Some([own, copy]) =
            report.needed(number, "the record or its copy in $MFTMirr", pair)?
        {
            compare(
                FileRecord::TYPE,
                [&own, &copy],
                Backup { rule: Rule::MftMirror, record: number, name: "$MFTMirr" },
                report,
            )?;
        }
    }
    Ok(())
}

/// What a difference from a backup is reported as.
struct Backup {
    rule: Rule,
    record: u64,
    name: &'static str,
}

/// Names the first essential field in which two copies differ, or else the first other one.
fn compare(layout: &Type, copies: [&[u8]; 2], backup: Backup, report: &mut Report) -> Result<()> {
    let [own, copy] = copies.map(|bytes| layout.inspect(bytes).root);
    let shown = |node: Option<&Node>| match node.map(|node| node.value.to_string()) {
        Some(text) if text.chars().count() > 40 => {
            format!("\"{}…\"", text.chars().take(40).collect::<String>())
        }
        Some(text) => format!("\"{text}\""),
        None => "nothing".to_owned(),
    };
    // Each write changes the update sequence number, and the two copies are written apart.
    let stored = own.walk().filter(|(_, node)| node.children.is_empty() && node.role == Role::Data);
    let differing =
        stored.filter(|(path, node)| copy.find(path).is_none_or(|other| other.value != node.value));
    let Some((path, node)) = differing.min_by_key(|(_, node)| !node.essential) else {
        return Ok(());
    };
    let message = format!(
        "{path} is {}, but {} in {}",
        shown(Some(node)),
        shown(copy.find(&path)),
        backup.name
    );
    report.add(if node.essential { backup.rule } else { Rule::StaleCopy }, backup.record, message)
}
