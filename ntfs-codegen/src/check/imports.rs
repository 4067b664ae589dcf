//! A schema on top of an imported one. Its own declarations always win, so that a name which the
//! imported schema gains later cannot break it.

use super::names;
use crate::diagnostic::{Diagnostics, Error};
use crate::load::Declarations;
use ntfs_model::Model;
use std::collections::BTreeSet;

/// A checked schema, with what its author should know of its effect on the imported one.
#[derive(Debug)]
pub(crate) struct Checked {
    pub model: Model,
    pub notices: Vec<String>,
}

/// Imported declarations that do not fit the schema's own are left out, and so are their users.
pub(crate) fn check(all: &Declarations, parsed: &Diagnostics) -> Result<Checked, Error> {
    let (mut left_out, mut reason, mut first_pass) = (BTreeSet::new(), None, None);
    loop {
        let mut diagnostics = parsed.clone();
        let mut checked = super::check_once(all, &left_out, &mut diagnostics);
        let unfiltered = first_pass.get_or_insert_with(|| diagnostics.clone()).clone();
        let (misfits, before) = (diagnostics.take_imported(), left_out.len());
        if before == 0 {
            diagnostics.clone().into_result()?;
        }
        if misfits.is_empty() && diagnostics.is_empty() {
            checked.notices.extend(reason.map(|reason| {
                let names = few(&left_out);
                format!("these built-in types do not fit the replacements ({reason}), and keep their own parts: {names}")
            }));
            super::write_plan::add_plans(&mut checked.model);
            return Ok(checked);
        }
        for (at, message) in misfits {
            left_out.extend(names::imported_around(all, at).map(str::to_owned));
            reason.get_or_insert(message);
        }
        if left_out.len() == before || !diagnostics.is_empty() {
            return unfiltered.into_result().map(|()| checked);
        }
    }
}

/// The first names of what may be a long list.
pub(super) fn few<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    const SHOWN: usize = 4;
    let names: Vec<String> = names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect();
    match names.split_at_checked(SHOWN) {
        Some((first, rest)) if rest.len() > 1 => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}
