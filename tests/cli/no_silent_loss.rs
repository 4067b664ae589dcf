//! Seeded damage to every kind of source, through every command: the output is that of the intact
//! source, or something says that it is not.
//!
//! The exceptions are those of "Damage that goes unnoticed" in `docs/limits.md`:
//!
//! - Bytes that no checksum or neighbour covers can change a value. So a changed value is a failure
//!   only in a source that has checksums; in any other, a row must still not be lost.
//! - `slack` and `carve`, and the timeline's rows from slack, search bytes that nothing describes.
//!   So does `logfile --events` for the steps of an event, and `bitmap` has only values.
//! - A flipped bit may turn a name, an attribute or a flag into another valid one.
//! - What lies behind the last record of an extracted $J, $MFT or index leaves no trace.

use crate::support::ewf::{Acquisition, Flavour};
use crate::support::log::{EPOCH, Log, Name, PAGE};
use crate::support::{Image, Run, Saved, reference, save, unpack};
use fastrand::Rng;
use ntfs_volume::structs::{AttributeType, UsnReasons};

const COMMANDS: [&[&str]; 20] = [
    &["info"],
    &["ls", "-r", "--deleted"],
    &["mft"],
    &["record", "/docs/big.txt"],
    &["cat", "/docs/big.txt"],
    &["extract", "--deleted", "--dry-run", "--hash", "md5"],
    &["extract", "/docs", "-o"],
    &["index"],
    &["attrdef"],
    &["objid"],
    &["secure"],
    &["bitmap"],
    &["shadows"],
    &["usn"],
    &["logfile"],
    &["logfile", "--events"],
    &["slack"],
    &["timeline"],
    &["carve"],
    &["check"],
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Harm {
    Cut,
    ZeroedPage,
    JunkSector,
    FlippedBit,
}

struct Kind {
    name: &'static str,
    bytes: Vec<u8>,
    /// Whether checksums cover all its content.
    is_sealed: bool,
    /// Whether nothing states where its last record ends.
    has_open_end: bool,
}

fn journal() -> Vec<u8> {
    let name = Name(5, "a name of just thirty-four letters");
    let record = |usn| name.journal_record(reference(70, 1), usn, EPOCH, UsnReasons::CLOSE, false);
    (0..8 * PAGE as u64).step_by(128).flat_map(record).collect()
}

fn kinds() -> Vec<Kind> {
    let mut log = Log::new(1);
    (100..160).for_each(|record| _ = log.create(record, Name(5, "file.txt")).end());
    let log = log.bytes();
    let mut image = Image::new("cluster-512");
    let plain = image.save();
    let extracted = |name| plain.run("cat", &[name]).bytes;
    for (index, cluster) in log.chunks(512).enumerate() {
        let at = image.locate("/$LogFile", AttributeType::DATA, index * 512);
        image.bytes[at..][..512].copy_from_slice(cluster);
    }
    let acquisition = Acquisition { table_chunks: 100, ..Acquisition::new(Flavour::E01) };
    let container = |name| unpack(&format!("containers/{name}"));
    let kind = |name, bytes| Kind { name, bytes, is_sealed: false, has_open_end: false };
    vec![
        Kind { is_sealed: true, ..kind("E01", acquisition.segments(&image.bytes).remove(0)) },
        Kind { is_sealed: true, ..kind("zip", container("collection.zip")) },
        kind("VHD", container("base.vhd")),
        kind("VHDX", container("base.vhdx")),
        kind("VMDK", container("stream.vmdk")),
        kind("QCOW2", container("base.qcow2")),
        Kind { has_open_end: true, ..kind("$MFT", image.mft()) },
        Kind { has_open_end: true, ..kind("$J", journal()) },
        Kind { has_open_end: true, ..kind("$I30", extracted("/tree:$I30")) },
        kind("$LogFile", log),
        kind("$SDS", extracted("/$Secure:$SDS")),
        kind("$AttrDef", extracted("/$AttrDef")),
        kind("raw", image.bytes),
    ]
}

/// Harms a sector that holds something, and says whether that reaches the last one.
fn harm(bytes: &mut Vec<u8>, how: Harm, random: &mut Rng) -> bool {
    let is_used = |sector: &[u8]| sector.iter().any(|byte| *byte != sector[0]);
    let sectors = bytes.chunks(512).enumerate().filter(|(_, sector)| is_used(sector));
    let used = Vec::from_iter(sectors.map(|(index, _)| index * 512));
    // Half of the harm goes to the structures, which are far fewer than the bytes of content.
    let is_structure = |at: &&usize| {
        [b"FILE", b"INDX", b"RCRD"].iter().any(|mark| bytes[**at..].starts_with(*mark))
    };
    let structures = Vec::from_iter(used.iter().filter(is_structure).copied());
    let among = if structures.is_empty() || random.bool() { &used } else { &structures };
    let start = among[random.usize(..among.len())];
    let end = bytes.len().min(start + 512);
    let page = start - start % PAGE..bytes.len().min(start - start % PAGE + PAGE);
    match how {
        Harm::Cut => bytes.truncate(start),
        Harm::ZeroedPage => bytes[page.clone()].fill(0),
        Harm::JunkSector => random.fill(&mut bytes[start..end]),
        Harm::FlippedBit => bytes[random.usize(start..end)] ^= 1 << random.u8(..8),
    }
    how == Harm::Cut || how == Harm::ZeroedPage && used.last().is_some_and(|last| *last < page.end)
}

fn run(saved: &Saved, command: &[&str]) -> Run {
    let out = saved.beside("out");
    _ = std::fs::remove_dir_all(&out);
    match command {
        ["cat", rest @ ..] => saved.run("cat", rest),
        [name, rest @ .., "-o"] => saved.jsonl(name, &[rest, &["-o", &out]].concat()),
        [name, rest @ ..] => saved.jsonl(name, rest),
        [] => unreachable!(),
    }
}

fn says_so(harmed: &Run, intact: &Run) -> bool {
    let is_new_warning = |line: &str| line.starts_with("warning") && !intact.stderr.contains(line);
    let marks =
        |run: &Run| ["\"damage\":\"", "damaged"].map(|mark| run.stdout.matches(mark).count());
    harmed.status != intact.status
        || harmed.stderr.lines().any(is_new_warning)
        || marks(harmed) != marks(intact)
}

/// How much of the output the format vouches for without a checksum.
fn amount(command: &[&str], run: &Run) -> usize {
    match command {
        ["cat", ..] => run.bytes.len(),
        ["slack" | "carve" | "bitmap"] | ["logfile", "--events"] => 0,
        ["timeline"] => {
            let is_counted = |line: &&str| {
                line.contains("$STANDARD_INFORMATION") && line.contains("created")
                    || line.contains("\"usn\"")
            };
            run.stdout.lines().filter(is_counted).count()
        }
        _ => run.stdout.lines().count(),
    }
}

#[test]
fn a_difference_never_goes_unsaid() {
    let rounds = std::env::var("NTFS_MUTATION_ROUNDS").map_or(3, |rounds| rounds.parse().unwrap());
    let mut failures = Vec::new();
    let mut noticed = 0;
    for kind in kinds() {
        let saved = save(&kind.bytes);
        let all = COMMANDS.iter().map(|command| (*command, run(&saved, command)));
        let commands = Vec::from_iter(all.filter(|(_, intact)| intact.status == 0));
        assert!(commands.len() >= 2, "{}", kind.name);
        for how in [Harm::Cut, Harm::ZeroedPage, Harm::JunkSector, Harm::FlippedBit] {
            for seed in 0..rounds {
                let mut bytes = kind.bytes.clone();
                let reaches_end = harm(&mut bytes, how, &mut Rng::with_seed(4 * seed + how as u64));
                std::fs::write(saved.path(), bytes).unwrap();
                for (command, intact) in &commands {
                    let harmed = run(&saved, command);
                    if says_so(&harmed, intact) {
                        noticed += 1;
                        continue;
                    }
                    // `carve` searches a zip as the bytes that it is.
                    let is_sealed = kind.is_sealed && (kind.name, command[0]) != ("zip", "carve");
                    let is_excused =
                        kind.has_open_end && reaches_end && (kind.name, how) != ("$MFT", Harm::Cut)
                            || !is_sealed && how == Harm::FlippedBit
                            || !is_sealed && amount(command, &harmed) >= amount(command, intact);
                    if harmed.bytes != intact.bytes && !is_excused {
                        failures.push(format!("{}, {how:?}, seed {seed}: {command:?}", kind.name));
                    }
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
    assert!(noticed > 100, "the harm must be of a kind that matters: {noticed}");
}
