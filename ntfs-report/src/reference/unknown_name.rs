//! The error for a name that is not known, with suggestions.

use std::fmt;

/// Says that there is no such type or field, and which names are near it.
#[derive(Clone, Debug)]
pub struct UnknownName(String);

impl UnknownName {
    /// `kind` says what was looked for, such as "type".
    pub fn new<S: AsRef<str>>(kind: &str, name: &str, known: impl Iterator<Item = S>) -> Self {
        let plain = |name: &str| name.to_lowercase().replace(['$', '_'], "");
        let wanted = plain(name);
        let mut near = Vec::new();
        for candidate in known {
            let other = plain(candidate.as_ref());
            let distance = strsim::osa_distance(&wanted, &other);
            if distance <= wanted.len().div_ceil(4) || wanted.len() > 2 && other.contains(&wanted) {
                near.push((distance, candidate.as_ref().to_owned()));
            }
        }
        near.sort();
        let near: Vec<String> = near.into_iter().take(4).map(|(_, name)| name).collect();
        let hint = match near.is_empty() {
            // A shell turns $FILE_NAME into nothing.
            true if name.is_empty() => "put a name that begins with $ in single quotes".to_owned(),
            true => "`ntfs explain` lists all".to_owned(),
            false => format!("did you mean {}?", near.join(" or ")),
        };
        Self(format!("there is no {kind} \"{name}\"; {hint}"))
    }
}

impl fmt::Display for UnknownName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for UnknownName {}
