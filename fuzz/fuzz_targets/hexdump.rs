//! Any input gives bytes within the limit, or an error that can be printed.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    match ntfs_hexdump::parse(input) {
        Ok(bytes) => assert!(bytes.len() <= ntfs_hexdump::MAX_BYTES),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
    _ = ntfs_hexdump::read(input);
});
