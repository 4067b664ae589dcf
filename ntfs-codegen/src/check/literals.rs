//! Values that are known before any byte is read: the tags of cases, and defaults.

use super::Checker;
use super::expression::{Context, Kind};
use crate::diagnostic::Span;
use crate::load::raw::Plain;
use ntfs_model::{Literal, Named, Struct, Term, Type};

impl Checker<'_, '_> {
    /// The named value of `ty` that is written as `name`, `$name` or `Type.name`.
    pub(super) fn value_named(&self, ty: &Type, written: &str) -> Option<&Named> {
        let set = ty.declared_name()?;
        let name =
            written.strip_prefix(&format!("{set}.")).unwrap_or(written).trim_start_matches('$');
        let values = &self.model.scalars.get(set)?.values;
        values.iter().find(|known| known.name.trim_start_matches('$') == name)
    }

    /// `written` as a value of `ty`.
    pub(super) fn literal(&mut self, ty: &Type, written: &Plain, span: Span) -> Option<Literal> {
        let kind = self.kind_of(ty)?;
        let text = match (written, &kind) {
            (Plain::Text(text), Kind::Text) => return Some(Literal::Text(text.clone())),
            (Plain::Bool(value), Kind::Bool) => return Some(Literal::Bool(*value)),
            (Plain::Number(number), Kind::Number(_)) => number.to_string(),
            (Plain::Text(text), Kind::Guid) if self.model.constants.contains_key(text) => {
                text.clone()
            }
            (Plain::Text(text), Kind::Guid) => format!("{text:?}"),
            (Plain::Text(text), Kind::Number(set)) => match self.value_named(ty, text) {
                Some(known) => return Some(Literal::Number(known.value.into())),
                None if text.starts_with(|c: char| !c.is_lowercase() && c != '$') => text.clone(),
                None => return self.unknown_value(set.as_deref(), text, span),
            },
            _ => {
                let name = if *ty == Type::TEXT { "text".to_owned() } else { ty.to_string() };
                let hint = "text and GUIDs go in quotes; a number, true and false do not";
                return self.diagnostics.fail(span, format!("this is not a `{name}`"), hint);
            }
        };
        match self.check_text(Context::of(&Struct::default()), &text, span.clone(), kind)?.term {
            Term::Guid(guid) => Some(Literal::Guid(guid)),
            Term::Number(number) => {
                self.fits(number, self.model.integer_of(ty)?, span).map(Literal::Number)
            }
            _ => {
                self.diagnostics.fail(span, "this is not a plain value", "write a number or a name")
            }
        }
    }

    fn unknown_value<T>(&mut self, set: Option<&str>, name: &str, span: Span) -> Option<T> {
        let Some(set) = set else {
            let hint = "write a number; only the values of an enum have names";
            return self.diagnostics.fail(span, format!("`{name}` is not a number"), hint);
        };
        let known = self.model.scalars[set].values.iter().map(|known| &known.name);
        self.diagnostics.unknown(span, ("value", name), known)
    }
}
