//! Expressions as Rust. They stand in a closure that returns an `Option`, so that `?` turns an
//! overflow or an absent field into damage.

use super::tokens::{hex, ident, number};
use crate::model::{Access, Function, Operator, Term};
use heck::ToUpperCamelCase;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

/// Emits expressions for one field.
#[derive(Default)]
pub(super) struct Emitter {
    /// The field's offset, from which `remaining` counts.
    pub offset: TokenStream,
}

impl Emitter {
    pub(super) fn term(&self, term: &Term) -> TokenStream {
        match term {
            // Rust would take a bare literal on both sides of `<` for an `i32`.
            Term::Number(value) if i32::try_from(*value).is_err() => {
                let (sign, digits) =
                    ((*value < 0).then(|| quote!(-)), Literal::i128_suffixed(value.abs()));
                quote!(#sign #digits)
            }
            Term::Number(value) => number(*value),
            Term::Bool(value) => quote!(#value),
            Term::Text(text) => quote!(Text::new(#text)),
            Term::Bytes(bytes) => {
                let bytes = Literal::byte_string(bytes);
                quote!(Bytes::from(&#bytes[..]))
            }
            Term::Remaining => {
                let offset = &self.offset;
                quote!(_scope.remaining(#offset))
            }
            Term::Position => self.offset.clone(),
            Term::Sum(kind, from, to) => {
                let kind = format_ident!("{}", kind.0.to_upper_camel_case());
                let (from, to) = (self.term(from), self.term(to));
                quote!(_scope.sum(::ntfs_runtime::Checksum::#kind, #from, #to)?)
            }
            Term::Field(path) => access(path),
            Term::NumberField(path) => {
                let path = access(path);
                quote!(rt::int(#path))
            }
            Term::Flag(path, bit) => {
                let (path, bit) = (access(path), hex(*bit));
                quote!(rt::has(#path, #bit))
            }
            Term::BitField(path, mask) => {
                let (path, mask) = (access(path), hex(*mask));
                quote!(rt::bits(#path, #mask))
            }
            Term::Present(name) => {
                let name = ident(name);
                quote!(#name.is_some())
            }
            Term::Not(inner) => {
                let inner = self.operand(inner);
                quote!(!#inner)
            }
            Term::Binary(Operator::Arithmetic(_, function), left, right) => {
                let (function, left, right) =
                    (format_ident!("{function}"), self.term(left), self.term(right));
                quote!(rt::#function(#left, #right)?)
            }
            Term::Binary(operator, left, right) => {
                let symbol: TokenStream =
                    operator.symbol().parse().expect("an operator is a token");
                let (left, right) = (self.operand(left), self.operand(right));
                quote!(#left #symbol #right)
            }
            Term::Call(function, args) => {
                let (name, args) = (ident(function.name()), args.iter().map(|arg| self.term(arg)));
                let may_fail = !matches!(function, Function::PowerOfTwo | Function::StartsWith);
                let check = may_fail.then(|| quote!(?));
                quote!(rt::#name(#(#args),*) #check)
            }
            Term::If(test, then, otherwise) => {
                let (test, then, rest) = (self.term(test), self.term(then), self.term(otherwise));
                match **otherwise {
                    Term::If(..) => quote!(if #test { #then } else #rest),
                    _ => quote!(if #test { #then } else { #rest }),
                }
            }
        }
    }

    /// A term beside an operator, in brackets if it has one itself.
    pub(super) fn operand(&self, term: &Term) -> TokenStream {
        let tokens = self.term(term);
        match term {
            Term::Binary(Operator::Arithmetic(..), ..) => tokens,
            Term::Binary(..) | Term::If(..) | Term::Number(..0) => quote!((#tokens)),
            _ => tokens,
        }
    }
}

fn access(path: &Access) -> TokenStream {
    let steps = path.iter().map(|member| {
        let (name, check) = (ident(&member.name), member.may_be_absent.then(|| quote!(?)));
        quote!(#name #check)
    });
    quote!(#(#steps).*)
}
