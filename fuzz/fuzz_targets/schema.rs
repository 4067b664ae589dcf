//! Any file is refused, or passes through every back end.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Ok(schema) = ntfs_codegen::Schema::parse("fuzzed.toml", input) {
        _ = (schema.to_rust(), schema.to_html(), schema.to_kaitai());
    }
});
