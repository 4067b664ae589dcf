//! Resolves the names in an expression: `length`, `flags.sparse`, `header.size`, `AceType.allow`.

use super::expression::{Context, Kind, NUMBER, Typing};
use super::syntax;
use ntfs_model::{
    Access, Field, Integer, Literal, Member, Named, RecordForm, ScalarKind, Term, Type,
};
use proc_macro2::Ident;
use syn::Expr;

/// What a name, or a name with members, leads to.
struct Found {
    access: Access,
    ty: Type,
    /// Whether it is a whole list of that type.
    is_list: bool,
}

/// One name of a path, perhaps with an index behind it.
#[derive(Clone, Copy)]
struct Segment<'e> {
    ident: &'e Ident,
    index: Option<&'e Expr>,
}

impl Typing<'_, '_, '_> {
    pub(super) fn resolve(&mut self, tree: &Expr) -> Option<(Term, Kind)> {
        let path = self.path(tree)?;
        let (root, model) = (syntax::name(path[0].ident), &self.checker.model);
        match (&path[1..], model.constants.get(&root).map(|constant| &constant.value)) {
            _ if path.iter().any(|segment| segment.index.is_some()) => {}
            ([], Some(Literal::Number(number))) => {
                return Some((Term::Number(*number), Kind::Number(None)));
            }
            ([], Some(Literal::Text(text))) => return Some((Term::Text(text.clone()), Kind::Text)),
            ([], _) if root == "remaining" && self.context.remaining => {
                return Some((Term::Remaining, Kind::Number(None)));
            }
            ([], _) if root == "remaining" => {
                let hint = "it counts from a field's offset: use it in `size`, `count`, `args`, or the `if` of a field with an `offset`";
                return self.fail(tree, "`remaining` has no meaning here", hint);
            }
            ([], _) if root == "position" && !self.is_own(&root) => return self.position(tree),
            ([value], _)
                if model.scalars.get(&root).is_some_and(|found| found.kind != ScalarKind::Bits) =>
            {
                let (number, _) = self.named(&root, value.ident)?;
                return Some((Term::Number(number.into()), Kind::Number(Some(root))));
            }
            _ => {}
        }
        let (found, rest) = self.follow(&path)?;
        if found.is_list {
            let name = found.access.last().map_or("", |member| &member.name);
            let hint =
                format!("take an element, as in `{name}[0]`, or count them with `len({name})`");
            return self.fail(tree, format!("type mismatch: `{name}` is a list"), hint);
        }
        if let Some(index) = rest.iter().find_map(|segment| segment.index) {
            return self.unsupported(index);
        }
        let Some(kind) = self.checker.kind_of(&found.ty) else {
            let message = format!("type mismatch: `{}` cannot be used in an expression", found.ty);
            return self.fail(
                tree,
                message,
                "use a number, text or bytes; reach into a struct with `.`",
            );
        };
        let scalar = found.ty.declared_name().and_then(|name| self.checker.model.scalars.get(name));
        match (rest, scalar.map(|scalar| scalar.kind), &kind) {
            ([], _, Kind::Number(_)) => Some((Term::NumberField(found.access), kind)),
            ([], ..) => Some((Term::Field(found.access), kind)),
            ([flag], Some(ScalarKind::Flags), Kind::Number(Some(set))) => {
                Some((Term::Flag(found.access, self.named(set, flag.ident)?.0), Kind::Bool))
            }
            ([part], Some(ScalarKind::Bits), Kind::Number(Some(set))) => Some((
                Term::BitField(found.access, self.named(set, part.ident)?.1),
                Kind::Number(None),
            )),
            ([member, ..], ..) => {
                let hint = "only structs, flags and bit fields do; compare an enum as in `kind == Kind.value`";
                self.fail(member.ident, format!("`{}` has no such member", found.ty), hint)
            }
        }
    }

    fn position(&mut self, tree: &Expr) -> Option<(Term, Kind)> {
        let Some(term) = self.context.position else {
            return self.fail(
                tree,
                "`position` has no meaning here",
                "use it in the keys of a field",
            );
        };
        if *term == Term::Cursor {
            for field in self.context.owner.last_stored() {
                if self.context.drives_layout && field.is_measured() && !field.essential {
                    let message =
                        format!("`{}` decides this position, but is not essential", field.name);
                    self.fail::<()>(
                        tree,
                        message,
                        "mark it `essential = true`, or give it a `size`",
                    );
                }
                self.fields.push(field.name.clone());
            }
        }
        Some((term.clone(), NUMBER))
    }

    /// The argument of `len`.
    pub(super) fn length(&mut self, tree: &Expr) -> Option<Term> {
        let path = self.path(tree)?;
        match self.follow(&path)? {
            (Found { access, is_list: true, .. }, []) => Some(Term::Length(access)),
            (Found { access, ty: Type::Bytes | Type::Padding | Type::Slack, .. }, []) => {
                Some(Term::Length(access))
            }
            _ => self.fail(tree, "this has no length", "`len` takes a list, or a field of bytes"),
        }
    }

    /// The arguments of `any`. The condition is checked for each struct that an element can be.
    pub(super) fn any(&mut self, list: &Expr, condition: &Expr) -> Option<Term> {
        let path = self.path(list)?;
        let (found, rest) = self.follow(&path)?;
        let is_list = found.is_list && rest.is_empty();
        let (choice, cases) = match found.ty {
            Type::Struct(name) if is_list => (None, vec![name]),
            Type::Choice(name) if is_list => {
                let cases = self.checker.model.choices[&name].variants();
                (Some(name), cases.into_iter().map(str::to_owned).collect())
            }
            _ => {
                let hint =
                    "`any` takes a list of structs or choices, and a condition on their fields";
                return self.fail(list, "this is no list of structs", hint);
            }
        };
        let mut tests = Vec::new();
        for case in cases {
            // The checker cannot be lent out while a struct of its model is.
            let element = self.checker.model.structs.remove(&case)?;
            let context = Context { params: false, ..Context::of(&element) };
            let mut typing =
                Typing { checker: self.checker, context, parsed: self.parsed, fields: Vec::new() };
            let test = typing.expect(condition, &Kind::Bool);
            self.checker.model.structs.insert(case.clone(), element);
            tests.push((case, test?));
        }
        Some(Term::Any { list: found.access, choice, tests })
    }

    /// Whether the struct has a field or parameter of this name, which then hides a keyword.
    fn is_own(&self, name: &str) -> bool {
        let Context { owner, all_names, .. } = self.context;
        owner.field(name).is_some()
            || all_names.iter().any(|own| own.as_str() == name)
            || owner.params.iter().any(|own| own.name == name)
    }

    /// The value of `set` that `value`, `"value"` or `Set::value` was meant to be.
    pub(super) fn misspelt_value(&self, set: &str, tree: &Expr) -> Option<String> {
        let name = match tree {
            Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) => text.value(),
            Expr::Path(path) => syntax::name(&path.path.segments.last()?.ident),
            _ => return None,
        };
        let owner = self.context.owner;
        let is_own =
            owner.field(&name).is_some() || owner.params.iter().any(|own| own.name == name);
        let values = &self.checker.model.scalars.get(set)?.values;
        (!is_own && values.iter().any(|value| value.name == name)).then_some(name)
    }

    /// The argument of `present`.
    pub(super) fn presence(&mut self, tree: &Expr) -> Option<Term> {
        let path = self.path(tree)?;
        let name = syntax::name(path[0].ident);
        match self.context.owner.field(&name) {
            Some(field)
                if matches!(path[..], [Segment { index: None, .. }]) && field.may_be_absent() =>
            {
                // Whether a stored field is there does not depend on what it holds.
                if field.value.is_some() {
                    self.check_essential(field.essential, path[0].ident);
                }
                self.fields.push(name.clone());
                Some(Term::Present(name))
            }
            _ => {
                self.follow(&path)?;
                self.fail(
                    tree,
                    "this is always present",
                    "`present` takes a field that has `if` or `optional`",
                )
            }
        }
    }

    /// Refuses a comparison of a field with a number that it can never hold.
    pub(super) fn check_reachable(
        &mut self,
        field: &Expr,
        number: i128,
        written: &Expr,
    ) -> Option<()> {
        let (Expr::Path(_) | Expr::Field(_)) = field else { return Some(()) };
        let path = self.path(field)?;
        let ty = self.follow(&path)?.0.ty;
        self.checker
            .fits(number, self.checker.model.integer_of(&ty)?, self.parsed.span(written))
            .map(drop)
    }

    fn path<'e>(&mut self, tree: &'e Expr) -> Option<Vec<Segment<'e>>> {
        match tree {
            Expr::Path(root) if root.qself.is_none() && root.path.get_ident().is_some() => Some(
                Vec::from_iter(root.path.get_ident().map(|ident| Segment { ident, index: None })),
            ),
            Expr::Field(syn::ExprField { base, member: syn::Member::Named(member), .. }) => {
                Some([self.path(base)?, vec![Segment { ident: member, index: None }]].concat())
            }
            Expr::Index(element) => {
                let mut path = self.path(&element.expr)?;
                match path.last_mut()?.index.replace(&element.index) {
                    None => Some(path),
                    Some(_) => self.unsupported(tree),
                }
            }
            _ => self.unsupported(tree),
        }
    }

    /// Goes from a field or parameter through nested structs, and gives the steps that are left.
    fn follow<'p, 'e>(&mut self, path: &'p [Segment<'e>]) -> Option<(Found, &'p [Segment<'e>])> {
        let (mut found, mut rest) = (self.root(path[0])?, &path[1..]);
        while let (Type::Struct(inner), false, [member, further @ ..]) =
            (found.ty.clone(), found.is_list, rest)
        {
            let name = syntax::name(member.ident);
            let fields = &self.checker.model.structs[&inner].fields;
            let Some(field) = fields.iter().find(|field| field.name == name) else {
                if self.checker.is_broken(&inner, &name) {
                    return None;
                }
                let known = fields.iter().map(|field| &field.name);
                return self.checker.diagnostics.unknown(
                    self.parsed.span(member.ident),
                    ("field", &name),
                    known,
                );
            };
            let step = self.step(Step::of(field), *member)?;
            (found.ty, found.is_list, rest) = (step.ty, step.is_list, further);
            found.access.extend(step.access);
        }
        Some((found, rest))
    }

    fn root(&mut self, segment: Segment) -> Option<Found> {
        let ident = segment.ident;
        let (name, context) = (syntax::name(ident), self.context);
        if let Some(field) = context.owner.field(&name) {
            if !self.fields.contains(&name) {
                self.fields.push(name);
            }
            return self.step(Step::of(field), segment);
        }
        if let Some(param) = context.owner.params.iter().find(|param| param.name == name) {
            if !context.params {
                return self.fail(
                    ident,
                    "a parameter cannot be used here",
                    "copy it into a derived field",
                );
            }
            let member = Member { name, may_be_absent: false, index: None };
            let ty = param.ty.clone();
            return self.step(
                Step { member, ty, essential: true, is_list: false, deferred: false },
                segment,
            );
        }
        let declared = self.checker.declared.contains_key(name.as_str());
        let checked = self.checker.model.constants.contains_key(&name)
            || self.checker.model.tables.contains_key(&name)
            || self.checker.model.scalars.contains_key(&name);
        let failed = declared
            && !checked
            && !matches!(
                self.checker.declared[name.as_str()].kind,
                super::Kind::Struct(_) | super::Kind::Choice(_) | super::Kind::Group(_)
            );
        if failed || self.checker.is_broken(&context.owner.heading.name, &name) {
            return None;
        }
        let span = self.parsed.span(ident);
        if let Some(later) = context.all_names.iter().find(|later| later.as_str() == name) {
            let hint = "an expression can use only earlier fields; list that field first";
            let error = self.checker.diagnostics.error(
                span,
                format!("`{name}` is used before it is read"),
                hint,
            );
            error.also(later.span(), "it is read here");
            return None;
        }
        if declared {
            let hint = "use a field, a constant, or a value as in `Kind.value`";
            return self.fail(ident, format!("`{name}` is not a value"), hint);
        }
        if self.checker.incomplete && name.starts_with(char::is_uppercase) {
            return None;
        }
        let fields = context.owner.fields.iter().map(|field| &field.name);
        let own =
            fields.chain(context.owner.params.iter().map(|param| &param.name)).map(String::as_str);
        match name.starts_with(char::is_uppercase) {
            true => self.checker.diagnostics.unknown(
                span,
                ("name", &name),
                self.checker.declared.keys(),
            ),
            false => self.checker.diagnostics.unknown(
                span,
                ("field", &name),
                own.chain(context.remaining.then_some("remaining")),
            ),
        }
    }

    fn step(&mut self, mut step: Step, Segment { ident, index }: Segment) -> Option<Found> {
        if step.deferred {
            let message =
                format!("type mismatch: `{}` is decoded only on demand", step.member.name);
            return self.fail(
                ident,
                message,
                "an expression cannot look into a struct that has a `size` or fixups",
            );
        }
        self.check_essential(step.essential, ident);
        if let Some(index) = index {
            if !step.is_list && self.checker.kind_of(&step.ty) != Some(Kind::Bytes) {
                let message = format!("`{}` has no elements", step.member.name);
                return self.fail(index, message, "only a list or a field of bytes takes an index");
            }
            step.ty = if step.is_list { step.ty } else { Type::Integer(Integer::unsigned(1)) };
            (step.member.index, step.is_list) = (Some(self.expect(index, &NUMBER)?), false);
        }
        Some(Found { access: vec![step.member], ty: step.ty, is_list: step.is_list })
    }

    fn check_essential(&mut self, essential: bool, ident: &Ident) {
        if self.context.drives_layout && !essential {
            let message =
                format!("`{}` drives the layout, but is not essential", syntax::name(ident));
            let hint = "a field that decides where, how long or whether another is must have `essential = true`";
            self.fail::<()>(ident, message, hint);
        }
    }

    /// The value and mask of a member of an enum, flag set or set of bit fields.
    fn named(&mut self, scalar: &str, member: &Ident) -> Option<(u64, u64)> {
        let (name, values) = (syntax::name(member), &self.checker.model.scalars[scalar].values);
        let plain = |known: &Named| known.name.trim_start_matches('$').to_owned();
        match values.iter().find(|known| plain(known) == name) {
            Some(known) => Some((known.value, known.mask)),
            None => self.checker.diagnostics.unknown(
                self.parsed.span(member),
                ("member", &name),
                values.iter().map(plain),
            ),
        }
    }
}

/// What an expression needs to know of a field.
struct Step {
    member: Member,
    ty: Type,
    essential: bool,
    is_list: bool,
    deferred: bool,
}

impl Step {
    fn of(field: &Field) -> Self {
        Self {
            member: field.member(),
            ty: field.ty.clone(),
            essential: field.essential,
            is_list: field.is_list(),
            deferred: field.is_lazy() || field.record_form() == Some(RecordForm::Protected),
        }
    }
}
