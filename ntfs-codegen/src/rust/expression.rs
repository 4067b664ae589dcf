//! Expressions as Rust. Where an overflow or an absent field is possible, they have a `?`, and must
//! stand in something that returns an `Option`.

use super::tokens::{guid, hex, ident, number};
use ntfs_model::{Access, Class, Fact, Function, Operator, Term};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

/// How generated code reaches the fields and parameters of its struct.
#[derive(Clone, Default)]
pub(super) enum Names {
    /// They are variables that hold the values of a view.
    #[default]
    View,
    /// They are variables that hold owned values, except for these, which are expressions.
    Owned(Vec<(String, TokenStream)>),
    /// They are references to owned values.
    Borrowed,
    /// Fields are members of `self`, and these parameters are references.
    Members(Vec<String>),
    /// Fields are members of `_element`.
    Element,
}

/// Emits expressions for one field.
#[derive(Clone, Default)]
pub(super) struct Emitter {
    pub names: Names,
    /// The field's offset.
    pub offset: TokenStream,
    /// Where the stored field before it ends.
    pub cursor: TokenStream,
    /// The expression `remaining`.
    pub remaining: TokenStream,
    /// What has the method `sum`, and that method's last argument.
    pub summer: (TokenStream, TokenStream),
    /// The facts of a write plan that are about this field's content.
    pub facts: Vec<(Fact, TokenStream)>,
}

impl Emitter {
    /// For a field of a view. One that `is_derived` has no bytes that a checksum could count as zeros.
    pub(super) fn of_view(offset: TokenStream, is_derived: bool) -> Self {
        let is_own = !is_derived;
        Self {
            remaining: quote!(_scope.remaining(#offset)),
            offset,
            summer: (quote!(_scope), quote!(#is_own)),
            ..Self::default()
        }
    }

    pub(super) fn term(&self, term: &Term) -> TokenStream {
        let is_view = matches!(self.names, Names::View);
        match term {
            // Rust would take a bare literal on both sides of `<` for an `i32`.
            Term::Number(value) if i32::try_from(*value).is_err() => {
                let sign = (*value < 0).then(|| quote!(-));
                let digits = Literal::i128_suffixed(value.saturating_abs());
                quote!(#sign #digits)
            }
            Term::Number(value) => number(*value),
            Term::Bool(value) => quote!(#value),
            Term::Text(text) if is_view => quote!(Text::new(#text)),
            Term::Text(text) => {
                let text = escaped(text);
                quote!(rt::Escaped(#text))
            }
            Term::Bytes(bytes) => {
                let bytes = Literal::byte_string(bytes);
                quote!(Bytes::from(&#bytes[..]))
            }
            Term::Guid(value) => guid(*value),
            Term::Remaining => self.remaining.clone(),
            Term::Position => self.offset.clone(),
            Term::Cursor if self.cursor.is_empty() => quote!(_scope.field_end()),
            Term::Cursor => self.cursor.clone(),
            Term::Length(path) => {
                let path = self.reference(path);
                if is_view { quote!(rt::len(#path)?) } else { quote!(rt::length(#path)) }
            }
            Term::Sum(kind, from, to) => {
                let kind = format_ident!("{kind:?}");
                let (summer, own) = &self.summer;
                let from = self.term(from);
                let to = self.term(to);
                quote!(#summer.sum(::ntfs_runtime::Checksum::#kind, #from, #to, #own)?)
            }
            Term::Field(path) if is_view => self.value(path),
            Term::Field(path) => {
                let path = self.reference(path);
                quote!(rt::value(#path))
            }
            Term::NumberField(path) => {
                let path = self.value(path);
                quote!(rt::int(#path))
            }
            Term::Flag(path, mask) | Term::BitField(path, mask) => {
                let function =
                    if matches!(term, Term::Flag(..)) { quote!(has) } else { quote!(bits) };
                let path = self.value(path);
                let mask = hex(*mask);
                quote!(rt::#function(#path, #mask))
            }
            Term::Present(name) => {
                let (field, _) = self.root(name);
                quote!(#field.is_some())
            }
            Term::Any { list, choice, tests } => self.any(list, choice.as_deref(), tests),
            Term::Not(inner) => {
                if let Term::Present(name) = &**inner {
                    let (field, _) = self.root(name);
                    return quote!(#field.is_none());
                }
                let inner = self.operand(inner, UNARY);
                quote!(!#inner)
            }
            Term::Binary(operator, left, right) => self.binary(term, *operator, left, right),
            Term::Call(function, args) => {
                let args = args.iter().map(|arg| self.term(arg));
                let name = ident(function.name());
                match function {
                    Function::PowerOfTwo | Function::StartsWith | Function::Contains => {
                        quote!(rt::#name(#(#args),*))
                    }
                    Function::Min | Function::Max => quote!(i128::#name(#(#args),*)),
                    Function::Align if bits(term).is_some() => quote!(rt::round_up(#(#args),*)),
                    Function::Align => quote!(rt::align(#(#args),*)?),
                }
            }
            Term::If(test, then, otherwise) => {
                let test = self.term(test);
                let then = self.term(then);
                let rest = self.term(otherwise);
                match **otherwise {
                    Term::If(..) => quote!(if #test { #then } else #rest),
                    _ => quote!(if #test { #then } else { #rest }),
                }
            }
            Term::Fact(fact) => self.fact(fact),
        }
    }

    fn any(&self, list: &Access, choice: Option<&str>, tests: &[(String, Term)]) -> TokenStream {
        let (list, _) = self.access(list);
        let element = Self { names: Names::Element, ..Self::default() };
        let cases = tests.iter().map(|(case, _)| ident(case));
        let tests = tests.iter().map(|(_, test)| element.term(test));
        let holds = match choice.map(ident) {
            Some(choice) => quote! {
                match _element {
                    #(#choice::#cases(_element) => Some(#tests),)*
                    #[allow(unreachable_patterns)]
                    _ => None,
                }
            },
            None => quote!(Some(#(#tests)*)),
        };
        quote!(rt::any(&#list[..], |_element| #holds))
    }

    fn binary(&self, term: &Term, operator: Operator, left: &Term, right: &Term) -> TokenStream {
        let Some(level) = precedence(term) else {
            let function = ident(&format!("{operator:?}").to_lowercase());
            let left = self.term(left);
            let right = self.term(right);
            return quote!(rt::#function(#left, #right)?);
        };
        if level == UNARY {
            let inner = self.operand(right, UNARY + 1);
            return quote!(-#inner);
        }
        let symbol: TokenStream = operator.symbol().parse().expect("an operator is a token");
        let left = self.operand(left, if level == COMPARISON { level + 1 } else { level });
        let right = self.operand(right, level + 1);
        quote!(#left #symbol #right)
    }

    /// A term beside `&&` or `||`.
    pub(super) fn conjunct(&self, term: &Term) -> TokenStream {
        self.operand(term, COMPARISON)
    }

    /// A term in brackets, unless it binds at least as tightly as `level`.
    fn operand(&self, term: &Term, level: u8) -> TokenStream {
        let tokens = self.term(term);
        let needs_brackets = match term {
            Term::If(..) | Term::Number(..0) => true,
            // It stands for the expression of an offset.
            Term::Position => tokens.clone().into_iter().count() > 1,
            _ => precedence(term).is_some_and(|own| own < level),
        };
        if needs_brackets { quote!((#tokens)) } else { tokens }
    }

    fn fact(&self, fact: &Fact) -> TokenStream {
        if let Some((_, tokens)) = self.facts.iter().find(|(own, _)| own == fact) {
            return tokens.clone();
        }
        match fact {
            Fact::Size => quote!(_plan.size()),
            Fact::Tail => quote!(_plan.tail()),
            Fact::Reach => quote!(_plan.reach()),
            Fact::Gap => quote!(_plan.gap()),
            Fact::Changed(variables) => quote!(_plan.has_changed(&[#(#variables),*])),
            Fact::Sum => quote!(_sum),
            _ => unreachable!("{fact:?} comes with the step that finds it"),
        }
    }

    /// A field or parameter, and whether that is a reference.
    pub(super) fn root(&self, name: &str) -> (TokenStream, bool) {
        let own = ident(name);
        match &self.names {
            Names::View => (quote!(#own), false),
            Names::Owned(expressions) => {
                let expression = expressions.iter().find(|(known, _)| known == name);
                (expression.map_or(quote!(#own), |(_, expression)| expression.clone()), false)
            }
            Names::Members(params) if !params.iter().any(|param| param == name) => {
                (quote!(self.#own), false)
            }
            Names::Element => (quote!(_element.#own), false),
            Names::Members(_) | Names::Borrowed => (quote!(#own), true),
        }
    }

    /// What a path leads to, and whether that is a reference.
    pub(super) fn access(&self, path: &Access) -> (TokenStream, bool) {
        let is_view = matches!(self.names, Names::View);
        let (mut tokens, mut is_reference) = self.root(&path[0].name);
        for (depth, member) in path.iter().enumerate() {
            if depth > 0 {
                let name = ident(&member.name);
                tokens = quote!(#tokens.#name);
                is_reference = false;
            }
            if member.may_be_absent {
                tokens = if is_view { quote!(#tokens?) } else { quote!(#tokens.as_ref()?) };
                is_reference = !is_view;
            }
            if let Some(index) = &member.index {
                let list = if is_reference { tokens } else { quote!(&#tokens) };
                let index = self.term(index);
                tokens = if is_view {
                    quote!(rt::nth(#list, #index)?)
                } else {
                    quote!(rt::element(#list, #index)?)
                };
                is_reference = !is_view;
            }
        }
        (tokens, is_reference)
    }

    pub(super) fn value(&self, path: &Access) -> TokenStream {
        let (tokens, is_reference) = self.access(path);
        if is_reference { quote!(*#tokens) } else { tokens }
    }

    pub(super) fn reference(&self, path: &Access) -> TokenStream {
        let (tokens, is_reference) = self.access(path);
        if is_reference { tokens } else { quote!(&#tokens) }
    }
}

/// A text as owned types have it, where `%u0025` stands for a `%` that looks like an escape.
pub(super) fn escaped(text: &str) -> String {
    text.replace("%u", "%u0025u")
}

const COMPARISON: u8 = 3;
const UNARY: u8 = 10;

/// How tightly a term binds, if it is written with an operator of Rust's. Arithmetic is written so
/// only where it cannot overflow.
fn precedence(term: &Term) -> Option<u8> {
    let Term::Binary(operator, left, right) = term else { return None };
    if operator.class() == Class::Arithmetic {
        // Rust would compute with literals alone in an `i32`.
        let has_type = |term: &Term| !matches!(term, Term::Number(_) | Term::If(..));
        let is_shift = matches!(operator, Operator::Shl | Operator::Shr);
        if bits(term).is_none() || !(has_type(left) || has_type(right) && !is_shift) {
            return None;
        }
    }
    Some(match operator {
        Operator::Sub if **left == Term::Number(0) => UNARY,
        Operator::Mul | Operator::Div | Operator::Rem => 9,
        Operator::Add | Operator::Sub => 8,
        Operator::Shl | Operator::Shr => 7,
        Operator::And => 6,
        Operator::Xor => 5,
        Operator::Or => 4,
        Operator::Both => 2,
        Operator::Either => 1,
        _ => COMPARISON,
    })
}

/// How many bits a number can take at most; `None` if computing it may fail.
fn bits(term: &Term) -> Option<u32> {
    let positive =
        |term: &Term| if let Term::Number(number @ 1..) = term { Some(*number) } else { None };
    let bits = match term {
        Term::Number(number) => 128 - number.unsigned_abs().leading_zeros(),
        Term::Position | Term::Remaining => return None,
        Term::Binary(operator, left, right) => match operator {
            Operator::Mul => bits(left)? + bits(right)?,
            Operator::Div | Operator::Rem => positive(right).and(bits(left))?,
            Operator::Shl | Operator::Shr => {
                bits(left)? + u32::from(u8::try_from(positive(right)?).ok()?)
            }
            _ => bits(left)?.max(bits(right)?) + 1,
        },
        Term::Call(Function::Align, args) => {
            positive(&args[1]).and(bits(&args[0]))?.max(bits(&args[1])?) + 1
        }
        Term::Call(_, args) => bits(args.first()?)?.max(bits(args.last()?)?),
        Term::If(_, then, otherwise) => bits(then)?.max(bits(otherwise)?),
        _ => 64,
    };
    (bits < 127).then_some(bits)
}
