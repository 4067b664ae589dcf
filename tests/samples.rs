//! Every `.hex` file under `tests/` is a snapshot test of `ntfs decode`.
//!
//! A comment `# as: TYPE` in it names its type. `cargo snapshots` writes the snapshots, into a
//! folder `snapshots` beside the file.

use libtest_mimic::{Arguments, Trial};
use std::path::{Path, PathBuf};
use std::process::Command;

fn hex_files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let found = entries.filter(|path| !path.ends_with("node_modules")).flat_map(|path| match path
        .is_dir()
    {
        true => hex_files(&path),
        false => Vec::from_iter(
            path.extension().is_some_and(|extension| extension == "hex").then_some(path),
        ),
    });
    found.collect()
}

fn check(path: &Path) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ntfs"));
    command.arg("decode").arg(path).arg("--hex").env_remove("NTFS_SCHEMA");
    let output = command.env("COLUMNS", "120").env("NO_COLOR", "1").output().unwrap();
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(matches!(output.status.code(), Some(0 | 1)), "{stderr}");

    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(path.with_file_name("snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| {
        insta::assert_snapshot!(
            path.file_stem().unwrap().to_str().unwrap(),
            format!("{stdout}{stderr}")
        )
    });
}

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join("tests");
    let trials = hex_files(&root).into_iter().map(|path| {
        Trial::test(path.strip_prefix(&root).unwrap().display().to_string(), move || {
            check(&path);
            Ok(())
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}
