//! Decompresses one chunk of LZX, in the flavour of WIM files: a window of 32 KiB and no stream header.

use super::huffman::Code;
use super::{ENDS_EARLY, Fault};
use crate::fs::stream::matches::repeat;

const WINDOW: usize = 32 << 10;
const LITERALS: usize = 256;
/// Behind the literals, 30 slots of distances with 8 lengths each.
const MAIN_SYMBOLS: usize = LITERALS + 30 * 8;
const LENGTH_SYMBOLS: usize = 249;
const PRE_SYMBOLS: usize = 20;
const ALIGNED_SYMBOLS: usize = 8;
/// The targets of x86 calls were made absolute as if the file had this size.
const CALL_RANGE: i32 = 12_000_000;
/// A call in this many bytes at the end of a chunk was left alone.
const CALL_MARGIN: usize = 10;

/// Bits from the highest down, in 16-bit words. Behind the end come zeros.
struct Input<'a> {
    bytes: &'a [u8],
    next: usize,
    bits: u64,
    count: u32,
}

impl Input<'_> {
    /// Makes sure of 32 bits.
    #[inline(always)]
    fn refill(&mut self) {
        if self.count <= 32 {
            let [a, b, c, d] = match self.bytes.get(self.next..).and_then(<[u8]>::first_chunk) {
                Some(words) => *words,
                None => {
                    std::array::from_fn(|at| self.bytes.get(self.next + at).copied().unwrap_or(0))
                }
            };
            self.bits |= u64::from(u32::from_be_bytes([b, a, d, c])) << (32 - self.count);
            self.next += 4;
            self.count += 32;
        }
    }

    #[inline(always)]
    fn take(&mut self, count: u32) -> usize {
        self.refill();
        let value = (self.bits >> 1 >> (63 - count)) as usize;
        self.bits <<= count;
        self.count -= count;
        value
    }

    #[inline(always)]
    fn symbol(&mut self, code: &Code) -> Result<usize, Fault> {
        self.refill();
        let (symbol, count) = code.decode((self.bits >> 48) as u16)?;
        self.bits <<= count;
        self.count -= count;
        Ok(symbol)
    }

    fn bits_taken(&self) -> usize {
        8 * self.next - self.count as usize
    }

    /// Code lengths are stored as differences to those of the block before, in a code of their own.
    fn update_lengths(&mut self, mut lengths: &mut [u8]) -> Result<(), Fault> {
        let code = Code::new(&[(); PRE_SYMBOLS].map(|()| self.take(4) as u8))?;
        while let Some(&old) = lengths.first() {
            let changed = |by: usize| {
                (by <= 16)
                    .then(|| (old + 17 - by as u8) % 17)
                    .ok_or("a run of code lengths is within another")
            };
            let (count, length) = match self.symbol(&code)? {
                17 => (4 + self.take(4), 0),
                18 => (20 + self.take(5), 0),
                19 => (4 + self.take(1), changed(self.symbol(&code)?)?),
                by => (1, changed(by)?),
            };
            lengths.split_off_mut(..count).ok_or("it has too many code lengths")?.fill(length);
        }
        Ok(())
    }
}

struct Chunk<'a> {
    input: Input<'a>,
    /// The last three distances.
    recent: [usize; 3],
    main_lengths: [u8; MAIN_SYMBOLS],
    length_lengths: [u8; LENGTH_SYMBOLS],
}

pub(super) fn decompress(compressed: &[u8], plain: &mut [u8]) -> Result<(), Fault> {
    let input = Input { bytes: compressed, next: 0, bits: 0, count: 0 };
    let mut chunk = Chunk {
        input,
        recent: [1; 3],
        main_lengths: [0; MAIN_SYMBOLS],
        length_lengths: [0; LENGTH_SYMBOLS],
    };
    let mut at = 0;
    while at < plain.len() {
        let kind = chunk.input.take(3);
        let size = if chunk.input.take(1) == 1 { WINDOW } else { chunk.input.take(16) };
        if size == 0 || at + size > plain.len() {
            return Err("a block has an impossible size");
        }
        let so_far = &mut plain[..at + size];
        match kind {
            1 => chunk.coded_block(so_far, at, None)?,
            2 => {
                let aligned =
                    Code::new(&[(); ALIGNED_SYMBOLS].map(|()| chunk.input.take(3) as u8))?;
                chunk.coded_block(so_far, at, Some(&aligned))?;
            }
            3 => chunk.stored_block(&mut so_far[at..])?,
            _ => return Err("a block is of an unknown kind"),
        }
        // The byte that pads a stored block may be left out at the end.
        if chunk.input.bits_taken() > 8 * (compressed.len() + usize::from(kind == 3)) {
            return Err(ENDS_EARLY);
        }
        at += size;
    }
    restore_calls(plain);
    Ok(())
}

impl Chunk<'_> {
    fn stored_block(&mut self, plain: &mut [u8]) -> Result<(), Fault> {
        let bytes = self.input.bytes;
        let start = (self.input.bits_taken() / 16 + 1) * 2;
        let (recent, rest) =
            bytes.get(start..).and_then(<[u8]>::split_first_chunk::<12>).ok_or(ENDS_EARLY)?;
        self.recent =
            std::array::from_fn(|at| u32::from_le_bytes(recent.as_chunks().0[at]) as usize);
        plain.copy_from_slice(rest.get(..plain.len()).ok_or(ENDS_EARLY)?);
        self.input = Input {
            bytes,
            next: start + recent.len() + plain.len().next_multiple_of(2),
            bits: 0,
            count: 0,
        };
        Ok(())
    }

    fn coded_block(
        &mut self,
        plain: &mut [u8],
        mut at: usize,
        aligned: Option<&Code>,
    ) -> Result<(), Fault> {
        let input = &mut self.input;
        let recent = &mut self.recent;
        input.update_lengths(&mut self.main_lengths[..LITERALS])?;
        input.update_lengths(&mut self.main_lengths[LITERALS..])?;
        input.update_lengths(&mut self.length_lengths)?;
        let main = Code::new(&self.main_lengths)?;
        let lengths = Code::new(&self.length_lengths)?;
        while at < plain.len() {
            let symbol = input.symbol(&main)?;
            if let Ok(literal) = u8::try_from(symbol) {
                plain[at] = literal;
                at += 1;
                continue;
            }
            let slot = (symbol - LITERALS) / 8;
            let short = symbol % 8;
            let length = 2 + short + if short == 7 { input.symbol(&lengths)? } else { 0 };
            if slot < recent.len() {
                recent.swap(0, slot);
            } else {
                let bits = slot as u32 / 2 - 1;
                let within = match aligned {
                    Some(aligned) if bits >= 3 => {
                        input.take(bits - 3) << 3 | input.symbol(aligned)?
                    }
                    _ => input.take(bits),
                };
                *recent = [((2 + slot % 2) << bits) + within - 2, recent[0], recent[1]];
            }
            repeat(plain, at, recent[0], length).ok_or("a copy reaches outside it")?;
            at += length;
        }
        Ok(())
    }
}

fn restore_calls(plain: &mut [u8]) {
    const CALL: u8 = 0xE8;
    let mut at = 0;
    let end = plain.len().saturating_sub(CALL_MARGIN);
    while let Some(call) =
        plain.get(at..end).and_then(|rest| memchr::memchr(CALL, rest)).map(|found| at + found)
    {
        let position = call as i32;
        let Some(bytes) = plain[call + 1..].first_chunk_mut() else {
            return;
        };
        match i32::from_le_bytes(*bytes) {
            target @ 0..CALL_RANGE => *bytes = (target - position).to_le_bytes(),
            target @ ..0 if target >= -position => *bytes = (target + CALL_RANGE).to_le_bytes(),
            _ => {}
        }
        at = call + 1 + bytes.len();
    }
}
