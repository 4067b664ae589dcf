//! The files of a set: `E01` to `E99`, then `EAA` to `ZZZ`; likewise from `s01` and `Ex01`.

use crate::pool::file_name;
use crate::{Error, Host, Result, host, siblings};
use ntfs_structs::ContainerFormat;
use std::path::{Path, PathBuf};

const NUMBERED: u64 = 99;

pub(super) struct Set {
    /// By their numbers. The first is the one that the user named.
    pub members: Vec<Member>,
    /// What stands before the counter in the first extension: `E`, `s` or `Ex`.
    lead: Option<String>,
}

pub(super) struct Member {
    /// The segment that its name makes it, from 1.
    pub number: u64,
    pub path: PathBuf,
}

/// The segment that an extension in upper case stands for, in a set whose first begins with `lead`.
fn number(extension: &str, lead: &str) -> Option<u64> {
    let (fixed, first) = lead.as_bytes().split_at(lead.len() - 1);
    let letter = |byte: &u8, from: u8| {
        byte.is_ascii_uppercase().then(|| byte.checked_sub(from))?.map(u64::from)
    };
    match extension.as_bytes().strip_prefix(fixed)? {
        [own, tens @ b'0'..=b'9', ones @ b'0'..=b'9'] if *own == first[0] => {
            Some(u64::from((tens - b'0') * 10 + (ones - b'0'))).filter(|number| *number > 0)
        }
        [own, high, low] => {
            let count =
                (letter(own, first[0])? * 26 + letter(high, b'A')?) * 26 + letter(low, b'A')?;
            Some(NUMBERED + 1 + count)
        }
        _ => None,
    }
}

impl Set {
    pub(super) fn beside(host: &dyn Host, path: &Path) -> Result<Self> {
        let own = path.extension().unwrap_or_default().to_string_lossy();
        let upper = own.to_ascii_uppercase();
        let lead = ["EX", "E", "S"].into_iter().find(|lead| {
            upper.starts_with(lead) && number(&upper, lead).is_some_and(|number| number <= NUMBERED)
        });
        let Some(lead) = lead else {
            return Ok(Self {
                members: vec![Member { number: 1, path: path.to_owned() }],
                lead: None,
            });
        };
        // Going by content keeps disk.exe and disk.txt out.
        let is_segment = |path: &Path| {
            host::open(host, path)
                .and_then(|file| file.container_at(0))
                .is_ok_and(|format| format == ContainerFormat::EWF)
        };
        let members =
            siblings::by_extension(host, path)?.into_iter().filter_map(|(extension, path)| {
                let number = number(&extension, lead)?;
                (number <= NUMBERED || is_segment(&path)).then_some(Member { number, path })
            });
        let mut members: Vec<Member> = members.collect();
        members.sort_by_key(|member| member.number);
        if members[0].path != path {
            let message = format!("this is a later segment; open {}", members[0].path.display());
            return Err(Error::source(message));
        }
        Ok(Self { members, lead: Some(own[..lead.len()].to_owned()) })
    }

    /// The name that a segment has, or would have.
    pub(super) fn name(&self, number: u64) -> String {
        match (self.members.iter().find(|member| member.number == number), &self.lead) {
            (Some(member), _) => file_name(&member.path),
            (None, Some(lead)) if number <= NUMBERED => {
                file_name(&self.members[0].path.with_extension(format!("{lead}{number:02}")))
            }
            (None, _) => format!("segment {number}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::number;

    #[test]
    fn extensions_count_on_in_letters() {
        let numbers = ["E01", "E99", "EAA", "EAB", "EZZ", "FAA"].map(|name| number(name, "E"));
        assert_eq!(numbers, [1, 99, 100, 101, 775, 776].map(Some));
        assert_eq!(
            [number("EX02", "EX"), number("EXAA", "EX"), number("TAA", "S")],
            [2, 100, 776].map(Some)
        );
        assert_eq!(["E00", "F01", "DAA", "E1", "EX01"].map(|name| number(name, "E")), [None; 5]);
    }
}
