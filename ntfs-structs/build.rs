//! Generates the structs from the schema.

fn main() {
    ntfs_codegen::build(ntfs_schema::FOLDER);
}
