//! Expressions in Kaitai's language.

use ntfs_model::{
    Access, Field, Function, Guid, Literal, Model, Offset, Operator, Param, Repeat, Scalar,
    ScalarKind, Struct, Term, Type,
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

/// A GUID is compared and handed down as its little-endian bytes.
pub(super) fn literal(value: &Literal) -> String {
    match value {
        Literal::Text(text) => string(text),
        Literal::Number(number) => number.to_string(),
        Literal::Bool(value) => value.to_string(),
        Literal::Guid(guid) => byte_array(&guid.little_endian()),
    }
}

pub(super) fn default_of(param: &Param) -> String {
    literal(&param.default_or_empty())
}

/// Whether the field has another order than its enum or flag set, whose type then cannot read it.
fn is_reordered(found: &Scalar, field: &Field) -> bool {
    field.stored.as_ref().is_some_and(|stored| stored.big_endian != found.integer.big_endian)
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
        (Some(found), Some(size)) if size.is_power_of_two() && !is_reordered(found, field) => {
            ".ksy_value"
        }
        _ => "",
    }
}

#[derive(Clone, Copy)]
pub(super) struct Writer<'w> {
    pub model: &'w Model,
    pub owner: &'w Struct,
    /// Where the current field begins in the stream, for `remaining`.
    pub position: &'w str,
    /// Where the stored field before it ends in the stream.
    pub cursor: &'w str,
}

fn repeat_of(field: &Field) -> Option<&Repeat> {
    field.stored.as_ref()?.repeat.as_ref()
}

impl<'w> Writer<'w> {
    pub(super) fn term(self, term: &Term) -> String {
        match term {
            Term::Number(number @ ..0) => format!("({number})"),
            Term::Number(number) => number.to_string(),
            Term::Bool(value) => value.to_string(),
            Term::Text(text) => string(text),
            Term::Bytes(bytes) => byte_array(bytes),
            Term::Remaining => format!("(ksy_end > {0} ? ksy_end - {0} : 0)", self.position),
            Term::Guid(guid) => literal(&Literal::Guid(*guid)),
            Term::Position => format!("({} - ksy_start)", self.position),
            Term::Cursor => format!("({} - ksy_start)", self.cursor),
            Term::Length(path) => self.length(path),
            Term::Fact(_) => unreachable!("write plans are not exported"),
            Term::Any { .. } => unreachable!("conventions are not exported"),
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
                    Operator::Both => "and",
                    Operator::Either => "or",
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
            (Function::Contains, _) => unreachable!("`carve` keys are not exported"),
            (Function::StartsWith, _) => {
                format!(
                    "({a}.length >= {b}.length and {a}.to_s(\"ISO-8859-1\").substring(0, {b}.length) == {b}.to_s(\"ISO-8859-1\"))"
                )
            }
        }
    }

    /// The text of a path, and the field at its end unless that is a parameter.
    fn path(self, path: &Access) -> (String, Option<&'w Field>) {
        let (mut holder, mut field, mut steps) = (Some(self.owner), None, Vec::new());
        for member in path {
            field = holder.and_then(|holder| holder.field(&member.name));
            holder = field.and_then(|field| self.model.structs.get(field.ty.declared_name()?));
            let (name, index) = (&member.name, member.index.as_ref().map(|index| self.term(index)));
            steps.push(match (index, field.and_then(repeat_of)) {
                (None, _) => name.clone(),
                (Some(index), None) => format!("{name}[{index}]"),
                (Some(index), Some(Repeat::Terminator(_))) => format!("{name}.items[{index}].item"),
                (Some(index), Some(_)) => format!("{name}.items[{index}]"),
            });
        }
        (steps.join("."), field)
    }

    fn access(self, path: &Access) -> String {
        match self.path(path) {
            (text, Some(Field { ty: Type::Guid { big_endian: true }, .. })) => {
                format!(
                    "[{}].as<bytes>",
                    Guid::LITTLE_ENDIAN.map(|at| format!("{text}[{at}]")).join(", ")
                )
            }
            (text, field) => text + field.map_or("", |field| number_suffix(self.model, field)),
        }
    }

    fn length(self, path: &Access) -> String {
        let (text, field) = self.path(path);
        let is_whole = path.last().is_some_and(|member| member.index.is_none());
        match field.and_then(repeat_of).filter(|_| is_whole) {
            Some(Repeat::Terminator(_)) => format!("({text}.items.size - 1)"),
            Some(_) => format!("{text}.items.size"),
            None => format!("{text}.length"),
        }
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
