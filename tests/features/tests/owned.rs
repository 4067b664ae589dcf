//! Owned types as a binrw user meets them.

use binrw::{BinRead, BinWrite, binrw};
use ntfs_runtime::rt::owned::{OwnedStruct, Visitor};
use ntfs_runtime::{Draft, Value};
use ntfs_structs::owned::{self, Attribute, AttributeValue, FileName, FileRecord};
use ntfs_structs::{AttributeType, Damage, EncodeError, FileAttributes, FileTime, Guid};
use ntfs_structs::{Inspect, Layout, Restored, Run};
use serde_json::json;
use std::io::Cursor;

fn sample(name: &str) -> Vec<u8> {
    ntfs_hexdump::parse(&std::fs::read(format!("../samples/{name}.hex")).unwrap()).unwrap()
}

fn record() -> FileRecord {
    FileRecord::read(&mut Cursor::new(sample("file_record"))).unwrap()
}

fn try_bytes<T: for<'a> BinWrite<Args<'a>: Default>>(value: &T) -> binrw::BinResult<Vec<u8>> {
    let mut out = Cursor::new(Vec::new());
    value.write_le(&mut out).map(|()| out.into_inner())
}

fn bytes<T: for<'a> BinWrite<Args<'a>: Default>>(value: &T) -> Vec<u8> {
    try_bytes(value).unwrap()
}

fn refusal<T: for<'a> BinWrite<Args<'a>: Default>>(value: &T) -> String {
    try_bytes(value).unwrap_err().custom_err::<EncodeError>().unwrap().to_string()
}

fn name_of(record: &mut FileRecord) -> &mut FileName {
    let mut values = record.attributes.iter_mut().filter_map(|attribute| attribute.value.as_mut());
    values
        .find_map(
            |value| if let AttributeValue::FileName(name) = value { Some(name) } else { None },
        )
        .unwrap()
}

#[test]
fn owned_types_and_scalars_nest_in_a_big_endian_struct_at_any_position() {
    #[binrw]
    #[brw(big, magic = b"ab")]
    #[derive(Debug, PartialEq)]
    struct Pair {
        first: FileName,
        second: FileRecord,
        #[br(count = 2)]
        sids: Vec<owned::Sid>,
        time: FileTime,
        #[brw(little)]
        flags: FileAttributes,
        id: Guid,
    }
    let first = name_of(&mut record()).clone();
    let sid = [1, 1, 0, 0, 0, 0, 0, 5, 18, 0, 0, 0];
    let rest =
        [&sid[..], &sid, &1_u64.to_be_bytes(), &[2, 0, 0, 0], &Vec::from_iter(0..16)].concat();
    let all = [&b"...ab"[..], &bytes(&first), &sample("file_record"), &rest, b"more"].concat();
    let mut stream = Cursor::new(&all);
    stream.set_position(3);
    let pair = Pair::read(&mut stream).unwrap();
    assert_eq!(
        (&pair.first, &pair.second, pair.time, pair.flags),
        (&first, &record(), FileTime(1), FileAttributes::HIDDEN)
    );
    assert_eq!(pair.id.to_string(), "00010203-0405-0607-0809-0a0b0c0d0e0f");
    assert_eq!(bytes(&pair), all[3..stream.position() as usize]);
    assert_eq!(&all[stream.position() as usize..], b"more");
}

#[test]
fn damage_is_an_error_with_its_position_and_field() {
    let mut torn = [vec![0; 100], sample("file_record")].concat();
    torn[100 + 1022] ^= 1;
    let mut stream = Cursor::new(torn);
    stream.set_position(100);
    let error = FileRecord::read(&mut stream).unwrap_err();
    assert!(matches!(error, binrw::Error::Custom { pos: 1122, .. }), "{error}");
    assert_eq!(
        (error.custom_err::<Damage>().unwrap().field(), stream.position()),
        ("update_sequence", 100)
    );

    let mut claims_gigabytes = sample("file_record")[56..].to_vec();
    claims_gigabytes[4..8].copy_from_slice(&0xFFFF_FFF8_u32.to_le_bytes());
    let error = Attribute::read(&mut Cursor::new(claims_gigabytes)).unwrap_err();
    assert!(error.to_string().contains("cut off: needs 4294967288 bytes"), "{error}");
}

#[test]
fn a_large_struct_is_read_whole() {
    let content = Vec::from_iter((0..100_000).map(|at| at as u8));
    assert_eq!(owned::Data::read(&mut Cursor::new(&content)).unwrap().content, content);
    let value = Some(AttributeValue::Data(owned::Data { content, ..Default::default() }));
    let written = bytes(&Attribute { value: value.clone(), ..Default::default() });
    let attribute =
        Attribute::read(&mut Cursor::new([written, vec![7; 1 << 20]].concat())).unwrap();
    assert_eq!(
        (attribute.r#type, attribute.length, attribute.value),
        (AttributeType::DATA, 100_024, value)
    );
}

#[test]
fn a_view_converts_with_all_that_lies_between_its_fields() {
    let restored = Restored::new::<ntfs_structs::FileRecord>(sample("file_record"));
    let mut view: ntfs_structs::FileRecord = restored.decode().unwrap();
    assert_eq!(view.to_owned(), Ok(record()));
    let second = view.attributes.iter().nth(1).unwrap().unwrap();
    assert_eq!(second.to_owned().as_ref(), Ok(&record().attributes[1]));
    assert_eq!(second.value.unwrap().get().unwrap().to_owned().ok(), record().attributes[1].value);
    assert_eq!(view.base.to_owned(), Ok(record().base));
    view.sequence = 77;
    let changed = view.to_owned().unwrap();
    assert_eq!((changed.sequence, changed.attributes.len()), (77, record().attributes.len()));
}

#[test]
fn a_changed_name_moves_all_that_follows() {
    for length in [0, 1, 9, 10, 11, 12, 13, 200] {
        let mut changed = record();
        name_of(&mut changed).name = "ä".repeat(length);
        let written = bytes(&changed);
        let mut back = FileRecord::read(&mut Cursor::new(&written)).unwrap();
        assert_eq!((written.len(), name_of(&mut back).name_length), (1024, length as u8));
        assert_eq!(back.attributes[1].length as usize, (24 + 66 + 2 * length).next_multiple_of(8));
        assert_eq!(
            back.used_size - back.attributes[1].length,
            changed.used_size - changed.attributes[1].length
        );
        assert_eq!(back.attributes[2..], changed.attributes[2..]);
    }
}

#[test]
fn what_cannot_be_written_is_named() {
    let with = |change: fn(&mut FileRecord)| {
        let mut changed = record();
        change(&mut changed);
        refusal(&changed)
    };
    let refusals = [
        with(|record| name_of(record).name = "x".repeat(256)),
        with(|record| name_of(record).namespace.0 = 9),
        with(|record| record.signature = "BAAD".into()),
        with(|record| record.attributes[1].r#type = AttributeType::DATA),
        with(|record| record.attributes[1].runs = Some(vec![])),
        with(|record| record.attributes.extend(vec![record.attributes[1].clone(); 9])),
    ];
    let expected = [
        "attributes[1].value.name: `name_length` would have to be 256, but its limit is 255",
        "attributes[1].value.namespace: expected namespace <= 3, found 0x9",
        "signature: expected signature == \"FILE\", found \"BAAD\"",
        "attributes[1].value: it holds FileName, but the value of `attribute_type` selects Data",
        "attributes[1].resident_header: it is given, but is there only if `non_resident == 0`",
        "its fields take 1400 bytes, but its length, `(update_sequence_count - 1) * UPDATE_SEQUENCE_STRIDE`, is 1024",
    ];
    assert_eq!(refusals, expected);
}

#[test]
fn runs_give_the_header_its_numbers() {
    let runs = vec![Run::new(0x80, Some(0x1234)), Run::new(2, None), Run::new(1, Some(0x1200))];
    let written = bytes(&Attribute {
        r#type: AttributeType::DATA,
        name: "ads".into(),
        runs: Some(runs),
        ..Default::default()
    });
    let view = ntfs_structs::Attribute::decode(&written).unwrap();
    let header = view.non_resident_header.unwrap();
    assert_eq!(
        (view.length, view.name_offset, header.runs_offset, header.last_vcn),
        (88, 64, 72, 0x82)
    );
    assert_eq!(written[72..83], [0x22, 0x80, 0, 0x34, 0x12, 0x01, 2, 0x11, 1, 0xCC, 0]);
}

#[test]
fn a_value_that_was_read_with_a_warning_survives_a_change_elsewhere() {
    let mut unmarked = sample("boot_sector");
    unmarked[510..512].fill(0);
    let mut boot = owned::BootSector::read(&mut Cursor::new(&unmarked)).unwrap();
    boot.sectors += 8;
    assert_eq!(bytes(&boot)[48..], unmarked[48..512]);
    boot.end_marker = 7;
    assert_eq!(refusal(&boot), "end_marker: expected end_marker == 0xAA55, found 7");
}

#[test]
fn parameters_are_named_arguments() {
    let content = bytes(name_of(&mut record()));
    let value = AttributeValue::read_args(
        &mut Cursor::new(&content),
        binrw::args! { attribute_type: AttributeType::FILE_NAME, attribute_name: String::new() },
    )
    .unwrap();
    assert_eq!(value.tree().find("name").unwrap().value.to_string(), "hello.txt");
    let entries = |record: owned::IndexRecord| record.entries.len();
    let index = sample("index_record");
    let as_raw = owned::IndexRecord::read_args(&mut Cursor::new(&index), binrw::args! { index_name: Some("$X".into()), collation_rule: Some(owned::CollationRule(0x77)) }).unwrap();
    assert!(matches!(as_raw.entries[0], owned::IndexEntry::RawIndexEntry(_)));
    assert_eq!(
        entries(as_raw),
        entries(owned::IndexRecord::read(&mut Cursor::new(&index)).unwrap())
    );
}

#[test]
fn serde_spells_values_as_machine_output_does() {
    let text = serde_json::to_string(&record()).unwrap();
    assert_eq!(bytes(&serde_json::from_str::<FileRecord>(&text).unwrap()), sample("file_record"));
    let given = json!({ "name": "a%uD800", "created": "2020-01-01T00:00:00.0000001Z", "attributes": ["hidden", "0x80000000"], "namespace": "dos" });
    let name: FileName = serde_json::from_value(given.clone()).unwrap();
    assert_eq!((name.created, name.attributes.0), (FileTime(132_223_104_000_000_001), 0x8000_0002));
    assert_eq!(bytes(&name)[66..], [b'a', 0, 0, 0xD8]);
    let back = serde_json::to_value(&name).unwrap();
    assert!(given.as_object().unwrap().iter().all(|(key, value)| back[key] == *value), "{back}");
    assert_eq!((&back["modified"], back.get("_kept")), (&json!(null), None));
    let error =
        serde_json::from_value::<FileName>(json!({ "parent": { "sequence": 65536 } })).unwrap_err();
    assert_eq!(error.to_string(), "parent: sequence: 65536 does not fit: it holds 0 to 65535");
}

#[test]
fn what_the_previous_release_serialised_is_written_back() {
    let saved = std::fs::read_to_string("../released/76c15ac-serde.json").unwrap();
    let saved: serde_json::Map<String, serde_json::Value> = serde_json::from_str(&saved).unwrap();
    assert!(saved.len() > 5);
    for (sample, form) in saved {
        let dump = std::fs::read(format!("../samples/{sample}.hex")).unwrap();
        let record: FileRecord = serde_json::from_value(form.clone()).unwrap();
        assert!(bytes(&record) == ntfs_hexdump::parse(&dump).unwrap(), "{sample}");
        assert_eq!(serde_json::to_string(&record).unwrap(), form.to_string());
    }
}

/// The types that cannot be written in the way under test, with the reasons.
#[derive(Default)]
struct Failures<const CHANGES_TEXT: bool>(Vec<String>, usize);

impl Visitor for Failures<false> {
    fn visit<T: OwnedStruct>(&mut self) {
        self.0.extend(
            T::default().written().err().map(|error| format!("{}: {error}", T::layout().name())),
        );
    }
}

#[test]
fn the_default_of_every_type_is_written() {
    let mut failures = Failures::<false>::default();
    owned::visit_all(&mut failures);
    assert_eq!(failures.0, [""; 0]);
}

/// Each way to make one text longer or shorter.
fn with_other_text(draft: &Draft) -> Vec<Draft> {
    let replacing = |parts: Vec<&Draft>, build: &dyn Fn(usize, Draft) -> Draft| {
        let changed = parts
            .into_iter()
            .enumerate()
            .flat_map(|(at, part)| with_other_text(part).into_iter().map(move |part| (at, part)));
        Vec::from_iter(changed.map(|(at, part)| build(at, part)))
    };
    match draft {
        Draft::Value(Value::Text(text)) if text.len() > 1 => {
            [format!("{text}abc"), text.chars().skip(1).collect()]
                .map(|text| Draft::Value(Value::Text(text)))
                .into()
        }
        Draft::List(elements) => replacing(elements.iter().collect(), &|at, part| {
            let mut elements = elements.clone();
            elements[at] = part;
            Draft::List(elements)
        }),
        Draft::Table(entries) => {
            replacing(entries.iter().map(|entry| &entry.1).collect(), &|at, part| {
                let mut entries = entries.clone();
                entries[at].1 = part;
                Draft::Table(entries)
            })
        }
        _ => Vec::new(),
    }
}

impl Visitor for Failures<true> {
    fn visit<T: OwnedStruct>(&mut self) {
        let topic =
            ntfs_structs::REFERENCE.iter().find(|topic| topic.name == T::layout().name()).unwrap();
        let values = topic
            .examples
            .iter()
            .filter_map(|example| T::read_from(&mut Cursor::new(example.1)).ok());
        for draft in values.flat_map(|value| with_other_text(&value.to_draft())) {
            match T::from_draft(&draft).unwrap().written() {
                Ok(bytes) => self.1 += usize::from(!T::layout().inspect(&bytes).root.is_damaged()),
                Err(error) => self.0.push(format!("{}: {error}", topic.name)),
            }
        }
    }
}

#[test]
fn any_text_of_any_example_may_change_its_length_unless_it_is_a_signature() {
    let mut failures = Failures::<true>::default();
    owned::visit_all(&mut failures);
    let is_fixed = |failure: &String| {
        ["but its size is", ": expected ", "selects", "only if `signature"]
            .iter()
            .any(|cause| failure.contains(cause))
    };
    failures.0.retain(|failure| !is_fixed(failure));
    assert_eq!(failures.0, [""; 0]);
    assert!(failures.1 > 40, "{}", failures.1);
}

#[test]
fn a_nested_struct_that_is_cut_off_in_its_first_field_shows_its_damage() {
    let id = b"\x38\x08\x87\x6b\xc1\x76\x4e\x48\xb7\xae\x04\x04\x6e\x6c\xc7\x52";
    let bytes = [&[0; 16][..], id, &[1, 2, 0xFF]].concat();
    let tree = ntfs_feature_tests::corners::Regions::inspect(&bytes).root;
    assert!(tree.find("third.wide").unwrap().is_damaged());
}
