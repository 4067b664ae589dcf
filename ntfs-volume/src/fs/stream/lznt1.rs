//! Unpacks LZNT1, as the schema's `Lznt1Chunk` describes it.

use crate::{Error, Result};
use ntfs_structs::{LZNT1_CHUNK_SIZE, Layout, Lznt1Chunk};

const CHUNK: usize = LZNT1_CHUNK_SIZE as usize;

/// The first `size` plain bytes of one compression unit. What follows their chunks may be stale.
pub(super) fn unpack(mut packed: &[u8], size: usize) -> Result<Vec<u8>> {
    let mut plain = Vec::with_capacity(size);
    while plain.len() < size && packed.len() >= Lznt1Chunk::FIXED_SIZE {
        let start = plain.len();
        let in_chunk = |error: Error| error.within(format_args!("LZNT1 chunk {}", start / CHUNK));
        let chunk = Lznt1Chunk::decode(packed).map_err(|damage| in_chunk(damage.into()))?;
        match chunk.header.compressed() {
            _ if chunk.body.is_empty() => break,
            0 => plain.extend_from_slice(&chunk.body),
            _ => unpack_body(&chunk.body, &mut plain).map_err(in_chunk)?,
        }
        plain.resize(start + CHUNK, 0);
        packed = &packed[Lznt1Chunk::FIXED_SIZE + chunk.body.len()..];
    }
    // A unit of zeros is a hole, so this one was wiped.
    if plain.is_empty() {
        return Err(Error::damaged("it has clusters, but no LZNT1 chunk in them"));
    }
    plain.resize(size, 0);
    Ok(plain)
}

fn unpack_body(body: &[u8], plain: &mut Vec<u8>) -> Result<()> {
    let (start, mut bytes) = (plain.len(), body.iter().copied());
    while let Some(control) = bytes.next() {
        for bit in 0..u8::BITS {
            let Some(first) = bytes.next() else { break };
            let produced = plain.len() - start;
            if control >> bit & 1 == 0 {
                plain.push(first);
            } else {
                let second =
                    bytes.next().ok_or_else(|| Error::damaged("its last token is cut off"))?;
                let token = usize::from(u16::from_le_bytes([first, second]));
                let distance_bits =
                    (usize::BITS - produced.saturating_sub(1).leading_zeros()).max(4);
                let length_bits = u16::BITS - distance_bits;
                let (distance, length) =
                    ((token >> length_bits) + 1, (token & ((1 << length_bits) - 1)) + 3);
                if distance > produced {
                    return Err(Error::damaged(format_args!(
                        "a token reaches {distance} bytes back, but there are only {produced}"
                    )));
                }
                // The copy may overlap what it produces, so it goes in pieces of at most `distance`.
                let (from, end) = (plain.len() - distance, plain.len() + length);
                while plain.len() < end {
                    plain.extend_from_within(
                        from..from + (end - plain.len()).min(plain.len() - from),
                    );
                }
            }
            if plain.len() - start > CHUNK {
                return Err(Error::damaged(format_args!("it gives more than {CHUNK} bytes")));
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    #[test]
    fn one_literal_and_one_token_give_a_full_chunk() {
        let plain = unpack(&[0x03, 0xB0, 0x02, 0x41, 0xFC, 0x0F], 2 * CHUNK).unwrap();
        assert_eq!(plain, [vec![b'A'; CHUNK], vec![0; CHUNK]].concat());
    }

    #[test]
    fn a_short_chunk_is_filled_with_zeros_before_the_next() {
        let plain = unpack(&[0x01, 0xB0, 0x00, b'a', 0x01, 0x30, b'b', b'c'], 2 * CHUNK).unwrap();
        assert_eq!((&plain[..2], &plain[CHUNK..CHUNK + 3]), (&b"a\0"[..], &b"bc\0"[..]));
    }

    #[test]
    fn an_overlapping_copy_repeats_its_pattern() {
        let plain = unpack(&[0x05, 0xB0, 0x08, b'a', b'b', b'c', 0x04, 0x20], CHUNK).unwrap();
        assert_eq!(&plain[..11], b"abcabcabca\0");
    }

    #[test]
    fn a_token_before_the_start_is_damage() {
        let error = unpack(&[0x03, 0xB0, 0x02, 0x41, 0x00, 0x10], CHUNK).unwrap_err();
        assert_eq!(
            error.to_string(),
            "LZNT1 chunk 0: a token reaches 2 bytes back, but there are only 1"
        );
    }

    #[test]
    fn what_follows_the_last_chunk_needed_is_not_looked_at() {
        let packed = [&[0x03, 0xB0, 0x02, 0x41, 0xFC, 0x0F][..], b"stale text"].concat();
        assert_eq!(unpack(&packed, 4000).unwrap(), [b'A'; 4000]);
        assert!(unpack(&packed, CHUNK + 1).unwrap_err().to_string().contains("signature == 3"));
    }

    #[test]
    fn a_unit_without_a_chunk_is_damage() {
        let error = unpack(&[0; CHUNK], 2 * CHUNK).unwrap_err();
        assert_eq!(error.to_string(), "it has clusters, but no LZNT1 chunk in them");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_body_gives_the_unit_or_an_error(body in prop::collection::vec(prop_oneof![Just(0), any::<u8>()], 1..300)) {
            let header = 0xB000 | (body.len() as u16 - 1);
            if let Ok(plain) = unpack(&[&header.to_le_bytes()[..], &body].concat(), 4 * CHUNK) {
                prop_assert_eq!(plain.len(), 4 * CHUNK);
                prop_assert!(plain[CHUNK..].iter().all(|byte| *byte == 0));
            }
        }

        #[test]
        fn literals_come_back(text in prop::collection::vec(any::<u8>(), 1..2000)) {
            let body: Vec<u8> = text.chunks(8).flat_map(|group| [&[0], group].concat()).collect();
            let header = 0xB000 | (body.len() as u16 - 1);
            let plain = unpack(&[&header.to_le_bytes()[..], &body].concat(), CHUNK).unwrap();
            prop_assert_eq!(&plain[..text.len()], &text[..]);
        }
    }
}
