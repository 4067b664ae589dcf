//! Fields at fixed offsets neither overlap nor leave a gap.

use super::Checker;
use crate::load::raw::{self, At};
use ntfs_model::Field;

impl Checker<'_, '_> {
    /// Gaps are judged only when the list is `complete`: a field that failed would leave one.
    pub(super) fn check_placement(
        &mut self,
        fields: &[Field],
        written: &[&At<raw::Field>],
        complete: bool,
    ) {
        let span =
            |index: usize| written[index].offset.as_ref().map_or(written[index].span(), At::span);
        let mut placed: Vec<(usize, usize)> = fields
            .iter()
            .enumerate()
            .filter_map(|(index, field)| Some((field.fixed_offset()?, index)))
            .collect();
        placed.sort_unstable();
        let end = |index: usize| fields[index].fixed_range().map(|range| range.end);
        // A field of variable place or size may be what fills the bytes before a later one.
        let variable =
            fields.iter().position(|field| field.stored.is_some() && field.fixed_range().is_none());

        let mut covered = 0;
        for (position, &(offset, index)) in placed.iter().enumerate() {
            let field = &fields[index];
            // Fields with conditions may be alternatives for the same bytes.
            let overlaps = |&&(start, other): &&(usize, usize)| {
                end(other).map_or(start == offset, |end| offset < end)
                    && (field.condition.is_none() || fields[other].condition.is_none())
            };
            if let Some(&(_, other)) = placed[..position].iter().find(overlaps) {
                let (name, other_name) = (&field.name, &fields[other].name);
                let hint = match end(other) {
                    Some(end) => {
                        format!("the first byte behind `{other_name}` is {end} ({end:#x})")
                    }
                    None => format!("`{other_name}` begins at the same offset"),
                };
                let message = format!("`{name}` at offset {offset} overlaps `{other_name}`");
                let first = written[other].name.as_ref().map_or(span(other), At::span);
                self.diagnostics.error(span(index), message, hint).also(first, "this field");
            } else if offset > covered && complete && variable.is_none_or(|first| first >= index) {
                let message = format!("gap: bytes {covered} to {} belong to no field", offset - 1);
                let hint = format!(
                    "correct the offset to {covered}, or add a field with `type = \"padding\", size = {}`",
                    offset - covered
                );
                self.diagnostics.error(span(index), message, hint);
            }
            covered = covered.max(end(index).unwrap_or(offset));
        }
    }
}
