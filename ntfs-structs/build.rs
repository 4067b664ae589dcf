//! Generates the structs from the schema.

fn main() {
    let build = ntfs_codegen::Build::new(ntfs_schema::FOLDER);
    #[cfg(feature = "owned")]
    let build = if cfg!(feature = "serde") { build.serde() } else { build.owned() };
    build.run();
}
