//! Any input gives bytes within the limit or an error that can be printed, and its own dump
//! reads back.

#![no_main]

use ntfs_hexdump::{Dump, MAX_BYTES, read, write};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    match Dump::parse(input) {
        Ok(dump) => assert!(dump.bytes.len() <= MAX_BYTES),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
    _ = read(input);
    assert_eq!(read(write(input).as_bytes()).as_deref(), Ok(input));
});
