//! Follows the tutorial in a copy of the repository: one schema file is added, nothing else is
//! edited, and its attribute is then decoded inside a record.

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

/// What a `cargo …` line prints. It has a target folder of its own, which is kept between runs.
fn run(line: &str, project: &Path) -> String {
    let arguments = shlex::split(line.strip_prefix("cargo ").unwrap()).unwrap();
    let mut command = Command::new(env!("CARGO"));
    command
        .args(arguments)
        .current_dir(project)
        .env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("authoring"));
    for inherited in ["INSTA_UPDATE", "COLUMNS", "CLICOLOR_FORCE", "CARGO_TERM_COLOR"] {
        command.env_remove(inherited);
    }
    let output = command.output().unwrap();
    words(&String::from_utf8_lossy(&[output.stdout, output.stderr].concat()))
}

#[test]
fn the_tutorial_works_step_by_step() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    // Outside the repository, or Cargo would read the aliases of both.
    let project = std::env::temp_dir().join(format!(
        "ntfs-tutorial-{:08x}",
        crc32fast::hash(root.as_os_str().as_encoded_bytes())
    ));
    _ = std::fs::remove_dir_all(&project);
    copy(root, &project);
    // Whoever has followed the tutorial has its files already.
    let schema = project.join("schema/attributes/seal.toml");
    _ = std::fs::remove_file(&schema);

    let tutorial = std::fs::read_to_string(root.join("docs/tutorial.md")).unwrap();
    let pieces: Vec<&str> = tutorial.split("```").collect();
    let mut commands = 0;
    for [before, block] in pieces.as_chunks().0 {
        let (kind, body) = block.split_once('\n').unwrap();
        let marked =
            || project.join(before.trim_end().trim_end_matches(" -->").rsplit(' ').next().unwrap());
        match kind {
            "console" => {
                let (line, expected) = body.split_once('\n').unwrap();
                let printed = run(line.strip_prefix("$ ").unwrap(), &project);
                expected.lines().for_each(|part| {
                    assert!(printed.contains(&words(part)), "{line}\nlacks: {part}\nin: {printed}")
                });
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
    assert_eq!(commands, 8);
    assert!(
        std::fs::read_to_string(project.join("tests/samples/snapshots/seal.snap"))
            .unwrap()
            .contains("checked, broken")
    );
    assert!(project.join("docs/reference/Seal.md").exists());

    std::fs::remove_file(schema).unwrap();
    assert!(
        !run("cargo ntfs decode tests/samples/seal.hex", &project).contains("$SEAL"),
        "removing the file must rebuild too"
    );
    std::fs::remove_dir_all(project).unwrap();
}
