//! Names are unique, and can become Rust names.

use super::{Declaration, Kind};
use crate::diagnostic::{Diagnostics, Span};
use crate::load::raw::{At, Table};
use crate::load::{Declarations, Parsed};
use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use ntfs_model::ScalarKind;
use std::collections::{BTreeMap, BTreeSet};

/// Names that generated code uses for something else.
const RESERVED: &str = "BinRead Box Bytes CATALOG Catalog Clone Copy Debug Default EnumValue Eq Err \
    FileTime Fixups FlagSet Fn From Guid Hash Inspect Into Layout Lazy List None Ok Option Ord \
    PartialEq PartialOrd REFERENCE Result Runs Self Send Sized Some String Sync Text Type Unknown \
    Value Vec";

fn declarations_in(file: &Parsed) -> Vec<Declaration<'_>> {
    fn each<'r, T>(
        table: &'r Table<T>,
        kind: fn(&'r T) -> Kind<'r>,
    ) -> Vec<(&'r At<String>, Kind<'r>)> {
        table.iter().map(|(name, raw)| (name, kind(raw))).collect()
    }
    let Parsed { relative, is_imported, raw } = file;
    let tables = [
        each(&raw.structs, Kind::Struct),
        each(&raw.groups, Kind::Group),
        each(&raw.choices, Kind::Choice),
        each(&raw.enums, |raw| Kind::Names(raw, ScalarKind::Enum)),
        each(&raw.flags, |raw| Kind::Names(raw, ScalarKind::Flags)),
        each(&raw.bits, Kind::Bits),
        each(&raw.constants, Kind::Constant),
    ];
    let declaration =
        |(name, kind)| Declaration { name, file: relative, kind, is_imported: *is_imported };
    tables.concat().into_iter().map(declaration).collect()
}

/// The imported declaration in whose text `at` lies.
pub(super) fn imported_around(all: &Declarations, at: usize) -> Option<&str> {
    let imported = all.files.iter().filter(|file| file.is_imported).flat_map(declarations_in);
    let before = imported.map(|found| found.name).filter(|name| name.span().start <= at);
    before.max_by_key(|name| name.span().start).map(|name| name.as_str())
}

#[derive(Default)]
pub(super) struct Declared<'r> {
    pub by_name: BTreeMap<&'r str, Declaration<'r>>,
    /// The imported declarations that gave way to the schema's own.
    pub replaced: Vec<&'r str>,
}

/// Names are compared in any letter case, as the command line does. The own files come first.
pub(super) fn declare<'r>(
    all: &'r Declarations,
    left_out: &BTreeSet<String>,
    diagnostics: &mut Diagnostics,
) -> Declared<'r> {
    let (mut declared, mut seen) = (Declared::default(), Unique::new("name"));
    for declaration in all.files.iter().flat_map(declarations_in) {
        let Declaration { name, is_imported, .. } = declaration;
        if is_imported && seen.has(&name.to_lowercase()) {
            declared.replaced.push(name);
            continue;
        }
        match declaration.kind {
            Kind::Constant(_) => constant_name(name, diagnostics),
            _ => type_name(name, diagnostics),
        }
        if RESERVED.split_whitespace().any(|reserved| reserved == **name) {
            let message = format!("the name `{}` is taken by the generated code", **name);
            diagnostics.error(name.span(), message, "choose a more specific name");
        }
        if !left_out.contains(&**name) && seen.insert(name.to_lowercase(), name, diagnostics) {
            declared.by_name.insert(name.as_str(), declaration);
        }
    }
    declared
}

/// Reports the second use of a key.
pub(super) struct Unique {
    what: &'static str,
    first: BTreeMap<String, Span>,
}

impl Unique {
    pub(super) fn new(what: &'static str) -> Self {
        Self { what, first: BTreeMap::new() }
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.first.contains_key(key)
    }

    /// Whether `key`, which `written` stands for, is new.
    pub(super) fn insert<T>(
        &mut self,
        key: String,
        written: &At<T>,
        diagnostics: &mut Diagnostics,
    ) -> bool {
        let Some(first) = self.first.get(&key) else {
            self.first.insert(key, written.span());
            return true;
        };
        let text = diagnostics.text(&written.span()).trim_matches(['"', '\'']);
        let message = format!("duplicate {} `{text}`", self.what);
        let error = diagnostics.error(written.span(), message, "change or remove one of the two");
        error.also(first.clone(), "also used here");
        false
    }
}

fn require(
    holds: bool,
    name: &At<String>,
    style: &str,
    better: String,
    diagnostics: &mut Diagnostics,
) {
    if !holds {
        let usable =
            better != **name && better.is_ascii() && better.starts_with(char::is_alphabetic);
        let hint = match usable {
            true => format!("write `{better}`"),
            false => "use ASCII letters and digits, and begin with a letter".to_owned(),
        };
        diagnostics.error(name.span(), format!("`{}` is not a {style}", **name), hint);
    }
}

/// Whether it begins with a letter, and has words of such letters and digits with `_` between.
fn is_words(name: &str, letter: fn(&char) -> bool) -> bool {
    let is_word =
        |word: &str| !word.is_empty() && word.chars().all(|c| letter(&c) || c.is_ascii_digit());
    name.starts_with(|c| letter(&c)) && name.split('_').all(is_word)
}

fn type_name(name: &At<String>, diagnostics: &mut Diagnostics) {
    let is_word = name.starts_with(|c: char| c.is_ascii_uppercase())
        && name.chars().all(|c| c.is_ascii_alphanumeric());
    let has_lower_case = |name: &str| name.contains(|c: char| c.is_ascii_lowercase());
    let mut better = name.to_upper_camel_case();
    if !has_lower_case(&better) {
        better += "Header";
    }
    if is_word && !has_lower_case(name) {
        let hint = format!(
            "a name in capitals is a constant's; add a lower-case letter, as in `{better}`"
        );
        diagnostics.error(name.span(), format!("`{}` is not a CamelCase name", **name), hint);
    }
    require(is_word, name, "CamelCase name", better, diagnostics);
}

fn constant_name(name: &At<String>, diagnostics: &mut Diagnostics) {
    let holds = is_words(name, char::is_ascii_uppercase);
    require(holds, name, "name in UPPER_CASE", name.to_shouty_snake_case(), diagnostics);
}

pub(super) fn field_name(name: &At<String>, diagnostics: &mut Diagnostics) {
    let holds = is_words(name, char::is_ascii_lowercase);
    require(holds, name, "snake_case name", name.to_snake_case(), diagnostics);
    if **name == "remaining" {
        let hint = "choose another name, such as `remainder`";
        diagnostics.error(name.span(), "`remaining` has a meaning in expressions", hint);
    }
}

/// The name of an enum value or flag, which may be an NTFS name such as `$FILE_NAME`.
pub(super) fn value_name(name: &At<String>, diagnostics: &mut Diagnostics) {
    let holds = is_words(name.strip_prefix('$').unwrap_or(name), char::is_ascii_alphabetic);
    require(holds, name, "name for a value", name.to_snake_case(), diagnostics);
}
