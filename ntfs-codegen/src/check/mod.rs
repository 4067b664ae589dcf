//! From raw declarations to the checked model, with one kind of check a file.
//!
//! A check that fails reports why and yields `None`. What depends on the failed part is then
//! skipped in silence, so that each fault gives one error.

mod carve;
mod choices;
mod examples;
mod expression;
mod extent;
mod fields;
mod functions;
mod imports;
mod lists;
mod literals;
mod names;
mod params;
mod placement;
mod registry;
mod resolve;
mod scalars;
mod selectors;
mod structs;
mod syntax;
mod type_hints;
mod write_plan;

pub(crate) use imports::{Checked, check};

use crate::diagnostic::{Diagnostics, Span};
use crate::load::Declarations;
use crate::load::raw::{self, At, Key};
use ntfs_model::{Heading, Integer, Model, Origin, ScalarKind, Type};
use std::collections::{BTreeMap, BTreeSet};

/// Decoding recurses once for each level. NTFS needs 9.
const MAX_NESTING: usize = 32;

#[derive(Clone, Copy)]
enum Kind<'r> {
    Struct(&'r raw::Struct),
    Group(&'r raw::Group),
    Choice(&'r raw::Choice),
    Names(&'r raw::Names, ScalarKind),
    Bits(&'r raw::Bits),
    Constant(&'r raw::Constant),
}

#[derive(Clone, Copy)]
struct Declaration<'r> {
    name: &'r At<String>,
    file: &'r str,
    kind: Kind<'r>,
    is_imported: bool,
}

struct Checker<'r, 'd> {
    diagnostics: &'d mut Diagnostics,
    declared: BTreeMap<&'r str, Declaration<'r>>,
    /// See [`Declarations::incomplete`].
    incomplete: bool,
    registered: Vec<registry::Registration>,
    model: Model,
    /// The structs and choices that are being checked, outermost first.
    open: Vec<&'r str>,
    /// For each finished struct and choice, how many levels lie in it.
    depths: BTreeMap<&'r str, usize>,
    /// The deepest of them that the innermost open one holds so far.
    deepest: usize,
    /// The fields that failed their check, by struct and name.
    broken: Vec<(String, String)>,
    /// Whether the schema has replaced an imported declaration, on which any other may rest.
    has_replaced: bool,
    notices: Vec<String>,
}

fn check_once(
    all: &Declarations,
    left_out: &BTreeSet<String>,
    diagnostics: &mut Diagnostics,
) -> Checked {
    let names::Declared { by_name: declared, replaced } =
        names::declare(all, left_out, diagnostics);
    let notice = match replaced[..] {
        [] => None,
        [only] => Some(format!("`{only}` replaces the built-in one")),
        _ => Some(format!("{} replace the built-in ones", imports::few(&replaced))),
    };
    let mut checker = Checker {
        diagnostics,
        declared: declared.clone(),
        incomplete: all.incomplete,
        registered: Vec::new(),
        model: Model::default(),
        open: Vec::new(),
        depths: BTreeMap::new(),
        deepest: 0,
        broken: Vec::new(),
        has_replaced: notice.is_some(),
        notices: Vec::from_iter(notice),
    };
    declared.values().for_each(|declaration| _ = checker.scalar_or_constant(*declaration));
    checker.register();
    for declaration in declared.values() {
        if let Kind::Struct(_) | Kind::Choice(_) = declaration.kind {
            checker.container(*declaration, declaration.name.span());
        }
    }
    checker.model.mark_affected();
    declared.values().for_each(|declaration| checker.check_carve(*declaration));
    Checked { model: checker.model, notices: checker.notices }
}

impl<'r> Checker<'r, '_> {
    /// Checks a struct or choice unless that is done; `used_at` is where it was named.
    fn container(&mut self, declaration: Declaration<'r>, used_at: Span) -> Option<()> {
        let name = declaration.name.as_str();
        if let Some(start) = self.open.iter().position(|open| *open == name) {
            let cycle = [&self.open[start..], &[name]].concat().join(" → ");
            let hint = "a struct cannot hold itself; store an offset, and follow it in Rust";
            return self.diagnostics.fail(
                used_at,
                format!("`{name}` contains itself: {cycle}"),
                hint,
            );
        }
        if self.open.len() + self.depths.get(name).unwrap_or(&1) > MAX_NESTING {
            let message = format!("structs are nested more than {MAX_NESTING} deep here");
            return self.diagnostics.fail(used_at, message, "merge some of the levels");
        }
        if !self.depths.contains_key(name) {
            let outer = std::mem::take(&mut self.deepest);
            self.open.push(name);
            match declaration.kind {
                Kind::Struct(raw) => self.check_struct(declaration, raw),
                Kind::Choice(raw) => self.check_choice(declaration, raw),
                _ => {}
            }
            self.open.pop();
            self.depths.insert(name, 1 + std::mem::replace(&mut self.deepest, outer));
        }
        self.deepest = self.deepest.max(self.depths[name]);
        Some(())
    }

    /// The type that a name stands for, checked first if it is a struct or choice.
    fn type_named(&mut self, name: &At<String>) -> Option<Type> {
        if let Some(built_in) = Type::built_in(name) {
            return Some(built_in);
        }
        let Some(&declaration) = self.declared.get(name.as_str()) else {
            let types = self
                .declared
                .values()
                .filter(|found| !matches!(found.kind, Kind::Group(_) | Kind::Constant(_)));
            let hint = type_hints::hint(name, types.map(|found| found.name.as_str()));
            if !self.incomplete {
                self.diagnostics.error(name.span(), format!("unknown type `{}`", **name), hint);
            }
            return None;
        };
        let (owned, span) = (name.to_string(), name.span());
        match declaration.kind {
            Kind::Struct(_) => self.container(declaration, span).map(|()| Type::Struct(owned)),
            Kind::Choice(_) => self.container(declaration, span).map(|()| Type::Choice(owned)),
            Kind::Names(..) | Kind::Bits(_) => {
                self.model.scalars.contains_key(&owned).then_some(Type::Scalar(owned))
            }
            Kind::Group(_) | Kind::Constant(_) => {
                let hint = "a group goes in `include`, and a constant in an expression";
                self.diagnostics.fail(span, format!("`{owned}` is not a type"), hint)
            }
        }
    }

    fn unknown_declaration<T>(
        &mut self,
        name: &At<String>,
        kind: &str,
        known: Vec<String>,
    ) -> Option<T> {
        if self.incomplete {
            None
        } else {
            self.diagnostics.unknown(name.span(), (kind, name), known)
        }
    }

    fn fits(&mut self, number: i128, integer: Integer, span: Span) -> Option<i128> {
        let range = integer.range();
        if range.contains(&number) {
            return Some(number);
        }
        let message = format!("the value {number} does not fit `{integer}`");
        let hint = format!("`{integer}` holds {} to {}", range.start(), range.end());
        self.diagnostics.fail(span, message, hint)
    }

    fn heading(&mut self, declaration: Declaration, doc: &Key<String>) -> Heading {
        let (name, file) = (declaration.name.to_string(), declaration.file.to_owned());
        let origin = match declaration.is_imported {
            false => Origin::Own,
            true if self.has_replaced => Origin::Affected,
            true => Origin::Imported,
        };
        Heading { name, file, origin, doc: self.paragraphs(doc).join("\n\n") }
    }

    /// A doc of one line.
    fn doc(&mut self, doc: &Key<String>) -> String {
        self.paragraphs(doc).join(" ")
    }

    fn paragraphs(&mut self, doc: &Key<String>) -> Vec<String> {
        let Some(doc) = doc else { return Vec::new() };
        let lines: Vec<&str> = doc.lines().map(str::trim).collect();
        let paragraphs = lines.split(|line| line.is_empty()).filter(|lines| !lines.is_empty());
        let paragraphs: Vec<_> = paragraphs.map(|lines| one_line(&lines.join(" "))).collect();
        if paragraphs.is_empty() {
            self.diagnostics.error(doc.span(), "this doc is empty", "say what it means");
        }
        paragraphs
    }
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
