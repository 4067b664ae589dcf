//! Enums, flag sets, bit fields and constants.

use super::names::{self, Unique};
use super::{Checker, Declaration, Kind};
use crate::load::raw::{self, ConstantValue, Key};
use heck::ToShoutySnakeCase;
use ntfs_model::{Constant, Integer, Literal, Named, Scalar, ScalarKind, Table, Type};

impl Checker<'_, '_> {
    pub(super) fn scalar_or_constant(&mut self, declaration: Declaration) -> Option<()> {
        let name = declaration.name.to_string();
        match declaration.kind {
            Kind::Names(raw, kind) => {
                let heading = self.heading(declaration, &raw.doc);
                let integer = self.storage(&raw.r#type)?;
                let values = self.values(&raw.values, kind, integer);
                self.model.scalars.insert(name, Scalar { heading, kind, integer, values });
            }
            Kind::Bits(raw) => {
                let heading = self.heading(declaration, &raw.doc);
                let integer = self.storage(&raw.r#type)?;
                let (kind, values) = (ScalarKind::Bits, self.bit_fields(raw, integer)?);
                self.model.scalars.insert(name, Scalar { heading, kind, integer, values });
            }
            Kind::Constant(raw) => {
                let heading = self.heading(declaration, &raw.doc);
                let written = raw.value.as_ref()?;
                let value = match &**written {
                    ConstantValue::Table(entries) => {
                        self.model.tables.insert(name, Table { heading, entries: entries.clone() });
                        return Some(());
                    }
                    ConstantValue::Text(text) => Literal::Text(text.clone()),
                    ConstantValue::Number(number) => Literal::Number(self.fits(
                        (*number).into(),
                        Integer::unsigned(8),
                        written.span(),
                    )?),
                };
                self.model.constants.insert(name, Constant { heading, value });
            }
            Kind::Group(raw) => _ = self.doc(&raw.doc),
            Kind::Struct(_) | Kind::Choice(_) => {}
        }
        Some(())
    }

    fn storage(&mut self, name: &Key<String>) -> Option<Integer> {
        let name = name.as_ref()?;
        match Type::built_in(name) {
            Some(Type::Integer(integer)) if !integer.signed => Some(integer),
            _ => {
                let message = format!("`{}` is not an unsigned integer type", **name);
                self.diagnostics.fail(name.span(), message, "use one of `u8` to `u64`")
            }
        }
    }

    fn values(&mut self, raw: &[raw::Named], kind: ScalarKind, integer: Integer) -> Vec<Named> {
        let (mut seen_names, mut seen_numbers) = (Unique::new("name"), Unique::new("value"));
        let mut values = Vec::new();
        for raw in raw {
            let doc = self.doc(&raw.doc);
            let Some(name) = &raw.name else { continue };
            names::value_name(name, self.diagnostics);
            seen_names.insert(name.to_shouty_snake_case(), name, self.diagnostics);
            let number = raw.value.as_ref().and_then(|written| {
                seen_numbers.insert(written.to_string(), written, self.diagnostics);
                let number = self.fits(**written, integer, written.span())? as u64;
                if kind == ScalarKind::Flags && !number.is_power_of_two() {
                    let hint = "give each bit its own name, or use `bits` for a wider field";
                    self.diagnostics.error(written.span(), "a flag must be exactly one bit", hint);
                }
                Some(number)
            });
            let value = number.unwrap_or_default();
            values.push(Named { name: name.to_string(), doc, value, mask: u64::MAX });
        }
        values
    }

    fn bit_fields(&mut self, raw: &raw::Bits, integer: Integer) -> Option<Vec<Named>> {
        let (written, total) = (raw.fields.as_ref()?, 8 * integer.size as i64);
        let (mut fields, mut seen, mut used) = (Vec::new(), Unique::new("field"), 0_i64);
        for field in written.iter() {
            let (doc, name, width) =
                (self.doc(&field.doc), field.name.as_ref()?, field.width.as_ref()?);
            names::field_name(name, self.diagnostics);
            seen.insert(name.to_string(), name, self.diagnostics);
            if !(1..=total - used).contains(width) {
                let hint = format!("`{integer}` has {} bits left here", total - used);
                return self.diagnostics.fail(width.span(), "this width does not fit", hint);
            }
            let mask = u64::MAX >> (64 - **width) << used;
            fields.push(Named { name: name.to_string(), doc, value: 0, mask });
            used += **width;
        }
        if used < total {
            let message = format!("bits {used} to {} belong to no field", total - 1);
            self.diagnostics.error(written.span(), message, "add a field for the unused bits");
        }
        Some(fields)
    }
}
