//! Indexes: the B-trees of directories and of the system files' views.

mod collation;
mod extracted;
mod fields;
mod node;
mod search;
mod walk;

pub(crate) use collation::UpCase;
pub(crate) use node::Place;
pub use node::{IndexItem, IndexNode};
pub(crate) use walk::Step;

use crate::fs::file::File;
use crate::fs::source::{Content, SystemFile};
use crate::fs::system::Bits;
use crate::{Error, ErrorKind, Location, Result, Source, Stream, Volume, Warnings};
use ntfs_structs::{
    AttributeType, CollationRule, IndexRoot, Layout, MAX_RECORD_SIZE, NodeFlags,
    SMALL_INDEX_VCN_UNIT, UPDATE_SEQUENCE_STRIDE,
};

/// One index of a file, or an extracted $I30.
pub struct Index<'v> {
    volume: Option<&'v Volume>,
    /// The base record of its file.
    record: Option<u64>,
    name: String,
    rule: CollationRule,
    record_size: u64,
    /// The value of $INDEX_ROOT.
    root: Option<Vec<u8>>,
    allocation: Option<Stream>,
    bitmap: Option<Stream>,
    placing: Placing,
    warnings: Warnings,
}

/// How a VCN leads to a place in the allocation.
enum Placing {
    /// It counts units of this many bytes.
    Unit(u64),
    Extracted(extracted::Map),
}

impl<'v> File<'v> {
    /// The index with this name: `$I30` for a directory.
    pub fn index(&self, name: &str) -> Result<Index<'v>> {
        Index::open(self.volume, self, name)
    }

    /// The names of its indexes.
    pub fn index_names(&self) -> Vec<String> {
        let roots = self
            .attributes()
            .flatten()
            .filter(|attribute| attribute.r#type == AttributeType::INDEX_ROOT);
        roots.map(|root| root.name.to_string()).collect()
    }
}

impl Source {
    /// The index `name` of `file`, or the extracted index that the source is.
    /// By default the file is the root, and the index is the file's only one.
    pub fn index(&self, file: Option<&str>, name: Option<&str>) -> Result<Index<'_>> {
        if let Content::SystemFile(found @ SystemFile::Index(kind), stream) = &self.content {
            let index = extracted::open(stream, *kind);
            if file.is_some() || name.is_some_and(|name| !name.eq_ignore_ascii_case(index.name())) {
                return Err(self.is_not(*found, "a volume to find a file or another index in"));
            }
            return Ok(index);
        }
        let file = self.volume()?.find(file.unwrap_or("/"))?;
        file.warn_of_damage();
        match (name, file.index_names().as_slice()) {
            (Some(name), _) => file.index(name),
            (None, [only]) => file.index(only),
            (None, []) => {
                Err(Error::not_found(format_args!("record {} has no index", file.number())))
            }
            (None, names) => Err(Error::not_found(format_args!(
                "record {} has the indexes {}; name one",
                file.number(),
                names.join(" and ")
            ))),
        }
    }
}

impl<'v> Index<'v> {
    pub(crate) fn open(volume: &'v Volume, file: &File, name: &str) -> Result<Self> {
        let mut index = Self::unopened(volume, file, name)?;
        let has_children = index.root.as_deref().is_some_and(|root| {
            IndexRoot::salvage(root).0.node.flags.contains(NodeFlags::HAS_CHILDREN)
        });
        let optional = |ty| match file.optional_stream(ty, name) {
            // A root without children is the whole index, so the $MFT is enough.
            Err(error) if error.kind() == ErrorKind::NeedsImage && !has_children => Ok(None),
            stream => stream,
        };
        index.allocation = optional(AttributeType::INDEX_ALLOCATION)?;
        index.bitmap = volume.warnings().ok(optional(AttributeType::BITMAP)).flatten();
        let usable = index.record_size.is_power_of_two()
            && (UPDATE_SEQUENCE_STRIDE..=MAX_RECORD_SIZE).contains(&index.record_size);
        if index.allocation.is_some() && !usable {
            return Err(Error::damaged(format_args!(
                "index records cannot have {} bytes",
                index.record_size
            ))
            .in_record(file.number()));
        }
        Ok(index)
    }

    /// The index with only its root.
    fn unopened(volume: &'v Volume, file: &File, name: &str) -> Result<Self> {
        let bytes = file.stream(AttributeType::INDEX_ROOT, name)?.read_all()?;
        let root = IndexRoot::salvage(&bytes).0;
        let rule = root.collation_rule;
        let record_size = u64::from(root.index_record_size);
        let cluster_size = volume.disk.as_ref().map(|disk| disk.cluster_size);
        let unit = cluster_size.filter(|size| *size <= record_size).unwrap_or(SMALL_INDEX_VCN_UNIT);
        Ok(Self {
            volume: Some(volume),
            record: Some(file.number()),
            // The names of all standard indexes are in upper case, and `name` may be in any.
            name: name.to_uppercase(),
            rule,
            record_size,
            root: Some(bytes),
            allocation: None,
            bitmap: None,
            placing: Placing::Unit(unit),
            warnings: volume.warnings().clone(),
        })
    }

    /// Its name, such as `$I30`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How its keys are ordered.
    pub fn collation_rule(&self) -> CollationRule {
        self.rule
    }

    /// The places of all records in the allocation, each with whether the bitmap marks it as in
    /// use; `None` where there is no bitmap to say.
    pub(crate) fn slots(&self) -> Box<dyn Iterator<Item = (u64, Option<bool>)> + '_> {
        let Some(allocation) = &self.allocation else { return Box::new(std::iter::empty()) };
        if let Placing::Extracted(map) = &self.placing {
            return Box::new(map.offsets.iter().map(|offset| (*offset, None)));
        }
        let size = self.record_size;
        let mut bits = self.bitmap.as_ref().map(Bits::new);
        Box::new(allocation.stored_chunks(size, size).map(move |slot| {
            (slot.start, bits.as_mut().and_then(|bits| bits.get(slot.start / size).ok()))
        }))
    }

    /// The records that the bitmap marks as free but that still hold a node. All entries in
    /// them are slack entries.
    pub fn free_nodes(&self) -> impl Iterator<Item = IndexNode> {
        self.slots()
            .filter(|(_, in_use)| *in_use == Some(false))
            .filter_map(|(offset, _)| self.read_node(offset, 0).ok())
    }

    /// Where its errors apply: the record of its file, or else the extracted index.
    pub fn location(&self) -> Location {
        let mut location = Location::default();
        location.record = self.record;
        location.file = self.record.is_none().then(|| self.name.clone());
        location
    }

    fn located(&self, error: Error) -> Error {
        match self.record {
            Some(record) => error.in_record(record),
            None => error.in_file(&self.name),
        }
    }

    pub(crate) fn allocation(&self) -> Option<&Stream> {
        self.allocation.as_ref()
    }

    pub(crate) fn bitmap(&self) -> Option<&Stream> {
        self.bitmap.as_ref()
    }

    pub(crate) fn warnings(&self) -> &Warnings {
        &self.warnings
    }

    pub(crate) fn record_size(&self) -> u64 {
        self.record_size
    }
}
