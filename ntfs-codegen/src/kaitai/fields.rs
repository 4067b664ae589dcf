//! What a stored field is in Kaitai, apart from where it lies.

use super::expression::{Writer, byte_array, default_of, number_suffix};
use super::{Losses, call, id, params, start_marker};
use ntfs_model::{Charset, Code, Field, Integer, RecordForm, Repeat, Stored, Term, Type};
use serde_json::{Map, Value, json};

type Entry = Map<String, Value>;

fn entry(value: Value) -> Entry {
    value.as_object().cloned().unwrap_or_default()
}

/// A list needs types of its own, which go into `types`.
pub(super) fn field(
    writer: Writer,
    field: &Field,
    stored: &Stored,
    types: &mut Entry,
    losses: &mut Losses,
) -> Entry {
    let mut lose =
        |what: &str| losses.add(format_args!("{}.{}", writer.owner.heading.name, field.name), what);
    let wanted = field.ty.declared_name().map_or(&[][..], |name| writer.model.params(name));
    let given = |name: &str| stored.arg(name).map(|arg| writer.term(&arg.term));
    let arguments: Vec<String> = wanted
        .iter()
        .map(|param| given(&param.name).unwrap_or_else(|| default_of(param)))
        .collect();

    let mut entry = match &stored.repeat {
        None => value(writer, field, stored.fixed_size, &arguments, &mut lose),
        Some(repeat) => {
            let names: Vec<String> = wanted.iter().map(|param| param.name.clone()).collect();
            let mut element = value(writer, field, None, &names, &mut lose);
            element.extend(stored.element_size.iter().map(|_| ("size".into(), "ksy_each".into())));
            list(writer, field, (repeat, element, arguments), types)
        }
    };
    if let Some(size) = stored
        .size
        .as_ref()
        .filter(|_| field.is_list() || writer.model.integer_of(&field.ty).is_none())
    {
        entry.insert("size".into(), writer.term(&size.term).into());
    }
    entry.insert("if".into(), writer.presence(field).into());
    // A constraint is tested when the stream has moved on.
    let start = match writer.position {
        "_io.pos" => stored.fixed_size.map(|size| format!("(_io.pos - {size})")),
        position => Some(position.to_owned()),
    };
    match &field.valid {
        Some(test) if start.is_none() && test.term.any(&|term| *term == Term::Position) => {
            lose("a constraint on its position")
        }
        Some(test) if field.essential => {
            let writer = Writer { position: start.as_deref().unwrap_or_default(), ..writer };
            _ = entry.insert("valid".into(), json!({ "expr": writer.term(&test.term) }))
        }
        Some(_) => lose("a constraint that is only a warning"),
        None => {}
    }
    if field.checksum.is_some() {
        lose("the test of the checksum");
    }
    entry.insert(
        "doc".into(),
        format!("{} {}", field.doc, if field.essential { "Essential." } else { "Not essential." })
            .into(),
    );
    entry
}

/// One value of the field's type. `size` is that of an integer which is stored narrower than its type.
fn value(
    writer: Writer,
    field: &Field,
    size: Option<usize>,
    arguments: &[String],
    lose: &mut impl FnMut(&str),
) -> Entry {
    if field.record_form().is_some() {
        let form = if field.record_form() == Some(RecordForm::Logged) { "logged " } else { "" };
        lose(&format!("the {form}record in it, which is kept as bytes"));
        let is_sized = field.stored.as_ref().is_some_and(|stored| stored.size.is_some());
        return entry(json!({ "size-eos": (field.is_list() || !is_sized).then_some(true) }));
    }
    if let Some(own) = writer.model.integer_of(&field.ty) {
        let big_endian = field.stored.as_ref().is_some_and(|stored| stored.big_endian);
        let (stored, name) = (
            Integer { size: size.unwrap_or(own.size), big_endian, ..own },
            field.ty.declared_name().map(id),
        );
        match field.ty {
            Type::Coded { code, .. } if code.is_float() => {
                return entry(json!({ "type": integer(stored).replace('u', "f") }));
            }
            Type::Coded { code, .. } if code != Code::FileTime => {
                lose("the time; it is a plain number")
            }
            _ => {}
        }
        if stored.signed && !stored.size.is_power_of_two() {
            lose("the sign of an integer of odd width");
        }
        return entry(match (number_suffix(writer.model, field), name) {
            (".to_i", Some(name)) => {
                json!({ "type": integer(stored), "enum": format!("{name}::values") })
            }
            (".ksy_value", Some(name)) => {
                json!({ "type": call(&name, &[stored.size.to_string()]) })
            }
            (_, name) => {
                name.inspect(|_| lose("the names of its values; it is a plain number"));
                json!({ "type": integer(stored) })
            }
        });
    }
    entry(match &field.ty {
        Type::Text { charset, ends_at_nul } => {
            let encoding = match charset {
                Charset::Utf16 => "UTF-16LE",
                Charset::Utf16Be => "UTF-16BE",
                Charset::Utf8 => "UTF-8",
                Charset::Latin1 => "ISO-8859-1",
            };
            json!({ "type": if *ends_at_nul { "strz" } else { "str" }, "encoding": encoding })
        }
        Type::Guid { .. } => json!({ "size": size_of::<u128>() }),
        Type::Struct(name) | Type::Choice(name) => json!({ "type": call(&id(name), arguments) }),
        Type::Fixups => {
            lose("fixups; the array is kept as bytes, and they must be undone before parsing");
            json!({})
        }
        Type::Runs => {
            lose("the run list, which is kept as bytes");
            json!({})
        }
        _ => json!({}),
    })
}

fn integer(integer: Integer) -> String {
    let order = if integer.big_endian { "be" } else { "le" };
    match (integer.size, if integer.signed { 's' } else { 'u' }) {
        (1, sign) => format!("{sign}1"),
        (size, sign) if size.is_power_of_two() => format!("{sign}{size}{order}"),
        (size, _) => format!("b{}{order}", 8 * size),
    }
}

/// Kaitai's `size` is that of each element, so a list becomes a type with the field `items`.
fn list(
    writer: Writer,
    field: &Field,
    (repeat, mut items, mut arguments): (&Repeat, Entry, Vec<String>),
    types: &mut Entry,
) -> Entry {
    let (model, name) = (writer.model, format!("{}_list", field.name));
    let wanted = field.ty.declared_name().map_or(&[][..], |name| model.params(name));
    let mut own_params = params(model, wanted);
    let mut names: Vec<String> = wanted.iter().map(|param| param.name.clone()).collect();
    if let Some(size) = field.stored.as_ref().and_then(|stored| stored.element_size.as_ref()) {
        own_params.push(json!({ "id": "ksy_each", "type": "u8" }));
        arguments.push(writer.term(&size.term));
        names.push("ksy_each".to_owned());
    }
    let may_be_last = match &field.ty {
        Type::Struct(name) => model.structs[name].last.is_some(),
        other => matches!(other, Type::Choice(_)),
    };
    let ending = match repeat {
        _ if field.record_form().is_some() => json!({}),
        Repeat::Count(count) => {
            own_params.push(json!({ "id": "ksy_count", "type": "u8" }));
            arguments.push(writer.term(&count.term));
            json!({ "repeat": "expr", "repeat-expr": "ksy_count" })
        }
        Repeat::ToEnd if may_be_last => {
            json!({ "repeat": "until", "repeat-until": "_io.eof or _.ksy_is_last", "if": "not _io.eof" })
        }
        Repeat::ToEnd => json!({ "repeat": "eos" }),
        Repeat::ToLast => json!({ "repeat": "until", "repeat-until": "_.ksy_is_last" }),
        // Only a type can look ahead, so each element gets a slot that holds it or the marker.
        Repeat::Terminator(marker) => {
            let slot = format!("{}_slot", field.name);
            items.shift_insert(0, "id".into(), "item".into());
            items.insert("if".into(), "not is_end".into());
            let instances = json!({
                "ksy_start": { "value": "_io.pos" },
                "ksy_ahead": { "pos": "ksy_start", "size": marker.len() },
                "is_end": { "value": format!("ksy_ahead == {}", byte_array(marker)) },
            });
            let seq = json!([start_marker(), items, { "id": "end_marker", "size": marker.len(), "if": "is_end" }]);
            types.insert(
                slot.clone(),
                json!({ "params": own_params, "seq": seq, "instances": instances }),
            );
            items = entry(json!({ "type": call(&slot, &names) }));
            json!({ "repeat": "until", "repeat-until": "_.is_end" })
        }
    };
    items.shift_insert(0, "id".into(), "items".into());
    items.extend(entry(ending));
    types.insert(name.clone(), json!({ "params": own_params, "seq": [items] }));
    entry(json!({ "type": call(&name, &arguments) }))
}
