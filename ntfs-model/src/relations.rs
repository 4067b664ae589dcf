//! Which declarations hold which, and what a schema needs of those that it imports.

use crate::{Heading, Model, Origin};
use std::collections::BTreeSet;

impl Model {
    /// The declarations that a struct or choice holds directly, each once.
    pub fn contents(&self, name: &str) -> Vec<&str> {
        let fields = self.structs.get(name).into_iter().flat_map(|found| &found.fields);
        let cases = self.choices.get(name).into_iter().flat_map(|found| found.variants());
        let mut names = Vec::new();
        for name in fields.filter_map(|field| field.ty.declared_name()).chain(cases) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    /// The same with the types of its parameters.
    fn uses(&self, name: &str) -> impl Iterator<Item = &str> {
        let params = self.params(name).iter().filter_map(|param| param.ty.declared_name());
        self.contents(name).into_iter().chain(params)
    }

    /// Those of the structs, choices and scalars.
    pub fn headings(&self) -> impl Iterator<Item = &Heading> {
        let structs = self.structs.values().map(|found| &found.heading);
        let choices = self.choices.values().map(|found| &found.heading);
        structs.chain(choices).chain(self.scalars.values().map(|found| &found.heading))
    }

    fn not_imported(&self) -> BTreeSet<String> {
        let headings = self.headings().filter(|heading| heading.origin != Origin::Imported);
        headings.map(|heading| heading.name.clone()).collect()
    }

    /// Marks the imported types that hold one of the schema's own, however deep.
    pub fn mark_affected(&mut self) {
        let mut changed = self.not_imported();
        while let Some(holder) = self.headings().find(|heading| {
            !changed.contains(&heading.name)
                && self.uses(&heading.name).any(|name| changed.contains(name))
        }) {
            changed.insert(holder.name.clone());
        }
        let structs = self.structs.values_mut().map(|found| &mut found.heading);
        for heading in structs.chain(self.choices.values_mut().map(|found| &mut found.heading)) {
            if heading.origin == Origin::Imported && changed.contains(&heading.name) {
                heading.origin = Origin::Affected;
            }
        }
    }

    /// Drops the imported declarations that the others do not use.
    pub fn drop_unused_imports(&mut self) {
        let mut kept = self.not_imported();
        let mut pending = Vec::from_iter(kept.clone());
        while let Some(name) = pending.pop() {
            pending.extend(
                self.uses(&name).map(str::to_owned).filter(|name| kept.insert(name.clone())),
            );
        }
        self.structs.retain(|name, _| kept.contains(name));
        self.choices.retain(|name, _| kept.contains(name));
        self.scalars.retain(|name, _| kept.contains(name));
        self.constants.retain(|_, found| found.heading.origin == Origin::Own);
        self.tables.retain(|_, found| found.heading.origin == Origin::Own);
    }
}
