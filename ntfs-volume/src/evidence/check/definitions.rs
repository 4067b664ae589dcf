//! Attributes against the volume's own $AttrDef.

use super::{Report, Rule};
use crate::fs::file::value_size;
use crate::{Result, Volume};
use foldhash::HashMap;
use ntfs_structs::{AttrDefFlags, AttributeType, FileRecord, SystemRecord};
use std::ops::RangeInclusive;

/// The attribute types by their codes. There are none if $AttrDef cannot be read.
pub(super) struct Definitions(HashMap<AttributeType, Definition>);

struct Definition {
    sizes: RangeInclusive<u64>,
    must_be_resident: bool,
}

impl Definitions {
    pub(super) fn read(volume: &Volume, report: &mut Report) -> Result<Self> {
        let mut table = HashMap::default();
        let read = volume.attribute_definitions(|entry| {
            let must_be_resident = entry.flags.contains(AttrDefFlags::ALWAYS_RESIDENT);
            table.insert(
                AttributeType(entry.r#type),
                Definition { sizes: entry.minimum_size..=entry.maximum_size, must_be_resident },
            );
            Ok(())
        });
        if report.needed(SystemRecord::ATTR_DEF.0, "$AttrDef", read)?.is_some() && table.is_empty()
        {
            report.add(Rule::Unreadable, SystemRecord::ATTR_DEF.0, "$AttrDef defines no type")?;
        }
        Ok(Self(table))
    }

    pub(super) fn check(
        &self,
        number: u64,
        record: &FileRecord,
        report: &mut Report,
    ) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        for attribute in record.attributes.iter().flatten() {
            let ty = attribute.r#type;
            let id = attribute.id;
            let Some(Definition { sizes, must_be_resident }) = self.0.get(&ty) else {
                report.add(
                    Rule::AttributeType,
                    number,
                    format_args!(
                        "attribute {id} has the type {ty}, which $AttrDef does not define"
                    ),
                )?;
                continue;
            };
            if *must_be_resident && attribute.value.is_none() {
                report.add(
                    Rule::AttributeResidency,
                    number,
                    format_args!(
                        "{ty} (id {id}) is non-resident, but $AttrDef has it always resident"
                    ),
                )?;
            }
            // Windows itself gives a volume without a label an empty $VOLUME_NAME.
            let is_allowed =
                |size: &u64| sizes.contains(size) || *size == 0 && ty == AttributeType::VOLUME_NAME;
            if let Some(size) = value_size(&attribute).filter(|size| !is_allowed(size)) {
                let least = sizes.start();
                let most = sizes.end();
                report.add(
                    Rule::AttributeSize,
                    number,
                    format_args!(
                        "{ty} (id {id}) has {size} bytes, but $AttrDef allows {least} to {most}"
                    ),
                )?;
            }
        }
        Ok(())
    }
}
