//! What the tests that are generated from a schema's examples call.

use crate::{Node, Problem, Role, Type, Value};
use std::collections::BTreeMap;
use std::ops::Range;

/// One example of a schema.
pub struct Example {
    /// Its bytes.
    pub bytes: &'static [u8],
    /// Paths with the values that they must have, in the form for machines.
    pub expect: &'static [(&'static str, &'static str)],
    /// The path of its damage, if it is meant to be damaged.
    pub damage: Option<&'static str>,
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
                check_example(TYPE, &EXAMPLE);
            }

            #[test]
            fn non_essential_fields_change_no_other() {
                check_non_essential(TYPE, &EXAMPLE);
            }
        }
    };
}

/// Panics unless the example decodes as it says.
#[track_caller]
pub fn check_example(layout: &Type, example: &Example) {
    let root = layout.inspect(example.bytes).root;
    let faults = root.walk().filter_map(|(path, node)| {
        node.damage.as_ref().or(node.warning.as_ref()).map(|fault| (path, fault))
    });
    let faults: Vec<_> = faults.collect();
    let paths: Vec<_> = faults.iter().map(|(path, _)| path.as_str()).collect();
    assert_eq!(paths, Vec::from_iter(example.damage), "damage in the example: {faults:?}");
    for (path, expected) in example.expect {
        let node = root.find(path).unwrap_or_else(|| panic!("the example has no `{path}`"));
        let forms = forms(node);
        assert!(
            forms.iter().any(|form| form == expected),
            "`{path}` is {forms:?}, but the example expects {expected:?}"
        );
    }
    check_coverage(&root, example.bytes.len());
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

/// Overwrites each non-essential field of the example in turn, and panics if any other stored
/// field then decodes differently.
#[track_caller]
pub fn check_non_essential(layout: &Type, example: &Example) {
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
            assert_eq!(found, expected, "overwriting `{path}` changed another field");
        }
    }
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
