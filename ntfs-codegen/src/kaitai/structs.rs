//! A struct: fields that lie in order go into `seq`, all others become instances.

use super::expression::Writer;
use super::{Losses, fields, params, start_marker};
use ntfs_model::{Expression, Field, Function, Model, Offset, Struct, Term};
use serde_json::{Map, Value, json};

pub(super) fn structure(model: &Model, found: &Struct, losses: &mut Losses) -> Value {
    let writer = Writer { model, owner: found, position: "_io.pos", cursor: "_io.pos" };
    let end = found.length.as_ref().map_or("_io.size".to_owned(), |length| {
        format!("ksy_start + {}", writer.term(&length.term))
    });
    let (mut seq, mut instances, mut types) = (vec![start_marker()], Map::new(), Map::new());
    instances.insert("ksy_start".into(), json!({ "value": "_io.pos" }));
    instances.insert("ksy_end".into(), json!({ "value": end }));

    // The furthest that `seq` can have come, while that is known; and whether it surely has.
    let (mut cursor, mut is_exact) = (Some(0), true);
    let mut previous: Option<(&Field, Option<String>)> = None;
    for field in &found.fields {
        let name = format!("{}.{}", found.heading.name, field.name);
        let uses_cursor =
            |expression: &Expression| expression.term.any(&|term| *term == Term::Cursor);
        let behind =
            previous.as_ref().and_then(|(before, position)| Some((*before, position.as_ref()?)));
        let end_before = behind.and_then(|(before, position)| {
            end_of(writer, before, position).filter(|_| !before.may_be_absent())
        });
        let offset = field.stored.as_ref().and_then(|stored| stored.computed_offset());
        let follows =
            offset.iter().copied().chain(&field.value).chain(&field.condition).any(uses_cursor);
        let is_after =
            field.stored.as_ref().is_some_and(|stored| matches!(stored.offset, Offset::After(_)));
        if (follows || is_after) && behind.is_some() && end_before.is_none() {
            losses
                .add(name, "the whole field, since its place follows from a field of unknown end");
            continue;
        }
        // An instance is computed when it is first used, so the position is noted in time.
        let noted = format!("ksy_at_{}", field.name);
        if follows && behind.is_none() {
            instances.insert(noted.clone(), json!({ "value": "_io.pos" }));
            seq.push(json!({ "id": format!("ksy_mark_{}", field.name), "size": 0, "if": format!("{noted} >= 0") }));
        }
        let writer = Writer { cursor: end_before.as_deref().unwrap_or(&noted), ..writer };
        let Some(stored) = &field.stored else {
            let value = field.value.as_ref().map(|value| writer.term(&value.term));
            instances.insert(
                field.name.clone(),
                json!({ "value": value, "if": writer.presence(field), "doc": field.doc }),
            );
            if field.valid.is_some() || field.checksum.is_some() {
                losses.add(name, "the constraint on a derived value");
            }
            continue;
        };
        let position = match (&stored.offset, &previous) {
            (Offset::Fixed(offset), _) if cursor.is_some_and(|cursor| cursor <= *offset) => {
                if !is_exact || cursor != Some(*offset) {
                    let size = format!("ksy_start + {offset} - _io.pos");
                    seq.push(json!({ "id": format!("ksy_before_{}", field.name), "size": size, "if": writer.presence(field) }));
                }
                None
            }
            (Offset::After(_), _) => end_before.clone(),
            (Offset::Computed(offset), _) if behind.is_none() && only_aligns(&offset.term) => {
                let size = format!("ksy_start + {} - _io.pos", writer.term(&offset.term));
                seq.push(json!({ "id": format!("ksy_before_{}", field.name), "size": size, "if": writer.presence(field) }));
                None
            }
            _ => writer.position_of(field),
        };
        let placed = Writer { position: position.as_deref().unwrap_or(writer.position), ..writer };
        let mut entry = fields::field(placed, field, stored, &mut types, losses);
        match &position {
            Some(position) => {
                entry.shift_insert(0, "pos".into(), position.clone().into());
                instances.insert(field.name.clone(), entry.into());
            }
            None => {
                entry.shift_insert(0, "id".into(), field.name.clone().into());
                seq.push(entry.into());
                (cursor, is_exact) =
                    (field.fixed_range().map(|range| range.end), !field.may_be_absent());
            }
        }
        previous = Some((field, position));
    }

    let name = &found.heading.name;
    if found.length.is_some() {
        seq.push(json!({ "id": "ksy_rest", "size": "ksy_end - _io.pos" }));
    } else if instances.values().any(|instance| instance.get("pos").is_some()) {
        losses.add(name, "its own size, which matters only where something follows it directly");
    }
    if found.align > 1 {
        let padding = format!("(ksy_start - _io.pos) % {}", found.align);
        seq.push(json!({ "id": "ksy_padding", "size": format!("{padding} <= _io.size - _io.pos ? {padding} : 0") }));
    }
    for (key, test) in [("ksy_is_last", &found.last), ("ksy_is_recognized", &found.recognized_by)] {
        instances.extend(
            test.iter().map(|test| (key.to_owned(), json!({ "value": writer.term(&test.term) }))),
        );
    }
    if found.params.iter().any(|param| param.default.is_some()) {
        losses.add(name, "the defaults of its parameters; pass all of them");
    }
    json!({ "params": params(model, &found.params), "seq": seq, "instances": instances, "types": types })
}

/// Whether it is `align(position, …)`, which never leads backwards.
fn only_aligns(offset: &Term) -> bool {
    matches!(offset, Term::Call(Function::Align, args) if args[0] == Term::Cursor)
}

/// Where a field that begins at `position` ends, if its size is stated.
fn end_of(writer: Writer, field: &Field, position: &str) -> Option<String> {
    let stored = field.stored.as_ref()?;
    let size = stored.size.as_ref().map(|size| Writer { position, ..writer }.term(&size.term));
    Some(format!("({position} + {})", size.or(stored.fixed_size.map(|size| size.to_string()))?))
}
