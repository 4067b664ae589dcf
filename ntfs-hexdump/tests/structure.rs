//! Addresses, dividers, wrappings and the lines around a dump are told from its bytes.

use ntfs_hexdump::{Dump, is_text, write};

const BYTES: &[u8] = b"INDX(\0\x09\0<b>&\0\0\0\0\x01\x02OK";

/// `@` and `%` stand for the bytes of the two rows, and `^` and `~` for their text.
fn expand(dump: &str) -> String {
    dump.replace('@', "49 4E 44 58 28 00 09 00 3C 62 3E 26 00 00 00 00")
        .replace('%', "01 02 4F 4B")
        .replace('^', "INDX(...<b>&....")
        .replace('~', "..OK")
        .replace('=', "00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F")
}

#[track_caller]
fn parse(dump: &str) -> Dump {
    Dump::parse(expand(dump).as_bytes()).unwrap_or_else(|error| panic!("{dump}\n{error}"))
}

#[test]
fn forms_give_their_bytes_and_start() {
    for (dump, start) in [
        ("00  @\n10  %", Some(0)),
        ("0x20 @\n0x30 %", Some(0x20)),
        ("00001024: @\n00001040: %", Some(1024)),
        ("ffffd000`00a01000  @  ^\nffffd000`00a01010  %  ~", Some(0xffff_d000_00a0_1000)),
        ("0000:FFF0  @  ^\n0001:0000  %  ~", None),
        ("0001 0000: @\n0001 0010: %", None),
        ("0x4040 <buf>:\t@\n0x4050 <buf+16>:\t%", Some(0x4040)),
        (".data:00403000  @  ^\n.data:00403010  %  ~", Some(0x40_3000)),
        ("  9  00000080  @\n 10  00000090  %", Some(0x80)),
        ("Jan 12 10:00:59 pc app[7]: 0000: @\nJan 12 10:01:00 pc app[7]: 0010: %", Some(0)),
        ("│00000000│ @ │^│\n│00000010│ %     │~│", Some(0)),
        ("0000: @  ^  <- header\n0010: %      ~  the end", Some(0)),
        ("0000 @ ^ 0010 % ~", Some(0)),
        ("000000 @ 000010 % 000014", Some(0)),
        ("<p>0000:&nbsp;<em>@</em>  INDX(...&lt;b&gt;&amp;....<br/>0010: **%**  ~</p>", Some(0)),
        ("<tr><td>0000</td><td>@</td></tr><tr><td>0010</td><td>%</td></tr>", Some(0)),
        ("/*\n * 0000: @\n * 0010: %\n */", Some(0)),
        ("   +0 +1 +2 +3 +4 +5 +6 +7 +8 +9 +A +B +C +D +E +F\n00 @\n10 %", Some(0)),
        ("=\n-----\n@\n%", None),
        ("00| @\n10| %", Some(0)),
        ("0000,@\n0010,%", Some(0)),
        ("0000 - @\n0010 - %", Some(0)),
        ("`@\n%`", None),
        ("-- @\n-- %", None),
        ("'@ ' +\n'%';", None),
        ("value: @ %", None),
        ("<Buffer @ %>", None),
        ("/* 0000: @  ^ */\n/* 0010: %  ~ */", Some(0)),
        ("@\n% // end", None),
        ("@  ; header\n%  <- rest", None),
    ] {
        let read = parse(dump);
        assert_eq!((&*read.bytes, read.start, &*read.skipped), (BYTES, start, &[][..]), "{dump}");
    }
}

#[test]
fn a_selection_may_start_in_mid_line() {
    let indented = format!("0100  {:36}00 00 00 00  ....\n0110  %", "");
    for dump in [&indented, "00 00 00 00  ^\n0x000110  %      ~"] {
        let read = parse(dump);
        assert_eq!((&*read.bytes, read.start), (&BYTES[12..], Some(0x10c)), "{dump}");
    }
}

#[test]
fn a_row_in_a_comment_may_spell_its_end() {
    assert_eq!(parse("/* 0000: 2a 2f 62 22 41 22  */b\"A\" */").bytes, b"*/b\"A\"");
}

#[test]
fn one_offset_does_not_show_its_base() {
    assert_eq!(parse("00000400: @").start, None);
    assert_eq!(parse("00000a00: @").start, Some(0xa00));
    assert_eq!(parse("0x0400: @").start, Some(0x400));
}

#[test]
fn lines_around_the_dump_are_listed() {
    let dump = "Sector 0x1F40\n0:000> db esp\n\n# note\n```\n=\n0000: @\n0010: %\n```\n[snip]";
    assert_eq!(parse(dump).skipped, [1..=2, 10..=10]);
    assert_eq!(parse("@\n// 00 11 22 33\n%\n1+0 records in").skipped, [2..=2, 4..=4]);
}

#[test]
fn comments_give_their_values() {
    let dump = parse("# as: FileName\n# arg: a\n@\n#arg:b: c\n# args: d");
    assert!(dump.comments("as").eq(["FileName"]) && dump.comments("arg").eq(["a", "b: c"]));
}

#[test]
fn what_looks_like_data_is_never_skipped() {
    for (dump, line, cause) in [
        ("=\n@\n%", 1, "a ruler or data"),
        ("00 @\n10 %", 1, "an offset or data"),
        ("00  @", 1, "an offset or data"),
        ("40  30 34 66", 1, "`40` may be an offset or data"),
        ("0040\t3034 66", 1, "`0040` may be an offset or data"),
        ("40 3034 6634", 1, "`40` may be an offset or data"),
        ("000040 30", 1, "`000040` may be an offset or data"),
        ("0000 49 4E\n0000 %", 1, "`0000` may be an offset or data"),
        ("=\n---\n4265        Be", 3, "`4265` may be an offset or data"),
        ("00 00 00 00\n00000010  @  ^", 1, "no offset"),
        ("0x49, 0x4e,\nand 0x44,", 2, "`and` is not hex"),
        ("46 31 | F1", 1, "bytes or a text column"),
        ("46 49 ; 4c 45", 1, "`;` is not hex"),
        ("/// @\n// @\n/// %", 2, "`//` is not hex"),
        ("01 @\n02 @", 1, "an offset or data"),
        ("0000: @\n...\n0040: %", 2, "repeated or omitted"),
        ("0000: @\n[snip]\n0040: %", 2, "no offset"),
        ("00000000: @\n0000z0z0: 4F    O", 2, "no offset"),
        ("> 0000: @\n> 0020: %", 2, "missing"),
        ("00000000 @ 00000020 %", 1, "missing"),
        ("0000: @\n0010: 01 ?? 4F 4B", 2, "`??` is not hex"),
        ("0x4040:\t0x58444e49\t0x00090028", 1, "wider than a byte"),
        ("ffffd000`00a01000  4e49 5844 0028 0009", 1, "byte-swapped"),
        ("@\n4G", 2, "`4G` is not hex"),
        ("?? 49 4E 44 58", 1, "`??` is not hex"),
    ] {
        let error = Dump::parse(expand(dump).as_bytes()).expect_err(dump);
        assert!(error.line() == Some(line) && error.to_string().contains(cause), "{dump}\n{error}");
    }
}

#[test]
fn bytes_are_written_as_xxd_does() {
    let text = "00000000: 494e 4458 2800 0900 3c62 3e26 0000 0000  INDX(...<b>&....\n\
                00000010: 0102 4f4b                                ..OK\n";
    assert_eq!(write(BYTES), text);
    let like_markup = b"[b \0]<i>**&lt;";
    assert_eq!(ntfs_hexdump::parse(write(like_markup).as_bytes()), Ok(like_markup.to_vec()));
    assert!(is_text(text.as_bytes()) && !is_text(BYTES));
}
