//! A broken or ambiguous dump is refused with its line and the cause.

use ntfs_hexdump::{parse, read};

/// `@` in a dump stands for a full line of bytes.
#[track_caller]
fn assert_refused(cases: &[(&str, usize, &str)]) {
    for &(dump, line, cause) in cases {
        let dump = dump.replace('@', "46 49 4c 45 30 00 03 00 00 00 00 00 00 00 00 00");
        let error = read(dump.as_bytes()).expect_err(&dump);
        let message = error.to_string();
        assert_eq!(error.line(), Some(line), "{dump}\n{message}");
        assert!(message.starts_with(&format!("line {line}: ")), "{message}");
        assert!(message.contains(cause), "{dump}\n{message}");
    }
}

#[test]
fn damaged_bytes() {
    assert_refused(&[
        ("46 49\n4c 4", 2, "`4` has an odd number"),
        ("00 00 30 00 0", 1, "odd number"),
        ("46494c4", 1, "odd number"),
        ("4G 49 4C 45\n30 00", 1, "`4G` is not hex"),
        ("Data: 46 49\n4c 45", 1, "`Data:` is not hex"),
        ("46 49\nand so on\n4c", 2, "`and` is not hex"),
        ("@\n46 \0 49", 2, "is not hex"),
        ("0000: @\n0010: 00 01 02 03 04 05 06 07  0G 09", 2, "`0G` is not hex"),
        ("0000: @\n0010: 00 00 00  ....", 2, "text column disagrees"),
        ("hello world", 1, "--input raw"),
    ]);
}

#[test]
fn damaged_lines() {
    assert_refused(&[
        ("0000: @\n0010: @\n0030: @", 3, "expected offset 0020, found 0030"),
        ("00000000  @\n00000020  @", 2, "missing"),
        ("0000000 @\n0000020 @\n0000060", 3, "expected offset 0000040"),
        ("0000: @\n0000: @", 2, "repeated or out of order"),
        ("000G: @\n0010: @", 1, "no offset"),
        ("@\n0010: @", 1, "no offset"),
        ("0000: @\n0010: @\n0020: @ @", 3, "joined"),
        ("000000 @\n*", 2, "`*` needs"),
        ("*\n000020 @\n000030", 1, "`*` needs"),
        ("@\n*\n@", 2, "od -v"),
        ("000000 @\n*\n00002f", 3, "whole number"),
        ("46 49\n$ xxd -p other\n4c 45", 3, "second dump"),
    ]);
}

#[test]
fn words() {
    assert_refused(&[
        ("00000000: 454c4946 00030030   FILE0...", 1, "xxd -e"),
        ("00000000: 00000041  A...", 1, "xxd -e"),
        ("0000000 4946 454c 0030 0003\n0000008", 1, "hexdump -C"),
        ("000000 4946 454c 0030 0003\n000008", 1, "byte-swapped"),
        ("0000000 044506 042514\n0000004", 1, "od -A x -t x1"),
        ("0000000 106 111 114 105\n0000004", 1, "octal"),
        ("000000 0022\n000001", 1, "byte-swapped"),
        ("0000000  70  73\n0000002", 1, "decimal"),
        ("00000000: 00000000 00000001  ..", 1, "binary"),
        (" 044506 042514", 1, "octal"),
        ("0x454c4946, 0x00030030", 1, "wider than a byte"),
    ]);
}

#[test]
fn ambiguities() {
    assert_refused(&[
        ("00000000 03 01 01 00", 1, "offset or data"),
        ("0000: 41 42 AB", 1, "bytes or a text column"),
        ("0000000 @\n*\n0002000", 2, "base"),
        ("00000000: 00000000 00010103  ........", 1, "whether words are byte-swapped"),
        ("b'46494c45'", 1, "only hex digits"),
    ]);
}

#[test]
fn damaged_lists() {
    assert_refused(&[
        ("char a[] = {\n0x46, 0x49\n};\nint a_len = 4;", 4, "4 bytes are declared but 2"),
        ("char a[3] = { 0x46, 0x49 };", 1, "3 bytes are declared"),
        ("char a[] = {\n0x46, 0x49,", 1, "cut short"),
        ("b'FILE\\x00", 1, "cut short"),
        ("0x46, 0x00,\n0x4", 2, "odd number"),
        ("\\x46\\x4", 1, "odd number"),
        ("0x46, 73", 1, "`73` is not hex"),
        ("a = [0x46]\nb = [0x49]", 2, "second dump"),
    ]);
}

#[test]
fn more_than_the_limit() {
    assert_refused(&[
        ("000000 @\n*\n1000010", 3, "16 MiB"),
        ("00000000: @\n*\nfffffffffffffff0: 00", 3, "16 MiB"),
    ]);
}

#[test]
fn empty_input_has_no_line() {
    assert_eq!(parse(b" \n").map_err(|error| error.line()), Err(None));
}
