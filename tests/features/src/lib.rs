//! Generated code for the corners of the schema language. Its examples are tests by themselves.

/// From `schema/`.
pub mod corners {
    include!(concat!(env!("OUT_DIR"), "/schema.rs"));
}

/// From the examples in the language reference.
pub mod reference {
    include!(concat!(env!("OUT_DIR"), "/reference.rs"));
}

/// From `importing/`, which uses NTFS's types.
pub mod importing {
    include!(concat!(env!("OUT_DIR"), "/importing.rs"));
}

#[cfg(test)]
mod tests {
    use super::corners::*;
    use ntfs_runtime::{Inspection, Layout, Value};

    fn faults(inspection: &Inspection) -> Vec<String> {
        let damage = inspection.root.walk().filter_map(|(path, node)| {
            Some(format!("{path}: {}", node.damage.as_ref()?.problem()))
        });
        damage.collect()
    }

    #[test]
    fn keywords_are_fields_in_rust_and_keep_their_docs() {
        let bytes = [1, 0, 0, 0, 9, 0xAA];
        let decoded = Keywords::decode(&bytes).unwrap();
        assert_eq!((decoded.r#type, decoded.self_, &decoded.r#match[..]), (1, 0, &[0xAA][..]));
        let doc = Keywords::inspect(&bytes).root.find("rt").unwrap().doc;
        assert_eq!(doc, "The runtime's module; [brackets], <angles> and *stars* stay text.");
    }

    #[test]
    fn bad_arithmetic_is_damage_and_spares_the_other_fields() {
        let incomputable =
            "body: cannot be computed: the fields that it depends on hold impossible values";
        for (a, b, fault) in [
            (u64::MAX, 1, incomputable),
            (1, 0, incomputable),
            (0, 1, "body: its size comes out as -1"),
            (1 << 20, 1, "body: cut off: needs 1152921504606846975 bytes, found 2"),
        ] {
            let bytes = [&a.to_le_bytes()[..], &[b, 0, 7]].concat();
            let inspection = Arithmetic::inspect(&bytes);
            assert_eq!(faults(&inspection), [fault]);
            assert_eq!(inspection.root.find("tail").unwrap().value, Value::Unsigned(7));
            assert_eq!(Arithmetic::decode(&bytes).unwrap_err().field(), "body");
        }
    }

    #[test]
    fn a_length_of_zero_ends_a_list_with_damage() {
        let inspection = Steps::inspect(&[200, 2, 7, 0, 7, 2, 7]);
        assert_eq!(
            faults(&inspection),
            ["steps[1].length: gives a length of 0, but the header alone has 2"]
        );
        assert!(inspection.root.find("after").is_none());
    }

    #[test]
    fn a_list_goes_on_behind_an_element_whose_length_is_sound() {
        let (steps, damage) = Steps::salvage(&[2, 2, 0, 2, 8, 9]);
        let values: Vec<_> = steps
            .steps
            .iter()
            .map(|step| step.map(|step| step.value).map_err(|damage| damage.to_string()))
            .collect();
        assert_eq!(
            values,
            [Err("Step.value at offset 2 (0x2): expected value != 0, found 0".to_owned()), Ok(8)]
        );
        assert_eq!(damage.len(), 1);
    }

    #[test]
    fn a_record_inside_another_is_restored_in_a_copy_and_in_the_tree() {
        use super::importing::{Carved, FileRecord, REFERENCE};
        let topic = REFERENCE.iter().find(|topic| topic.name == "Carved").unwrap();
        let mut bytes = topic.examples[0].1.to_vec();
        let carved = Carved::decode(&bytes).unwrap();
        let restored = carved.whole.iter().next().unwrap().unwrap().restore();
        assert_eq!(
            restored.decode::<FileRecord>().unwrap().slack.last_chunk(),
            Some(&[0xAB, 0xCD])
        );
        assert_eq!(carved.used.sequence, 7);
        let tree = Carved::inspect(&bytes);
        assert_eq!((&tree.bytes[511..513], &tree.fixups[..]), (&[0xAB, 0xCD][..], &[511, 512][..]));

        bytes[511] = 8;
        assert_eq!(
            faults(&Carved::inspect(&bytes)),
            [
                "whole[0].update_sequence: torn write: block 0 (bytes 1-512) ends in 0x0008, not in the stamp 0x0009"
            ]
        );
        assert!(!REFERENCE.iter().any(|topic| topic.name == "BootSector"));
    }

    #[test]
    fn a_list_that_ends_early_says_so() {
        assert_eq!(
            faults(&Steps::inspect(&[3, 2, 7])),
            ["steps: the list ends after 1 of 3 elements"]
        );
    }

    #[test]
    fn a_constraint_on_a_non_essential_field_only_warns() {
        let root = Step::inspect(&[3, 1, 0]).root;
        assert!(!root.is_damaged() && root.find("mood").unwrap().warning.is_some());
        assert_eq!(Step::decode(&[3, 1, 0]).unwrap().mood, Some(0));
        assert_eq!(Step::decode(&[2, 1, 0]).unwrap().mood, None);
    }
}
