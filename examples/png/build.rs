//! All that another crate needs in order to use the generator.

fn main() {
    ntfs_codegen::Build::new("schema").owned().run();
}
