//! Decompresses LZNT1, as the schema's `Lznt1Chunk` describes it.

use super::matches::repeat;
use crate::{Error, Result};
use ntfs_structs::{LZNT1_CHUNK_SIZE, Layout, Lznt1Chunk};

const CHUNK: usize = LZNT1_CHUNK_SIZE as usize;

/// Fills `plain` with the first bytes of one compression unit. What follows their chunks may be stale.
pub(super) fn decompress_into(mut compressed: &[u8], plain: &mut [u8]) -> Result<()> {
    let mut done = 0;
    while done < plain.len() && compressed.len() >= Lznt1Chunk::FIXED_SIZE {
        let in_chunk = |error: Error| error.within(format_args!("LZNT1 chunk {}", done / CHUNK));
        let chunk = Lznt1Chunk::decode(compressed).map_err(|damage| in_chunk(damage.into()))?;
        if chunk.body.is_empty() {
            break;
        }
        match plain[done..].first_chunk_mut() {
            Some(whole) => decompress_chunk(&chunk, whole).map_err(in_chunk)?,
            None => {
                let mut whole = [0; CHUNK];
                let last = &mut plain[done..];
                decompress_chunk(&chunk, &mut whole).map_err(in_chunk)?;
                last.copy_from_slice(&whole[..last.len()]);
            }
        }
        done = plain.len().min(done + CHUNK);
        compressed = &compressed[Lznt1Chunk::FIXED_SIZE + chunk.body.len()..];
    }
    // A unit of zeros is a hole, so this one was wiped.
    if done == 0 {
        return Err(Error::damaged("it has clusters, but no LZNT1 chunk in them"));
    }
    plain[done..].fill(0);
    Ok(())
}

fn decompress_chunk(chunk: &Lznt1Chunk, plain: &mut [u8; CHUNK]) -> Result<()> {
    let produced = match chunk.header.compressed() {
        0 => {
            let size = chunk.body.len().min(CHUNK);
            plain[..size].copy_from_slice(&chunk.body[..size]);
            size
        }
        _ => decompress_body(&chunk.body, plain)?,
    };
    plain[produced..].fill(0);
    Ok(())
}

/// Says how many bytes it has produced.
fn decompress_body(mut body: &[u8], plain: &mut [u8; CHUNK]) -> Result<usize> {
    let too_long = || Error::damaged(format_args!("it gives more than {CHUNK} bytes"));
    let mut produced = 0;
    while let Some((control, rest)) = body.split_first() {
        body = rest;
        // The bit above the eight marks their end.
        let mut control = u32::from(*control) | 1 << u8::BITS;
        loop {
            let literals = (control.trailing_zeros() as usize).min(body.len());
            match (body.first_chunk::<8>(), plain[produced..].first_chunk_mut::<8>()) {
                (Some(from), Some(to)) => *to = *from,
                _ => {
                    let to = plain.get_mut(produced..produced + literals).ok_or_else(too_long)?;
                    to.copy_from_slice(&body[..literals]);
                }
            }
            body = &body[literals..];
            produced += literals;
            control = control >> literals >> 1;
            if control == 0 || body.is_empty() {
                break;
            }
            let (token, rest) = body
                .split_first_chunk()
                .ok_or_else(|| Error::damaged("its last token is cut off"))?;
            let token = usize::from(u16::from_le_bytes(*token));
            let length_bits = u16::BITS - 1 - (produced.saturating_sub(1) | 0xF).ilog2();
            let distance = (token >> length_bits) + 1;
            let length = (token & ((1 << length_bits) - 1)) + 3;
            if distance > produced {
                return Err(Error::damaged(format_args!(
                    "a token reaches {distance} bytes back, but there are only {produced}"
                )));
            }
            repeat(plain, produced, distance, length).ok_or_else(too_long)?;
            body = rest;
            produced += length;
        }
    }
    Ok(produced)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn decompress(compressed: &[u8], size: usize) -> Result<Vec<u8>> {
        let mut plain = vec![0xEE; size];
        decompress_into(compressed, &mut plain).map(|()| plain)
    }

    #[test]
    fn one_literal_and_one_token_give_a_full_chunk() {
        let plain = decompress(&[0x03, 0xB0, 0x02, 0x41, 0xFC, 0x0F], 2 * CHUNK).unwrap();
        assert_eq!(plain, [vec![b'A'; CHUNK], vec![0; CHUNK]].concat());
    }

    #[test]
    fn a_short_chunk_is_filled_with_zeros_before_the_next() {
        let plain =
            decompress(&[0x01, 0xB0, 0x00, b'a', 0x01, 0x30, b'b', b'c'], 2 * CHUNK).unwrap();
        assert_eq!((&plain[..2], &plain[CHUNK..CHUNK + 3]), (&b"a\0"[..], &b"bc\0"[..]));
    }

    #[test]
    fn an_overlapping_copy_repeats_its_pattern() {
        let plain = decompress(&[0x05, 0xB0, 0x08, b'a', b'b', b'c', 0x04, 0x20], CHUNK).unwrap();
        assert_eq!(&plain[..11], b"abcabcabca\0");
    }

    #[test]
    fn a_token_before_the_start_is_damage() {
        let error = decompress(&[0x03, 0xB0, 0x02, 0x41, 0x00, 0x10], CHUNK).unwrap_err();
        assert_eq!(
            error.to_string(),
            "LZNT1 chunk 0: a token reaches 2 bytes back, but there are only 1"
        );
    }

    #[test]
    fn what_follows_the_last_chunk_needed_is_not_looked_at() {
        let compressed = [&[0x03, 0xB0, 0x02, 0x41, 0xFC, 0x0F][..], b"stale text"].concat();
        assert_eq!(decompress(&compressed, 4000).unwrap(), [b'A'; 4000]);
        assert!(
            decompress(&compressed, CHUNK + 1).unwrap_err().to_string().contains("signature == 3")
        );
    }

    #[test]
    fn a_unit_without_a_chunk_is_damage() {
        let error = decompress(&[0; CHUNK], 2 * CHUNK).unwrap_err();
        assert_eq!(error.to_string(), "it has clusters, but no LZNT1 chunk in them");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_body_gives_the_unit_or_an_error(body in prop::collection::vec(prop_oneof![Just(0), any::<u8>()], 1..300)) {
            let header = 0xB000 | (body.len() as u16 - 1);
            if let Ok(plain) = decompress(&[&header.to_le_bytes()[..], &body].concat(), 4 * CHUNK) {
                prop_assert_eq!(plain.len(), 4 * CHUNK);
                prop_assert!(plain[CHUNK..].iter().all(|byte| *byte == 0));
            }
        }

        #[test]
        fn literals_come_back(text in prop::collection::vec(any::<u8>(), 1..2000)) {
            let body: Vec<u8> = text.chunks(8).flat_map(|group| [&[0], group].concat()).collect();
            let header = 0xB000 | (body.len() as u16 - 1);
            let plain = decompress(&[&header.to_le_bytes()[..], &body].concat(), CHUNK).unwrap();
            prop_assert_eq!(&plain[..text.len()], &text[..]);
        }
    }
}
