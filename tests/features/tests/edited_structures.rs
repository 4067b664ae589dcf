//! Edited NTFS structures keep the rules of the format, through both back ends.

use ntfs_codegen::Schema;
use ntfs_interpret::Interpreter;
use ntfs_runtime::rt::owned::OwnedStruct;
use ntfs_structs::EncodeError;
use ntfs_structs::owned::*;
use serde_json::{Value, json};
use std::io::Cursor;

fn read<T: OwnedStruct>(bytes: &[u8]) -> T {
    T::read_from(&mut Cursor::new(bytes)).unwrap()
}

fn write<T: OwnedStruct>(value: &T) -> Result<Vec<u8>, String> {
    value.written().map_err(|error| error.custom_err::<EncodeError>().unwrap().to_string())
}

/// The bytes of a `T` with these fields, on which both back ends must agree.
fn build<T: OwnedStruct>(fields: Value) -> Result<Vec<u8>, String> {
    let draft = serde_json::from_value(fields).unwrap();
    let interpreter = Interpreter::new(Schema::load(ntfs_schema::FOLDER).unwrap());
    let layout = interpreter.find(T::layout().name()).unwrap();
    let interpreted = interpreter.encode(layout, &draft, &[]);
    let compiled = write(&T::from_draft(&draft).unwrap());
    assert_eq!(compiled, interpreted.map(|own| own.bytes).map_err(|error| error.to_string()));
    compiled
}

#[test]
fn a_page_keeps_its_size_when_a_struct_in_it_grows() {
    let fields = json!({ "restart_area": { "clients": [{ "name": "NTFS" }] } });
    let mut page: RestartPage = read(&build::<RestartPage>(fields).unwrap());
    let client = page.restart_area.clients[0].clone();
    page.restart_area.clients.push(client.clone());
    let written = write(&page).unwrap();
    assert_eq!(written.len(), 4096);
    assert_eq!(read::<RestartPage>(&written).restart_area.clients.len(), 2);

    page.restart_area.clients.resize(30, client);
    assert!(write(&page).is_err());
}

#[test]
fn a_name_may_grow_into_the_padding_of_its_record() {
    let fields = json!({ "name": "a" });
    let mut entry: AttributeListEntry = read(&build::<AttributeListEntry>(fields).unwrap());
    entry.name.push('b');
    entry.name_length = 2;
    assert_eq!(write(&entry).unwrap().len(), 32);
}

#[test]
fn a_list_that_grows_moves_the_owner_even_if_their_bytes_agree() {
    let system = json!({ "authority": 5, "sub_authorities": [18] });
    let ace = json!({ "body": { "PlainAce": { "sid": system } } });
    let fields = json!({ "dacl_offset": 20, "dacl": { "aces": [ace] }, "owner_offset": 48, "owner": system });
    let mut descriptor: SecurityDescriptor = read(&build::<SecurityDescriptor>(fields).unwrap());
    let AceBody::PlainAce(body) = &mut descriptor.dacl.as_mut().unwrap().aces[0].body else {
        panic!("the entry is a plain one");
    };
    // These are the bytes of the owner.
    body.sid.sub_authorities.extend([0x101, 0x0500_0000, 18]);
    let written = write(&descriptor).unwrap();
    assert_eq!((read::<SecurityDescriptor>(&written).owner_offset, written.len()), (60, 72));
}

#[test]
fn a_logged_record_may_lack_only_the_padding_of_its_end_marker() {
    let attribute = json!({ "value": { "VolumeName": { "label": "a" } } });
    let whole = build::<LoggedFileRecord>(json!({ "record": { "attributes": [attribute] } }));
    let whole = whole.unwrap();
    let end = whole.windows(4).position(|bytes| bytes == [0xFF; 4]).unwrap() + 4;
    let mut logged: LoggedFileRecord = read(&whole[..end]);
    assert_eq!(logged.record.used_size as usize, end + 4);
    assert_eq!(write(&logged).unwrap(), whole[..end]);
    assert!(LoggedFileRecord::read_from(&mut Cursor::new(&whole[..end - 1])).is_err());

    logged.record.attributes.clear();
    let written = write(&logged).unwrap();
    assert_eq!(read::<LoggedFileRecord>(&written).record.used_size, 64);
}

#[test]
fn each_text_of_a_junction_is_followed_by_a_nul() {
    let both = build::<MountPoint>(json!({ "target": "ab", "display": "c" })).unwrap();
    assert_eq!(both, b"\0\0\x04\0\x06\0\x02\0a\0b\0\0\0c\0\0\0");
    let one = build::<MountPoint>(json!({ "target": "ab" })).unwrap();
    assert_eq!(one, b"\0\0\x04\0\x06\0\0\0a\0b\0\0\0\0\0");

    let mut point: ReparsePoint = read(&[b"\x03\0\0\xa0\x12\0\0\0", &both[..]].concat());
    for (display, expected) in [("", one), ("c", both)] {
        let ReparseData::MountPoint(junction) = &mut point.data else { panic!("a junction") };
        junction.display = display.into();
        let written = write(&point).unwrap();
        assert_eq!(written[8..], expected);
        point = read(&written);
    }

    let bare = b"\0\0\x02\0\x02\0\x02\0a\0b\0";
    assert_eq!(write(&read::<MountPoint>(bare)).unwrap(), bare);
}

#[test]
fn the_first_piece_of_a_sparse_stream_needs_its_stored_size() {
    let fields = json!({ "type": "$DATA", "runs": [{ "clusters": 8, "lcn": 64 }] });
    let mut attribute: Attribute = read(&build::<Attribute>(fields.clone()).unwrap());
    attribute.flags = ntfs_structs::AttributeFlags::SPARSE;
    attribute.stored_size = Some(4096);
    let written: Attribute = read(&write(&attribute).unwrap());
    assert_eq!(written.stored_size, Some(4096));
    assert_eq!(written.non_resident_header.unwrap().runs_offset, 72);

    for flag in ["sparse", "compressed"] {
        let mut fields = fields.clone();
        fields["flags"] = json!([flag]);
        assert!(build::<Attribute>(fields.clone()).unwrap_err().contains("present(stored_size)"));
        fields["non_resident_header"] = json!({ "first_vcn": 16 });
        assert_eq!(read::<Attribute>(&build::<Attribute>(fields).unwrap()).stored_size, None);
    }
}

#[test]
fn all_entries_of_a_node_have_a_child_or_none_has() {
    let entry = json!({ "DirectoryEntry": { "key": { "name": "a" } } });
    let parent = json!({ "DirectoryEntry": { "key": { "name": "b" }, "child_vcn": 1 } });
    let end = json!({ "DirectoryEntry": { "flags": ["has_child", "last"], "child_vcn": 2 } });
    let mixed = "its convention `!any(entries, flags.has_child) || !any(entries, !flags.has_child)` \
                 cannot be met";
    for entries in [json!([parent]), json!([entry, end]), json!([parent, entry, end])] {
        let fields = json!({ "collation_rule": 1, "entries": entries });
        assert_eq!(build::<IndexRoot>(fields).unwrap_err(), mixed);
        assert_eq!(build::<IndexRecord>(json!({ "entries": entries })).unwrap_err(), mixed);
    }

    let inner = build::<IndexRecord>(json!({ "entries": [parent, end] })).unwrap();
    let mut record: IndexRecord = read(&inner);
    assert_eq!(record.node.flags, ntfs_structs::NodeFlags::HAS_CHILDREN);
    record.entries.pop();
    assert_eq!(write(&record).unwrap_err(), mixed);
    record.entries.clear();
    assert_eq!(read::<IndexRecord>(&write(&record).unwrap()).node.flags, Default::default());
}

#[test]
fn an_object_entry_raises_the_revision_of_its_list() {
    let plain = build::<Acl>(json!({ "aces": [{ "body": { "PlainAce": {} } }] })).unwrap();
    let object = build::<Acl>(json!({ "aces": [{ "body": { "ObjectAce": {} } }] })).unwrap();
    assert_eq!((plain[0], object[0]), (2, 4));
    let mut list: Acl = read(&plain);
    list.aces.extend(read::<Acl>(&object).aces);
    assert_eq!(write(&list).unwrap()[0], 4);
}

#[test]
fn the_last_extended_attribute_has_a_step_too() {
    let entries = json!([{ "name": "A", "value": { "Unknown": "01020304" } }, { "name": "B" }]);
    let written = build::<ExtendedAttributes>(json!({ "entries": entries })).unwrap();
    assert_eq!((written[0], written[16], written.len()), (16, 12, 28));
}

#[test]
fn a_new_name_takes_the_place_of_the_padding_in_a_list_entry() {
    let unnamed = build::<AttributeListEntry>(json!({ "type": "$DATA" })).unwrap();
    let mut entry: AttributeListEntry = read(&unnamed);
    entry.name = "ab".into();
    let named: AttributeListEntry = read(&write(&entry).unwrap());
    assert_eq!((named.name_offset, named.length, &*named.name), (26, 32, "ab"));
}
