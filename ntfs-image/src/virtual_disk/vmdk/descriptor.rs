//! The text that describes a VMDK: its ids, its parent and its extents.

use crate::{Error, Result};
use encoding_rs::{Encoding, UTF_8};
use std::borrow::Cow;

pub(super) const ESX_ADVICE: &str = "it is a snapshot or a sparse disk of ESX, which is not read. \
    Convert it by the small .vmdk that describes it: `qemu-img convert -O raw disk-000001.vmdk disk.raw`";

/// The parent id of a disk without a parent.
const NO_PARENT: u32 = u32::MAX;
const ACCESS_WORDS: [&str; 3] = ["RW", "RDONLY", "NOACCESS"];
const EXTENT_WORDS: [&str; 4] = ["FLAT", "SPARSE", "ZERO", "VMFS"];

#[derive(Default)]
pub(super) struct Descriptor {
    pub id: Option<String>,
    pub parent_id: Option<String>,
    pub parent_path: Option<String>,
    /// VirtualBox leaves the three above unset in a snapshot, and links disks by these.
    pub own_uuids: Uuids,
    pub parent_uuids: Uuids,
    pub extents: Vec<Line>,
}

#[derive(Default)]
pub(super) struct Uuids {
    pub image: Option<String>,
    /// It changes whenever the disk is written.
    pub modification: Option<String>,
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

/// Whether a file that begins with these bytes is a descriptor. Writers spell its title in several
/// ways, and QEMU goes by the version behind any comments.
pub(super) fn is_descriptor(start: &[u8]) -> bool {
    let text = UTF_8.decode_with_bom_removal(start).0;
    for line in text.lines() {
        let squeezed = String::from_iter(line.split_whitespace()).to_lowercase();
        if squeezed.starts_with("#diskdescriptorfile") {
            return true;
        }
        if !squeezed.is_empty() && !squeezed.starts_with('#') {
            return ["version=1", "version=2", "version=3"].contains(&squeezed.as_str());
        }
    }
    false
}

/// The key in lower case, and the value without its quotes.
fn assignment(line: &str) -> Option<(String, &str)> {
    let (key, value) = line.split_once('=')?;
    Some((key.trim().to_lowercase(), value.trim().trim_matches('"')))
}

/// VMware on Windows writes names in the code page that the line `encoding` gives.
fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (as_utf8, has_errors) = UTF_8.decode_with_bom_removal(bytes);
    let stated = as_utf8.lines().filter_map(assignment).find(|(key, _)| key == "encoding");
    match stated.and_then(|(_, label)| encoding_named(label)) {
        // An editor may have saved the file as UTF-8 since, and a code page is seldom that by chance.
        Some(encoding) if has_errors => encoding.decode_without_bom_handling(bytes).0,
        _ => as_utf8,
    }
}

fn encoding_named(label: &str) -> Option<&'static Encoding> {
    // These are the names that VMware has from the ICU library.
    let usual = match label.to_lowercase().as_str() {
        "windows-932" | "windows-932-2000" => "shift_jis",
        "windows-936" | "windows-936-2000" => "gbk",
        "windows-949-2000" => "euc-kr",
        "windows-950" | "windows-950-2000" => "big5",
        "windows-874-2000" => "windows-874",
        _ => label,
    };
    Encoding::for_label(usual.as_bytes())
}

/// `None` for the UUID of zeros.
fn uuid(value: &str) -> Option<String> {
    let value = value.trim_matches(['{', '}']);
    value.contains(|digit| digit != '0' && digit != '-').then(|| value.to_lowercase())
}

fn not_understood(line: &str) -> Error {
    Error::source(format_args!("this line of its descriptor is not understood: {line}"))
}

impl Descriptor {
    pub(super) fn parse(bytes: &[u8]) -> Result<Self> {
        let end = bytes.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1);
        let (text, rest) = bytes[..end].split_at(memchr::memchr(0, &bytes[..end]).unwrap_or(end));
        let mut found = Self::default();
        for line in decode(text).split(['\n', '\r']).map(str::trim) {
            if !line.starts_with('#') {
                found.add_line(line)?;
            }
        }
        // Behind its end, a descriptor inside a sparse file may have the rest of an earlier one.
        if found.extents.is_empty() && !rest.is_empty() {
            return Err(Error::damaged(format_args!(
                "its descriptor has zeros at byte {}, before its first extent",
                text.len()
            )));
        }
        Ok(found)
    }

    fn add_line(&mut self, line: &str) -> Result<()> {
        let upper = line.to_uppercase();
        let mut words = upper.split_whitespace();
        if words.clone().next().is_some_and(|first| ACCESS_WORDS.contains(&first)) {
            self.extents.push(Line::parse(line)?);
            return Ok(());
        }
        let Some((key, value)) = assignment(line) else {
            // Any other remark is harmless, but not what damage has left of an extent.
            let may_be_extent = words.any(|word| EXTENT_WORDS.contains(&word))
                || line.contains(['"', char::REPLACEMENT_CHARACTER]);
            return if may_be_extent { Err(not_understood(line)) } else { Ok(()) };
        };
        let digits = value.split([' ', '\t', '#']).next().unwrap_or_default();
        let id = u32::from_str_radix(digits.trim_start_matches("0x"), 16);
        match key.as_str() {
            "cid" => self.id = id.ok().map(|id| format!("{id:08x}")),
            "parentcid" => {
                let id = id.map_err(|_| not_understood(line))?;
                self.parent_id = (id != NO_PARENT).then(|| format!("{id:08x}"));
            }
            "parentfilenamehint" if !value.is_empty() => self.parent_path = Some(value.to_owned()),
            "ddb.uuid.image" => self.own_uuids.image = uuid(value),
            "ddb.uuid.modification" => self.own_uuids.modification = uuid(value),
            "ddb.uuid.parent" => self.parent_uuids.image = uuid(value),
            "ddb.uuid.parentmodification" => self.parent_uuids.modification = uuid(value),
            "encryption.keysafe" => return Err(Error::source("it is encrypted")),
            _ => {}
        }
        Ok(())
    }
}

impl Line {
    fn parse(line: &str) -> Result<Self> {
        let refusal = || not_understood(line);
        let (head, rest) = line.split_once('"').unwrap_or((line, "\""));
        let (path, start) = rest.split_once('"').ok_or_else(refusal)?;
        let [_, sectors, kind] = Vec::from_iter(head.split_whitespace())[..] else {
            return Err(refusal());
        };
        let kind = match kind.to_uppercase().as_str() {
            "FLAT" | "VMFS" | "VMFSRAW" | "VMFSRDM" => {
                let start = start.split('#').next().unwrap_or_default().split_whitespace().next();
                Kind::Flat(start.unwrap_or("0").parse().map_err(|_| refusal())?)
            }
            "SPARSE" => Kind::Sparse,
            "ZERO" => Kind::Zeros,
            "VMFSSPARSE" | "SESPARSE" => return Err(Error::source(ESX_ADVICE)),
            _ => return Err(refusal()),
        };
        Ok(Self { sectors: sectors.parse().map_err(|_| refusal())?, kind, path: path.to_owned() })
    }
}
