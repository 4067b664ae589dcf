//! The `carve` key of a struct. Its selectors are merged into one tree of visits.

use super::expression::{Context, Kind};
use super::selectors::Stop;
use super::{Checker, Declaration, Kind as Declared, one_line};
use crate::load::raw::{self, At, Selectors};
use ntfs_model::{Carve, Column, Descent, Expression, Model, Origin, Pick, Struct, Type, Visit};

impl Checker<'_, '_> {
    /// Runs once all structs are checked, and those that a schema's own affect are marked.
    pub(super) fn check_carve(&mut self, declaration: Declaration) {
        let Declared::Struct(raw @ raw::Struct { carve: Some(key), .. }) = declaration.kind else {
            return;
        };
        let name = declaration.name.as_str();
        // The key of an imported struct must not hold a schema to the types that it replaces.
        if self.model.structs.get(name).is_none_or(|own| own.heading.origin == Origin::Affected) {
            return;
        }
        if raw.recognized_by.is_none() {
            let hint = "add `recognized_by`, the condition by which a search finds it";
            self.diagnostics.error(key.span(), "this struct cannot be carved", hint);
        }
        let carve = self.carve(name, key);
        if let Some(found) = self.model.structs.get_mut(name) {
            found.carve = Some(carve);
        }
    }

    fn carve(&mut self, name: &str, key: &raw::Carve) -> Carve {
        let mut visit = new_visit(&self.model, name.to_owned(), None);
        let mut selectors = Vec::new();
        for (column, written) in Column::ALL.into_iter().zip([&key.name, &key.record, &key.time]) {
            let Some(written) = written else { continue };
            for (rank, text) in self.alternatives(written).iter().enumerate() {
                if let Some((stops, field)) =
                    self.value_selector(name, column, text, written.span())
                {
                    let last = merge(&self.model, &mut visit, stops);
                    last.picks.push(Pick { field, column, rank });
                    selectors.push((column, one_line(text)));
                }
            }
        }
        for text in &key.check {
            if let Some(stops) = self.struct_selector(name, text) {
                merge(&self.model, &mut visit, stops);
            }
        }
        let checked = key.check.iter().map(|text| one_line(text)).collect();
        let plausible = key.plausible.iter().filter_map(|rule| {
            self.in_finished(name, |checker, context| checker.expression(context, rule, Kind::Bool))
        });
        let plausible = plausible.collect();
        Carve { selectors, checked, visit, plausible, locates_volume: key.locates_volume }
    }

    fn alternatives<'s>(&mut self, written: &'s At<Selectors>) -> &'s [String] {
        let texts = match &**written {
            Selectors::One(text) => std::slice::from_ref(text),
            Selectors::Many(texts) => texts,
        };
        if texts.is_empty() {
            let hint = "add the path to a field, or remove the key";
            self.diagnostics.error(written.span(), "this list has no selector", hint);
        }
        texts
    }

    /// Checks an expression over the fields of a finished struct, which has no parameters any more.
    pub(super) fn in_finished(
        &mut self,
        name: &str,
        check: impl FnOnce(&mut Self, Context) -> Option<Expression>,
    ) -> Option<Expression> {
        // The check needs the whole checker. No struct holds itself, so this one is not missed.
        let (name, owner): (String, Struct) = self.model.structs.remove_entry(name)?;
        let checked = check(self, Context { params: false, carves: true, ..Context::of(&owner) });
        self.model.structs.insert(name, owner);
        checked
    }
}

/// A decode leaves fixups and run lists unchecked, so each visit begins with those.
fn new_visit(model: &Model, owner: String, condition: Option<Expression>) -> Visit {
    let fields = model.structs[&owner].fields.iter();
    let unchecked = fields.filter(|field| matches!(field.ty, Type::Fixups | Type::Runs));
    let descents = unchecked.map(|field| Descent { field: field.name.clone(), visits: Vec::new() });
    Visit { descents: descents.collect(), owner, condition, picks: Vec::new() }
}

/// Adds the stops that the tree lacks, and gives the visit to the last.
fn merge<'v>(model: &Model, mut visit: &'v mut Visit, stops: Vec<Stop>) -> &'v mut Visit {
    for Stop { field, owner, condition } in stops {
        let known = visit.descents.iter().position(|descent| descent.field == field);
        let index = known.unwrap_or_else(|| {
            visit.descents.push(Descent { field, visits: Vec::new() });
            visit.descents.len() - 1
        });
        let visits = &mut visit.descents[index].visits;
        let term = condition.as_ref().map(|test| &test.term);
        let known = visits.iter().position(|other| {
            other.owner == owner && other.condition.as_ref().map(|test| &test.term) == term
        });
        let index = known.unwrap_or_else(|| {
            visits.push(new_visit(model, owner, condition));
            visits.len() - 1
        });
        visit = &mut visits[index];
    }
    visit
}
