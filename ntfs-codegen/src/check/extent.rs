//! How many bytes a field has, and where one without an `offset` begins.

use super::Checker;
use crate::load::raw::{self, At};
use ntfs_model::{Expression, Offset, Repeat, Struct, Type};

/// Offsets and sizes that are written as numbers stay below this, so sums of them cannot overflow.
pub(super) const MAX_FIXED: i128 = u32::MAX as i128;

impl Checker<'_, '_> {
    /// Checks that the type and `size` agree, and gives the size if the schema alone decides it.
    pub(super) fn fixed_size(
        &mut self,
        raw: &At<raw::Field>,
        ty: &Type,
        size: Option<&Expression>,
        repeat: Option<&Repeat>,
    ) -> Option<Option<usize>> {
        let given = size.and_then(Expression::constant).map(|size| size as usize);
        let own = match ty {
            Type::Guid { .. } => Some(16),
            Type::Struct(name) => self.model.structs[name].size,
            _ => self.model.integer_of(ty).map(|integer| integer.size),
        };
        let span = raw.size.as_ref().map_or(raw.span(), At::span);
        match (ty, size, repeat) {
            (Type::Bool, ..) => self.diagnostics.fail(
                span,
                "`bool` is only for derived fields",
                "add `value`, or use `u8`",
            ),
            (_, None, Some(Repeat::Count(count))) => {
                let align = ty
                    .declared_name()
                    .and_then(|name| self.model.structs.get(name))
                    .map_or(1, |found| found.align);
                let total = own
                    .filter(|size| size % align == 0)
                    .zip(count.constant())
                    .map(|(size, count)| size as i128 * count);
                Some(total.filter(|total| *total <= MAX_FIXED).map(|total| total as usize))
            }
            (_, _, Some(_)) | (Type::Struct(_) | Type::Choice(_), Some(_), _) => Some(given),
            (Type::Struct(_) | Type::Choice(_) | Type::Text { ends_at_nul: true, .. }, None, _) => {
                Some(own)
            }
            (_, None, _) if own.is_some() => Some(own),
            (_, None, _) => {
                let hint =
                    "add `size`: a number, an expression, or \"remaining\" for all that is left";
                self.diagnostics.fail(span, format!("a field of type `{ty}` needs a size"), hint)
            }
            (Type::Text { charset, .. }, ..)
                if given.is_some_and(|size| size % charset.unit() != 0) =>
            {
                self.diagnostics.fail(
                    span,
                    "UTF-16 text cannot have an odd size",
                    "`size` counts bytes, two a unit",
                )
            }
            // One set of names may be stored in fields of several widths.
            (Type::Scalar(_), ..) if given.is_some_and(|size| size > 0 && Some(size) <= own) => {
                Some(given)
            }
            _ => match own {
                Some(own) if given != Some(own) => self.diagnostics.fail(
                    span,
                    format!("`{ty}` has {own} bytes"),
                    "remove `size`, or change the type",
                ),
                _ => Some(given),
            },
        }
    }

    /// The place of a field that has no `offset`.
    pub(super) fn following(
        &mut self,
        owner: &Struct,
        raw: &At<raw::Field>,
        optional: bool,
    ) -> Option<Offset> {
        let Some(previous) = owner.last_stored().pop() else { return Some(Offset::Fixed(0)) };
        if let Some(range) = previous.fixed_range()
            && previous.is_present_with_next(optional)
        {
            return Some(Offset::Fixed(range.end));
        }
        if optional {
            let hint = "give it an `offset`";
            return self.diagnostics.fail(
                raw.span(),
                "an optional field needs a known offset",
                hint,
            );
        }
        let before = owner.last_stored();
        for field in before.iter().rev().filter(|field| field.is_measured() && !field.essential) {
            let message =
                format!("`{}` decides where this field is, but is not essential", field.name);
            let hint =
                "mark it `essential = true`, give it a `size`, or give this field an `offset`";
            self.diagnostics.error(raw.span(), message, hint);
        }
        Some(Offset::After(before.iter().map(|field| field.name.clone()).collect()))
    }
}
