//! The rules of nested headers, as rules of the struct whose sizes and offsets they hold.

use super::amounts::amounts_of;
use super::variables::Subject;
use ntfs_model::{Expression, Field, Model, Struct, Term, Type};

/// A header's convention or constraint, with paths that begin in the struct around it.
pub(super) struct HeaderRule {
    pub rule: Expression,
    pub is_convention: bool,
}

pub(super) fn header_rules(model: &Model, found: &Struct) -> Vec<HeaderRule> {
    let subject = Subject { model, found, header_rules: &[] };
    let amounts = found.fields.iter().flat_map(amounts_of).map(|amount| amount.expression);
    let variables =
        amounts.chain(&found.length).flat_map(|amount| subject.all_variables(&amount.term));
    let in_headers = Vec::from_iter(variables.filter(|variable| variable.path.len() > 1));
    let mut rules = Vec::new();
    for field in &found.fields {
        let Type::Struct(name) = &field.ty else { continue };
        if !in_headers.iter().any(|variable| variable.path[0].name == field.name) {
            continue;
        }
        let header = &model.structs[name];
        let conventions = header.conventions.iter().map(|rule| (rule, true));
        let constraints = header.fields.iter().flat_map(|own| &own.valid).map(|rule| (rule, false));
        for (rule, is_convention) in conventions.chain(constraints) {
            if let Some(term) =
                seen_from_outside(Subject { found: header, ..subject }, field, &rule.term)
            {
                rules.push(HeaderRule { rule: Expression { term, ..rule.clone() }, is_convention });
            }
        }
    }
    rules
}

/// `None` for a term that needs more than the header's stored fields.
fn seen_from_outside(header: Subject, field: &Field, term: &Term) -> Option<Term> {
    let term = header.expand(term);
    let needs_more = |term: &Term| match term.path() {
        Some(_) => header.variable(term).is_none_or(|variable| header.is_param(&variable)),
        None => matches!(term, Term::Present(_) | Term::Any { .. }),
    };
    if term.uses_places() || term.any(&needs_more) {
        return None;
    }
    let first = field.member();
    Some(term.rewrite(&mut |term| {
        let path = [std::slice::from_ref(&first), term.path()?].concat();
        Some(match term {
            Term::Field(_) => Term::Field(path),
            Term::Flag(_, mask) => Term::Flag(path, *mask),
            Term::BitField(_, mask) => Term::BitField(path, *mask),
            _ => Term::NumberField(path),
        })
    }))
}
