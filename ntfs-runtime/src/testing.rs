//! The tests that a schema's examples stand for.

use crate::catalog::Type;
use crate::damage::Problem;
use crate::tree::node::{Node, Role};
use crate::values::value::Value;
use std::collections::BTreeMap;
use std::ops::Range;

/// One example of a schema.
pub struct Example<'e> {
    /// Its bytes.
    pub bytes: &'e [u8],
    /// Paths with the values that they must have, in the form for machines.
    pub expect: &'e [(&'e str, &'e str)],
    /// The path of its damage, if it is meant to be damaged.
    pub damage: Option<&'e str>,
}

/// The tests of one example, in a module two levels below the generated types.
#[doc(hidden)]
#[macro_export]
macro_rules! example_tests {
    ($module:ident, $layout:ident, $bytes:expr, $expect:expr, $damage:expr) => {
        mod $module {
            use $crate::testing::{Example, check_example, check_non_essential};

            const TYPE: &$crate::Type = <super::super::$layout as $crate::Layout>::TYPE;
            const EXAMPLE: Example = Example { bytes: $bytes, expect: $expect, damage: $damage };

            #[test]
            fn decodes_as_expected() {
                assert_eq!(check_example(TYPE, &EXAMPLE), Ok(()));
            }

            #[test]
            fn non_essential_fields_change_no_other() {
                assert_eq!(check_non_essential(TYPE, &EXAMPLE), Ok(()));
            }
        }
    };
}

/// Whether the example decodes as it says; the error says how it does not.
pub fn check_example(layout: &Type, example: &Example) -> Result<(), String> {
    let root = layout.inspect(example.bytes).root;
    let faults = root.walk().filter_map(|(path, node)| {
        node.damage.as_ref().or(node.warning.as_ref()).map(|fault| (path, fault))
    });
    let (expected, others): (Vec<_>, Vec<_>) =
        faults.partition(|(path, _)| Some(path.as_str()) == example.damage);
    if let Some((path, fault)) = others.first() {
        let name = if path.is_empty() { layout.name() } else { path };
        return Err(format!(
            "`{name}` at offset {} is damaged: {}",
            fault.offset(),
            fault.problem()
        ));
    }
    if let Some(path) = example.damage.filter(|_| expected.is_empty()) {
        return Err(format!("`{path}` is sound, but the example expects it to be damaged"));
    }
    for (path, expected) in example.expect {
        let forms = forms(root.find(path).ok_or_else(|| format!("the bytes have no `{path}`"))?);
        if !forms.iter().any(|form| form == expected) {
            let found = forms.first().map_or("", String::as_str);
            return Err(format!("`{path}` is {found:?}, but the example expects {expected:?}"));
        }
    }
    check_coverage(&root, example.bytes.len());
    Ok(())
}

/// The ways in which an example may write a node's value.
fn forms(node: &Node) -> Vec<String> {
    let number = match node.value {
        Value::Unsigned(number) => Some(number),
        Value::Enum(value) => Some(value.number()),
        Value::Flags(flags) => Some(flags.bits()),
        _ => None,
    };
    let mut forms = Vec::from_iter(node.meaning.clone());
    if node.is_list {
        let elements = node.children.iter().filter(|child| child.name.starts_with('['));
        forms.push(elements.map(|child| child.value.to_string()).collect::<Vec<_>>().join("|"));
    } else if node.children.is_empty() {
        forms.push(node.value.to_string());
    }
    forms
        .extend(number.into_iter().flat_map(|number| [number.to_string(), format!("{number:#x}")]));
    forms
}

/// Panics unless the leaves of the tree cover all `size` bytes of the input, and no more.
#[track_caller]
pub fn check_coverage(root: &Node, size: usize) {
    let mut covered = vec![false; size];
    for (path, node) in root.walk() {
        assert!(node.range.end <= size, "`{path}` at {:?} lies past the input", node.range);
        if node.children.is_empty() {
            covered[node.range.clone()].fill(true);
        }
    }
    assert_eq!(covered.iter().position(|covered| !covered), None, "a byte is in no leaf");
}

/// Overwrites each non-essential field of the example in turn. No other stored field may then
/// decode differently.
pub fn check_non_essential(layout: &Type, example: &Example) -> Result<(), String> {
    let before = layout.inspect(example.bytes);
    let targets = before.root.walk().filter(|(_, node)| !node.essential && !node.range.is_empty());
    for (path, target) in targets {
        // A field in a non-essential struct may place its siblings, so the struct is the unit.
        let unit = outermost_non_essential(&before.root, &target.range);
        let expected = stored_outside(&before.root, &unit);
        for fill in [|_| 0x00, |_| 0xFF, |at: usize| (at * 167 + 13) as u8] {
            let mut bytes = example.bytes.to_vec();
            for at in target.range.clone().filter(|at| !before.fixups.contains(at)) {
                bytes[at] = fill(at);
            }
            let found = stored_outside(&layout.inspect(&bytes).root, &unit);
            let mut names = expected.keys().chain(found.keys());
            if let Some(other) = names.find(|name| found.get(*name) != expected.get(*name)) {
                return Err(format!(
                    "`{path}` is not marked as essential, but overwriting it changes `{other}`"
                ));
            }
        }
    }
    Ok(())
}

fn outermost_non_essential(root: &Node, range: &Range<usize>) -> Range<usize> {
    let around = |node: &Node| node.range.start <= range.start && range.end <= node.range.end;
    let found = root.walk().find(|(_, node)| !node.essential && around(node));
    found.map_or(range.clone(), |(_, node)| node.range.clone())
}

/// The stored leaves that share no byte with `range`, with their places, values and damage.
fn stored_outside(root: &Node, range: &Range<usize>) -> BTreeMap<String, String> {
    let leaves = root.walk().filter(|(_, node)| {
        let outside = node.range.end <= range.start || range.end <= node.range.start;
        let stored = !matches!(node.role, Role::Derived | Role::Gap) && !node.range.is_empty();
        node.children.is_empty() && stored && outside
    });
    leaves
        .map(|(path, node)| {
            // A checksum is there to notice such a change.
            let damage = node
                .damage
                .as_ref()
                .filter(|damage| !matches!(damage.problem(), Problem::Checksum { .. }));
            (path, format!("{:?} {} {damage:?}", node.range, node.value))
        })
        .collect()
}
