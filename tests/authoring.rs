//! Follows the tutorial as a new user would: in an empty folder, and then in a copy of the
//! repository, where the one file is added and nothing else is edited.

use std::path::Path;
use std::process::Command;

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        let name = entry.file_name();
        match entry.path() {
            _ if ["target", ".git", "node_modules", "fixtures", "fuzz"]
                .iter()
                .any(|skipped| name == *skipped) => {}
            path if to.starts_with(&path) => {}
            path if path.is_dir() => copy(&path, &to.join(name)),
            path => std::fs::write(to.join(name), std::fs::read(path).unwrap()).unwrap(),
        }
    }
}

fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// What a line prints. Cargo has a target folder of its own, which is kept between runs.
fn run(line: &str, folder: &Path) -> String {
    let words_of_line = shlex::split(line).unwrap();
    let mut command = match &words_of_line[..] {
        [program, from, to] if program == "mv" => {
            std::fs::rename(folder.join(from), folder.join(to)).unwrap();
            return String::new();
        }
        [program, ..] if program == "cargo" => Command::new(env!("CARGO")),
        _ => Command::new(env!("CARGO_BIN_EXE_ntfs")),
    };
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("authoring");
    command.args(&words_of_line[1..]).current_dir(folder).env("CARGO_TARGET_DIR", target);
    for inherited in ["NTFS_SCHEMA", "COLUMNS", "CLICOLOR_FORCE", "CARGO_TERM_COLOR"] {
        command.env_remove(inherited);
    }
    let output = command.output().unwrap();
    words(&String::from_utf8_lossy(&[output.stdout, output.stderr].concat()))
}

/// Saves, edits and runs what the text says, and gives the number of commands.
fn follow(text: &str, folder: &Path) -> usize {
    let pieces: Vec<&str> = text.split("```").collect();
    let mut commands = 0;
    for [before, block] in pieces.as_chunks().0 {
        let (kind, body) = block.split_once('\n').unwrap();
        let marked =
            || folder.join(before.trim_end().trim_end_matches(" -->").rsplit(' ').next().unwrap());
        match kind {
            "console" => {
                let (line, expected) = body.split_once('\n').unwrap();
                let printed = run(line.strip_prefix("$ ").unwrap(), folder);
                for part in expected.lines() {
                    assert!(printed.contains(&words(part)), "{line}\nlacks: {part}\nin: {printed}");
                }
                commands += 1;
            }
            "diff" => {
                let (old, new) =
                    body.trim_end().strip_prefix('-').unwrap().split_once("\n+").unwrap();
                std::fs::write(
                    marked(),
                    std::fs::read_to_string(marked()).unwrap().replace(old, new),
                )
                .unwrap();
            }
            _ => std::fs::write(marked(), body).unwrap(),
        }
    }
    commands
}

fn steps() -> (&'static str, &'static str) {
    include_str!("../docs/tutorial.md").split_once("## 5.").unwrap()
}

#[test]
fn the_tutorial_needs_only_the_binary() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(follow(steps().0, folder.path()), 7);
    let snapshot = std::fs::read_to_string(folder.path().join("snapshots/seal.snap")).unwrap();
    assert!(snapshot.contains("checked, broken"));
}

#[test]
#[ignore = "builds the whole project again; .ci/run runs it"]
fn the_tutorials_file_compiles_unchanged() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    // Outside the repository, or Cargo would read the aliases of both.
    let hash = crc32fast::hash(root.as_os_str().as_encoded_bytes());
    let both = std::env::temp_dir().join(format!("ntfs-tutorial-{hash:08x}"));
    let (folder, clone) = (both.join("seal"), both.join("clone"));
    _ = std::fs::remove_dir_all(&both);
    copy(root, &clone);
    std::fs::create_dir(&folder).unwrap();
    follow(steps().0, &folder);
    assert_eq!(follow(steps().1, &clone), 3);
    assert!(clone.join("docs/reference/Seal.md").exists());

    std::fs::remove_file(clone.join("schema/attributes/seal.toml")).unwrap();
    let printed = run("cargo run -q -p ntfs-cli -- test ../seal", &clone);
    assert!(printed.contains("0 passed, 1 failed"), "removing the file must rebuild too");
    std::fs::remove_dir_all(both).unwrap();
}
