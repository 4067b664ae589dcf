//! Names are unique, and can become Rust names.

use super::{Declaration, Kind};
use crate::diagnostic::{Diagnostics, Span};
use crate::load::Declarations;
use crate::load::raw::{At, Table};
use crate::model::ScalarKind;
use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use std::collections::BTreeMap;

/// Names that generated code uses for something else.
const RESERVED: &str = "BinRead Box Bytes CATALOG Catalog Clone Copy Debug Default EnumValue Eq Err \
    FileTime Fixups FlagSet Fn From Guid Hash Inspect Into Layout Lazy List None Ok Option Ord \
    PartialEq PartialOrd REFERENCE Result Runs Self Send Sized Some String Sync Text Type Unknown \
    Value Vec";

/// All declarations by name. Names are compared in any letter case, as the command line does.
pub(super) fn declare<'r>(
    all: &'r Declarations,
    diagnostics: &mut Diagnostics,
) -> BTreeMap<&'r str, Declaration<'r>> {
    fn each<'r, T>(
        table: &'r Table<T>,
        kind: fn(&'r T) -> Kind<'r>,
    ) -> Vec<(&'r At<String>, Kind<'r>)> {
        table.iter().map(|(name, raw)| (name, kind(raw))).collect()
    }
    let (mut declared, mut seen) = (BTreeMap::new(), Unique::new("name"));
    for (file, raw) in &all.files {
        let tables = [
            each(&raw.structs, Kind::Struct),
            each(&raw.groups, Kind::Group),
            each(&raw.choices, Kind::Choice),
            each(&raw.enums, |raw| Kind::Names(raw, ScalarKind::Enum)),
            each(&raw.flags, |raw| Kind::Names(raw, ScalarKind::Flags)),
            each(&raw.bits, Kind::Bits),
            each(&raw.constants, Kind::Constant),
        ];
        for (name, kind) in tables.concat() {
            match kind {
                Kind::Constant(_) => constant_name(name, diagnostics),
                _ => type_name(name, diagnostics),
            }
            if RESERVED.split_whitespace().any(|reserved| reserved == **name) {
                let message = format!("the name `{}` is taken by the generated code", **name);
                diagnostics.error(name.span(), message, "choose a more specific name");
            }
            if seen.insert(name.to_lowercase(), name, diagnostics) {
                declared.insert(name.as_str(), Declaration { name, file, kind });
            }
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
    let holds = name.starts_with(|c: char| c.is_ascii_uppercase())
        && name.chars().all(|c| c.is_ascii_alphanumeric())
        && name.contains(|c: char| c.is_ascii_lowercase());
    require(holds, name, "CamelCase name", name.to_upper_camel_case(), diagnostics);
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
