//! Expressions as Rust. They stand in a closure that returns an `Option`, so that `?` turns an
//! overflow or an absent field into damage.

use super::tokens::{guid, hex, ident, number};
use ntfs_model::{Access, Class, Function, Term};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

/// Emits expressions for one field.
#[derive(Default)]
pub(super) struct Emitter {
    /// The field's offset, from which `remaining` counts.
    pub offset: TokenStream,
    /// Whether the field has no bytes, which a checksum could count as zeros.
    pub is_derived: bool,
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
            Term::Guid(value) => guid(*value),
            Term::Position => self.offset.clone(),
            Term::Cursor => quote!(_scope.field_end()),
            Term::Length(path) => {
                let path = self.access(path);
                quote!(rt::len(&#path)?)
            }
            Term::Sum(kind, from, to) => {
                let kind = format_ident!("{kind:?}");
                let is_own = !self.is_derived;
                let (from, to) = (self.term(from), self.term(to));
                quote!(_scope.sum(::ntfs_runtime::Checksum::#kind, #from, #to, #is_own)?)
            }
            Term::Field(path) => self.access(path),
            Term::NumberField(path) => {
                let path = self.access(path);
                quote!(rt::int(#path))
            }
            Term::Flag(path, bit) => {
                let (path, bit) = (self.access(path), hex(*bit));
                quote!(rt::has(#path, #bit))
            }
            Term::BitField(path, mask) => {
                let (path, mask) = (self.access(path), hex(*mask));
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
            Term::Binary(operator, left, right) if operator.class() == Class::Arithmetic => {
                let function = ident(&format!("{operator:?}").to_lowercase());
                let (left, right) = (self.term(left), self.term(right));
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
            Term::Binary(operator, ..) if operator.class() == Class::Arithmetic => tokens,
            Term::Binary(..) | Term::If(..) | Term::Number(..0) => quote!((#tokens)),
            _ => tokens,
        }
    }

    fn access(&self, path: &Access) -> TokenStream {
        path.iter().fold(TokenStream::new(), |holder, member| {
            let dot = (!holder.is_empty()).then(|| quote!(.));
            let (name, check) = (ident(&member.name), member.may_be_absent.then(|| quote!(?)));
            let value = quote!(#holder #dot #name #check);
            match member.index.as_ref().map(|index| self.term(index)) {
                Some(index) => quote!(rt::nth(&#value, #index)?),
                None => value,
            }
        })
    }
}
