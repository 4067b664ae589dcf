//! The on-disk structures of NTFS, declared in TOML. The folder is a crate so that packages carry
//! the one copy of the files.

/// The folder of schema files, for a build script to hand to `ntfs_codegen::build`.
pub const FOLDER: &str = env!("CARGO_MANIFEST_DIR");

/// The name and text of each file, for another schema to import.
pub const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/files.rs"));
