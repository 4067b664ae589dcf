//! End-to-end tests: the `ntfs` binary on the fixture volumes, whole and with planted faults.

mod carve;
mod check;
mod collections;
mod content;
mod damage;
mod decode;
mod diagnostics;
mod encode;
mod expert_witness;
mod export;
mod extensions;
mod extract;
mod hosts;
mod image_damage;
mod indexes;
mod logfile;
mod mutation;
mod names;
mod output;
mod own_layouts;
mod partitions;
mod recognition;
mod reports;
mod shadows;
mod slack;
mod sources;
mod split;
mod stream_reader;
mod support;
mod system_files;
mod timeline;
mod virtual_disks;
mod vmdk;
mod volumes;
#[cfg(windows)]
mod windows;
