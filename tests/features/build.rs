//! Generates the schemas in `schema/` and `importing/`, and the one that the language reference's
//! examples make up.

use ntfs_codegen::Schema;
use std::path::PathBuf;

const REFERENCE: &str = "../../docs/schema-language.md";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    ntfs_codegen::Build::new("importing").import(ntfs_schema::FILES).owned().run();
    std::fs::rename(out.join("schema.rs"), out.join("importing.rs"))?;
    ntfs_codegen::Build::new("schema").serde().run();

    println!("cargo::rerun-if-changed={REFERENCE}");
    // Other lines are left empty, so that an error has the line number that it has in the page.
    let (mut schema, mut is_toml) = (String::new(), false);
    for line in std::fs::read_to_string(REFERENCE)?.lines() {
        is_toml &= line != "```";
        schema += if is_toml { line } else { "" };
        schema.push('\n');
        is_toml |= line == "```toml";
    }
    let checked =
        Schema::parse(REFERENCE, schema.as_bytes()).unwrap_or_else(|error| panic!("{error}"));
    std::fs::write(out.join("reference.toml"), schema)?;
    Ok(std::fs::write(out.join("reference.rs"), checked.to_rust_with_twins())?)
}
