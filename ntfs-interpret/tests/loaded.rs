//! What a loaded schema offers beside the compiled types.

use ntfs_codegen::Schema;
use ntfs_interpret::{Interpreter, LoadedSchema, TypeSet};
use ntfs_runtime::{Catalog, Type};
use ntfs_structs::CATALOG;
use std::panic::{RefUnwindSafe, UnwindSafe};

const SEAL: &str = r#"
    [struct.Seal]
    doc = "A mark on a file."
    attribute = { type = 0x1000, name = "$SEAL" }
    recognized_by = 'magic == "FILE"'
    fields = [{ name = "magic", type = "utf8", size = 4, essential = true, doc = "Marks it." }]
"#;

fn schema() -> Schema {
    Schema::parse_with("seal.toml", SEAL.as_bytes(), ntfs_schema::FILES).unwrap()
}

#[test]
fn schemas_and_types_can_be_shared_among_threads() {
    fn is_shareable<T: Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    is_shareable::<LoadedSchema>();
    is_shareable::<Interpreter>();
    is_shareable::<Type>();
    is_shareable::<TypeSet>();
}

#[test]
fn own_and_affected_types_come_before_the_compiled_ones() {
    let loaded = LoadedSchema::new(schema());
    let types = loaded.types(&CATALOG);
    assert_eq!(types.iter().count(), CATALOG.types().iter().count() + 1);
    assert_eq!(types.recognize(b"FILE").unwrap().name(), "Seal");
    let is_compiled = |name| std::ptr::eq(types.find(name).unwrap(), CATALOG.find(name).unwrap());
    assert!(is_compiled("$file_name") && !is_compiled("FileRecord"));
}

#[test]
fn an_interpreter_has_a_catalog_for_each_compiled_one() {
    let interpreter = Interpreter::new(schema());
    assert!(interpreter.catalog(&CATALOG).find("FileName").is_some());
    assert!(interpreter.catalog(&Catalog(&[])).find("FileName").is_none());
}
