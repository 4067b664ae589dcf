//! Extracted files are called what they are.

use crate::support::{Image, save};
use serde_json::json;

#[test]
fn a_boot_file_gives_its_geometry() {
    let saved = save(&Image::features().bytes[..8192]);
    let info = &saved.jsonl("info", &[]).exits(0).says("extracted $Boot").rows()[0];
    assert_eq!(
        json!([info["cluster_size"], info["record_size"], info["records"], info["label"]]),
        json!([4096, 1024, null, null])
    );
    saved.run("ls", &[]).exits(2).says("this is an extracted $Boot");
}

#[test]
fn a_log_file_is_named_also_when_its_first_page_is_lost() {
    let page = |signature: &[u8]| [signature, &[0x28, 0, 9, 0], &[0; 4088]].concat();
    for first in [page(b"RSTR"), vec![0xFF; 4096]] {
        save(&[first, page(b"RCRD")].concat())
            .run("info", &[])
            .exits(2)
            .says("an extracted $LogFile");
    }
}

#[test]
fn an_index_of_security_ids_is_not_taken_for_a_directory() {
    let mut image = Image::features();
    let entry =
        [&[20, 0, 20, 0, 0, 0, 0, 0, 40, 0, 4, 0, 0, 0, 0, 0, 7, 1, 0, 0][..], &[0; 20]].concat();
    image.set_index(
        "/docs",
        0,
        "entries",
        &[entry, vec![0; 8], vec![16, 0, 0, 0, 2, 0, 0, 0]].concat(),
    );
    let saved = save(&image.bytes[image.index_slot("/docs", 0)]);
    assert_eq!(saved.rows("index", &[])[0]["security_id"], 0x107);
    for command in ["ls", "slack", "secure"] {
        saved.run(command, &[]).exits(2).says("an extracted $Secure:$SII");
    }
}

#[test]
fn an_unknown_file_of_any_size_gets_its_name_and_a_hint() {
    for size in [1, 3, 600, 5000, 3 << 20] {
        for first in [0x80, 0x81] {
            let saved = save(&vec![first; size]);
            for command in ["ls", "usn"] {
                saved
                    .run(command, &[])
                    .exits(2)
                    .says(&format!("{}: not recognised", saved.path()))
                    .says("give its offset");
            }
        }
    }
}
