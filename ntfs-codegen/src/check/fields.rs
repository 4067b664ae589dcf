//! One field: its keys must suit its type, and its place must be known.

use super::Checker;
use super::expression::{Context, Kind};
use super::extent::MAX_FIXED;
use crate::diagnostic::Span;
use crate::load::raw::{self, At, Endian, Key, NumberOrText};
use ntfs_model::{
    Expression, Field, Integer, Offset, Operator, RecordForm, Repeat, Stored, Term, Type,
};

const COMMON_KEYS: [&str; 7] = ["name", "type", "essential", "doc", "if", "valid", "hex"];

impl Checker<'_, '_> {
    /// `placed` says whether all fields before it passed, so that its place can be judged.
    pub(super) fn field(
        &mut self,
        context: Context,
        raw: &At<raw::Field>,
        endian: Endian,
        placed: bool,
    ) -> Option<Field> {
        let doc = self.doc(&raw.doc);
        let ty = raw.r#type.as_ref().and_then(|name| self.type_named(name));
        let big_endian = raw.r#type.as_ref().is_some_and(|name| self.is_big_endian(name, endian));
        let ty = ty.map(|ty| match ty {
            Type::Integer(integer) if integer.size > 1 => {
                Type::Integer(Integer { big_endian, ..integer })
            }
            Type::Coded { code, .. } => Type::Coded { code, big_endian },
            other => other,
        });
        let (mut stored, mut value) = (None, None);
        let condition_context = match &raw.value {
            Some(written) => {
                self.allow_only(
                    raw,
                    &[&COMMON_KEYS[..], &["value", "checksum"]].concat(),
                    "on a derived field",
                    "it has no bytes",
                );
                // Whatever an essential value is computed from is essential too.
                let drives_layout = raw.essential.as_deref() == Some(&true);
                let context = Context { drives_layout, position: Some(&Term::Cursor), ..context };
                value = ty.as_ref().and_then(|ty| self.derived(context, ty, written));
                context
            }
            None => {
                let context = Context { drives_layout: true, ..context };
                stored = self
                    .stored(context, raw, ty.as_ref(), placed)
                    .map(|stored| Stored { big_endian, ..stored });
                let follows = matches!(stored, Some(Stored { offset: Offset::After(_), .. }));
                let position = Some(if follows { &Term::Cursor } else { &Term::Position });
                Context { remaining: !follows, position, ..context }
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

    /// A struct's `endian` holds for numbers whose types name no order of their own.
    fn is_big_endian(&self, type_name: &str, endian: Endian) -> bool {
        let stored_as = match self.declared.get(type_name).map(|found| found.kind) {
            Some(super::Kind::Names(raw, _)) => raw.r#type.as_deref(),
            Some(super::Kind::Bits(raw)) => raw.r#type.as_deref(),
            _ => None,
        };
        let name = stored_as.map_or(type_name, String::as_str);
        match Type::built_in(name) {
            Some(Type::Guid { big_endian }) => big_endian,
            Some(Type::Integer(Integer { size: 2.., .. }) | Type::Coded { .. }) => {
                name.ends_with("be") || endian == Endian::Big && !name.ends_with("le")
            }
            _ => false,
        }
    }

    /// The `checksum` of the field that was added last.
    pub(super) fn checksum(
        &mut self,
        context: Context,
        written: &At<String>,
    ) -> Option<Expression> {
        let field = context.owner.fields.last()?;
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
        let offset = self.amount(Context { position: Some(&Term::Cursor), ..context }, &raw.offset);
        let context = Context { remaining: true, position: Some(&Term::Position), ..context };
        let element_size = self.amount(context, &raw.element_size);
        let (size, count) = (self.amount(context, &raw.size), self.amount(context, &raw.count));
        let ty = ty?;
        let args = self.args(context, raw, ty);
        let (offset, mut size, count, args) = (offset?, size?, count?, args?);
        let element_size = element_size?;

        let repeat = match (ty, count) {
            (Type::Fixups, Some(count)) => {
                self.allow_only(
                    raw,
                    &[&COMMON_KEYS[..], &["offset", "count"]].concat(),
                    "on fixups",
                    "`count` gives their size",
                );
                let term = Term::Binary(Operator::Mul, count.term.into(), Term::Number(2).into());
                size = Some(Expression::of_number(
                    format!("{} * 2", count.source),
                    term,
                    count.fields,
                ));
                None
            }
            (_, count) => self.repeat(raw, ty, count)?,
        };
        self.check_element_size(raw, ty, repeat.is_some(), element_size.as_ref())?;
        let record = self.record_form(raw, ty)?;
        let mut fixed_size = self.fixed_size(raw, ty, size.as_ref(), repeat.as_ref())?;
        if let (None, Some(each), Some(Repeat::Count(count))) = (&size, &element_size, &repeat) {
            let total = each.constant().zip(count.constant()).map(|(each, count)| each * count);
            fixed_size = total.filter(|total| *total <= MAX_FIXED).map(|total| total as usize);
        }
        let optional = raw.optional.as_deref() == Some(&true);
        let before = context.owner.last_stored();
        let hides_nul = |field: &&Field| field.stored.as_ref().is_some_and(|own| own.trailing_nul);
        if offset.is_none()
            && let Some(text) = before.into_iter().find(hides_nul)
        {
            let message = format!("this field would lie on the NUL behind `{}`", text.name);
            let hint = "give it an `offset`, or put a `padding` field in place of `trailing_nul`";
            return self.diagnostics.fail(raw.span(), message, hint);
        }
        let offset = match offset {
            Some(offset) => {
                offset.constant().map_or(Offset::Computed(offset), |at| Offset::Fixed(at as usize))
            }
            None if placed => self.following(context.owner, raw, optional)?,
            None => {
                Offset::Computed(Expression::of_number(String::new(), Term::Number(0), Vec::new()))
            }
        };
        let big_endian = false;
        let trailing_nul = self.trailing_nul(raw, ty, &offset, repeat.is_some())?;
        Some(Stored {
            offset,
            size,
            fixed_size,
            optional,
            repeat,
            element_size,
            big_endian,
            record,
            trailing_nul,
            args,
        })
    }

    fn trailing_nul(
        &mut self,
        raw: &raw::Field,
        ty: &Type,
        offset: &Offset,
        is_list: bool,
    ) -> Option<bool> {
        let Some(key) = raw.trailing_nul.as_ref().filter(|key| ***key) else { return Some(false) };
        let is_text = matches!(ty, Type::Text { ends_at_nul: false, .. }) && !is_list;
        if is_text && matches!(offset, Offset::Computed(_)) {
            return Some(true);
        }
        let hint =
            "it is for one text that an expression locates; elsewhere, add a `padding` field";
        self.diagnostics.fail(key.span(), "this field cannot have a trailing NUL", hint)
    }

    fn record_form(&mut self, raw: &raw::Field, ty: &Type) -> Option<Option<RecordForm>> {
        let has_fixups = ty.declared_name().is_some_and(|name| self.has_fixups(name));
        match (raw.logged.as_ref().filter(|logged| ***logged), has_fixups) {
            (None, _) => Some(has_fixups.then_some(RecordForm::Protected)),
            (Some(_), true) => Some(Some(RecordForm::Logged)),
            (Some(key), false) => {
                let hint = "remove `logged`: it is for a struct with fixups";
                self.diagnostics.fail(key.span(), format!("`{ty}` has no logged form"), hint)
            }
        }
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
            key("element_size", &raw.element_size),
            key("logged", &raw.logged),
            key("trailing_nul", &raw.trailing_nul),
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
