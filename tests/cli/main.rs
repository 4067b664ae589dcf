//! End-to-end tests: the `ntfs` binary on the fixture volumes, whole and with planted faults.

mod check;
mod content;
mod damage;
mod decode;
mod export;
mod extensions;
mod indexes;
mod mutation;
mod names;
mod output;
mod slack;
mod sources;
mod support;
mod system_files;
mod volumes;
