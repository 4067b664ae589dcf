//! Generates the schemas in `schema/`, and the one that the language reference's examples make up.

use std::path::PathBuf;

const REFERENCE: &str = "../../docs/schema-language.md";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    ntfs_codegen::build("schema");

    println!("cargo::rerun-if-changed={REFERENCE}");
    // Other lines are left empty, so that an error has the line number that it has in the page.
    let (mut schema, mut is_toml) = (String::new(), false);
    for line in std::fs::read_to_string(REFERENCE)?.lines() {
        is_toml &= line != "```";
        schema += if is_toml { line } else { "" };
        schema.push('\n');
        is_toml |= line == "```toml";
    }
    let code = ntfs_codegen::Schema::parse(REFERENCE, schema.as_bytes())
        .unwrap_or_else(|error| panic!("{error}"))
        .to_rust();
    Ok(std::fs::write(PathBuf::from(std::env::var("OUT_DIR")?).join("reference.rs"), code)?)
}
