//! Choices and their cases.

use super::names::Unique;
use super::{Checker, Declaration};
use crate::diagnostic::Span;
use crate::load::raw::{self, At, Key, Plain, Tags};
use ntfs_model::{Case, Choice, Literal, Param, Type};

impl<'r> Checker<'r, '_> {
    pub(super) fn check_choice(&mut self, declaration: Declaration, raw: &'r raw::Choice) {
        let heading = self.heading(declaration, &raw.doc);
        let written = raw.params.as_deref().unwrap_or_default();
        let params = self.params(&heading.name, written, &mut Unique::new("parameter"));
        if raw.tag.is_none() && (raw.name.is_none() || raw.registry.is_some()) {
            let hint = "add `tag = \"…\"`, naming the parameter that selects the case";
            self.diagnostics.error(
                declaration.name.span(),
                "this choice has nothing to go by",
                hint,
            );
        }
        let mut choice = Choice {
            heading,
            params,
            tag: None,
            name: None,
            cases: Vec::new(),
            fallback: None,
            borrows: true,
        };
        choice.tag = self.selector(&choice, &raw.tag, false);
        choice.name = self.selector(&choice, &raw.name, true);

        let mut cases: Vec<(Case, Span)> = Vec::new();
        for case in &raw.cases {
            cases.extend(self.written_case(&choice, case).map(|checked| (checked, case.span())));
        }
        for found in self.registered.clone() {
            let target = self.declared[found.case.target.as_str()];
            let wanted = raw.registry.as_deref() == Some(&found.registry);
            // A record with fixups is no case, so it only lends the tag its name.
            if wanted
                && self.container(target, found.tag.span()).is_some()
                && !self.has_fixups(target.name)
            {
                cases.push((found.case, found.tag.span()));
            }
        }
        for (index, (case, span)) in cases.iter().enumerate() {
            self.check_selection(raw, &choice, case, span);
            self.check_distinct(case, span, &cases[..index]);
            self.check_handing_down(&choice.params, &case.target, span);
        }
        if let Some(fallback) = &raw.fallback {
            choice.fallback = self.case_target(fallback);
            self.check_handing_down(&choice.params, fallback, &fallback.span());
        }
        choice.cases = cases.into_iter().map(|(case, _)| case).collect();
        // The more specific case must be tried first.
        choice
            .cases
            .sort_by_key(|case| (case.name.is_none(), case.mask.is_some(), case.tags.clone()));
        choice.borrows = choice.fallback.is_none()
            || choice.variants().iter().any(|name| self.model.borrows(name));
        self.model.choices.insert(choice.heading.name.clone(), choice);
    }

    fn selector(&mut self, choice: &Choice, name: &Key<String>, text: bool) -> Option<String> {
        let name = name.as_ref().filter(|name| !self.is_broken(&choice.heading.name, name))?;
        let suitable =
            choice.params.iter().filter(|param| matches!(param.ty, Type::Text { .. }) == text);
        let suitable: Vec<&String> = suitable.map(|param| &param.name).collect();
        if suitable.contains(&&**name) {
            return Some(name.to_string());
        }
        let kind = if text { "text parameter" } else { "number parameter" };
        self.diagnostics.unknown(name.span(), (kind, name), suitable)
    }

    fn written_case(&mut self, choice: &Choice, case: &At<raw::Case>) -> Option<Case> {
        let target = self.case_target(case.r#type.as_ref()?)?;
        let written = match case.tag.as_deref() {
            None => &[][..],
            Some(Tags::One(tag)) => std::slice::from_ref(tag),
            Some(Tags::Many(tags)) => tags,
        };
        let (mut tags, mut mask) = (Vec::new(), None);
        let selector = choice.params.iter().find(|param| Some(&param.name) == choice.tag.as_ref());
        for tag in written {
            // What is wrong with the choice's own `tag` is reported once, elsewhere.
            let Some(Param { ty, .. }) = selector else {
                tags.push(Literal::Number(case.span().start as i128));
                break;
            };
            tags.push(self.literal(ty, tag, case.span())?);
            if let Plain::Text(name) = tag
                && let Some(family) =
                    self.value_named(ty, name).filter(|known| known.mask != u64::MAX)
            {
                mask = Some(family.mask);
            }
        }
        if mask.is_some() && (tags.len() > 1 || case.name.is_some()) {
            let message = "a name that stands for a family of tags needs a case of its own";
            return self.diagnostics.fail(case.span(), message, "split this case");
        }
        if tags.is_empty() && case.name.is_none() {
            let hint = "add `tag` or `name`; the choice's `fallback` takes everything else";
            return self.diagnostics.fail(case.span(), "nothing selects this case", hint);
        }
        Some(Case { tags, mask, name: case.name.as_deref().cloned(), target })
    }

    fn case_target(&mut self, name: &At<String>) -> Option<String> {
        match self.type_named(name)? {
            Type::Struct(target) if self.has_fixups(&target) => {
                let message = format!("`{target}` has fixups, so it cannot be a case");
                self.diagnostics.fail(
                    name.span(),
                    message,
                    "declare a struct with one field of that type",
                )
            }
            Type::Struct(target) => Some(target),
            other => {
                let message = format!("a case must be a struct, not `{other}`");
                self.diagnostics.fail(
                    name.span(),
                    message,
                    "declare a struct with one field of that type",
                )
            }
        }
    }

    fn check_selection(&mut self, raw: &raw::Choice, choice: &Choice, case: &Case, span: &Span) {
        for (used, selector, key) in
            [(!case.tags.is_empty(), &raw.tag, "tag"), (case.name.is_some(), &raw.name, "name")]
        {
            if used && selector.is_none() {
                let message =
                    format!("`{}` has no `{key}` to compare this with", choice.heading.name);
                self.diagnostics.error(
                    span.clone(),
                    message,
                    format!("add `{key} = \"…\"` to the choice"),
                );
            }
        }
        let tag = choice.params.iter().find(|param| Some(&param.name) == choice.tag.as_ref());
        if let Some(integer) = tag.and_then(|param| self.model.integer_of(&param.ty)) {
            for tag in &case.tags {
                if let Literal::Number(tag) = tag {
                    self.fits(*tag, integer, span.clone());
                }
            }
        } else if tag.is_some() && raw.registry.is_some() {
            let hint = "let `tag` name a parameter that is an integer or an enum";
            self.diagnostics.error(span.clone(), "a registry selects by number", hint);
        }
    }

    fn check_distinct(&mut self, case: &Case, span: &Span, earlier: &[(Case, Span)]) {
        let clashes = |other: &Case| {
            let shared = case.tags.iter().any(|tag| other.tags.contains(tag));
            other.name == case.name && (shared || case.tags.is_empty() && other.tags.is_empty())
        };
        if let Some((_, first)) = earlier.iter().find(|(other, _)| clashes(other)) {
            let error = self.diagnostics.error(
                span.clone(),
                "duplicate case",
                "change or remove one of the two",
            );
            error.also(first.clone(), "also used here");
        }
    }

    /// Each parameter of a case comes from the choice's of the same name, or has a default.
    fn check_handing_down(&mut self, offered: &[Param], target: &str, span: &Span) {
        for wanted in self.model.params(target) {
            let suits = match offered.iter().find(|param| param.name == wanted.name) {
                Some(param) => param.ty == wanted.ty,
                None => wanted.default.is_some(),
            };
            if !suits {
                let message =
                    format!("the choice cannot hand `{}` down to `{target}`", wanted.name);
                let hint = "give the choice a parameter of the same name and type, or give this one a default";
                self.diagnostics.error(span.clone(), message, hint);
            }
        }
    }
}
