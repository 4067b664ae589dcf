//! Each file in `diagnostics/` is a wrong schema. A comment `# error: text` marks each line that
//! must get an error with that text, and no other line may get one. A snapshot holds the whole
//! report, with its underlines and hints.

use libtest_mimic::{Arguments, Trial};
use ntfs_codegen::Schema;
use std::path::Path;

fn check(path: &Path) {
    let name = path.file_name().unwrap().to_str().unwrap();
    let source = std::fs::read_to_string(path).unwrap();
    let marks = source.lines().zip(1..).flat_map(|(line, number)| {
        line.split("# error: ").skip(1).map(move |text| (number, text.trim()))
    });
    let expected: Vec<(usize, &str)> = marks.collect();
    let bare: String = source
        .lines()
        .map(|line| line.split("# error: ").next().unwrap().trim_end().to_owned() + "\n")
        .collect();

    let report = Schema::parse(name, bare.as_bytes()).expect_err("the schema is wrong").to_string();
    let errors: Vec<&str> =
        report.split("\n\n").filter(|part| part.starts_with("error: ")).collect();
    assert_eq!(errors.len(), expected.len(), "{report}");
    for (error, (line, text)) in errors.iter().zip(expected) {
        assert!(
            error.lines().next().unwrap().contains(text),
            "expected \"{text}\" in line {line}:\n{error}"
        );
        assert!(error.contains(&format!("--> {name}:{line}:")), "expected line {line}:\n{error}");
        assert!(
            error.contains('^') && error.contains("= help: "),
            "no underline or no hint:\n{error}"
        );
    }
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(name.trim_end_matches(".toml"), report);
    });
}

fn main() {
    let cases =
        std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/diagnostics")).unwrap();
    let trials = cases.map(|entry| entry.unwrap().path()).map(|path| {
        Trial::test(path.file_stem().unwrap().to_str().unwrap().to_owned(), move || {
            check(&path);
            Ok(())
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}
