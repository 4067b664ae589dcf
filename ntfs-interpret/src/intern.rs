//! Keeps one copy of each name, doc and small table for as long as the program runs.
//!
//! Field trees, damage and reference topics hold these as `&'static`, and may outlive their schema.
//! They are found again by their content, so a schema that is loaded twice adds nothing.

use ntfs_runtime::Member;
use ntfs_runtime::rt::Named;
use std::collections::HashSet;
use std::hash::Hash;
use std::sync::{LazyLock, Mutex, PoisonError};

pub(crate) struct Pool<T: ?Sized + 'static>(LazyLock<Mutex<HashSet<&'static T>>>);

static TEXTS: Pool<str> = Pool::new();
static BYTES: Pool<[u8]> = Pool::new();
static TEXT_LISTS: Pool<[&str]> = Pool::new();
pub(crate) static NAMED_VALUES: Pool<[Named]> = Pool::new();
pub(crate) static SIGNATURES: Pool<[(usize, &[u8])]> = Pool::new();
pub(crate) static MEMBERS: Pool<[Member]> = Pool::new();
pub(crate) static EXAMPLES: Pool<[(&str, &[u8])]> = Pool::new();

impl<T: ?Sized + Eq + Hash> Pool<T> {
    const fn new() -> Self {
        Self(LazyLock::new(Mutex::default))
    }

    fn intern(&self, value: impl AsRef<T> + Into<Box<T>>) -> &'static T {
        // A panic in another thread cannot leave the set half changed.
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = known.get(value.as_ref()) {
            return found;
        }
        let kept = Box::leak(value.into());
        known.insert(kept);
        kept
    }
}

impl<T: Eq + Hash> Pool<[T]> {
    pub(crate) fn table(&self, rows: impl IntoIterator<Item = T>) -> &'static [T] {
        self.intern(Vec::from_iter(rows))
    }
}

pub(crate) fn text(text: &str) -> &'static str {
    TEXTS.intern(text)
}

pub(crate) fn bytes(bytes: &[u8]) -> &'static [u8] {
    BYTES.intern(bytes)
}

pub(crate) fn texts(texts: impl IntoIterator<Item = impl AsRef<str>>) -> &'static [&'static str] {
    TEXT_LISTS.table(texts.into_iter().map(|own| text(own.as_ref())))
}
