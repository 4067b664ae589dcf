//! The small tables of the system files.

use super::{Report, map_owned};
use crate::table::{Heading, columns};
use ntfs_volume::structs::AttrDefEntry;
use ntfs_volume::{Descriptor, ObjectIdRow, Result, ShadowCopy, Source};

columns!(ShadowCopy, copy, text: [number, created, state, machine, id], {
    /// The number that opens it; 1 is the oldest.
    number: Integer = copy.number,
    /// When it was made.
    created: Time = copy.created,
    /// Its id.
    id: Guid = copy.id,
    /// The id that it shares with the copies of other volumes made together with it.
    set_id: Guid = copy.set_id,
    /// The machine that made it.
    machine: Text = copy.machine.as_ref(),
    /// One of online, offline and no_store.
    state: Text = copy.state.name(),
});

/// The volume shadow copies (VSS), the oldest first.
pub struct ShadowCopies<'s> {
    source: &'s Source,
}

impl<'s> ShadowCopies<'s> {
    /// Nothing is read until the rows are asked for.
    pub fn new(source: &'s Source) -> Self {
        Self { source }
    }
}

impl Report for ShadowCopies<'_> {
    type Row<'r> = ShadowCopy;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        Heading::of::<ShadowCopy>()
    }

    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        Ok(map_owned(self.source.shadows()?.into_iter().map(Ok), map))
    }
}

columns!(AttrDefEntry<'_>, entry, text: [type_hex, name, minimum_size, maximum_size, flags], {
    /// The name of the attribute type.
    name: Text = entry.name,
    /// Its type code.
    type: Integer = entry.r#type,
    /// What holds for attributes of this type.
    flags: Names = entry.flags.named(),
    /// The fewest bytes that a value may have.
    minimum_size: Integer = entry.minimum_size,
    /// The most bytes that a value may have.
    maximum_size: Integer = entry.maximum_size,
    /// The type code in hex.
    type_hex: Text = &format!("{:#x}", entry.r#type),
});

/// The attribute types in $AttrDef.
pub struct AttributeDefinitions<'s> {
    source: &'s Source,
}

impl<'s> AttributeDefinitions<'s> {
    /// Nothing is read until the rows are asked for.
    pub fn new(source: &'s Source) -> Self {
        Self { source }
    }
}

impl Report for AttributeDefinitions<'_> {
    type Row<'r> = AttrDefEntry<'r>;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        Heading::of::<AttrDefEntry>()
    }

    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        self.source.iter_attribute_definitions(map)
    }
}

columns!(ObjectIdRow, entry, text: [object_id, record, sequence, birth_volume_id, path], {
    /// The id.
    object_id: Guid = entry.object_id,
    /// The MFT entry of the file that has it.
    record: Integer = entry.file.record,
    /// That file's sequence number.
    sequence: Integer = entry.file.sequence,
    /// That file's path, unless its record has gone to another file.
    path: Text = entry.path.as_ref(),
    /// The id of the volume on which the file first got an id.
    birth_volume_id: Guid = entry.birth_volume_id,
    /// The file's first id.
    birth_object_id: Guid = entry.birth_object_id,
    /// Reserved.
    birth_domain_id: Guid = entry.birth_domain_id,
});

/// The object ids in $ObjId, with their files.
pub struct ObjectIds<'s> {
    source: &'s Source,
}

impl<'s> ObjectIds<'s> {
    /// Nothing is read until the rows are asked for.
    pub fn new(source: &'s Source) -> Self {
        Self { source }
    }
}

impl Report for ObjectIds<'_> {
    type Row<'r> = ObjectIdRow;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        Heading::of::<ObjectIdRow>()
    }

    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        Ok(map_owned(self.source.volume()?.iter_object_ids()?.map(Ok), map))
    }
}

columns!(Descriptor, descriptor, text: [security_id, owner, sddl, damage], {
    /// The id by which files cite it.
    security_id: Integer = descriptor.security_id,
    /// The owner's SID.
    owner: Text = descriptor.owner.as_ref(),
    /// The group's SID.
    group: Text = descriptor.group.as_ref(),
    /// The whole descriptor as SDDL; null if it is damaged.
    sddl: Text = descriptor.sddl.as_ref(),
    /// Where its first copy lies in $SDS.
    offset: Integer = descriptor.offset,
    /// What is wrong with both its copies.
    damage: Text = descriptor.damage.as_ref(),
});

/// The security descriptors in $Secure:$SDS, each once.
pub struct SecurityDescriptors<'s> {
    source: &'s Source,
}

impl<'s> SecurityDescriptors<'s> {
    /// Nothing is read until the rows are asked for.
    pub fn new(source: &'s Source) -> Self {
        Self { source }
    }
}

impl Report for SecurityDescriptors<'_> {
    type Row<'r> = Descriptor;

    fn source(&self) -> &Source {
        self.source
    }

    fn heading(&self) -> Heading {
        Heading::of::<Descriptor>()
    }

    fn map_rows<T>(
        &self,
        map: impl FnMut(&Self::Row<'_>) -> T,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        Ok(map_owned(self.source.iter_security_descriptors()?, map))
    }
}
