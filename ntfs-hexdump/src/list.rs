//! Reads source code: `0x..` lists, `\x..` strings, C arrays and Python bytes literals.

use crate::MAX_BYTES;
use crate::cells::hex_bytes;
use crate::error::{Cause, Error, excerpt};
use crate::lines::Line;
use crate::shape::{is_hex, is_list, split_hex, strip_0x};

#[derive(Default)]
struct List {
    bytes: Vec<u8>,
    line: usize,
    /// Open brackets, each with its line.
    brackets: Vec<(char, usize)>,
    has_closed: bool,
    /// Lengths that the code states, each with its line.
    declared: Vec<(usize, usize)>,
    has_hex_item: bool,
    has_padded_item: bool,
    one_digit_item: Option<Error>,
}

pub(crate) fn read(lines: &[Line]) -> Result<Vec<u8>, Error> {
    let mut list = List::default();
    for line in lines {
        list.line = line.number;
        list.read_line(&line.text).map_err(|cause| cause.at(line.number))?;
    }
    let found = list.bytes.len();
    if let Some(&(bracket, line)) = list.brackets.last() {
        return Err(Cause::Unpaired(bracket).at(line));
    }
    if let Some(&(declared, line)) = list.declared.iter().find(|(len, _)| *len != found) {
        return Err(Cause::WrongLength { declared, found }.at(line));
    }
    // `0x4` is a byte, unless the list writes others as `0x04`.
    if let Some(error) = list.one_digit_item.filter(|_| list.has_padded_item) {
        return Err(error);
    }
    if !list.has_hex_item && str::from_utf8(&list.bytes).is_ok_and(is_hex) {
        return Err(Cause::AmbiguousLiteral.at(lines[0].number));
    }
    Ok(list.bytes)
}

/// Whether a list can start with this line.
pub(crate) fn opens(line: &str) -> bool {
    let is_code = line.starts_with(|c: char| c.is_alphanumeric() || "_{[(\"'\\".contains(c));
    is_code && is_list(line) && List::default().read_line(line).is_ok()
}

impl List {
    fn read_line(&mut self, line: &str) -> Result<(), Cause> {
        let mut rest = self.skip_declaration(line)?;
        while !(rest.is_empty() || rest.starts_with('#') || rest.starts_with("//")) {
            let len_before = self.bytes.len();
            rest = self.read_token(rest)?;
            if self.has_closed && self.bytes.len() > len_before {
                return Err(Cause::SecondDump);
            }
        }
        if self.bytes.len() > MAX_BYTES { Err(Cause::TooLarge) } else { Ok(()) }
    }

    /// Skips `name[4] =` and `name_len = 4;`, noting the lengths they state.
    fn skip_declaration<'a>(&mut self, line: &'a str) -> Result<&'a str, Cause> {
        let Some((name, value)) = line.split_once('=') else { return Ok(line) };
        let is_items = name.contains(',') && !name.contains('<') || strip_0x(name).is_some();
        if is_items || name.contains(['"', '\'', '\\', '#', '/', '{']) {
            return Ok(line);
        }
        let is_length = name.trim_end().to_ascii_lowercase().ends_with("_len");
        if let Some(len) = number(value.trim_end_matches(';')).filter(|_| is_length) {
            self.declared.push((len, self.line));
            return Ok("");
        }
        if !self.bytes.is_empty() && !name.ends_with('+') {
            return Err(Cause::SecondDump);
        }
        let sized = name.trim_end().strip_suffix(']').or(name.rfind('>').map(|at| &name[..at]));
        let size = sized.and_then(|name| name.rsplit(['[', ';', ',']).next());
        self.declared.extend(size.and_then(number).map(|len| (len, self.line)));
        Ok(value)
    }

    /// Reads one token and returns what follows it.
    fn read_token<'a>(&mut self, text: &'a str) -> Result<&'a str, Cause> {
        if let Some(item) = strip_0x(text) {
            return self.read_item(text, item);
        }
        match text.as_bytes() {
            [b'\\', b'x', ..] => return self.read_escape(&text[1..]),
            [b'b', quote @ (b'"' | b'\''), ..] => return self.read_literal(&text[2..], *quote),
            [b'/', b'*', ..] => return Ok(text.split_once("*/").ok_or(Cause::Unpaired('/'))?.1),
            [open @ (b'{' | b'[' | b'('), ..] => self.brackets.push((char::from(*open), self.line)),
            [close @ (b'}' | b']' | b')'), ..] => {
                self.brackets.pop().ok_or(Cause::Unpaired(char::from(*close)))?;
                self.has_closed = self.brackets.is_empty() && !self.bytes.is_empty();
            }
            [b' ' | b'\t' | b',' | b';' | b'"' | b'\'' | b'+' | b'@' | b'&', ..] | [b'\\'] => {}
            _ => return skip_type_name(text).ok_or_else(|| Cause::NotHex(first_word(text))),
        }
        Ok(&text[1..])
    }

    fn read_item<'a>(&mut self, text: &str, item: &'a str) -> Result<&'a str, Cause> {
        // In `0x460x49` the `0` of the next prefix is no digit of this item.
        let is_joined =
            item.get(2..).and_then(strip_0x).is_some() && item.get(..2).is_some_and(is_hex);
        let (digits, rest) = if is_joined { item.split_at(2) } else { split_hex(item) };
        match digits.len() {
            0 => return Err(Cause::NotHex(first_word(text))),
            1 if digits != "0" => {
                let error = Cause::OddDigits(format!("0x{digits}")).at(self.line);
                self.one_digit_item.get_or_insert(error);
            }
            1 => {}
            2 => self.has_padded_item |= digits.starts_with('0'),
            len if len % 2 == 1 => return Err(Cause::OddDigits(first_word(text))),
            4..=16 => return Err(Cause::WideItem(first_word(text))),
            // Too long for a number: a blob, written in order.
            _ => {}
        }
        self.has_hex_item = true;
        self.bytes.extend(hex_bytes(digits));
        Ok(rest)
    }

    fn read_literal<'a>(&mut self, mut text: &'a str, quote: u8) -> Result<&'a str, Cause> {
        loop {
            text = match *text.as_bytes().first().ok_or(Cause::Unpaired(char::from(quote)))? {
                byte if byte == quote => return Ok(&text[1..]),
                b'\\' => self.read_escape(&text[1..])?,
                byte @ b' '..=b'~' => {
                    self.bytes.push(byte);
                    &text[1..]
                }
                _ => return Err(Cause::NotHex(first_word(text))),
            };
        }
    }

    /// Reads what follows a backslash.
    fn read_escape<'a>(&mut self, text: &'a str) -> Result<&'a str, Cause> {
        let unknown = || Cause::NotHex(format!("\\{}", first_word(text)));
        let (byte, len) = match text.as_bytes() {
            [b'x', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                (hex_bytes(&text[1..3]).next().ok_or_else(unknown)?, 3)
            }
            [b'x', digit, ..] if digit.is_ascii_hexdigit() => {
                return Err(Cause::OddDigits(format!("\\{}", &text[..2])));
            }
            [b'0'..=b'7', ..] => {
                let len = text.bytes().take(3).take_while(|b| matches!(b, b'0'..=b'7')).count();
                (u8::from_str_radix(&text[..len], 8).map_err(|_| unknown())?, len)
            }
            [b'n', ..] => (b'\n', 1),
            [b'r', ..] => (b'\r', 1),
            [b't', ..] => (b'\t', 1),
            [literal @ (b'\\' | b'\'' | b'"'), ..] => (*literal, 1),
            _ => return Err(unknown()),
        };
        self.has_hex_item = true;
        self.bytes.push(byte);
        Ok(&text[len..])
    }
}

/// Skips the words of `bytes([`, `new byte[] {` or `vec![`, and Java's `(byte)` casts.
fn skip_type_name(text: &str) -> Option<&str> {
    let (name, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_alphabetic).count());
    let known = ["byte", "bytes", "bytearray", "new", "vec"];
    let is_known = known.iter().any(|word| name.eq_ignore_ascii_case(word));
    let is_code = name == "new" || rest.starts_with(['(', ')', '[', '{', '!']);
    (is_known && is_code).then(|| rest.strip_prefix('!').unwrap_or(rest))
}

fn number(text: &str) -> Option<usize> {
    let text = text.trim();
    strip_0x(text).map_or(text.parse(), |digits| usize::from_str_radix(digits, 16)).ok()
}

fn first_word(text: &str) -> String {
    excerpt(text.split([' ', '\t', ',']).next().unwrap_or(text))
}
