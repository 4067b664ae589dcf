//! The entries of any index as named values, for tables.

use super::{Index, IndexItem, Place};
use crate::Error;
use crate::fs::name::push_name;
use ntfs_structs::{
    CollationRule, DirectoryEntry, FileReference, IndexEntry, Layout, Node, RawIndexEntry, Role,
    Value,
};

type Fields = Vec<(String, Value)>;

const DIRECTORY_FIELDS: [&str; 4] = ["name", "record", "sequence", "namespace"];

impl Index<'_> {
    /// What an entry holds, key first, and what is damaged in it. A directory's entry gives its
    /// name and file; that of any other index, the fields that the schema has for it.
    pub fn fields(&self, item: &IndexItem) -> (Fields, Vec<Error>) {
        let placed = |damage| self.located(Error::from(damage).within(Place(item.node)));
        if item.is_end {
            return Default::default();
        }
        if self.rule == CollationRule::FILE_NAME {
            let (entry, mut damage) = DirectoryEntry::salvage(item.bytes());
            let (key, in_key) = entry.key.unwrap_or_default().salvage();
            let mut name = String::new();
            push_name(key.name, &mut name);
            damage.extend(in_key);
            let record = Value::Unsigned(entry.file.record);
            let sequence = Value::Unsigned(entry.file.sequence.into());
            let values = [Value::Text(name), record, sequence, Value::Enum(key.namespace.named())];
            return (
                DIRECTORY_FIELDS.map(String::from).into_iter().zip(values).collect(),
                damage.into_iter().map(placed).collect(),
            );
        }
        let arguments = [
            ("index_name", Value::Text(self.name.clone())),
            ("collation_rule", Value::Unsigned(self.rule.0.into())),
        ];
        let tree = IndexEntry::TYPE.inspect_with(item.bytes(), &arguments).root;
        let mut fields = Vec::new();
        // What every entry has is the tree's business, not the index's content.
        let child_pointer = item.child.and(tree.find("child_vcn")).map(|node| node.range.start);
        let own = tree.children.iter().filter(|node| {
            node.range.start >= RawIndexEntry::FIXED_SIZE && Some(node.range.start) != child_pointer
        });
        own.for_each(|node| flatten(node, &node.name, &mut fields));
        (fields, tree.walk().filter_map(|(_, node)| node.damage.clone()).map(placed).collect())
    }

    /// The names of all that [`fields`](Self::fields) gives for any entry of this index.
    pub fn field_names(&self) -> Vec<String> {
        if self.rule == CollationRule::FILE_NAME {
            return DIRECTORY_FIELDS.map(String::from).to_vec();
        }
        let mut names = Vec::new();
        for (name, _) in self.entries().flatten().flat_map(|item| self.fields(&item).0) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }
}

fn flatten(node: &Node, name: &str, fields: &mut Fields) {
    match &node.meaning {
        _ if matches!(node.role, Role::Gap | Role::Padding) => {}
        _ if node.children.is_empty() => fields.push((name.to_owned(), node.value.clone())),
        Some(meaning) if node.type_name != Some(FileReference::TYPE.name()) => {
            fields.push((name.to_owned(), Value::Text(meaning.clone())))
        }
        _ => {
            for child in &node.children {
                let is_taken = fields.iter().any(|(known, _)| *known == child.name);
                flatten(
                    child,
                    &if is_taken {
                        format!("{name}_{}", child.name)
                    } else {
                        child.name.to_string()
                    },
                    fields,
                );
            }
        }
    }
}
