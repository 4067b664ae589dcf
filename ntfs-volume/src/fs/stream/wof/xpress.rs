//! Decompresses one chunk of XPRESS Huffman, as MS-XCA describes it.

use super::huffman::Code;
use super::{ENDS_EARLY, Fault};
use crate::fs::stream::matches::repeat;

const SYMBOLS: usize = 512;

/// Bits come in 16-bit words, two of them ahead; the bytes of long lengths lie between those.
struct Input<'a> {
    rest: &'a [u8],
    bits: u32,
    /// How many bits there are besides the highest 16.
    spare: i32,
    /// How many of the lowest are zeros that stand in for words behind the end.
    invented: i32,
}

impl Input<'_> {
    #[inline(always)]
    fn word(&mut self) -> u32 {
        let Some((word, rest)) = self.rest.split_first_chunk() else {
            self.invented += 16;
            return 0;
        };
        self.rest = rest;
        u16::from_le_bytes(*word).into()
    }

    #[inline(always)]
    fn take(&mut self, count: u32) -> usize {
        let value = (u64::from(self.bits) << count >> 32) as usize;
        self.bits <<= count;
        self.spare -= count as i32;
        if self.spare < 0 {
            self.bits |= self.word() << -self.spare;
            self.spare += 16;
        }
        value
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let (bytes, rest) = self.rest.split_first_chunk().ok_or(ENDS_EARLY)?;
        self.rest = rest;
        Ok(*bytes)
    }
}

pub(super) fn decompress(compressed: &[u8], plain: &mut [u8]) -> Result<(), Fault> {
    let mut input = Input { rest: compressed, bits: 0, spare: 16, invented: 0 };
    let code = Code::new(
        input.bytes::<{ SYMBOLS / 2 }>()?.map(|pair| [pair & 15, pair >> 4]).as_flattened(),
    )?;
    input.bits = input.word() << 16 | input.word();
    let mut at = 0;
    while at < plain.len() {
        let (symbol, bits) = code.decode((input.bits >> 16) as u16)?;
        input.take(bits);
        if let Ok(literal) = u8::try_from(symbol) {
            plain[at] = literal;
            at += 1;
            continue;
        }
        let length = 3 + match symbol & 15 {
            15 => match input.bytes()? {
                [255] => u16::from_le_bytes(input.bytes()?).into(),
                [more] => 15 + usize::from(more),
            },
            short => short,
        };
        let distance_bits = symbol as u32 >> 4 & 15;
        let distance = (1 << distance_bits) + input.take(distance_bits);
        repeat(plain, at, distance, length).ok_or("a copy reaches outside it")?;
        at += length;
    }
    if input.invented > 16 + input.spare { Err(ENDS_EARLY) } else { Ok(()) }
}
