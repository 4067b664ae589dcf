//! The attributes that listings and exports need, decoded in one pass over a file's records.

use ntfs_structs::{
    Attribute, AttributeType, AttributeValue, Damage, FileName, FileRecord, Guid, Layout, Lazy,
    Namespace, ObjectId, ReparsePoint, StandardInformation, Text,
};
use smallvec::SmallVec;

#[derive(Default)]
pub(crate) struct ParsedAttributes<'a> {
    pub standard: Option<StandardInformation>,
    pub names: SmallVec<[FileName<'a>; 2]>,
    pub streams: SmallVec<[DataStream<'a>; 2]>,
    pub object_id: Option<Guid>,
    pub reparse: Option<ReparsePoint<'a>>,
    pub has_attribute_list: bool,
    pub has_non_resident_reparse: bool,
    /// Each fault has the number of the record that it is in.
    pub damage: Vec<(u64, Damage)>,
}

#[derive(Clone, Copy)]
pub(crate) struct DataStream<'a> {
    pub name: Text<'a>,
    pub size: u64,
    pub resident: Option<&'a [u8]>,
}

/// The size of an attribute's value. Of several pieces, only the first knows it.
#[inline]
pub(crate) fn value_size(attribute: &Attribute) -> Option<u64> {
    match (&attribute.value, &attribute.non_resident_header) {
        (Some(value), _) => Some(value.bytes().len() as u64),
        (_, Some(header)) if header.first_vcn == 0 => Some(header.data_size),
        _ => None,
    }
}

impl<'a> ParsedAttributes<'a> {
    /// Adds one record of the file, whose header had `damage`.
    #[inline(never)]
    pub(crate) fn add(&mut self, number: u64, record: &FileRecord<'a>, damage: Vec<Damage>) {
        self.note(number, damage);
        record.attributes.visit(
            #[inline(always)]
            |attribute| match attribute {
                Ok(attribute) => self.add_attribute(number, attribute),
                Err(damage) => self.damage.push((number, damage)),
            },
        );
    }

    #[inline(always)]
    fn add_attribute(&mut self, number: u64, attribute: &Attribute<'a>) {
        if let Some(damage) = attribute.runs.and_then(|runs| runs.damage()) {
            self.damage.push((number, damage));
        }
        match (attribute.r#type, &attribute.value) {
            (AttributeType::STANDARD_INFORMATION, Some(value)) => {
                self.standard = Some(self.decode(number, value))
            }
            (AttributeType::FILE_NAME, Some(value)) => {
                let name: FileName = self.decode(number, value);
                // A deleted file's stale extension record may repeat a name.
                if !self
                    .names
                    .iter()
                    .take(16)
                    .any(|known| known.name == name.name && known.parent == name.parent)
                {
                    self.names.push(name);
                }
            }
            (AttributeType::DATA, value) => {
                let name = attribute.name;
                let resident = value.map(|value| value.bytes().as_slice());
                if let Some(size) = value_size(attribute) {
                    self.streams.push(DataStream { name, size, resident });
                }
            }
            (AttributeType::OBJECT_ID, Some(value)) => {
                self.object_id = Some(self.decode::<ObjectId>(number, value).object_id)
                    .filter(|id| !id.is_zero());
            }
            (AttributeType::REPARSE_POINT, Some(value)) => {
                self.reparse = Some(self.decode(number, value))
            }
            (AttributeType::REPARSE_POINT, None) => self.has_non_resident_reparse = true,
            (AttributeType::ATTRIBUTE_LIST, _) => self.has_attribute_list = true,
            _ => {}
        }
    }

    #[inline(always)]
    fn decode<T: Layout<'a>>(&mut self, number: u64, value: &Lazy<'a, AttributeValue<'a>>) -> T {
        let (value, damage) = value.salvage_as();
        self.note(number, damage);
        value
    }

    #[inline(always)]
    fn note(&mut self, number: u64, damage: Vec<Damage>) {
        if !damage.is_empty() {
            self.damage.extend(damage.into_iter().map(|damage| (number, damage)));
        }
    }

    /// The names that are links. An 8.3 name counts only when nothing else is left.
    #[inline]
    pub(crate) fn links(&self) -> impl Iterator<Item = &FileName<'a>> {
        let readable = self.names.iter().filter(|name| !name.name.is_empty());
        let has_long_name = readable.clone().any(|name| name.namespace != Namespace::DOS);
        readable.filter(move |name| name.namespace != Namespace::DOS || !has_long_name)
    }

    /// The size of the unnamed stream: 0 without one, unless it may just be out of reach.
    #[inline]
    pub(crate) fn size(&self, is_directory: bool) -> Option<u64> {
        let unnamed = self.streams.iter().find(|stream| stream.name.is_empty());
        let may_be_lost = !is_directory && (self.has_attribute_list || !self.damage.is_empty());
        unnamed.map(|stream| stream.size).or((!may_be_lost).then_some(0))
    }

    /// All damage on one line; that in other records than `base` with their numbers.
    #[inline]
    pub(crate) fn damage_text(&self, base: u64) -> Option<String> {
        if self.damage.is_empty() {
            return None;
        }
        let line = |(number, damage): &(u64, Damage)| {
            if *number == base { damage.to_string() } else { format!("record {number}: {damage}") }
        };
        Some(self.damage.iter().map(line).collect::<Vec<_>>().join("; "))
    }
}
