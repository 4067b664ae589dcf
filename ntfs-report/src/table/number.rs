//! Writes numbers in decimal. A row has many, and most need neither a call nor a loop.

const EIGHT_DIGITS: u64 = 100_000_000;
const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

#[inline(always)]
pub(super) fn push_number(number: u64, out: &mut Vec<u8>) {
    match number {
        ..10 => out.push(b'0' + number as u8),
        10..EIGHT_DIGITS => push_short(number, out),
        _ => push_long(number, out),
    }
}

#[inline(always)]
fn push_short(number: u64, out: &mut Vec<u8>) {
    let digits = digits(number);
    let unused = digits.trailing_zeros() / 8;
    out.extend_from_slice(&((digits | ZEROS) >> (8 * unused)).to_le_bytes());
    out.truncate(out.len() - unused as usize);
}

fn push_long(number: u64, out: &mut Vec<u8>) {
    match number / EIGHT_DIGITS {
        // Most are LSNs, USNs and Unix times, of ten digits.
        head @ 10..100 => out.extend_from_slice(&[b'0' + head as u8 / 10, b'0' + head as u8 % 10]),
        head => push_number(head, out),
    }
    out.extend_from_slice(&(digits(number % EIGHT_DIGITS) | ZEROS).to_le_bytes());
}

/// A digit in each byte, the first in the lowest. Each step divides all parts of the word at once.
#[inline(always)]
fn digits(number: u64) -> u64 {
    let fours = (number / 10_000) | ((number % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let twos = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | ((twos - 10 * tens) << 8)
}

#[test]
fn numbers_are_those_of_the_standard_library() {
    let powers = (0..20).map(|power| 10_u64.pow(power));
    let edges = powers.flat_map(|power| [power - 1, power, power + 1]);
    for number in (0..10_000).flat_map(|part| [part, part * 10_001]).chain(edges).chain([u64::MAX])
    {
        let mut out = b"x".to_vec();
        push_number(number, &mut out);
        assert_eq!(out, format!("x{number}").into_bytes());
    }
}
