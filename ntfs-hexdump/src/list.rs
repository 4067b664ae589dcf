//! Reads source code: `0x..` lists, `\x..` strings, C arrays and Python bytes literals.

use crate::error::{Error, SECOND_DUMP, bad_word, unpaired};
use crate::lines::Line;
use crate::shape::is_list;
use crate::token::{hex_bytes, is_comment, is_hex, split_hex, strip_0x};

const MIXED_ITEMS: &str = "some items up to here have an odd number of hex digits, unlike others";
const HEX_LITERAL: &str = "ambiguous: only hex digits, which may be text or hex; remove `b` if hex";

#[derive(Default)]
struct List {
    bytes: Vec<u8>,
    line: usize,
    /// Open brackets and lengths that the code states, each with its line.
    brackets: Vec<(char, usize)>,
    declared: Vec<(usize, usize)>,
    has_closed: bool,
    has_padded_item: bool,
    has_short_item: bool,
}

pub(crate) fn read(lines: &[Line]) -> Result<Vec<u8>, Error> {
    let mut list = List::default();
    for line in lines {
        list.line = line.number;
        list.read_line(&line.text).map_err(|cause| Error::at(line.number, cause))?;
    }
    let (found, first) = (list.bytes.len(), lines[0].number);
    let has_hex = |line: &Line| ["0x", "0X", "\\"].iter().any(|sign| line.text.contains(sign));
    let is_bare = found > 0 && !lines.iter().any(has_hex);
    let (line, cause) = match (list.brackets.last(), list.declared.iter().find(|d| d.0 != found)) {
        (Some(&(bracket, line)), _) => (line, unpaired(bracket)),
        (_, Some(&(len, line))) => (line, format!("{len} bytes are declared but {found} listed")),
        _ if is_bare && list.bytes.iter().all(u8::is_ascii_hexdigit) => (first, HEX_LITERAL.into()),
        _ => return Ok(list.bytes),
    };
    Err(Error::at(line, cause))
}

/// Whether a list can start with this line.
pub(crate) fn opens(line: &str) -> bool {
    let is_code = line.starts_with(|c: char| c.is_alphanumeric() || "_{[(\"'\\".contains(c));
    is_code && is_list(line) && List::default().read_line(line).is_ok()
}

impl List {
    fn read_line(&mut self, line: &str) -> Result<(), String> {
        let mut rest = self.skip_declaration(line)?;
        while !rest.is_empty() && !is_comment(rest) {
            let len_before = self.bytes.len();
            rest = self.read_token(rest)?;
            if self.has_closed && self.bytes.len() > len_before {
                return Err(SECOND_DUMP.into());
            }
        }
        Ok(())
    }

    /// Skips `name[4] =` and `name_len = 4;`, noting the lengths they state.
    fn skip_declaration<'a>(&mut self, line: &'a str) -> Result<&'a str, String> {
        let (name, value) = line.split_once('=').unwrap_or_default();
        if name.is_empty() || name.starts_with('0') || name.contains(|c| "\"'\\#/{".contains(c)) {
            return Ok(line);
        }
        let is_length = name.trim_end().to_ascii_lowercase().ends_with("_len");
        if let Some(len) = number(value.trim_end_matches(';')).filter(|_| is_length) {
            self.declared.push((len, self.line));
            return Ok("");
        }
        let sized = name.trim_end().strip_suffix(']').or(name.rfind('>').map(|at| &name[..at]));
        let size = sized.and_then(|name| number(name.rsplit(['[', ';', ',']).next()?));
        self.declared.extend(size.map(|len| (len, self.line)));
        self.has_closed |= !self.bytes.is_empty() && !name.ends_with('+');
        Ok(value)
    }

    /// Reads one token and returns what follows it.
    fn read_token<'a>(&mut self, text: &'a str) -> Result<&'a str, String> {
        match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => return self.read_item(text),
            [b'\\', b'x', ..] => return self.read_escape(text),
            [b'b', quote @ (b'"' | b'\''), ..] => return self.read_literal(&text[2..], *quote),
            [b'/', b'*', ..] => return Ok(text.split_once("*/").ok_or_else(|| unpaired('/'))?.1),
            [open @ (b'{' | b'[' | b'('), ..] => self.brackets.push((char::from(*open), self.line)),
            [close @ (b'}' | b']' | b')'), ..] => {
                self.brackets.pop().ok_or_else(|| unpaired(char::from(*close)))?;
                self.has_closed |= self.brackets.is_empty() && !self.bytes.is_empty();
            }
            [b' ' | b'\t' | b',' | b';' | b'"' | b'\'' | b'+' | b'@' | b'&', ..] | [b'\\'] => {}
            _ => return skip_type_word(text).ok_or_else(|| bad_word(text)),
        }
        Ok(&text[1..])
    }

    fn read_item<'a>(&mut self, text: &'a str) -> Result<&'a str, String> {
        // In `0x460x49` the `0` of the next prefix is no digit of this item.
        let (digits, rest) = split_hex(&text[2..]);
        let digits = if digits.len() == 3 && rest.starts_with('x') { &digits[..2] } else { digits };
        let (item, rest) = text.split_at(2 + digits.len());
        match digits.len() {
            1 => self.has_short_item |= digits != "0",
            2 => self.has_padded_item |= digits.starts_with('0'),
            // Too long for a number: a blob, written in order.
            len @ 18.. if len % 2 == 0 => {}
            _ => return Err(bad_word(item)),
        }
        self.bytes.extend(hex_bytes(digits));
        // `0x4` is a byte, unless the list writes others as `0x04`.
        if self.has_short_item && self.has_padded_item { Err(MIXED_ITEMS.into()) } else { Ok(rest) }
    }

    fn read_literal<'a>(&mut self, mut text: &'a str, quote: u8) -> Result<&'a str, String> {
        loop {
            text = match *text.as_bytes().first().ok_or_else(|| unpaired(char::from(quote)))? {
                byte if byte == quote => return Ok(&text[1..]),
                b'\\' => self.read_escape(text)?,
                byte @ b' '..=b'~' => {
                    self.bytes.push(byte);
                    &text[1..]
                }
                _ => return Err(bad_word(text)),
            };
        }
    }

    fn read_escape<'a>(&mut self, text: &'a str) -> Result<&'a str, String> {
        let octal_len = text.bytes().skip(1).take(3).take_while(u8::is_ascii_digit).count();
        let pair = text.get(2..4).filter(|pair| is_hex(pair)).unwrap_or_default();
        let (byte, len) = match text.as_bytes()[1..] {
            [b'x', ..] => (hex_bytes(pair).next(), 4),
            [b'0'..=b'7', ..] => (u8::from_str_radix(&text[1..=octal_len], 8).ok(), 1 + octal_len),
            [b'n', ..] => (Some(b'\n'), 2),
            [b'r', ..] => (Some(b'\r'), 2),
            [b't', ..] => (Some(b'\t'), 2),
            ref rest => (rest.first().copied().filter(|sign| b"\\'\"".contains(sign)), 2),
        };
        self.bytes.push(byte.ok_or_else(|| bad_word(text))?);
        Ok(&text[len..])
    }
}

/// Skips a word of `bytes([`, `new byte[] {` or `vec![`, or Java's cast.
fn skip_type_word(text: &str) -> Option<&str> {
    let mut known = ["bytearray", "bytes", "byte", "Byte", "new ", "vec!"].into_iter();
    known.find_map(|word| text.strip_prefix(word)).filter(|rest| !rest.starts_with(" 0"))
}

fn number(text: &str) -> Option<usize> {
    strip_0x(text.trim()).map_or(text.trim().parse(), |hex| usize::from_str_radix(hex, 16)).ok()
}
