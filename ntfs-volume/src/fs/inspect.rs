//! Field trees: of any bytes, and of all that belongs to a file.

use crate::fs::file::File;
use crate::fs::system::sddl;
use crate::{ErrorKind, Result, Volume};
use ntfs_structs::{
    AttributeType, AttributeValue, CATALOG, Catalog, FileRecord, Inspection, JOURNAL_PATH,
    JOURNAL_SETTINGS_STREAM, Layout, Node, SecurityDescriptor, SystemRecord, Type, TypeSet,
    UPCASE_INFO_STREAM, UpCaseInfo, UsnMax, Value,
};

/// The types whose non-resident values are bulk data, or are better seen with other calls.
const BULK: [AttributeType; 3] =
    [AttributeType::DATA, AttributeType::INDEX_ALLOCATION, AttributeType::BITMAP];
/// A tree takes some hundred times the memory of its bytes.
const MAX_TREE_VALUE: u64 = 1 << 20;

/// One structure that belongs to a file, decoded by itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// A name for paths: empty for the record asked for, `record_70` for an extension record,
    /// `attribute_list` or the like for a non-resident value.
    pub key: String,
    /// What it is, for people.
    pub title: String,
    /// Its fields.
    pub inspection: Inspection,
}

/// The field tree of `bytes` as `layout`, or else as their signature says; `None` without either.
/// Each security descriptor in it is also given as SDDL, in a derived field `sddl`.
pub fn inspect(layout: Option<&Type>, bytes: &[u8]) -> Option<Inspection> {
    layout.map(|layout| layout.inspect(bytes)).or_else(|| CATALOG.inspect(bytes)).map(with_sddl)
}

/// Adds the derived field `sddl` to each security descriptor in a tree.
#[doc(hidden)]
pub fn with_sddl(mut inspection: Inspection) -> Inspection {
    fn visit(node: &mut Node, bytes: &[u8]) {
        node.children.iter_mut().for_each(|child| visit(child, bytes));
        if node.type_name == Some(SecurityDescriptor::TYPE.name())
            && let Some(Ok(descriptor)) =
                bytes.get(node.range.clone()).map(SecurityDescriptor::decode)
            && let Ok(text) = sddl(&descriptor)
        {
            let doc = "The whole descriptor in Windows' Security Descriptor Definition Language.";
            node.children.push(Node::derived("sddl", doc, node.range.end, Value::Text(text)));
        }
    }
    visit(&mut inspection.root, &inspection.bytes);
    inspection
}

impl Volume {
    /// Every field of a record, whatever its slot holds; then, one at a time, those of its
    /// extension records, and of its non-resident values and system streams that have a layout.
    pub fn inspect_record(&self, number: u64) -> Result<impl Iterator<Item = Part>> {
        self.inspect_record_by(&CATALOG, number)
    }

    /// Like [`inspect_record`](Self::inspect_record), with the layouts of another catalog.
    pub fn inspect_record_by(
        &self,
        catalog: &Catalog,
        number: u64,
    ) -> Result<impl Iterator<Item = Part>> {
        self.inspect_record_with(catalog.types(), number)
    }

    /// Like [`inspect_record`](Self::inspect_record), with the types of a schema that was loaded.
    pub fn inspect_record_with<'s>(
        &'s self,
        types: TypeSet<'s>,
        number: u64,
    ) -> Result<impl Iterator<Item = Part>> {
        let layout = namesake(&types, FileRecord::TYPE);
        let record = move |number, key, title| -> Result<Part> {
            Ok(Part {
                key,
                title,
                inspection: with_sddl(layout.inspect(&self.read_record(number)?)),
            })
        };
        let file = self.file(number).ok();
        let path =
            file.as_ref().and_then(File::path).map(|path| format!(": {path}")).unwrap_or_default();
        let base = record(number, String::new(), format!("record {number}{path}"))?;
        let extensions: Vec<u64> =
            file.iter().flat_map(|file| &file.records()[1..]).map(|own| own.number).collect();
        let extensions = extensions.into_iter().filter_map(move |number| {
            self.warnings().ok(record(
                number,
                format!("record_{number}"),
                format!("extension record {number}"),
            ))
        });
        let streams = file.as_ref().and_then(|file| file.stream_part(&types));
        let values =
            file.iter().flat_map(|file| file.non_resident_values(&types)).collect::<Vec<_>>();
        let values = values.into_iter().filter_map(move |(ty, name)| {
            self.warnings().ok(file.as_ref()?.value_part(&types, ty, &name))
        });
        Ok(std::iter::once(base).chain(extensions).chain(streams).chain(values))
    }
}

fn namesake<'t>(types: &TypeSet<'t>, layout: &'t Type) -> &'t Type {
    types.find(layout.name()).unwrap_or(layout)
}

/// The layout of an attribute's value, if the set has another than the built-in one.
fn added_layout<'t>(types: &TypeSet<'t>, ty: AttributeType) -> Option<&'t Type> {
    let code = format!("{:#x}", ty.0);
    types
        .find(&code)
        .filter(|found| CATALOG.find(&code).is_none_or(|own| !std::ptr::eq(own, *found)))
}

impl File<'_> {
    /// The stream of a system file that has a layout of its own. Any other file may use those names.
    fn stream_part(&self, types: &TypeSet) -> Option<Part> {
        let has =
            |stream: &str| self.parse_attributes().streams.iter().any(|own| own.name == stream);
        let (name, layout) = match self.number() == SystemRecord::UP_CASE.0 {
            true if has(UPCASE_INFO_STREAM) => (UPCASE_INFO_STREAM, UpCaseInfo::TYPE),
            false if has(JOURNAL_SETTINGS_STREAM) && self.path()? == JOURNAL_PATH => {
                (JOURNAL_SETTINGS_STREAM, UsnMax::TYPE)
            }
            _ => return None,
        };
        let bytes = self.stream(AttributeType::DATA, name).and_then(|stream| stream.read_all());
        let inspection = namesake(types, layout).inspect(&self.volume.warnings().ok(bytes)?);
        Some(Part {
            key: name.trim_start_matches('$').to_lowercase(),
            title: format!("stream {name}"),
            inspection,
        })
    }

    fn non_resident_values(&self, types: &TypeSet) -> Vec<(AttributeType, String)> {
        let first_pieces = self.attributes().flatten().filter(|attribute| {
            let ty = attribute.r#type;
            let is_known = ty.named().doc().is_some() || added_layout(types, ty).is_some();
            let has_layout = is_known && !BULK.contains(&ty);
            has_layout && attribute.non_resident_header.is_some_and(|header| header.first_vcn == 0)
        });
        first_pieces.map(|attribute| (attribute.r#type, attribute.name.to_string())).collect()
    }

    fn value_part(&self, types: &TypeSet, ty: AttributeType, name: &str) -> Result<Part> {
        let added = added_layout(types, ty);
        let label =
            added.and_then(|layout| layout.names().nth(1)).map_or(ty.to_string(), str::to_owned);
        let title = format!("non-resident {label} {name}").trim_end().to_owned();
        let stream = self.stream(ty, name)?;
        if stream.size() > MAX_TREE_VALUE {
            let message = format!(
                "the {title} has {} bytes; the limit for showing fields is {MAX_TREE_VALUE}",
                stream.size()
            );
            return Err(crate::Error::new(ErrorKind::Limit, message));
        }
        let bytes = stream.read_all().map_err(|error| error.within(&title))?;
        let arguments = [
            ("attribute_type", Value::Unsigned(ty.0.into())),
            ("attribute_name", Value::Text(name.to_owned())),
        ];
        let mut inspection =
            with_sddl(added.unwrap_or(AttributeValue::TYPE).inspect_with(&bytes, &arguments));
        inspection.root.name = inspection.root.type_name.unwrap_or_default().into();
        Ok(Part { key: label.trim_start_matches('$').to_lowercase(), title, inspection })
    }
}
