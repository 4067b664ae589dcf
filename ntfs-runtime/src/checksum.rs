//! The checksums that a schema can ask for.

/// A way to sum up bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Checksum {
    /// The CRC-32 of zip, PNG and GPT.
    Crc32,
    /// The CRC-32 with Castagnoli's polynomial, as in VHDX.
    Crc32c,
    /// The sum of zlib and of Expert Witness images.
    Adler32,
    /// The bytes added up, modulo 2^32.
    ByteSum,
    /// The hash of $Secure: each whole 32-bit word is added after rotating the sum left by 3.
    RotatingSum,
}

impl Checksum {
    /// The sum of `bytes`.
    pub fn of(self, bytes: &[u8]) -> u32 {
        static CASTAGNOLI: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISCSI);
        match self {
            Self::Crc32 => crc32fast::hash(bytes),
            Self::Crc32c => CASTAGNOLI.checksum(bytes),
            Self::Adler32 => simd_adler32::adler32(&bytes),
            Self::ByteSum => bytes.iter().fold(0, |sum, byte| sum.wrapping_add((*byte).into())),
            Self::RotatingSum => (bytes.as_chunks().0.iter())
                .fold(0, |sum, word| sum.rotate_left(3).wrapping_add(u32::from_le_bytes(*word))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Checksum::*;

    #[test]
    fn each_gives_its_published_check_value() {
        let sums = [Crc32, Crc32c, Adler32, ByteSum].map(|kind| kind.of(b"123456789"));
        assert_eq!(sums, [0xCBF4_3926, 0xE306_9283, 0x091E_01DE, 477]);
        assert_eq!(RotatingSum.of(&[0, 0, 0, 0x80, 1, 0, 0, 0, 9]), 5);
    }
}
