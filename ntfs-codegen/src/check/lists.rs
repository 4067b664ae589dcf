//! What makes a field a list, and how large its elements are.

use super::Checker;
use super::examples::parse_hex;
use crate::load::raw::{self, At};
use ntfs_model::{Expression, Repeat, Type};

impl Checker<'_, '_> {
    pub(super) fn repeat(
        &mut self,
        raw: &At<raw::Field>,
        ty: &Type,
        count: Option<Expression>,
    ) -> Option<Option<Repeat>> {
        let repeat = match (count, &raw.repeat, &raw.terminator) {
            (None, None, None) => return Some(None),
            (Some(count), None, None) => Repeat::Count(count),
            (None, Some(repeat), None) if **repeat == raw::Repeat::ToEnd => Repeat::ToEnd,
            (None, Some(repeat), None) if self.has_last(ty) => Repeat::ToLast,
            (None, Some(repeat), None) => {
                let hint = "give its struct a `last` condition, or use `to_end`";
                return self.diagnostics.fail(
                    repeat.span(),
                    format!("no `{ty}` can be the last"),
                    hint,
                );
            }
            (None, None, Some(marker)) => Repeat::Terminator(parse_hex(marker, self.diagnostics)?),
            _ => {
                let hint = "keep one of `count`, `repeat` and `terminator`";
                return self.diagnostics.fail(raw.span(), "this list has two ends", hint);
            }
        };
        if matches!(ty, Type::Padding | Type::Slack | Type::Fixups | Type::Runs | Type::Bool) {
            let hint = "give its bytes as `size`; or declare a struct with one such field";
            return self.diagnostics.fail(raw.span(), format!("there is no list of `{ty}`"), hint);
        }
        Some(Some(repeat))
    }

    fn has_last(&self, ty: &Type) -> bool {
        let says_last =
            |name: &str| self.model.structs.get(name).is_some_and(|found| found.last.is_some());
        match ty {
            Type::Choice(name) => self.model.choices[name].variants().into_iter().any(says_last),
            _ => ty.declared_name().is_some_and(says_last),
        }
    }

    pub(super) fn check_element_size(
        &mut self,
        raw: &At<raw::Field>,
        ty: &Type,
        is_list: bool,
        size: Option<&Expression>,
    ) -> Option<()> {
        let unit = match ty {
            Type::Text { charset, .. } if is_list => Some(charset.unit() as i128),
            Type::Bytes if is_list => Some(1),
            _ => None,
        };
        let (message, hint) = match (unit, size.map(Expression::constant)) {
            (None, Some(_)) => (
                "`element_size` has no meaning here".to_owned(),
                "remove it: it is for lists of text and bytes",
            ),
            (Some(_), None) if !matches!(ty, Type::Text { ends_at_nul: true, .. }) => (
                format!("a list of `{ty}` needs the size of its elements"),
                "add `element_size`; or for one such value, give its bytes as `size` in place of `count`",
            ),
            (Some(unit), Some(Some(size))) if size == 0 || size % unit != 0 => (
                format!("an element of `{ty}` cannot have {size} bytes"),
                "`element_size` counts bytes, two for each unit of UTF-16",
            ),
            _ => return Some(()),
        };
        self.diagnostics.fail(raw.element_size.as_ref().map_or(raw.span(), At::span), message, hint)
    }
}
