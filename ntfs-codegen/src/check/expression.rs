//! Type-checks expressions.

use super::syntax::Parsed;
use super::{Checker, one_line};
use crate::diagnostic::Span;
use crate::load::raw::{At, Key, NumberOrText, Plain};
use ntfs_model::{Class, Expression, Guid, Operator, Struct, Term, Type};
use quote::ToTokens;
use std::fmt;
use syn::{Expr, Lit, Stmt, UnOp};

/// The type of an expression.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    /// With its enum or flag set, if it has one.
    Number(Option<String>),
    Bool,
    Text,
    Bytes,
    Guid,
}

impl Kind {
    fn accepts(&self, other: &Self) -> bool {
        self == other
            || matches!((self, other), (Self::Number(a), Self::Number(b)) if a.is_none() || b.is_none())
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(None) => f.write_str("a number"),
            Self::Number(Some(name)) => write!(f, "a value of `{name}`"),
            Self::Bool => f.write_str("a condition"),
            Self::Text => f.write_str("text"),
            Self::Bytes => f.write_str("bytes"),
            Self::Guid => f.write_str("a GUID"),
        }
    }
}

/// What an expression may use.
#[derive(Clone, Copy)]
pub(super) struct Context<'c> {
    /// Its struct, with the fields read so far.
    pub owner: &'c Struct,
    /// All fields of the struct, later ones too.
    pub all_names: &'c [&'c At<String>],
    pub params: bool,
    pub remaining: bool,
    /// What `position` stands for, if anything.
    pub position: Option<&'c Term>,
    /// Whether it may use only essential fields.
    pub drives_layout: bool,
    /// Whether it is a `checksum`.
    pub sums: bool,
    /// Whether it is part of a `carve` key.
    pub carves: bool,
    pub is_convention: bool,
}

impl<'c> Context<'c> {
    pub(super) fn of(owner: &'c Struct) -> Self {
        Self {
            owner,
            all_names: &[],
            params: true,
            remaining: false,
            position: None,
            drives_layout: false,
            sums: false,
            carves: false,
            is_convention: false,
        }
    }
}

/// One expression, while it is being checked.
pub(super) struct Typing<'t, 'r, 'd> {
    pub checker: &'t mut Checker<'r, 'd>,
    pub context: Context<'t>,
    pub parsed: &'t Parsed,
    pub fields: Vec<String>,
}

impl Checker<'_, '_> {
    pub(super) fn expression(
        &mut self,
        context: Context,
        text: &At<String>,
        kind: Kind,
    ) -> Option<Expression> {
        self.check_text(context, text, text.span(), kind)
    }

    pub(super) fn condition(&mut self, context: Context, text: &Key<String>) -> Option<Expression> {
        self.expression(context, text.as_ref()?, Kind::Bool)
    }

    /// A value that may be written as a number or as an expression.
    pub(super) fn operand(
        &mut self,
        context: Context,
        written: &At<NumberOrText>,
        kind: Kind,
    ) -> Option<Expression> {
        match &**written {
            NumberOrText::Number(number) => {
                self.check_text(context, &number.to_string(), written.span(), kind)
            }
            NumberOrText::Text(text) => self.check_text(context, text, written.span(), kind),
        }
    }

    /// A value that may be written plainly or as an expression.
    pub(super) fn plain(
        &mut self,
        context: Context,
        written: &At<Plain>,
        kind: Kind,
    ) -> Option<Expression> {
        let text = match &**written {
            Plain::Number(number) => number.to_string(),
            Plain::Bool(value) => value.to_string(),
            Plain::Text(text) if Guid::parse(text).is_some() => format!("{text:?}"),
            Plain::Text(text) => text.clone(),
        };
        self.check_text(context, &text, written.span(), kind)
    }

    pub(super) fn check_text(
        &mut self,
        context: Context,
        text: &str,
        span: Span,
        kind: Kind,
    ) -> Option<Expression> {
        let parsed = Parsed::new(text, span, self.diagnostics)?;
        let mut typing = Typing { checker: self, context, parsed: &parsed, fields: Vec::new() };
        let term = typing.expect(&parsed.tree, &kind)?;
        Some(Expression {
            source: one_line(text),
            term,
            fields: typing.fields,
            is_text: kind == Kind::Text,
        })
    }

    /// What a value of this type is in an expression.
    pub(super) fn kind_of(&self, ty: &Type) -> Option<Kind> {
        match ty {
            Type::Coded { code, .. } if code.is_float() => None,
            Type::Integer(_) | Type::Coded { .. } => Some(Kind::Number(None)),
            Type::Guid { .. } => Some(Kind::Guid),
            Type::Scalar(name) => Some(Kind::Number(Some(name.clone()))),
            Type::Bool => Some(Kind::Bool),
            Type::Text { .. } => Some(Kind::Text),
            Type::Bytes | Type::Padding | Type::Slack => Some(Kind::Bytes),
            _ => None,
        }
    }
}

pub(super) const NUMBER: Kind = Kind::Number(None);

impl Typing<'_, '_, '_> {
    pub(super) fn fail<T>(
        &mut self,
        part: &impl ToTokens,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Option<T> {
        self.checker.diagnostics.fail(self.parsed.span(part), message, hint)
    }

    pub(super) fn expect(&mut self, tree: &Expr, wanted: &Kind) -> Option<Term> {
        if let Kind::Number(Some(set)) = wanted
            && let Some(value) = self.misspelt_value(set, tree)
        {
            let message = format!("a value of `{set}` is not written this way");
            return self.fail(tree, message, format!("write `{set}.{value}`"));
        }
        let (term, found) = self.term(tree)?;
        self.coerce(tree, (term, found), wanted)
    }

    fn coerce(&mut self, tree: &Expr, (term, found): (Term, Kind), wanted: &Kind) -> Option<Term> {
        if let (Kind::Guid, Term::Text(text)) = (wanted, &term) {
            let hint = "write one as \"3808876b-c176-4e48-b7ae-04046e6cc752\"";
            return Guid::parse(text)
                .map(Term::Guid)
                .or_else(|| self.fail(tree, "this is not a GUID", hint));
        }
        if wanted.accepts(&found) {
            return Some(term);
        }
        let hint = match (wanted, &found) {
            (Kind::Bool, Kind::Number(_)) => {
                "compare it, as in `count != 0`, or name a flag, as in `flags.sparse`"
            }
            (Kind::Number(_), Kind::Bool) => "write `if condition { 1 } else { 0 }`",
            (Kind::Bytes, Kind::Text) => "write bytes as b\"…\"",
            _ => "use a field or value of that type",
        };
        self.fail(tree, format!("type mismatch: expected {wanted}, found {found}"), hint)
    }

    fn term(&mut self, tree: &Expr) -> Option<(Term, Kind)> {
        match tree {
            Expr::Paren(inner) => self.term(&inner.expr),
            Expr::Block(inner) if inner.label.is_none() => {
                self.block(&inner.block).and_then(|only| self.term(only))
            }
            Expr::Lit(literal) => self.literal(&literal.lit),
            Expr::Path(_) | Expr::Field(_) | Expr::Index(_) => self.resolve(tree),
            Expr::Unary(syn::ExprUnary { op: UnOp::Not(_), expr, .. }) => {
                Some((Term::Not(self.expect(expr, &Kind::Bool)?.into()), Kind::Bool))
            }
            Expr::Unary(syn::ExprUnary { op: UnOp::Neg(_), expr, .. }) => {
                match self.expect(expr, &NUMBER)? {
                    Term::Number(number) => Some((Term::Number(-number), NUMBER)),
                    term => Some((
                        Term::Binary(Operator::Sub, Term::Number(0).into(), term.into()),
                        NUMBER,
                    )),
                }
            }
            Expr::Binary(binary) => self.binary(binary),
            Expr::Call(call) => self.call(call),
            Expr::Assign(assign) => {
                self.fail(&assign.eq_token, "`=` does not compare", "write `==`")
            }
            Expr::If(syn::ExprIf {
                cond, then_branch, else_branch: Some((_, otherwise)), ..
            }) => {
                let test = self.expect(cond, &Kind::Bool);
                let (then, kind) = self.block(then_branch).and_then(|only| self.term(only))?;
                let otherwise = self.expect(otherwise, &kind)?;
                Some((Term::If(test?.into(), then.into(), otherwise.into()), kind))
            }
            _ => self.unsupported(tree),
        }
    }

    pub(super) fn unsupported<T>(&mut self, part: &impl ToTokens) -> Option<T> {
        let hint = "a schema holds no Rust: use fields, numbers, operators, `if … else` and the built-in functions";
        self.fail(part, "this is not allowed in an expression", hint)
    }

    fn block<'b>(&mut self, block: &'b syn::Block) -> Option<&'b Expr> {
        match block.stmts.as_slice() {
            [Stmt::Expr(only, None)] => Some(only),
            _ => self.unsupported(block),
        }
    }

    fn literal(&mut self, literal: &Lit) -> Option<(Term, Kind)> {
        match literal {
            Lit::Int(number) if number.suffix().is_empty() => match number.base10_parse::<i128>() {
                Ok(number) if number.unsigned_abs() <= u64::MAX.into() => {
                    Some((Term::Number(number), NUMBER))
                }
                _ => self.fail(literal, "this number is too large", "numbers have at most 64 bits"),
            },
            Lit::Bool(value) => Some((Term::Bool(value.value), Kind::Bool)),
            Lit::Str(text) => Some((Term::Text(text.value()), Kind::Text)),
            Lit::ByteStr(bytes) => Some((Term::Bytes(bytes.value()), Kind::Bytes)),
            _ => self.unsupported(literal),
        }
    }

    fn binary(&mut self, binary: &syn::ExprBinary) -> Option<(Term, Kind)> {
        let symbol = binary.op.to_token_stream().to_string();
        let Some((operator, _, class)) = Operator::ALL.into_iter().find(|known| known.1 == symbol)
        else {
            return self.unsupported(&binary.op);
        };
        let (operands, result) = match class {
            Class::Arithmetic => (Some(NUMBER), NUMBER),
            Class::Ordering => (Some(NUMBER), Kind::Bool),
            Class::Logic => (Some(Kind::Bool), Kind::Bool),
            Class::Equality => (None, Kind::Bool),
        };
        let (left, right) = match operands {
            Some(kind) => (self.expect(&binary.left, &kind), self.expect(&binary.right, &kind)),
            None => match self.term(&binary.left)? {
                // Only the other side shows whether this text is meant as a GUID.
                left @ (Term::Text(_), _) => {
                    let right = self.term(&binary.right)?;
                    let kind = if right.1 == Kind::Guid { Kind::Guid } else { Kind::Text };
                    (
                        self.coerce(&binary.left, left, &kind),
                        self.coerce(&binary.right, right, &kind),
                    )
                }
                (left, kind) => (Some(left), self.expect(&binary.right, &kind)),
            },
        };
        let (left, right) = (left?, right?);
        if let (Class::Equality, Term::NumberField(_), Term::Number(number)) =
            (class, &left, &right)
        {
            self.check_reachable(&binary.left, *number, &binary.right)?;
        }
        if matches!((symbol.as_str(), &right), ("/" | "%", Term::Number(0))) {
            return self.fail(&binary.right, "this divides by zero", "use another divisor");
        }
        Some((Term::Binary(operator, left.into(), right.into()), result))
    }
}
