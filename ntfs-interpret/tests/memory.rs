//! A schema that is dropped gives its memory back. `NTFS_LOAD_ROUNDS` sets how often each is loaded.

use ntfs_codegen::Schema;
use ntfs_interpret::{Draft, Interpreter, LoadedSchema};
use ntfs_runtime::Value;
use ntfs_structs::{CATALOG, REFERENCE};
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};
use std::alloc::System;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// An edit keeps its texts, and the table of its struct's members if the reference is asked for.
const BYTES_PER_EDIT: usize = 300;

fn schema(field: &str, doc: &str) -> Result<Schema, ntfs_codegen::Error> {
    let text = format!(
        r#"
        [struct.Seal]
        doc = "A mark on a file."
        attribute = {{ type = 0x1000, name = "$SEAL" }}
        recognized_by = 'magic == "SEAL"'
        fields = [
          {{ name = "magic", type = "utf8", size = 4, essential = true, valid = 'magic == "SEAL"', doc = "Marks it." }},
          {{ name = "{field}", type = "FileReference", essential = false, doc = "{doc}" }},
        ]
        "#
    );
    Schema::parse_with("seal.toml", text.as_bytes(), ntfs_schema::FILES)
}

fn load_and_use(field: &str, doc: &str) {
    let loaded = LoadedSchema::new(schema(field, doc).unwrap());
    let seal = loaded.find("$SEAL").unwrap();
    let encoded = loaded.encode(seal, &Draft::Table(Vec::new()), &[]).unwrap();
    let tree = loaded.types(&CATALOG).inspect(&encoded.bytes).unwrap();
    assert!(loaded.reference(REFERENCE).iter().any(|topic| topic.name == "Seal"));
    drop(loaded);
    assert_eq!(tree.root.find(field).unwrap().doc, doc);
}

/// A tree whose elements are of two types, as the pages of a log are.
fn mixed_tree() -> Draft {
    let element = |name: &str| {
        Draft::Table(vec![("type".into(), Draft::Value(Value::Text(name.to_owned())))])
    };
    let children = Draft::List(vec![element("FileReference"), element("Seal")]);
    Draft::Table(vec![("children".into(), children)])
}

fn bytes_in_use() -> usize {
    let stats = ALLOCATOR.stats();
    stats.bytes_allocated - stats.bytes_deallocated
}

/// The bytes that a round leaves behind. It is the median, because now and then a hash table
/// doubles or the test harness allocates.
fn growth(what: &str, round: impl Fn(usize)) -> usize {
    let rounds = std::env::var("NTFS_LOAD_ROUNDS").map_or(3, |rounds| rounds.parse().unwrap());
    let mut kept = Vec::with_capacity(rounds);
    round(0);
    for number in 1..=rounds {
        let before = bytes_in_use();
        round(number);
        kept.push(bytes_in_use().saturating_sub(before));
    }
    let total: usize = kept.iter().sum();
    println!("{what}: {rounds} rounds kept {total} bytes, and {} are in use", bytes_in_use());
    kept.sort_unstable();
    kept[rounds / 2]
}

// This is one test, because the allocator counts for all threads.
#[test]
fn loading_again_keeps_only_what_is_new() {
    assert_eq!(growth("the same schema", |_| load_and_use("file", "The sealed file.")), 0);
    assert_eq!(growth("a faulty schema", |_| assert!(schema("File", "").is_err())), 0);

    let docs = growth("a new doc", |round| load_and_use("file", &format!("Edit {round}.")));
    assert!(docs < BYTES_PER_EDIT, "{docs}");
    let fields = growth("a new field", |round| load_and_use(&format!("file_{round}"), "Sealed."));
    assert!(fields < BYTES_PER_EDIT, "{fields}");

    let interpreter = Interpreter::new(schema("file", "The sealed file.").unwrap());
    let calls = growth("the calls of one interpreter", |_| {
        let seal = interpreter.catalog(&CATALOG).find("Seal").unwrap();
        interpreter.reference(REFERENCE);
        _ = interpreter.encode_tree(seal, &mixed_tree(), &[]);
    });
    assert_eq!(calls, 0);
}
