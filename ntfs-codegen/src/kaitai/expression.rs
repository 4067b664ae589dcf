//! Expressions in Kaitai's language.

use crate::model::{
    Access, Field, Function, Literal, Model, Offset, Operator, Param, ScalarKind, Struct, Term,
};

pub(super) fn string(text: &str) -> String {
    let escaped = text.encode_utf16().map(|unit| match u8::try_from(unit) {
        Ok(byte @ b' '..=b'~') if byte != b'"' && byte != b'\\' => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

pub(super) fn byte_array(bytes: &[u8]) -> String {
    format!("[{}].as<bytes>", bytes.iter().map(u8::to_string).collect::<Vec<_>>().join(", "))
}

pub(super) fn default_of(param: &Param) -> String {
    match &param.default {
        Some(Literal::Text(text)) => string(text),
        Some(Literal::Number(number)) => number.to_string(),
        None => "0".to_owned(),
    }
}

/// What must follow a field's name to get its number: nothing, `.to_i` or `.ksy_value`.
pub(super) fn number_suffix(model: &Model, field: &Field) -> &'static str {
    let scalar = field.ty.declared_name().and_then(|name| model.scalars.get(name));
    let size = field.stored.as_ref().and_then(|stored| {
        if field.is_list() { scalar.map(|found| found.integer.size) } else { stored.fixed_size }
    });
    match (scalar, size) {
        (Some(found), Some(_)) if found.kind == ScalarKind::Enum => {
            if found.values.is_empty() {
                ""
            } else {
                ".to_i"
            }
        }
        (Some(_), Some(size)) if size.is_power_of_two() => ".ksy_value",
        _ => "",
    }
}

#[derive(Clone, Copy)]
pub(super) struct Writer<'w> {
    pub model: &'w Model,
    pub owner: &'w Struct,
    /// Where the current field begins in the stream, for `remaining`.
    pub position: &'w str,
}

impl Writer<'_> {
    pub(super) fn term(self, term: &Term) -> String {
        match term {
            Term::Number(number @ ..0) => format!("({number})"),
            Term::Number(number) => number.to_string(),
            Term::Bool(value) => value.to_string(),
            Term::Text(text) => string(text),
            Term::Bytes(bytes) => byte_array(bytes),
            Term::Remaining => format!("(ksy_end > {0} ? ksy_end - {0} : 0)", self.position),
            Term::Position => self.position.to_owned(),
            Term::Sum(..) => unreachable!("checksums are not exported"),
            Term::Field(path) | Term::NumberField(path) => self.access(path),
            Term::Flag(path, bit) => format!("(({} & {bit:#x}) != 0)", self.access(path)),
            Term::BitField(path, mask) => {
                format!("(({} & {mask:#x}) >> {})", self.access(path), mask.trailing_zeros())
            }
            Term::Present(name) => {
                self.owner.field(name).and_then(|field| self.presence(field)).unwrap_or_default()
            }
            Term::Not(inner) => format!("(not {})", self.term(inner)),
            Term::Binary(operator, left, right) => {
                let symbol = match operator {
                    Operator::Logic("&&") => "and",
                    Operator::Logic(_) => "or",
                    other => other.symbol(),
                };
                format!("({} {symbol} {})", self.term(left), self.term(right))
            }
            Term::Call(function, args) => self.function(*function, args),
            Term::If(test, then, otherwise) => {
                format!("({} ? {} : {})", self.term(test), self.term(then), self.term(otherwise))
            }
        }
    }

    fn function(self, function: Function, args: &[Term]) -> String {
        let (a, b) =
            (self.term(&args[0]), args.get(1).map(|arg| self.term(arg)).unwrap_or_default());
        match (function, args.get(1)) {
            (Function::Min, _) => format!("({a} < {b} ? {a} : {b})"),
            (Function::Max, _) => format!("({a} > {b} ? {a} : {b})"),
            (Function::Align, _) => format!("(({a} + {b} - 1) / {b} * {b})"),
            (Function::PowerOfTwo, _) => format!("({a} > 0 and ({a} & ({a} - 1)) == 0)"),
            (Function::StartsWith, Some(Term::Bytes(prefix))) => {
                let tests: String = prefix
                    .iter()
                    .enumerate()
                    .map(|(index, byte)| format!(" and {a}[{index}] == {byte}"))
                    .collect();
                format!("({a}.length >= {}{tests})", prefix.len())
            }
            (Function::StartsWith, _) => {
                format!(
                    "({a}.length >= {b}.length and {a}.to_s(\"ISO-8859-1\").substring(0, {b}.length) == {b}.to_s(\"ISO-8859-1\"))"
                )
            }
        }
    }

    fn access(self, path: &Access) -> String {
        let (mut holder, mut suffix) = (Some(self.owner), "");
        for member in path {
            let field = holder.and_then(|holder| holder.field(&member.name));
            suffix = field.map_or("", |field| number_suffix(self.model, field));
            holder = field.and_then(|field| self.model.structs.get(field.ty.declared_name()?));
        }
        path.iter().map(|member| member.name.as_str()).collect::<Vec<_>>().join(".") + suffix
    }

    /// Where a field begins in the stream, unless it simply follows the one before.
    pub(super) fn position_of(self, field: &Field) -> Option<String> {
        match &field.stored.as_ref()?.offset {
            Offset::Fixed(offset) => Some(format!("(ksy_start + {offset})")),
            Offset::Computed(offset) => Some(format!("(ksy_start + {})", self.term(&offset.term))),
            Offset::After(_) => None,
        }
    }

    /// The condition under which a field is there, if it is not always.
    pub(super) fn presence(self, field: &Field) -> Option<String> {
        let position = self.position_of(field).unwrap_or_default();
        let condition = field
            .condition
            .as_ref()
            .map(|test| Writer { position: &position, ..self }.term(&test.term));
        let has_room = field
            .stored
            .as_ref()
            .is_some_and(|stored| stored.optional)
            .then(|| format!("{position} < ksy_end"));
        let tests: Vec<String> = condition.into_iter().chain(has_room).collect();
        (!tests.is_empty()).then(|| format!("({})", tests.join(" and ")))
    }
}
