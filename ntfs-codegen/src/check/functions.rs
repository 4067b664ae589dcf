//! Type-checks calls of the built-in functions.

use super::expression::{Kind, NUMBER, Typing};
use super::syntax;
use ntfs_model::{Checksum, Function, Term};
use syn::Expr;

impl Typing<'_, '_, '_> {
    pub(super) fn call(&mut self, call: &syn::ExprCall) -> Option<(Term, Kind)> {
        let Expr::Path(callee) = &*call.func else { return self.unsupported(call) };
        let Some(name) = callee.path.get_ident().map(syntax::name) else {
            return self.unsupported(call);
        };
        let function = Function::ALL.into_iter().find(|function| function.name() == name);
        let sum = Checksum::ALL.into_iter().find(|sum| sum.name() == name);
        let (wanted, result): (&[Kind], _) = match function {
            Some(Function::Min | Function::Max | Function::Align) => (&[NUMBER, NUMBER], NUMBER),
            Some(Function::PowerOfTwo) => (&[NUMBER], Kind::Bool),
            Some(Function::StartsWith) => (&[Kind::Bytes, Kind::Bytes], Kind::Bool),
            Some(Function::Contains) if !self.context.carves => {
                let hint = "only the conditions of a `carve` key can use it";
                return self.fail(callee, "`contains` has no meaning here", hint);
            }
            Some(Function::Contains) => (&[Kind::Text, Kind::Text], Kind::Bool),
            None if sum.is_some() && !self.context.sums => {
                let hint =
                    format!("put it on the field that stores the sum: `checksum = \"{name}(…)\"`");
                return self.fail(callee, format!("`{name}` has no meaning here"), hint);
            }
            None if sum.is_some() => (&[NUMBER, NUMBER], NUMBER),
            None if name == "present" => (&[NUMBER], Kind::Bool),
            None if name == "any" && !self.context.is_convention => {
                return self.fail(callee, "`any` has no meaning here", "use it in `conventions`");
            }
            None if name == "any" => (&[NUMBER, Kind::Bool], Kind::Bool),
            None if name == "len" => (&[NUMBER], NUMBER),
            None => {
                let is_usable = |own: &Function| *own != Function::Contains || self.context.carves;
                let known = Function::ALL.into_iter().filter(is_usable).map(Function::name);
                let known = known.chain(["len", "present"]);
                let known = known.chain(
                    Checksum::ALL.map(Checksum::name).into_iter().filter(|_| self.context.sums),
                );
                return self.checker.diagnostics.unknown(
                    self.parsed.span(callee),
                    ("function", &name),
                    known,
                );
            }
        };
        if call.args.len() != wanted.len() {
            let message = format!(
                "`{name}` takes {}, not {}",
                ["one argument", "two arguments"][wanted.len() - 1],
                call.args.len()
            );
            return self.fail(call, message, "see the reference of the schema language");
        }
        if let Some(sum) = sum {
            let [from, to] = [0, 1].map(|index| self.expect(&call.args[index], &NUMBER));
            return Some((Term::Sum(sum, from?.into(), to?.into()), result));
        }
        if name == "any" {
            return Some((self.any(&call.args[0], &call.args[1])?, result));
        }
        let Some(function) = function else {
            let field = &call.args[0];
            return Some((
                if name == "len" { self.length(field) } else { self.presence(field) }?,
                result,
            ));
        };
        let args: Vec<_> =
            call.args.iter().zip(wanted).map(|(arg, kind)| self.expect(arg, kind)).collect();
        Some((Term::Call(function, args.into_iter().collect::<Option<_>>()?), result))
    }
}
