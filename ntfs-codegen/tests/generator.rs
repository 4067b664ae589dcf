//! Loading, limits, the generated code, and the files that are generated and committed.

use ntfs_codegen::Schema;
use std::path::{Path, PathBuf};
use std::process::Command;

const SMALL: &str = include_str!("golden.toml");

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn refusal(source: &str) -> String {
    Schema::parse("file.toml", source.as_bytes()).unwrap_err().to_string()
}

fn one_struct(name: &str, field: &str) -> String {
    format!(
        "[struct.{name}]\ndoc = \"D.\"\nfields = [{{ name = \"a\", essential = true, doc = \"D.\", {field} }}]\n"
    )
}

#[test]
fn generated_code_is_as_in_the_golden_file() {
    insta::assert_snapshot!(
        "golden",
        Schema::parse("golden.toml", SMALL.as_bytes()).unwrap().to_rust()
    );
}

#[test]
fn an_owned_type_is_as_in_its_golden_file() {
    let source =
        Schema::parse("golden.toml", SMALL.as_bytes()).unwrap().type_to_rust("Label").unwrap();
    insta::assert_snapshot!("owned", source.split("\n// The view").next().unwrap());
}

#[test]
fn the_readme_shows_what_its_schema_becomes() {
    let readme = std::fs::read_to_string(root().join("README.md")).unwrap();
    let block = |language: &str| {
        let (_, rest) = readme.split_once(&format!("```{language}\n")).unwrap();
        rest.split("```").next().unwrap()
    };
    let generated =
        Schema::parse("seal.toml", block("toml").as_bytes()).unwrap().type_to_rust("Seal").unwrap();
    // The README leaves out lines, but changes none.
    let mut lines = generated.lines();
    for line in block("rust,ignore").lines().filter(|line| line.trim() != "// …") {
        assert!(lines.any(|own| own == line), "the generator does not write `{line}`");
    }
}

#[test]
fn expand_prints_one_type_or_names_the_nearest() {
    let expand = |name| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ntfs-codegen"));
        command.current_dir(root()).args(["expand", "--type", name]).output().unwrap()
    };
    let source = String::from_utf8(expand("FileName").stdout).unwrap();
    let structs = Vec::from_iter(source.lines().filter(|line| line.starts_with("pub struct")));
    assert_eq!(structs, ["pub struct FileName {", "pub struct FileName<'a> {"]);
    assert!(source.contains("#[br(count = ") && source.contains("#[bw(try_map = |name|"));
    let refusal = expand("filenme");
    assert_eq!(refusal.status.code(), Some(2));
    assert!(String::from_utf8(refusal.stderr).unwrap().contains("the nearest is `FileName`"));
}

#[test]
fn check_names_what_a_writer_cannot_compute() {
    let source = r#"
        [struct.Picture]
        doc = "D."
        fields = [
          { name = "width", type = "u8", essential = true, doc = "D." },
          { name = "height", type = "u8", essential = true, doc = "D." },
          { name = "sizes", type = "u8", count = 2, essential = true, doc = "D." },
          { name = "pixels", type = "bytes", size = "width * height", essential = true, doc = "D." },
          { name = "title", type = "utf8", size = "sizes[1]", essential = true, doc = "D." },
        ]"#;
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("picture.toml"), source).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_ntfs-codegen"))
        .arg("check")
        .arg(folder.path())
        .output()
        .unwrap();
    assert!(output.status.success());
    assert_eq!(
        Vec::from_iter(std::str::from_utf8(&output.stderr).unwrap().lines()),
        [
            "note: to write `Picture`: the size of `pixels` is `width * height`, so only one of `width` and `height` can be computed",
            "note: to write `Picture`: the size of `title` is `sizes[1]`, so what it uses cannot be computed",
        ]
    );
}

#[test]
fn a_file_saved_on_windows_gives_the_same_code() {
    let code = |bytes: &[u8]| Schema::parse("golden.toml", bytes).unwrap().to_rust();
    let windows = format!("\u{FEFF}{}", SMALL.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(code(windows.as_bytes()), code(SMALL.as_bytes()));
    assert_eq!(code(&utf16), code(SMALL.as_bytes()));
}

#[test]
fn a_code_page_is_refused_with_its_line() {
    let error = Schema::parse("file.toml", b"# one\n# caf\xE9\n").unwrap_err().to_string();
    assert!(error.contains("this is not UTF-8") && error.contains("file.toml:2:6"), "{error}");
}

#[test]
fn limits_are_named() {
    let link = |level: usize| {
        one_struct(&format!("Level{level:03}"), &format!("type = \"Level{:03}\"", level + 1))
    };
    let chain = |depth: usize| {
        (1..depth).map(link).collect::<String>()
            + &one_struct(&format!("Level{depth:03}"), "type = \"u8\"")
    };
    assert!(Schema::parse("file.toml", chain(32).as_bytes()).is_ok());
    assert!(refusal(&chain(33)).contains("nested more than 32 deep"));
    let deep = format!("type = \"bytes\", size = \"{}1{}\"", "(".repeat(900), ")".repeat(900));
    assert!(refusal(&one_struct("Deep", &deep)).contains("may have 2000 bytes and 100 operators"));
    let params: Vec<String> =
        (0..9).map(|n| format!("{{ name = \"p{n}\", type = \"u8\", doc = \"D.\" }}")).collect();
    let many = one_struct("Many", "type = \"u8\"") + &format!("params = [{}]", params.join(", "));
    assert!(refusal(&many).contains("at most 8 parameters"));
}

#[test]
fn check_reports_all_files_of_a_folder_in_one_run() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("below")).unwrap();
    std::fs::write(folder.path().join("a.toml"), one_struct("First", "type = \"u9\"")).unwrap();
    std::fs::write(folder.path().join("below/b.toml"), one_struct("First", "type = \"u8\""))
        .unwrap();
    let check = |path: &Path| {
        Command::new(env!("CARGO_BIN_EXE_ntfs-codegen")).arg("check").arg(path).output().unwrap()
    };

    let output = check(folder.path());
    let report = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        report.contains("a.toml:3:")
            && report.contains("b.toml:1:9")
            && report.contains("has 2 errors"),
        "{report}"
    );
    assert_eq!(check(&folder.path().join("below")).status.code(), Some(0));
    assert_eq!(check(&folder.path().join("missing")).status.code(), Some(2));
}

#[test]
fn check_decodes_the_examples_and_imports_on_request() {
    let folder = tempfile::tempdir().unwrap();
    let run = |expected: u8, arguments: &[&str]| {
        let example = format!(
            "[[struct.Own.example]]\ndoc = \"D.\"\nhex = \"05 00*7\"\nexpect = {{ a.record = {expected} }}"
        );
        std::fs::write(
            folder.path().join("own.toml"),
            one_struct("Own", "type = \"FileReference\"") + &example,
        )
        .unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_ntfs-codegen"));
        let output = command.current_dir(&folder).args(arguments).arg("own.toml").output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        )
    };
    assert!(matches!(run(5, &["check"]), (1, text) if text.contains("add --import-ntfs")));
    assert_eq!(
        run(5, &["check", "--import-ntfs"]),
        (0, "no errors; structs: 2, examples: 1\n".to_owned())
    );
    assert!(
        matches!(run(6, &["check", "--import-ntfs"]), (1, text) if text.contains("expects \"6\"\n --> own.toml:6"))
    );
    assert_eq!(run(5, &["docs", "--import-ntfs", "--markdown", "pages"]).0, 0);
    let has = |name: &str| folder.path().join("pages").join(name).exists();
    assert_eq!(["Own.md", "FileReference.md", "FileRecord.md"].map(has), [true, true, false]);
}

#[test]
fn docs_removes_its_stale_pages_and_no_others() {
    let folder = tempfile::tempdir().unwrap();
    let docs = |name: &str| {
        std::fs::write(folder.path().join("one.toml"), one_struct(name, "type = \"u8\"")).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_ntfs-codegen"));
        command
            .current_dir(&folder)
            .args(["docs", "one.toml", "--markdown", "."])
            .output()
            .unwrap()
            .status
            .code()
    };
    std::fs::write(folder.path().join("Notes.md"), "mine").unwrap();
    assert_eq!([docs("First"), docs("Second"), docs("Notes")], [Some(0), Some(0), Some(2)]);
    assert!(!folder.path().join("First.md").exists() && folder.path().join("Second.md").exists());
    assert_eq!(std::fs::read_to_string(folder.path().join("Notes.md")).unwrap(), "mine");
}

#[test]
fn the_committed_reference_is_current() {
    let (folder, pages) =
        (root().join("docs/reference"), Schema::load(root().join("schema")).unwrap().to_markdown());
    for page in &pages {
        let committed = std::fs::read_to_string(folder.join(&page.name)).unwrap_or_default();
        assert!(
            committed == page.text,
            "docs/reference/{} is stale: run `cargo codegen docs`",
            page.name
        );
    }
    assert_eq!(std::fs::read_dir(folder).unwrap().count(), pages.len(), "run `cargo codegen docs`");
}

#[test]
fn the_committed_json_schema_is_current() {
    let committed = std::fs::read_to_string(root().join("docs/schema-file.json")).unwrap();
    assert!(
        committed == ntfs_codegen::json_schema(),
        "run `cargo codegen json-schema > docs/schema-file.json`"
    );
}

#[test]
fn the_language_reference_names_every_key() {
    fn keys(shape: &serde_json::Value, all: &mut Vec<String>) {
        all.extend(
            shape["properties"].as_object().into_iter().flat_map(|keys| keys.keys().cloned()),
        );
        shape
            .as_object()
            .into_iter()
            .flat_map(|members| members.values())
            .for_each(|member| keys(member, all));
    }
    let (mut all, reference) =
        (Vec::new(), std::fs::read_to_string(root().join("docs/schema-language.md")).unwrap());
    keys(&serde_json::from_str(&ntfs_codegen::json_schema()).unwrap(), &mut all);
    assert!(all.len() > 60);
    all.retain(|key| {
        !reference.contains(&format!("`{key}`")) && !reference.contains(&format!("`[{key}."))
    });
    assert_eq!(all, Vec::<String>::new());
}
