//! What the names and folders in a collection mean, as triage tools write them.

use super::SystemFile;

pub(super) const MFT: SystemFile = SystemFile::Mft { record_size: 0, first: 0 };
/// Velociraptor keeps a folder for each way in which it has read a drive.
const ACCESSORS: [&str; 4] = ["auto", "file", "lazy_ntfs", "ntfs"];

/// Tools spell `$UsnJrnl:$J` in many ways, since Windows allows no colon in a name.
fn plain(name: &str) -> Option<String> {
    let name = name.to_lowercase().replace("%24", "$").replace("%3a", "");
    name.contains('$').then(|| name.chars().filter(char::is_ascii_alphanumeric).collect())
}

fn kind_of(name: &str) -> Option<SystemFile> {
    match plain(name)?.as_str() {
        "mft" => Some(MFT),
        "j" | "usnjrnl" | "usnjrnlj" => Some(SystemFile::Journal),
        "sds" | "secure" | "securesds" => Some(SystemFile::Sds),
        "logfile" => Some(SystemFile::LogFile),
        "boot" => Some(SystemFile::Boot),
        "attrdef" => Some(SystemFile::AttrDef),
        _ => None,
    }
}

/// The name may also have a prefix or an ending, as in `C_$MFT` and `$MFT.copy0`.
pub(super) fn kind_by_name(path: &str) -> Option<SystemFile> {
    let name = path.rsplit(['/', '\\']).next()?;
    kind_of(name).or_else(|| {
        let (prefix, name) = name.split_at(name.find('$')?);
        if !prefix.is_empty() && !prefix.ends_with(['_', '-']) {
            return None;
        }
        kind_of(name).or_else(|| kind_of(name.rsplit_once('.')?.0))
    })
}

/// The folder that stands for the root of a system file's volume.
pub(super) fn drive_folder(path: &str) -> String {
    let mut steps = Vec::from_iter(path.split('/'));
    steps.pop();
    while steps
        .last()
        .and_then(|step| plain(step))
        .is_some_and(|step| ["extend", "usnjrnl", "secure"].contains(&step.as_str()))
    {
        steps.pop();
    }
    steps.join("/")
}

/// The same for all folders of one drive, such as `auto/C%3A` and `ntfs/%5C%5C.%5CC%3A`.
pub(super) fn drive_key(folder: &str) -> String {
    if let [above @ .., accessor, drive] = &Vec::from_iter(folder.split('/'))[..]
        && ACCESSORS.contains(accessor)
    {
        let drive = drive.to_uppercase().replace("%5C", "").replace("%3A", "");
        let letter = drive.trim_matches(['.', ':']);
        if letter.len() == 1 {
            return format!("{}/{letter}:", above.join("/"));
        }
    }
    folder.to_owned()
}
