//! What a write plan computes, through generated code and through the interpreter alike.

use ntfs_codegen::Schema;
use ntfs_feature_tests::corners::owned::{
    Falling, Growing, HiveCell, Located, Marked, Negative, Nested, Short, Square,
};
use ntfs_interpret::{EncodeError, Interpreter};
use ntfs_runtime::rt::owned::OwnedStruct;
use serde_json::{Value, json};
use std::io::Cursor;

/// The bytes of a `T` with these fields, on which both back ends must agree.
fn encode<T: OwnedStruct>(fields: Value) -> Result<Vec<u8>, String> {
    let draft = serde_json::from_value(fields).unwrap();
    let interpreter = Interpreter::new(Schema::load("schema").unwrap());
    let layout = interpreter.find(T::layout().name()).unwrap();
    let interpreted = interpreter.encode(layout, &draft, &[]);
    let interpreted = interpreted.map(|encoded| encoded.bytes).map_err(|error| error.to_string());
    let compiled = T::from_draft(&draft).unwrap().written();
    let compiled = compiled.map_err(|error| error.custom_err::<EncodeError>().unwrap().to_string());
    assert_eq!(compiled, interpreted);
    compiled
}

#[test]
fn a_size_may_fall_as_its_field_grows() {
    assert_eq!(encode::<Falling>(json!({ "text": "abc" })).unwrap(), b"\x0d\0abc");
    assert_eq!(
        encode::<Falling>(json!({ "text": "x".repeat(17) })).unwrap_err(),
        "text: `pad` would have to be -1, but its limit is 0"
    );
}

#[test]
fn a_length_may_be_negative() {
    assert_eq!(encode::<Negative>(json!({ "text": "abc" })).unwrap(), b"\xfa\xffabc\0");
}

#[test]
fn conventions_pick_the_sign_and_the_alignment_of_a_length() {
    assert_eq!(encode::<HiveCell>(json!({ "text": "abc" })).unwrap(), b"\xf8\xff\xff\xff\x03abc");
    let mut cell = HiveCell::read_from(&mut Cursor::new(b"\xf8\xff\xff\xff\x03abc")).unwrap();
    cell.text.push('d');
    assert_eq!(cell.written().unwrap(), b"\xf0\xff\xff\xff\x04abcd\0\0\0\0\0\0\0");
}

#[test]
fn a_convention_that_cannot_be_met_is_named() {
    assert_eq!(
        encode::<Short>(json!({ "text": "abc" })).unwrap_err(),
        "its convention `count <= 2` cannot be met"
    );
}

#[test]
fn values_that_are_given_may_break_a_convention() {
    let fields = json!({ "size": 8, "count": 3, "text": "abc" });
    assert_eq!(encode::<HiveCell>(fields.clone()).unwrap(), b"\x08\0\0\0\x03abc");
    let interpreter = Interpreter::new(Schema::load("schema").unwrap());
    let layout = interpreter.find("HiveCell").unwrap();
    let encoded = interpreter.encode(layout, &serde_json::from_value(fields).unwrap(), &[]);
    assert_eq!(encoded.unwrap().notes, ["HiveCell breaks its convention `size < 0`"]);
}

#[test]
fn the_conventions_of_a_header_hold_for_what_is_computed_in_it() {
    assert_eq!(
        encode::<Located>(json!({ "text": "abcde" })).unwrap(),
        b"\x08\x05\x08\0\0\0\0\0abcde"
    );
}

#[test]
fn elements_must_not_add_up_to_the_end_marker() {
    let refusal = encode::<Marked>(json!({ "values": [2, 1] })).unwrap_err();
    assert_eq!(refusal, "values[1]: it would be read as the end of the list");
}

#[test]
fn a_field_that_its_place_calls_for_is_added() {
    assert_eq!(encode::<Marked>(json!({ "values": [1, 2] })).unwrap(), [1, 2, 1, 1, 0]);
}

#[test]
fn sizes_without_an_inverse_are_searched_for() {
    let fields = json!({ "cells": "07".repeat(300 * 300), "block": "08".repeat(16) });
    assert_eq!(encode::<Square>(fields).unwrap()[..6], [44, 1, 0, 0, 4, 7]);
    assert_eq!(
        encode::<Square>(json!({ "cells": "0102", "block": "01" })).unwrap_err(),
        "cells: it has 2 bytes, but its size, `side * side`, is 0"
    );
}

#[test]
fn a_checksum_may_cover_a_later_one() {
    assert_eq!(encode::<Nested>(json!({ "text": "ab" })).unwrap(), b"\x86ab\xc3");
}

#[test]
fn a_record_without_a_size_gets_the_least_that_holds_it() {
    let size =
        |letters: usize| encode::<Growing>(json!({ "text": "a".repeat(letters) })).unwrap().len();
    assert_eq!([size(1), size(600)], [512, 1024]);
}

#[test]
fn a_name_that_is_too_long_is_refused_with_the_limit() {
    let name = ntfs_structs::owned::FileName { name: "x".repeat(300), ..Default::default() };
    let error = name.written().unwrap_err();
    assert_eq!(
        error.custom_err::<EncodeError>().unwrap().to_string(),
        "name: `name_length` would have to be 300, but its limit is 255"
    );
}
