//! An enum becomes an enum; a flag set or set of bit fields a type with `ksy_value` and an
//! instance for each name.

use super::{Losses, id};
use ntfs_model::{Scalar, ScalarKind};
use serde_json::{Map, Value, json};

pub(super) fn scalar(found: &Scalar, losses: &mut Losses) -> Value {
    let mut members = Map::new();
    for known in &found.values {
        let (name, doc) = (id(&known.name), &known.doc);
        match found.kind {
            ScalarKind::Enum => {
                if known.mask != u64::MAX {
                    losses.add(
                        format_args!("{}.{}", found.heading.name, known.name),
                        "its mask; only the exact value has the name",
                    );
                }
                members.insert(format!("{:#x}", known.value), json!({ "id": name, "doc": doc }))
            }
            ScalarKind::Flags => members.insert(
                name,
                json!({ "value": format!("(ksy_value & {:#x}) != 0", known.value), "doc": doc }),
            ),
            ScalarKind::Bits => {
                let value =
                    format!("(ksy_value & {:#x}) >> {}", known.mask, known.mask.trailing_zeros());
                members.insert(name, json!({ "value": value, "doc": doc }))
            }
        };
    }
    if found.kind == ScalarKind::Enum {
        return json!({ "enums": { "values": members } });
    }
    let order = if found.integer.big_endian { "be" } else { "le" };
    let cases = json!({ "1": "u1", "2": format!("u2{order}"), "4": format!("u4{order}"), "8": format!("u8{order}") });
    json!({
        "params": [{ "id": "ksy_size", "type": "u1" }],
        "seq": [{ "id": "ksy_value", "type": { "switch-on": "ksy_size", "cases": cases } }],
        "instances": members,
    })
}
