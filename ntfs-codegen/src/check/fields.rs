//! One field: its keys must suit its type, and its place must be known.

use super::Checker;
use super::examples::parse_hex;
use super::expression::{Context, Kind};
use crate::diagnostic::Span;
use crate::load::raw::{self, At, Key, NumberOrText};
use crate::model::{Expression, Field, Offset, Operator, Repeat, Stored, Struct, Term, Type};

const COMMON_KEYS: [&str; 7] = ["name", "type", "essential", "doc", "if", "valid", "hex"];
/// Offsets and sizes that are written as numbers stay below this, so sums of them cannot overflow.
const MAX_FIXED: i128 = u32::MAX as i128;

impl Checker<'_, '_> {
    /// `placed` says whether all fields before it passed, so that its place can be judged.
    pub(super) fn field(
        &mut self,
        context: Context,
        raw: &At<raw::Field>,
        placed: bool,
    ) -> Option<Field> {
        let doc = self.doc(&raw.doc);
        let ty = raw.r#type.as_ref().and_then(|name| self.type_named(name));
        let (mut stored, mut value) = (None, None);
        let condition_context = match &raw.value {
            Some(written) => {
                self.allow_only(
                    raw,
                    &[&COMMON_KEYS[..], &["value"]].concat(),
                    "on a derived field",
                    "it has no bytes",
                );
                // Whatever an essential value is computed from is essential too.
                let context =
                    Context { drives_layout: raw.essential.as_deref() == Some(&true), ..context };
                value = ty.as_ref().and_then(|ty| self.derived(context, ty, written));
                context
            }
            None => {
                let context = Context { drives_layout: true, ..context };
                stored = self.stored(context, raw, ty.as_ref(), placed);
                let follows = matches!(stored, Some(Stored { offset: Offset::After(_), .. }));
                Context { remaining: !follows, ..context }
            }
        };
        let condition = self.condition(condition_context, &raw.r#if);
        if condition.is_none() && raw.r#if.is_some() || stored.is_none() && value.is_none() {
            return None;
        }
        // A missing marker has been reported; taking it as true spares errors that follow from it.
        let essential = raw.essential.as_deref().copied().unwrap_or(true);
        let (name, hex) = (raw.name.as_deref()?.clone(), raw.hex.as_deref() == Some(&true));
        Some(Field {
            name,
            doc,
            essential,
            hex,
            ty: ty?,
            condition,
            valid: None,
            checksum: None,
            stored,
            value,
        })
    }

    /// The `checksum` of the field that was added last.
    pub(super) fn checksum(
        &mut self,
        context: Context,
        written: &At<String>,
    ) -> Option<Expression> {
        let field = context.owner.fields.last().filter(|field| field.stored.is_some())?;
        if !matches!(field.ty, Type::Integer(integer) if !integer.signed) || field.is_list() {
            let hint = "put `checksum` on the unsigned integer that stores the sum";
            return self.diagnostics.fail(written.span(), "this field cannot be a checksum", hint);
        }
        self.expression(Context { sums: true, ..context }, written, Kind::Number(None))
    }

    fn derived(&mut self, context: Context, ty: &Type, written: &At<String>) -> Option<Expression> {
        let (integer, kind) = (self.model.integer_of(ty), self.kind_of(ty));
        let Some(kind @ (Kind::Number(_) | Kind::Bool)) = kind else {
            let hint = "a derived field is an integer, a time, an enum, a flag set or `bool`";
            return self.diagnostics.fail(
                written.span(),
                format!("`{ty}` cannot be derived"),
                hint,
            );
        };
        let expression = self.expression(context, written, kind)?;
        if let (Some(number), Some(integer)) = (expression.constant(), integer) {
            self.fits(number, integer, written.span())?;
        }
        Some(expression)
    }

    fn stored(
        &mut self,
        context: Context,
        raw: &At<raw::Field>,
        ty: Option<&Type>,
        placed: bool,
    ) -> Option<Stored> {
        // Each key is checked before any gives up, so that one run shows all their faults.
        let offset = self.amount(context, &raw.offset);
        let context = Context { remaining: true, ..context };
        let (size, count) = (self.amount(context, &raw.size), self.amount(context, &raw.count));
        let ty = ty?;
        let args = self.args(context, raw, ty);
        let (offset, mut size, count, args) = (offset?, size?, count?, args?);

        let repeat = match (ty, count) {
            (Type::Fixups, Some(count)) => {
                self.allow_only(
                    raw,
                    &[&COMMON_KEYS[..], &["offset", "count"]].concat(),
                    "on fixups",
                    "`count` gives their size",
                );
                let term =
                    Term::Binary(Operator::MULTIPLY, count.term.into(), Term::Number(2).into());
                size = Some(Expression {
                    source: format!("{} * 2", count.source),
                    term,
                    fields: count.fields,
                });
                None
            }
            (_, count) => self.repeat(raw, ty, count)?,
        };
        let fixed_size = self.fixed_size(raw, ty, size.as_ref(), repeat.as_ref())?;
        let optional = raw.optional.as_deref() == Some(&true);
        let offset = match offset {
            Some(offset) => {
                offset.constant().map_or(Offset::Computed(offset), |at| Offset::Fixed(at as usize))
            }
            None if placed => self.following(context.owner, raw, optional)?,
            None => Offset::Computed(Expression {
                source: String::new(),
                term: Term::Number(0),
                fields: Vec::new(),
            }),
        };
        Some(Stored { offset, size, fixed_size, optional, repeat, args })
    }

    /// An offset, size or count, if the key is there.
    fn amount(&mut self, context: Context, key: &Key<NumberOrText>) -> Option<Option<Expression>> {
        let Some(written) = key else { return Some(None) };
        let amount = self.operand(context, written, Kind::Number(None))?;
        if amount.constant().is_some_and(|number| !(0..=MAX_FIXED).contains(&number)) {
            let hint = format!("offsets, sizes and counts go from 0 to {MAX_FIXED}");
            return self.diagnostics.fail(written.span(), "this number is out of range", hint);
        }
        Some(Some(amount))
    }

    fn repeat(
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
        if self.model.integer_of(ty).is_none() && !matches!(ty, Type::Struct(_) | Type::Choice(_)) {
            let hint = "use `size` for the length of bytes or text; or declare a struct with one such field";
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

    /// Checks that the type and `size` agree, and gives the size if the schema alone decides it.
    fn fixed_size(
        &mut self,
        raw: &At<raw::Field>,
        ty: &Type,
        size: Option<&Expression>,
        repeat: Option<&Repeat>,
    ) -> Option<Option<usize>> {
        let given = size.and_then(Expression::constant).map(|size| size as usize);
        let own = match ty {
            Type::Guid => Some(16),
            Type::Struct(name) => {
                self.check_nestable(name, raw.span())?;
                self.model.structs[name].size
            }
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
            (Type::Text { utf16: true, .. }, ..) if given.is_some_and(|size| size % 2 == 1) => {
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
    fn following(
        &mut self,
        owner: &Struct,
        raw: &At<raw::Field>,
        optional: bool,
    ) -> Option<Offset> {
        let mut before =
            owner.fields.iter().rev().filter(|field| field.stored.is_some()).peekable();
        let Some(previous) = before.peek() else { return Some(Offset::Fixed(0)) };
        // An optional field is present only if the optional ones before it are.
        let certain = !previous.may_be_absent() || optional && previous.condition.is_none();
        if let (Some(range), true) = (previous.fixed_range(), certain) {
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
        let mut names = Vec::new();
        for field in before {
            let measured = field
                .stored
                .as_ref()
                .is_some_and(|stored| stored.size.is_none() && stored.fixed_size.is_none());
            if measured && !field.essential {
                let message =
                    format!("`{}` decides where this field is, but is not essential", field.name);
                let hint =
                    "mark it `essential = true`, give it a `size`, or give this field an `offset`";
                self.diagnostics.error(raw.span(), message, hint);
            }
            names.insert(0, field.name.clone());
            if !field.may_be_absent() {
                break;
            }
        }
        Some(Offset::After(names))
    }

    /// Reports each key of the field that is not among `allowed`.
    pub(super) fn allow_only(
        &mut self,
        raw: &raw::Field,
        allowed: &[&str],
        place: &str,
        reason: &str,
    ) {
        fn key<T>(name: &'static str, key: &Key<T>) -> Option<(&'static str, Span)> {
            key.as_ref().map(|key| (name, key.span()))
        }
        let keys = [
            key("name", &raw.name),
            key("type", &raw.r#type),
            key("essential", &raw.essential),
            key("doc", &raw.doc),
            key("offset", &raw.offset),
            key("size", &raw.size),
            key("if", &raw.r#if),
            key("optional", &raw.optional),
            key("count", &raw.count),
            key("repeat", &raw.repeat),
            key("terminator", &raw.terminator),
            key("args", &raw.args),
            key("valid", &raw.valid),
            key("checksum", &raw.checksum),
            key("value", &raw.value),
            key("hex", &raw.hex),
        ];
        for (name, span) in keys.into_iter().flatten().filter(|(name, _)| !allowed.contains(name)) {
            self.diagnostics.error(
                span,
                format!("`{name}` has no meaning {place}"),
                format!("remove it: {reason}"),
            );
        }
    }
}
