//! Generates dumps from independent choices of offset, grouping, text column and wrapping.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

/// What stands before and after something.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Around(pub(crate) &'static str, pub(crate) &'static str);

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) offset: Option<fn(usize) -> String>,
    row_len: usize,
    group_len: usize,
    middle: &'static str,
    text: Option<Around>,
    is_padded: bool,
    has_ruler: bool,
    each_line: Around,
    whole: Around,
}

const OFFSETS: &[fn(usize) -> String] = &[
    |at| format!("{at:08x}: "),
    |at| format!("{at:08X}  "),
    |at| format!("{at:06x} "),
    |at| format!("{at:010} "),
    |at| format!("{at:04X}h: "),
    |at| format!("{at:04x}\t"),
    |at| format!("{at:02x}  "),
    |at| format!("{at:02x} "),
    |at| format!("{at:#04x}  "),
    |at| format!("{at:>5}: "),
    |at| format!("[{at:04X}] "),
    |at| format!("+{at:04x}  "),
    |at| format!("{at:016x} | "),
    |at| format!("1A2B:{at:04X}  "),
    |at| format!("fffff803`{:08x}  ", at + 0x7c30_0000),
    |at| format!("{:#x} <buf+{at}>:\t", at + 0x40_4000),
];

const TEXTS: &[Around] = &[
    Around("  ", ""),
    Around(" ", ""),
    Around("   ", ""),
    Around("  |", "|"),
    Around("  >", "<"),
    Around(" | ", ""),
    Around("  [", "]"),
];

const EACH_LINE: &[Around] = &[
    Around("> ", ""),
    Around("> > ", ""),
    Around("// ", ""),
    Around("/// ", ""),
    Around("# ", ""),
    Around("; ", ""),
    Around(" * ", ""),
    Around("+", ""),
    Around("/* ", " */"),
    Around("`", "`"),
    Around("\"", "\\n\","),
    Around("<code>", "</code><br>"),
    Around("[FONT=Courier New]", "[/FONT]"),
    Around("[   12.500] disk: ", ""),
];

const WHOLE: &[Around] = &[
    Around("", ""),
    Around("```text\n", "\n```"),
    Around("The record looks like this:\n", "\nWhat is wrong with it?"),
    Around("0: kd> db @rcx L40\n", "\n0: kd> g"),
    Around("$ dump disk.img\n", "\n$"),
    Around("<pre>", "</pre>"),
];

pub(crate) fn layouts() -> impl Strategy<Value = Layout> {
    let offset = prop::option::weighted(0.8, select(OFFSETS));
    let cells = (select(&[16, 16, 8, 32]), select(&[1, 1, 1, 2]), select(&[" ", "  ", "-", " - "]));
    let text = (prop::option::of(select(TEXTS)), prop::bool::weighted(0.8));
    let each_line = prop_oneof![Just(Around("", "")), select(EACH_LINE)];
    (offset, cells, text, prop::bool::weighted(0.2), each_line, select(WHOLE)).prop_map(
        |(offset, (row_len, group_len, middle), (text, is_padded), has_ruler, each_line, whole)| {
            let middle = if group_len == 1 { middle } else { " " };
            Layout {
                offset,
                row_len,
                group_len,
                middle,
                text,
                is_padded,
                has_ruler,
                each_line,
                whole,
            }
        },
    )
}

pub(crate) fn data() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![
        vec(any::<u8>(), 1..100),
        vec(select(b"0123456789abcdefABCDEF ".as_slice()), 1..70),
        vec(select(b"aB3 #|<>b&;[]\"`.*-:,/\\x0\0".as_slice()), 1..70),
        vec(prop_oneof![10 => Just(0), 1 => any::<u8>()], 1..100),
    ]
}

impl Layout {
    fn hex(&self, row: &[u8]) -> String {
        let group = |group: &[u8]| group.iter().map(|b| format!("{b:02x}")).collect::<String>();
        let half =
            |half: &[u8]| half.chunks(self.group_len).map(group).collect::<Vec<_>>().join(" ");
        row.chunks(8).map(half).collect::<Vec<_>>().join(self.middle)
    }

    pub(crate) fn rows(&self, bytes: &[u8], start: usize) -> Vec<String> {
        let width = if self.is_padded { self.hex(&vec![0; self.row_len]).len() } else { 0 };
        let shown = |&byte: &u8| if matches!(byte, b' '..=b'~') { char::from(byte) } else { '.' };
        let row = |(at, row): (usize, &[u8])| {
            let text: String = row.iter().map(shown).collect();
            let text = self.text.map(|Around(open, close)| [open, &text, close].concat());
            let mut offset = self.offset.map(|offset| offset(at)).unwrap_or_default();
            // A lone `40 30 34` is also the plain dump of three bytes, and one text has one meaning.
            if offset.len() == "40 ".len() && bytes.len() <= self.row_len {
                offset.push(' ');
            }
            format!("{offset}{:width$}{}", self.hex(row), text.unwrap_or_default())
        };
        (start..).step_by(self.row_len).zip(bytes.chunks(self.row_len)).map(row).collect()
    }

    pub(crate) fn wrap(&self, rows: &[String]) -> String {
        let ruler = self.hex(&(0..self.row_len as u8).collect::<Vec<_>>());
        let ruler = [ruler, "-".repeat(40)].into_iter().filter(|_| self.has_ruler);
        let Around(open, close) = self.each_line;
        let lines = ruler.chain(rows.iter().cloned()).map(|line| [open, &line, close].concat());
        [self.whole.0, &lines.collect::<Vec<_>>().join("\n"), self.whole.1].concat()
    }
}
