//! Canonical Huffman codes, read from the highest bit down.

use super::Fault;

const MAX_LENGTH: usize = 16;
/// Codes up to this long take one lookup. The table is made anew for every few thousand bytes.
const QUICK_BITS: usize = 10;
const MAX_SYMBOLS: usize = 512;

pub(super) struct Code {
    /// The symbol times 16 plus its length; 0 if the code is longer, or is none.
    quick: [u16; 1 << QUICK_BITS],
    /// For each length, the end of its codes when they are extended to 16 bits.
    ends: [u32; MAX_LENGTH + 1],
    /// For each length, where its symbols end in `symbols`.
    symbol_ends: [u16; MAX_LENGTH + 1],
    symbols: [u16; MAX_SYMBOLS],
}

impl Code {
    /// `lengths` has one of 0 to 16 for each symbol. All may be 0, for a code that is never used.
    pub(super) fn new(lengths: &[u8]) -> Result<Self, Fault> {
        let mut code = Self {
            quick: [0; 1 << QUICK_BITS],
            ends: [0; MAX_LENGTH + 1],
            symbol_ends: [0; MAX_LENGTH + 1],
            symbols: [0; MAX_SYMBOLS],
        };
        let mut counts = [0_u16; MAX_LENGTH + 1];
        let mut used = 0;
        lengths
            .iter()
            .filter(|length| **length > 0)
            .for_each(|length| counts[usize::from(*length)] += 1);
        for (length, count) in counts.into_iter().enumerate().skip(1) {
            code.ends[length] = code.ends[length - 1] + (u32::from(count) << (MAX_LENGTH - length));
            code.symbol_ends[length] = used;
            used += count;
        }
        // A code of one symbol cannot be complete.
        if code.ends[MAX_LENGTH] != 1 << MAX_LENGTH && used > 1 {
            return Err("its code lengths make no Huffman code");
        }
        for (symbol, length) in (0..).zip(lengths).filter(|(_, length)| **length > 0) {
            let end = &mut code.symbol_ends[usize::from(*length)];
            code.symbols[usize::from(*end)] = symbol;
            *end += 1;
        }
        let mut filled = 0;
        for length in 1..=QUICK_BITS {
            for symbol in
                &code.symbols[code.symbol_ends[length - 1].into()..code.symbol_ends[length].into()]
            {
                let span = 1 << (QUICK_BITS - length);
                code.quick[filled..filled + span].fill(symbol << 4 | length as u16);
                filled += span;
            }
        }
        Ok(code)
    }

    /// The symbol that the next 16 bits begin with, and the bits of its code.
    #[inline(always)]
    pub(super) fn decode(&self, bits: u16) -> Result<(usize, u32), Fault> {
        match self.quick[usize::from(bits >> (MAX_LENGTH - QUICK_BITS))] {
            0 => self.decode_long(bits.into()),
            entry => Ok(((entry >> 4).into(), (entry & 15).into())),
        }
    }

    fn decode_long(&self, bits: u32) -> Result<(usize, u32), Fault> {
        let length = (QUICK_BITS + 1..=MAX_LENGTH)
            .find(|length| bits < self.ends[*length])
            .ok_or("it uses a code that stands for nothing")?;
        let rank = (bits - self.ends[length - 1]) >> (MAX_LENGTH - length);
        Ok((
            self.symbols[usize::from(self.symbol_ends[length - 1]) + rank as usize].into(),
            length as u32,
        ))
    }
}
