//! One name, as a step of a path or as a hash.

use ntfs_structs::Text;
use std::hash::{BuildHasher, Hasher};

/// Appends a name, escaped so that it is one step of a path.
#[inline]
pub(crate) fn push_name(name: Text, out: &mut String) {
    let start = out.len();
    name.append_to(out);
    // Names are too short to pay for choosing the processor's widest search.
    if memchr::arch::all::memchr::One::new(b'/').find(&out.as_bytes()[start..]).is_some() {
        let escaped = out.split_off(start).replace('/', "%u002F");
        out.push_str(&escaped);
    }
}

/// Hashes a name, with the same result in every run.
pub(crate) fn name_hash(seed: u64, name: Text) -> u64 {
    let mut hasher = foldhash::quality::FixedState::with_seed(seed).build_hasher();
    hasher.write(name.as_bytes());
    hasher.finish()
}
