//! Every form of dump gives the bytes it stands for, and raw bytes stay raw.

use std::borrow::Cow;

use ntfs_hexdump::{MAX_BYTES, parse, read};

/// Its short last line has a text column that looks like hex.
const RECORD: &[u8] = b"FILE0\0\x03\0 #|\xe9\0\0\0\0AB";
const ROW: &str = "46 49 4C 45 30 00 03 00 20 23 7C E9 00 00 00 00";
const RULER: &str = "00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F";

#[track_caller]
fn assert_reads(dump: &str, bytes: &[u8]) {
    assert_eq!(read(dump.as_bytes()).as_deref(), Ok(bytes), "{dump}");
}

fn two_rows(head: &str, offsets: [&str; 2], gap: &str, text: &str) -> String {
    let [first, second] = offsets;
    format!("{head}{first}{ROW}{gap}{text}\n{second}{:47}{gap}AB\n", "41 42")
}

fn record_dumps() -> Vec<String> {
    let (ascii, ansi, blanks) = ("FILE0... #|.....", "FILE0... #|é....", "FILE0    #|é    ");
    let hxd = |base| format!("Offset({base}) {RULER}  Decoded text\n\n");
    let winhex = "Offset      0  1  2  3  4  5  6  7   8  9  A  B  C  D  E  F\n\n";
    let format_hex_5 = format!("\n    Path: C:\\00 11 22 33.bin\n\n           {RULER}\n\n");
    let format_hex_7 =
        format!("  Label: C:\\a\n\nOffset Bytes  Ascii\n   {RULER}\n------ ---- ---\n");
    let certutil = two_rows("  0000  ...\n  0012\n", ["    0000  ", "    0010  "], "   ", ascii);
    let mut dumps = vec![
        two_rows(&hxd('h'), ["00000400  ", "00000410  "], "  ", ansi),
        two_rows(&hxd('d'), ["00001024  ", "00001040  "], "  ", ansi),
        two_rows(&hxd('o'), ["00000000  ", "00000020  "], "  ", ansi),
        two_rows(winhex, ["0C0000000   ", "0C0000010   "], "   ", blanks),
        two_rows("", ["0000h: ", "0010h: "], "  ", ansi),
        two_rows("", ["0000   ", "0010   "], "   ", "FILE0...  #|....."),
        two_rows(&format_hex_5, ["00000000   ", "00000010   "], "  ", ansi),
        two_rows(&format_hex_7, ["0000000000000000 ", "0000000000000010 "], " ", blanks),
        two_rows("", ["0000\t", "0010\t"], "   ", ascii),
        two_rows("", ["00 ", "10 "], " ", "FILE0··· #|é····").replace("00 20", "00-20"),
        two_rows("", ["000 | ", "010 | "], " | ", ascii),
        two_rows("", ["", ""], "   ", ascii),
        two_rows("", ["0x0000  ", "0x0010  "], "  ", "BAAD0... #|....."),
        certutil + "CertUtil: -dump command completed successfully.\n",
    ];
    dumps.extend(include_str!("record-dumps.txt").split("\n\n").map(String::from));
    dumps
}

#[test]
fn every_form_reads_in_every_setting() {
    for dump in record_dumps() {
        assert_reads(&dump, RECORD);
        assert_reads(&format!("MFT record 42 at 0x400\n\n# a comment\n{dump}\n# end"), RECORD);
        assert_reads(&format!("```text\nme@pc:~$ xxd 00 11 22 33\n{dump}\n```\nThanks!"), RECORD);
        assert_reads(&dump.replace('\n', "\r\n\t"), RECORD);
        assert_reads(&dump.replace('\n', "\r"), RECORD);
        assert_reads(&dump.replace(' ', "\u{a0}"), RECORD);
    }
}

#[test]
fn every_form_reads_in_every_encoding() {
    for dump in record_dumps() {
        let latin1 = dump.chars().map(|c| c as u8).collect();
        let mut encoded: Vec<Vec<u8>> = vec![latin1];
        for text in [format!("\u{feff}{dump}"), dump.clone()] {
            encoded.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            encoded.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            encoded.push(text.into_bytes());
        }
        for input in encoded {
            assert_eq!(read(&input).as_deref(), Ok(RECORD), "{dump}");
        }
    }
}

#[test]
fn short_dumps_keep_text_and_data_apart() {
    let cases: [(&str, &[u8]); 13] = [
        ("00000000: 6361 6665                                cafe", b"cafe"),
        ("00000000: 6361 6665 cafe", b"cafe"),
        ("00000000: 4142  AB\n00000002: 4344  CD", b"ABCD"),
        ("00000000  31 32 20 33 34        12 34", b"12 34"),
        ("00000000   41 00 42 00          A B", b"A\0B\0"),
        ("00000000: 2320 41  # A", b"# A"),
        ("0000: 41 42  AB  # two letters", b"AB"),
        ("000000 41 42 ab\n000003", b"AB\xab"),
        ("41 42 AB", b"AB\xab"),
        ("00000000 00000000 03010100", b"\0\0\0\0\0\0\0\0\x03\x01\x01\0"),
        ("dead beef\n00", b"\xde\xad\xbe\xef\0"),
        ("00 01 02 03 04 05 06 07\n08", b"\0\x01\x02\x03\x04\x05\x06\x07\x08"),
        ("00000000: \x1b[1;32m46\x1b[0m49  FI", b"FI"),
    ];
    for (dump, bytes) in cases {
        assert_reads(dump, bytes);
    }
}

#[test]
fn star_lines_repeat_the_line_above() {
    let (zeros, words, dots) = (" 00".repeat(16), " 0000".repeat(8), ".".repeat(16));
    for dump in [
        format!("00000000 {zeros}  |{dots}|\n*\n00000200"),
        format!("000000{zeros}\n*\n000200"),
        format!("0000000{zeros}\n*\n0000512"),
        format!("0000000{zeros}\n*\n0001000"),
        format!("00000000:{words}  {dots}\n*\n000001f0:{words}  {dots}"),
    ] {
        assert_reads(&dump, &[0; 512]);
    }
    let at_limit = format!("000000{zeros}\n*\n1000000");
    assert_eq!(parse(at_limit.as_bytes()).map(|bytes| bytes.len()), Ok(MAX_BYTES));
}

#[test]
fn raw_structures_come_back_borrowed() {
    let label = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    for raw in [
        RECORD,
        &[],
        &[0; 8],
        &[0, 0, 0, 0, 0, 0, 0, 0, 3, 1, 1, 0],
        &[0xFF; 8],
        &[0xFF, 0xFE, 0xFF, 0xFF, 0xFF, 0x7F, 0xFF, 0xFF],
        b"\x9a\x41\xc7\x35\x62\xe1\x4b\x4f\xa3\x20\x77\xd2\x39\x88\x5c\xb0",
        b"FILE0\0\x03\0\n00000000: 4649 4c45 3000 0300  FILE0...\n",
        &label("Test index"),
        &label("2024"),
        &label("Backup 2024-01-15"),
        &label("Данные"),
        &label("数据盘"),
    ] {
        assert!(matches!(read(raw), Ok(Cow::Borrowed(bytes)) if bytes == raw), "{raw:02x?}");
    }
    assert_eq!(parse(&label("2024")), Ok(vec![0x20, 0x24]));
}

#[test]
fn what_forums_and_chats_do_to_a_dump_changes_no_byte() {
    let rows = format!("00000400: {ROW}  FILE0... #|.....\n00000410: 41 42");
    assert_reads(&format!("```{rows}\n```"), RECORD);
    assert_reads(&format!("[0x00000400]> px 18\n{rows}\n[0x00000400]>"), RECORD);
    assert_reads("03 01 01 00 = version three", &[3, 1, 1, 0]);

    let zeros = "00 00 00 00 00 00 00 00";
    let commented = format!("# A title\n# 00000000  {zeros}\n*\n# 00000018  41 42 43 44\n");
    assert_reads(&commented, &[&[0; 24][..], b"ABCD"].concat());
}

#[test]
fn question_marks_may_fill_the_last_row_but_stand_for_no_byte() {
    let first = format!("{ROW}  FILE0... #|.....");
    let last = format!("41 42 {} AB{}", "?? ".repeat(14), ".".repeat(14));
    assert_reads(&format!("The entry is wrong.\n{first}\n{last}\nIt is removed."), RECORD);
    assert!(parse(format!("{last}\n{first}").as_bytes()).is_err());
    assert!(parse(b"41 42 43 ??").is_err());
}
