//! The text that describes a VMDK: its ids, its parent and its extents.

use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Descriptor {
    pub id: Option<String>,
    pub parent_id: Option<String>,
    pub parent_path: Option<String>,
    pub extents: Vec<Line>,
}

/// As in `RW 4192256 SPARSE "disk-s001.vmdk"`.
pub(super) struct Line {
    pub sectors: u64,
    pub kind: Kind,
    pub path: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// From this sector of its file on.
    Flat(u64),
    Sparse,
    Zeros,
}

/// The parent id of a disk without a parent.
const NO_PARENT: u32 = u32::MAX;

impl Descriptor {
    pub(super) fn parse(bytes: &[u8]) -> Result<Self> {
        let text =
            String::from_utf8_lossy(bytes.split(|byte| *byte == 0).next().unwrap_or_default());
        let mut found = Self::default();
        for line in
            text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
        {
            let refusal = || {
                Error::source(format_args!("this line of its descriptor is not understood: {line}"))
            };
            if ["RW", "RDONLY", "NOACCESS"]
                .contains(&line.split_whitespace().next().unwrap_or_default())
            {
                found.extents.push(Line::parse(line).ok_or_else(refusal)?);
                continue;
            }
            // A line that is neither may be what damage has left of an extent.
            let (key, value) = line.split_once('=').ok_or_else(refusal)?;
            let value = value.trim().trim_matches('"');
            let id = || u32::from_str_radix(value, 16).map_err(|_| refusal());
            match key.trim().to_lowercase().as_str() {
                "cid" => found.id = Some(format!("{:08x}", id()?)),
                "parentcid" => {
                    found.parent_id =
                        Some(id()?).filter(|id| *id != NO_PARENT).map(|id| format!("{id:08x}"))
                }
                "parentfilenamehint" => {
                    found.parent_path = Some(value.to_owned()).filter(|path| !path.is_empty())
                }
                "encryption.keysafe" => return Err(Error::source("it is encrypted")),
                _ => {}
            }
        }
        Ok(found)
    }
}

impl Line {
    fn parse(line: &str) -> Option<Self> {
        let (head, rest) = line.split_once('"').unwrap_or((line, "\""));
        let (path, start) = rest.rsplit_once('"')?;
        let [_, sectors, kind] = Vec::from_iter(head.split_whitespace())[..] else { return None };
        let kind = match kind {
            "FLAT" | "VMFS" => Kind::Flat(
                start.split_whitespace().next().map_or(Some(0), |start| start.parse().ok())?,
            ),
            "SPARSE" => Kind::Sparse,
            "ZERO" => Kind::Zeros,
            _ => return None,
        };
        Some(Self { sectors: sectors.parse().ok()?, kind, path: path.to_owned() })
    }
}
