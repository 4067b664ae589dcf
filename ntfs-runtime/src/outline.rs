//! What a search through raw bytes reports of a structure that it has found.

use crate::damage::Damage;
use crate::tree::node::{Node, Role};
use crate::values::time::FileTime;
use crate::values::value::Value;

/// The few facts that tell one structure of a type from another. They come from
/// [`Type::outline`](crate::Type::outline) or [`Inspection::outline`](crate::Inspection::outline).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outline {
    /// The bytes that it takes.
    pub size: usize,
    /// The name that it holds.
    pub name: Option<String>,
    /// The file record that it is, or is about.
    pub record: Option<u64>,
    /// Its time.
    pub time: Option<FileTime>,
    /// The first damage in what was decoded.
    pub damage: Option<Damage>,
    /// Whether its schema selects the name, record and time. If not, only its tree can give them.
    pub has_selectors: bool,
    /// Whether it meets its schema's `plausible`; `None` without that key.
    pub is_plausible: Option<bool>,
    /// Whether its schema says that it marks where a volume begins or ends.
    pub locates_volume: bool,
}

impl Outline {
    /// The default, which goes by the names of the fields.
    pub(crate) fn of_tree(root: &Node) -> Self {
        let name = first(root, &|node| match &node.value {
            Value::Text(name) if node.name == "name" => Some(name.clone()),
            _ => None,
        });
        let record = first(root, &|node| match node.value {
            Value::Unsigned(record) if node.name == "record" => Some(record),
            _ => None,
        });
        let modified = first(root, &|node| {
            if node.name == "modified" { time_of(&node.value) } else { None }
        });
        Self {
            size: root.range.end,
            name,
            record,
            time: modified.or_else(|| first(root, &|node| time_of(&node.value))),
            damage: root.first_damage().cloned(),
            ..Self::default()
        }
    }
}

fn first<T>(node: &Node, pick: &impl Fn(&Node) -> Option<T>) -> Option<T> {
    let mut stored = node.children.iter().filter(|child| child.role == Role::Data);
    pick(node).or_else(|| stored.find_map(|child| first(child, pick)))
}

/// The value, if it is a time in UTC that is set.
pub(crate) fn time_of(value: &Value) -> Option<FileTime> {
    match value {
        Value::Time(time) if time.is_set() => Some(*time),
        Value::UnixTime(time) => time.to_string().parse().ok(),
        _ => None,
    }
}
