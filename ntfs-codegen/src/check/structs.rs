//! Structs: their fields in order, then what is said of the whole.

use super::expression::{Context, Kind};
use super::names::{self, Unique};
use super::{Checker, Declaration, Kind as Declared};
use crate::load::raw::{self, At, Key, Registry};
use ntfs_model::{Field, Struct, Term, Type};

impl<'r> Checker<'r, '_> {
    pub(super) fn check_struct(&mut self, declaration: Declaration, raw: &'r raw::Struct) {
        let heading = self.heading(declaration, &raw.doc);
        let mut seen = Unique::new("field");
        let params = self.params(&heading.name, &raw.params, &mut seen);
        let mut checked = Struct { heading, params, repeats: raw.repeats, ..Struct::default() };

        let (written, mut complete) = self.with_groups(raw.fields.as_deref().unwrap_or_default());
        let all_names: Vec<&At<String>> =
            written.iter().filter_map(|field| field.name.as_ref()).collect();
        let (mut places, endian) = (Vec::new(), raw.endian);
        for raw in written {
            let is_new = raw.name.as_ref().is_some_and(|name| {
                names::field_name(name, self.diagnostics);
                seen.insert(name.to_string(), name, self.diagnostics)
            });
            let context =
                Context { owner: &checked, all_names: &all_names, ..Context::of(&checked) };
            match self.field(context, raw, endian, complete).filter(|_| is_new) {
                Some(field) => {
                    checked.fields.push(field);
                    places.push(raw);
                }
                None => {
                    let name = raw.name.as_deref().cloned().unwrap_or_default();
                    self.broken.push((checked.heading.name.clone(), name));
                    complete = false;
                    continue;
                }
            }
            let position = Some(if raw.value.is_some() { &Term::Cursor } else { &Term::Position });
            let context = Context { all_names: &all_names, position, ..Context::of(&checked) };
            let valid = self.condition(context, &raw.valid);
            let checksum = raw.checksum.as_ref().and_then(|sum| self.checksum(context, sum));
            if let Some(field) = checked.fields.last_mut() {
                (field.valid, field.checksum) = (valid, checksum);
            }
        }
        if complete
            && raw.fields.is_some()
            && checked.fields.iter().all(|field| field.stored.is_none())
        {
            self.diagnostics.error(
                declaration.name.span(),
                "this struct stores nothing",
                "add a field",
            );
        }
        self.check_placement(&checked.fields, &places, complete);
        self.check_whole(&mut checked, raw, &all_names);
        self.measure(&mut checked, &places, complete);
        checked.examples =
            raw.example.iter().filter_map(|raw| self.example(&checked, raw)).collect();
        self.model.structs.insert(checked.heading.name.clone(), checked);
    }

    /// The fields with each `include` replaced by its group's, and whether all were found.
    fn with_groups(&mut self, written: &'r [At<raw::Field>]) -> (Vec<&'r At<raw::Field>>, bool) {
        let (mut fields, mut complete) = (Vec::new(), true);
        for field in written {
            match field.include.as_ref().map(|name| self.group(field, name)) {
                None => fields.push(field),
                Some(Some(group)) => fields.extend(group),
                Some(None) => complete = false,
            }
        }
        (fields, complete)
    }

    fn group(&mut self, field: &raw::Field, name: &At<String>) -> Option<&'r [At<raw::Field>]> {
        self.allow_only(field, &["include"], "beside `include`", "change the group itself");
        let Some(Declared::Group(group)) = self.declared.get(name.as_str()).map(|found| found.kind)
        else {
            let groups =
                self.declared.iter().filter(|(_, found)| matches!(found.kind, Declared::Group(_)));
            let known = groups.map(|(name, _)| name.to_string()).collect();
            return self.unknown_declaration(name, "group", known);
        };
        let fields = group.fields.as_deref()?;
        match fields.iter().find_map(|field| field.include.as_ref()) {
            Some(inner) => {
                let hint = "include both groups in the struct";
                self.diagnostics.fail(inner.span(), "a group cannot include another", hint)
            }
            None => Some(fields),
        }
    }

    fn check_whole(&mut self, checked: &mut Struct, raw: &raw::Struct, all_names: &[&At<String>]) {
        let context = Context { all_names, ..Context::of(checked) };
        let layout = Context { drives_layout: true, ..context };
        let length =
            raw.length.as_ref().and_then(|length| self.operand(layout, length, Kind::Number(None)));
        self.check_fixed_length(checked, &raw.length);
        // These two become methods of the finished struct, which has no parameters any more.
        let last = self.condition(Context { params: false, ..layout }, &raw.last);
        let recognized_by =
            self.condition(Context { params: false, ..context }, &raw.recognized_by);
        let context = Context { is_convention: true, ..context };
        let conventions =
            raw.conventions.iter().filter_map(|rule| self.condition(context, &Some(rule.clone())));
        checked.conventions = conventions.collect();
        (checked.length, checked.last, checked.recognized_by) = (length, last, recognized_by);

        checked.align = self.alignment(&raw.align).unwrap_or(1);
        checked.summary = raw.summary.as_ref().and_then(|summary| self.summary(checked, summary));
        checked.system_file = raw.system_file.clone();
        let mut own =
            self.registered.iter().filter(|found| found.case.target == checked.heading.name);
        let code =
            own.find(|found| found.registry == Registry::Attribute).map(|found| *found.tag as u64);
        checked.attribute =
            code.zip(raw.attribute.as_ref().and_then(|raw| raw.name.as_deref().cloned()));
    }

    fn check_fixed_length(&mut self, checked: &Struct, length: &Key<raw::NumberOrText>) {
        let Some((raw::NumberOrText::Number(number), span)) =
            length.as_ref().map(|length| (&**length, length.span()))
        else {
            return;
        };
        let ends = checked
            .fields
            .iter()
            .filter(|field| !field.may_be_absent())
            .filter_map(Field::fixed_range);
        let least = ends.map(|range| range.end).max().unwrap_or(0);
        if *number < least as i64 {
            let hint = format!("its fields take {least} bytes");
            self.diagnostics.error(span, "this length is too short", hint);
        }
    }

    fn alignment(&mut self, align: &Key<i64>) -> Option<usize> {
        let align = align.as_ref()?;
        match usize::try_from(**align) {
            Ok(size @ 1..=0x1_0000) if size.is_power_of_two() => Some(size),
            _ => self.diagnostics.fail(
                align.span(),
                "this is no alignment",
                "use a power of two up to 65536",
            ),
        }
    }

    fn summary(&mut self, owner: &Struct, summary: &At<String>) -> Option<String> {
        for piece in summary.split('{').skip(1) {
            let Some((path, _)) = piece.split_once('}') else {
                return self.diagnostics.fail(
                    summary.span(),
                    "a `{` is not closed",
                    "write `{field}`",
                );
            };
            let (path, style) = path.split_once(':').unwrap_or((path, "hex"));
            let least = style.strip_prefix("hex from ").map(str::parse::<u64>);
            if style != "hex" && !matches!(least, Some(Ok(_))) {
                let hint = "write `{field:hex}`, or with a decimal number `{field:hex from 256}`";
                return self.diagnostics.fail(
                    summary.span(),
                    format!("unknown style `{style}`"),
                    hint,
                );
            }
            self.check_path(owner, path, summary.span())?;
        }
        Some(summary.to_string())
    }

    /// Works out what the back ends need to know of the struct's size and Rust type.
    fn measure(&mut self, checked: &mut Struct, places: &[&At<raw::Field>], complete: bool) {
        let stored: Vec<&Field> =
            checked.fields.iter().filter(|field| field.stored.is_some()).collect();
        let fixed =
            stored.iter().map_while(|field| field.fixed_range().filter(|_| !field.may_be_absent()));
        let ends: Vec<usize> = fixed.map(|range| range.end).collect();
        checked.fixed_size = ends.iter().copied().max().unwrap_or(0);
        let is_fixed = complete && ends.len() == stored.len() && checked.length.is_none();
        checked.size = is_fixed.then_some(checked.fixed_size);
        checked.borrows = checked.fields.iter().any(|field| match &field.ty {
            _ if field.is_list() || field.is_lazy() => true,
            Type::Struct(name) | Type::Choice(name) => self.model.borrows(name),
            Type::Integer(_)
            | Type::Bool
            | Type::Coded { .. }
            | Type::Guid { .. }
            | Type::Scalar(_) => false,
            _ => true,
        });
        checked.is_comparable = !checked.borrows
            && checked.fields.iter().all(|field| match &field.ty {
                Type::Struct(name) => self.model.structs[name].is_comparable,
                Type::Coded { code, .. } => !code.is_float(),
                other => !matches!(other, Type::Choice(_)),
            });
        let mut arrays =
            checked.fields.iter().zip(places).filter(|(field, _)| field.ty == Type::Fixups);
        checked.fixups = arrays.next().and_then(|(_, raw)| self.fixup_header(&checked.fields, raw));
        if let Some((_, second)) = arrays.next() {
            self.diagnostics.error(
                second.span(),
                "a struct has only one array of fixups",
                "remove this one",
            );
        }
    }

    /// Fixups are undone before decoding, so the runtime must find the array by itself.
    fn fixup_header(&mut self, fields: &[Field], raw: &At<raw::Field>) -> Option<(usize, usize)> {
        let place = |key: &Key<raw::NumberOrText>| {
            let raw::NumberOrText::Text(name) = key.as_deref()? else { return None };
            let field = fields.iter().find(|field| field.name == name.trim())?;
            field.fixed_offset().filter(|_| field.ty.to_string() == "u16" && !field.may_be_absent())
        };
        place(&raw.offset).zip(place(&raw.count)).or_else(|| {
            let hint = "let `offset` and `count` each name a `u16` field that has a fixed offset";
            self.diagnostics.fail(raw.span(), "fixups cannot be located before decoding", hint)
        })
    }

    pub(super) fn has_fixups(&self, name: &str) -> bool {
        self.model.structs.get(name).is_some_and(|found| found.fixups.is_some())
    }

    pub(super) fn is_broken(&self, owner: &str, field: &str) -> bool {
        self.broken.iter().any(|(in_struct, name)| in_struct == owner && name == field)
    }
}
