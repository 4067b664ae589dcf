//! Checks one selector of a `carve` key, such as `attributes.value.FileName[namespace != 2].name`.

use super::Checker;
use super::expression::{Kind, Typing};
use super::syntax::{self, Parsed};
use crate::diagnostic::Span;
use crate::load::raw::At;
use ntfs_model::{Code, Column, Expression, Type};
use syn::Expr;

/// A field on the way of a selector, and the struct that is looked for in it.
pub(super) struct Stop {
    pub field: String,
    pub owner: String,
    pub condition: Option<Expression>,
}

/// One name of a selector, perhaps with a condition in brackets.
struct Segment<'e> {
    name: String,
    span: Span,
    condition: Option<&'e Expr>,
}

impl Checker<'_, '_> {
    /// The way to the struct that has a column's value, and the field that holds it.
    pub(super) fn value_selector(
        &mut self,
        root: &str,
        column: Column,
        text: &str,
        span: Span,
    ) -> Option<(Vec<Stop>, String)> {
        let parsed = Parsed::new(text, span, self.diagnostics)?;
        let segments = self.segments(&parsed, &parsed.tree)?;
        let (stops, rest) = self.stops(root, &parsed, &segments, 1)?;
        let owner = stops.last().map_or(root, |stop| &stop.owner);
        let [last] = rest else {
            let message = format!("`{owner}` is a struct");
            let hint = "add the name of one of its fields";
            return self.diagnostics.fail(segments.last()?.span.clone(), message, hint);
        };
        let (ty, is_list) = self.selected_field(owner, last)?;
        self.check_last(column, last, &ty, is_list)?;
        Some((stops, last.name.clone()))
    }

    /// The way to a struct that is only checked.
    pub(super) fn struct_selector(&mut self, root: &str, text: &At<String>) -> Option<Vec<Stop>> {
        let parsed = Parsed::new(text, text.span(), self.diagnostics)?;
        let segments = self.segments(&parsed, &parsed.tree)?;
        self.stops(root, &parsed, &segments, 0).map(|(stops, _)| stops)
    }

    /// Goes from struct to struct until at most `keep` segments are left, and gives those too.
    fn stops<'s, 'e>(
        &mut self,
        root: &str,
        parsed: &Parsed,
        mut rest: &'s [Segment<'e>],
        keep: usize,
    ) -> Option<(Vec<Stop>, &'s [Segment<'e>])> {
        let mut stops: Vec<Stop> = Vec::new();
        while rest.len() > keep {
            let field = rest.split_off_first()?;
            let holder = stops.last().map_or(root, |stop| &stop.owner);
            let (owner, condition) = match self.selected_field(holder, field)?.0 {
                Type::Struct(name) => (name, field.condition),
                Type::Choice(name) => {
                    let case = self.selected_case(&name, field, rest.split_off_first())?;
                    (case.name.clone(), case.condition)
                }
                _ => {
                    let message = format!("`{}` has no fields", field.name);
                    let hint = "a path leads through structs, choices and lists of them";
                    return self.diagnostics.fail(field.span.clone(), message, hint);
                }
            };
            let condition = match condition {
                Some(tree) => Some(self.filter(&owner, parsed, tree)?),
                None => None,
            };
            stops.push(Stop { field: field.name.clone(), owner, condition });
        }
        Some((stops, rest))
    }

    fn segments<'e>(&mut self, parsed: &Parsed, tree: &'e Expr) -> Option<Vec<Segment<'e>>> {
        let segment = |ident| Segment {
            name: syntax::name(ident),
            span: parsed.span(ident),
            condition: None,
        };
        match tree {
            Expr::Path(root) if root.qself.is_none() && root.path.get_ident().is_some() => {
                Some(Vec::from_iter(root.path.get_ident().map(segment)))
            }
            Expr::Field(syn::ExprField { base, member: syn::Member::Named(member), .. }) => {
                let mut segments = self.segments(parsed, base)?;
                segments.push(segment(member));
                Some(segments)
            }
            Expr::Index(filter) if !matches!(*filter.expr, Expr::Index(_)) => {
                let mut segments = self.segments(parsed, &filter.expr)?;
                segments.last_mut()?.condition = Some(&filter.index);
                Some(segments)
            }
            _ => {
                let hint = "write a path, as in `entries[kind == 1].name`; compute other values in a derived field";
                self.diagnostics.fail(parsed.span(tree), "this is not a selector", hint)
            }
        }
    }

    /// The type of a field, and whether it is a list of that type.
    fn selected_field(&mut self, owner: &str, segment: &Segment) -> Option<(Type, bool)> {
        let found = self.model.structs.get(owner)?;
        let span = segment.span.clone();
        let Some(field) = found.field(&segment.name) else {
            if self.is_broken(owner, &segment.name) {
                return None;
            }
            let known = found.fields.iter().map(|field| &field.name);
            return self.diagnostics.unknown(span, ("field", &segment.name), known);
        };
        if field.record_form().is_some() {
            let message = format!("a selector cannot look into `{}`, which has fixups", field.ty);
            return self.diagnostics.fail(span, message, "carve that struct by itself");
        }
        Some((field.ty.clone(), field.is_list()))
    }

    fn selected_case<'s, 'e>(
        &mut self,
        choice: &str,
        field: &Segment,
        case: Option<&'s Segment<'e>>,
    ) -> Option<&'s Segment<'e>> {
        let Some(case) = case else {
            let message = format!("`{}` is a choice", field.name);
            let hint = "add the name of one of its cases";
            return self.diagnostics.fail(field.span.clone(), message, hint);
        };
        let variants = self.model.choices.get(choice)?.variants();
        if !variants.contains(&case.name.as_str()) {
            return self.diagnostics.unknown(case.span.clone(), ("case", &case.name), variants);
        }
        if field.condition.is_some() {
            let hint = format!("put the condition behind the case: `{}[…]`", case.name);
            let message = "a choice has no fields to test";
            return self.diagnostics.fail(field.span.clone(), message, hint);
        }
        self.model.structs.contains_key(&case.name).then_some(case)
    }

    fn filter(&mut self, owner: &str, parsed: &Parsed, tree: &Expr) -> Option<Expression> {
        self.in_finished(owner, |checker, context| {
            let mut typing = Typing { checker, context, parsed, fields: Vec::new() };
            let term = typing.expect(tree, &Kind::Bool)?;
            // The reference quotes the whole selector, so this part needs no source.
            Some(Expression { source: String::new(), term, fields: typing.fields, is_text: false })
        })
    }

    fn check_last(
        &mut self,
        column: Column,
        last: &Segment,
        ty: &Type,
        is_list: bool,
    ) -> Option<()> {
        let span = last.span.clone();
        let (fits, wanted) = match column {
            Column::Name => (matches!(ty, Type::Text { .. }), "text"),
            Column::Record => {
                (matches!(ty, Type::Integer(integer) if !integer.signed), "an unsigned integer")
            }
            Column::Time => (is_time(ty), "a `filetime` or a Unix time"),
        };
        if !fits || is_list {
            let found = if is_list { format!("a list of `{ty}`") } else { format!("`{ty}`") };
            let message = format!("type mismatch: expected {wanted}, found {found}");
            let hint = format!("let `{}` end at a field that holds one such value", column.name());
            return self.diagnostics.fail(span, message, hint);
        }
        if last.condition.is_some() {
            let hint = "put the condition behind the struct that holds the field";
            return self.diagnostics.fail(span, "a value has no fields to test", hint);
        }
        Some(())
    }
}

fn is_time(ty: &Type) -> bool {
    matches!(ty, Type::Coded { code: Code::FileTime | Code::UnixTime32 | Code::UnixTime64, .. })
}
