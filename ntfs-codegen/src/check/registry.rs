//! `attribute`, `reparse` and `index`, by which a struct adds itself to a choice.

use super::names::{self, Unique};
use super::{Checker, Kind};
use crate::load::raw::{self, At, Key, Registry};
use heck::ToShoutySnakeCase;
use ntfs_model::{Case, Integer, Literal, Named, Origin, ScalarKind};

#[derive(Clone)]
pub(super) struct Registration {
    pub registry: Registry,
    pub case: Case,
    pub tag: At<i64>,
    /// The name that the tag gets in its enum.
    label: Key<String>,
    doc: String,
    is_imported: bool,
}

impl Checker<'_, '_> {
    pub(super) fn register(&mut self) {
        let mut types = Unique::new("attribute type");
        let mut type_names = Unique::new("attribute name");
        let mut tags = Unique::new("reparse tag");
        let mut indexes = Unique::new("index with the collation rule");
        // In the order of the files, so that the later of two duplicates is the one reported.
        let mut declarations: Vec<_> = self.declared.values().copied().collect();
        declarations.sort_by_key(|declaration| declaration.name.span().start);
        for declaration in declarations {
            let Kind::Struct(raw) = declaration.kind else { continue };
            let heading = self.heading(declaration, &raw.doc);
            let new = |registry, tag: &At<i64>, mask: &Key<i64>, name: &Key<String>| {
                let (label, name) = match registry {
                    Registry::Index => (None, name.as_deref().cloned()),
                    _ => (name.clone(), None),
                };
                let (tags, mask) = (
                    vec![Literal::Number((**tag).into())],
                    mask.as_deref().map(|mask| *mask as u64),
                );
                let case = Case { tags, mask, name, target: heading.name.clone() };
                let doc = heading.first_sentence().to_owned();
                Registration {
                    registry,
                    case,
                    tag: tag.clone(),
                    label,
                    doc,
                    is_imported: declaration.is_imported,
                }
            };
            let (mut found, mut gives_way) = (Vec::new(), false);
            let mut is_free = |taken: bool| {
                gives_way |= taken && declaration.is_imported;
                !(taken && declaration.is_imported)
            };
            if let Some(raw::Attribute { r#type: Some(code), name: Some(name) }) = &raw.attribute
                && is_free(types.has(&code.to_string()) || type_names.has(&name.to_uppercase()))
                && types.insert(code.to_string(), code, self.diagnostics)
                    & type_names.insert(name.to_uppercase(), name, self.diagnostics)
            {
                found.push(new(Registry::Attribute, code, &None, &Some(name.clone())));
            }
            if let Some(raw::Reparse { tag: Some(tag), mask, name }) = &raw.reparse
                && is_free(tags.has(&tag.to_string()))
                && tags.insert(tag.to_string(), tag, self.diagnostics)
            {
                self.check_mask(tag, mask);
                found.push(new(Registry::Reparse, tag, mask, name));
            }
            if let Some(raw::Index { collation: Some(rule), name }) = &raw.index
                && let key = format!("{} {:?}", **rule, name.as_deref())
                && is_free(indexes.has(&key))
                && indexes.insert(key, rule, self.diagnostics)
            {
                found.push(new(Registry::Index, rule, &None, name));
            }
            if gives_way {
                let name = &heading.name;
                self.notices
                    .push(format!("the built-in `{name}` gives way to a struct with the same tag"));
            }
            for registration in found {
                registration
                    .label
                    .iter()
                    .for_each(|name| names::value_name(name, self.diagnostics));
                let tag = &registration.tag;
                if self.fits((**tag).into(), Integer::unsigned(4), tag.span()).is_some() {
                    self.name_tag(&registration);
                    self.registered.push(registration);
                }
            }
        }
    }

    fn check_mask(&mut self, tag: &At<i64>, mask: &Key<i64>) {
        let Some(mask) = mask else { return };
        if self.fits((**mask).into(), Integer::unsigned(4), mask.span()).is_some()
            && **tag & !**mask != 0
        {
            let hint = "clear those bits in the tag, or no tag would ever match";
            self.diagnostics.error(mask.span(), "the tag has bits outside this mask", hint);
        }
    }

    /// Adds the tag's name to the enum by which its registry's choice selects.
    fn name_tag(&mut self, registration: &Registration) -> Option<()> {
        let label = registration.label.as_ref()?;
        let tag_type = self.declared.values().find_map(|declaration| {
            let Kind::Choice(choice) = declaration.kind else { return None };
            choice.registry.as_ref().filter(|registry| ***registry == registration.registry)?;
            let params = choice.params.as_ref()?;
            params.iter().find(|param| param.name == choice.tag)?.r#type.as_ref()
        })?;
        let names = self.model.scalars.get_mut(tag_type.as_str())?;
        if names.kind != ScalarKind::Enum {
            return None;
        }
        let (value, mask) = (*registration.tag as u64, registration.case.mask.unwrap_or(u64::MAX));
        let same_name =
            |known: &Named| known.name.to_shouty_snake_case() == label.to_shouty_snake_case();
        let declared = self.declared.get(tag_type.as_str())?;
        let extends_import = declared.is_imported && !registration.is_imported;
        if extends_import {
            names.heading.origin = Origin::Affected;
        }
        if extends_import || matches!(declared.kind, Kind::Names(raw, _) if raw.provisional) {
            let is_registered = |known: &Named| {
                let mut others = self.registered.iter();
                others.any(|other| {
                    other.registry == registration.registry && *other.tag as u64 == known.value
                })
            };
            names.values.retain(|known| {
                is_registered(known) || known.value & mask != value && !same_name(known)
            });
        }
        if let Some(known) =
            names.values.iter().find(|known| known.value == value || same_name(known))
        {
            let message =
                format!("`{}` already has {:#x} as `{}`", **tag_type, known.value, known.name);
            let hint =
                "a struct names its own tag; remove the value from the enum, or choose another";
            return self.diagnostics.fail(label.span(), message, hint);
        }
        names.values.push(Named {
            name: label.to_string(),
            doc: registration.doc.clone(),
            value,
            mask,
        });
        names.values.sort_by_key(|known| known.value);
        Some(())
    }
}
