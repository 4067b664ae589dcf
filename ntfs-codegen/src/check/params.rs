//! Parameters, and the arguments that fill them.

use super::Checker;
use super::expression::{Context, Kind};
use super::names::{self, Unique};
use crate::load::raw::{self, At};
use ntfs_model::{Expression, Integer, Literal, Param, Type};

/// Arguments travel as a tuple, and Rust's tuples implement `Default` up to 12.
const MAX_PARAMS: usize = 8;

impl Checker<'_, '_> {
    pub(super) fn params(
        &mut self,
        owner: &str,
        raw: &[raw::Param],
        seen: &mut Unique,
    ) -> Vec<Param> {
        let mut params = Vec::new();
        for (index, raw) in raw.iter().enumerate() {
            let Some(name) = &raw.name else { continue };
            names::field_name(name, self.diagnostics);
            seen.insert(name.to_string(), name, self.diagnostics);
            if index == MAX_PARAMS {
                let message = format!("there may be at most {MAX_PARAMS} parameters");
                self.diagnostics.error(name.span(), message, "hand down fewer, derived values");
            }
            match self.param(name, raw) {
                Some(param) => params.push(param),
                None => self.broken.push((owner.to_owned(), name.to_string())),
            }
        }
        params
    }

    fn param(&mut self, name: &str, raw: &raw::Param) -> Option<Param> {
        let (doc, type_name) = (self.doc(&raw.doc), raw.r#type.as_ref()?);
        let ty = if **type_name == "text" { Type::TEXT } else { self.type_named(type_name)? };
        if ty != Type::TEXT
            && !matches!(self.kind_of(&ty), Some(Kind::Number(_) | Kind::Bool | Kind::Guid))
        {
            let message = format!("a parameter cannot be `{ty}`");
            let hint = "use an integer type, a time, an enum, a flag set, `bool`, `guid` or `text`";
            return self.diagnostics.fail(type_name.span(), message, hint);
        }
        let default = match &raw.default {
            Some(written) => Some(self.literal(&ty, written, written.span())?),
            None => None,
        };
        Some(Param { name: name.to_owned(), doc, ty, default })
    }

    /// The arguments of a field of type `ty`.
    pub(super) fn args(
        &mut self,
        context: Context,
        field: &At<raw::Field>,
        ty: &Type,
    ) -> Option<Vec<(String, Expression)>> {
        let target = ty.declared_name().unwrap_or_default();
        let params =
            if *ty == Type::Runs { run_params() } else { self.model.params(target).to_vec() };
        let (mut args, mut complete) = (Vec::new(), true);
        for (name, written) in field.args.iter().flat_map(|args| args.iter()) {
            let expression = match params.iter().find(|param| param.name == **name) {
                Some(param) => {
                    let kind =
                        self.kind_of(&param.ty).filter(|kind| !matches!(kind, Kind::Number(_)));
                    self.plain(context, written, kind.unwrap_or(Kind::Number(None))).and_then(
                        |found| {
                            if let (Some(number), Some(integer)) =
                                (found.constant(), self.model.integer_of(&param.ty))
                            {
                                self.fits(number, integer, written.span())?;
                            }
                            Some(found)
                        },
                    )
                }
                None if self.is_broken(target, name) => None,
                None => {
                    let known = params.iter().map(|param| &param.name);
                    self.diagnostics.unknown(name.span(), ("parameter", name), known)
                }
            };
            complete &= expression.is_some();
            args.extend(expression.map(|expression| (name.to_string(), expression)));
        }
        let given = |param: &Param| args.iter().any(|(name, _)| *name == param.name);
        let missing = params.iter().find(|param| param.default.is_none() && !given(param));
        if let (Some(Param { name, .. }), true) = (missing, complete) {
            let message = format!("`{ty}` needs a value for its parameter `{name}`");
            return self.diagnostics.fail(
                field.span(),
                message,
                format!("add `args = {{ {name} = \"…\" }}`"),
            );
        }
        complete.then_some(args)
    }
}

/// What the primitive `runs` takes.
fn run_params() -> Vec<Param> {
    let param = |name: &str, signed| Param {
        name: name.to_owned(),
        doc: String::new(),
        ty: Type::Integer(Integer { signed, ..Integer::unsigned(8) }),
        default: Some(Literal::Number(0)),
    };
    vec![param("first_vcn", false), param("last_vcn", true)]
}
