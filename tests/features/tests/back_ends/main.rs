//! Every type decodes alike through generated code, the interpreter and its owned type, and is
//! written back as it was: every example and sample, whole and with seeded damage.

mod edits;
mod writing;

use fastrand::Rng;
use ntfs_codegen::Schema;
use ntfs_interpret::Interpreter;
use ntfs_runtime::{Catalog, Inspection, Topic, Type};
use writing::OwnedTypes;

/// Damaged copies of each example.
const ROUNDS: usize = 60;

fn samples() -> Vec<Vec<u8>> {
    let paths = std::fs::read_dir("../samples").unwrap().map(|entry| entry.unwrap().path());
    let dumps = paths.filter(|path| path.is_file()).map(|path| std::fs::read(path).unwrap());
    dumps.map(|dump| ntfs_hexdump::parse(&dump).unwrap()).collect()
}

fn spoil(random: &mut Rng, sound: &[u8]) -> Vec<u8> {
    let mut bytes = sound.to_vec();
    for _ in 0..random.usize(1..4) {
        // Lengths and offsets gather near the start.
        let reach = [24, 128, 512, usize::MAX][random.usize(..4)].min(bytes.len());
        let at = random.usize(..reach);
        bytes[at] = [0, 1, 0xFF, bytes[at].wrapping_add(8), random.u8(..)][random.usize(..5)];
    }
    match random.u8(..6) {
        0 => bytes.truncate(random.usize(..bytes.len())),
        1 => bytes.extend(sound),
        _ => {}
    }
    bytes
}

fn assert_alike(compiled: &Inspection, interpreted: &Inspection, case: impl Fn() -> String) {
    if compiled.root != interpreted.root {
        let pairs = compiled.root.walk().zip(interpreted.root.walk());
        let ((path, one), (_, other)) = pairs.filter(|(one, other)| one != other).last().unwrap();
        panic!("{} at `{path}`\ncompiled: {one:?}\ninterpreted: {other:?}", case());
    }
    assert_eq!((&compiled.bytes, &compiled.fixups), (&interpreted.bytes, &interpreted.fixups));
}

/// Whether the bytes are damaged as that type.
fn compare_on(compiled: &Type, interpreted: &Type, bytes: &[u8]) -> bool {
    let case = || format!("{} of {bytes:02x?}", compiled.name());
    assert_eq!(compiled.recognizes(bytes), interpreted.recognizes(bytes), "{}", case());
    assert_eq!(compiled.outline(bytes), interpreted.outline(bytes), "{}", case());
    let tree = compiled.inspect(bytes);
    assert_alike(&tree, &interpreted.inspect(bytes), case);
    tree.root.is_damaged()
}

fn compare(
    schema: Schema,
    catalog: &Catalog,
    reference: &[Topic],
    visit_all: fn(&mut OwnedTypes),
    samples: &[Vec<u8>],
) {
    let mut owned_types = OwnedTypes::default();
    visit_all(&mut owned_types);
    let (interpreter, mut random) = (Interpreter::new(schema), Rng::with_seed(10));
    let examples = |name: Option<&str>| {
        let topics = reference.iter().filter(|topic| name.is_none_or(|name| topic.name == name));
        Vec::from_iter(topics.flat_map(|topic| topic.examples).map(|example| example.1))
    };
    let mut outcomes = [0; 2];
    let mut edits = 0;
    for compiled in catalog.iter() {
        let interpreted = interpreter.find(compiled.name()).unwrap();
        assert!(compiled.names().eq(interpreted.names()));
        let samples = samples.iter().map(Vec::as_slice);
        let mut own = examples(Some(compiled.name()));
        own.extend(samples.clone().filter(|bytes| compiled.recognizes(bytes)));
        for bytes in &own {
            edits += owned_types.check_edits(&interpreter, compiled, bytes);
        }
        if own.is_empty() {
            own = examples(None);
        }
        let damaged =
            own.iter().flat_map(|sound| [*sound; ROUNDS]).map(|sound| spoil(&mut random, sound));
        let whole = examples(None)
            .into_iter()
            .chain(samples)
            .map(|bytes| bytes[..bytes.len().min(1024)].to_vec());
        for bytes in whole.chain(own.iter().map(|bytes| bytes.to_vec())).chain(damaged) {
            outcomes[usize::from(compare_on(compiled, interpreted, &bytes))] += 1;
            owned_types.check(compiled, &bytes);
            writing::check_json(&interpreter, interpreted, &bytes);
        }
    }
    assert!(outcomes.iter().all(|count| *count > 100), "sound and damaged: {outcomes:?}");
    assert!(edits >= 10, "{edits}");
    let topics = interpreter.reference(&[]);
    for topic in reference {
        let other = topics.iter().find(|other| other.name == topic.name).unwrap();
        assert_eq!(format!("{topic:?}"), format!("{other:?}"));
    }
    assert!(interpreter.test_examples().iter().all(|example| example.fault.is_none()));
}

#[test]
fn ntfs() {
    let schema = Schema::load(ntfs_schema::FOLDER).unwrap();
    compare(
        schema,
        &ntfs_structs::CATALOG,
        ntfs_structs::REFERENCE,
        ntfs_structs::owned::visit_all,
        &samples(),
    );
}

#[test]
fn the_corners_of_the_language() {
    use ntfs_feature_tests::corners::{CATALOG, REFERENCE, owned};
    compare(Schema::load("schema").unwrap(), &CATALOG, REFERENCE, owned::visit_all, &[]);
}

#[test]
fn the_language_reference() {
    use ntfs_feature_tests::reference::{CATALOG, REFERENCE, owned};
    compare(
        Schema::load(concat!(env!("OUT_DIR"), "/reference.toml")).unwrap(),
        &CATALOG,
        REFERENCE,
        owned::visit_all,
        &[],
    );
}

#[test]
fn a_schema_that_imports() {
    use ntfs_feature_tests::importing::{CATALOG, REFERENCE, owned};
    let schema = Schema::load_with(&["importing"], ntfs_schema::FILES).unwrap();
    compare(schema.without_unused_imports(), &CATALOG, REFERENCE, owned::visit_all, &[]);
}
