//! Times the generated types beside hand-written ones, on the records of an extracted $MFT.
//!
//! usage: cargo run --release --manifest-path benches/Cargo.toml -- MFT [WORK]
//!
//! WORK is a part of the name of one row, to profile that alone.

mod by_hand;

use binrw::{BinRead, BinWrite};
use ntfs_structs::{AttributeType, FileRecord, Restored, owned};
use std::hint::black_box;
use std::io::Cursor;
use std::time::Instant;

const RECORD_SIZE: usize = 1024;
/// Both sides of a comparison take turns this often, so that a drifting machine slows them alike.
const ROUNDS: usize = 31;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("usage: ntfs-benches MFT [WORK]")?;
    let mft = std::fs::read(path)?;
    let is_intact = |bytes: &&[u8]| owned::FileRecord::read(&mut Cursor::new(bytes)).is_ok();
    let records: Vec<&[u8]> = mft.chunks_exact(RECORD_SIZE).filter(is_intact).collect();
    let names: Vec<Vec<u8>> = records.iter().flat_map(|record| file_names(record)).collect();
    println!("{} records, {} names\n", records.len(), names.len());
    println!("{:<46} {:>8} {:>8} {:>6}  Range", "Work", "Ours", "Peer", "Ratio");
    compare_names(&names)?;
    compare_records(&records)?;
    Ok(())
}

/// The bytes of a record's $FILE_NAME values.
fn file_names(record: &[u8]) -> Vec<Vec<u8>> {
    let restored = Restored::new::<FileRecord>(record.to_vec());
    let Ok(record) = restored.decode::<FileRecord>() else { return Vec::new() };
    let names =
        record.attributes.iter().flatten().filter(|own| own.r#type == AttributeType::FILE_NAME);
    names.filter_map(|name| Some(name.value?.bytes().to_vec())).collect()
}

fn compare_names(names: &[Vec<u8>]) -> binrw::BinResult<()> {
    compare(
        "Read owned::FileName",
        names.len(),
        || read_all::<owned::FileName>(names),
        || read_all::<by_hand::FileName>(names),
    );

    let mut ours = Vec::new();
    let mut theirs = Vec::new();
    for bytes in names {
        let mut own = owned::FileName::read(&mut Cursor::new(bytes))?;
        let mut other = by_hand::FileName::read(&mut Cursor::new(bytes))?;
        own.name.push('x');
        other.name.push('x');
        assert_eq!(written(&own)?, written(&other)?);
        ours.push(own);
        theirs.push(other);
    }
    compare(
        "Write it, after a change of name",
        names.len(),
        || write_all(&ours),
        || write_all(&theirs),
    );
    Ok(())
}

fn compare_records(records: &[&[u8]]) -> binrw::BinResult<()> {
    let peer = || {
        for (number, bytes) in records.iter().enumerate() {
            let entry = mft::MftEntry::from_buffer(bytes.to_vec(), number as u64).unwrap();
            for attribute in entry.iter_attributes() {
                black_box(&attribute);
            }
        }
    };
    compare(
        "Read owned::FileRecord",
        records.len(),
        || read_all::<owned::FileRecord>(records),
        peer,
    );

    let mut values = Vec::new();
    for bytes in records {
        let value = owned::FileRecord::read(&mut Cursor::new(bytes))?;
        assert_eq!(written(&value)?, *bytes);
        values.push(value);
    }
    compare("Write it back", records.len(), || write_all(&values), peer);
    drop(values);

    let views = || {
        for bytes in records {
            let restored = Restored::new::<FileRecord>(bytes.to_vec());
            let record: FileRecord = restored.decode().unwrap();
            for attribute in record.attributes {
                let attribute = attribute.unwrap();
                black_box(&attribute);
                if let Some(value) = attribute.value {
                    black_box(&value.get());
                }
            }
        }
    };
    compare("A FileRecord view and each attribute's value", records.len(), views, peer);
    Ok(())
}

fn read_all<T: for<'a> BinRead<Args<'a> = ()>>(all: &[impl AsRef<[u8]>]) {
    for bytes in all {
        black_box(&T::read_le(&mut Cursor::new(bytes.as_ref())).unwrap());
    }
}

fn write_all<T: for<'a> BinWrite<Args<'a> = ()>>(values: &[T]) {
    let mut out = Cursor::new(Vec::new());
    for value in values {
        out.set_position(0);
        value.write_le(&mut out).unwrap();
        black_box(&out);
    }
}

fn written<T: for<'a> BinWrite<Args<'a> = ()>>(value: &T) -> binrw::BinResult<Vec<u8>> {
    let mut out = Cursor::new(Vec::new());
    value.write_le(&mut out)?;
    Ok(out.into_inner())
}

/// Prints the round with the middle ratio, and the range of the middle half of all rounds.
fn compare(work: &str, count: usize, ours: impl Fn(), peer: impl Fn()) {
    if std::env::args().nth(2).is_some_and(|wanted| !work.contains(&wanted)) {
        return;
    }
    let nanoseconds_each = |run: &dyn Fn()| {
        let start = Instant::now();
        run();
        start.elapsed().as_secs_f64() * 1e9 / count as f64
    };
    let mut rounds: Vec<(f64, f64)> =
        (0..ROUNDS).map(|_| (nanoseconds_each(&ours), nanoseconds_each(&peer))).collect();
    let ratio = |(ours, peer): (f64, f64)| ours / peer;
    rounds.sort_by(|first, second| ratio(*first).total_cmp(&ratio(*second)));
    let middle = rounds[ROUNDS / 2];
    let low = ratio(rounds[ROUNDS / 4]);
    let high = ratio(rounds[ROUNDS * 3 / 4]);
    println!(
        "{work:<46} {:>5.0} ns {:>5.0} ns {:>6.2}  {low:.2}-{high:.2}",
        middle.0,
        middle.1,
        ratio(middle)
    );
}
