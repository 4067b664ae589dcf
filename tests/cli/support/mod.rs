//! Running the binary, and the fixtures.

mod counting;
pub(crate) mod disks;
pub(crate) mod ewf;
mod exercise;
mod image;
pub(crate) mod log;
mod pieces;

pub(crate) use counting::Watched;
pub(crate) use exercise::exercise;
pub(crate) use image::Image;
pub(crate) use pieces::{reference, resident};

use serde_json::Value;
use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

pub(crate) fn tests_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join("tests")
}

/// A file of `tests/fixtures`, unpacked once for all tests.
pub(crate) fn unpack(name: &str) -> Vec<u8> {
    type Slot = Arc<OnceLock<Vec<u8>>>;
    static CACHE: LazyLock<Mutex<HashMap<String, Slot>>> = LazyLock::new(Mutex::default);
    let slot = CACHE.lock().unwrap().entry(name.to_owned()).or_default().clone();
    let bytes = slot.get_or_init(|| {
        let (packed, mut bytes) = (
            std::fs::read(tests_folder().join(format!("fixtures/{name}.xz"))).unwrap(),
            Vec::new(),
        );
        lzma_rs::xz_decompress(&mut &packed[..], &mut bytes).unwrap();
        bytes
    });
    bytes.clone()
}

/// What the script that made a fixture noted about it.
pub(crate) fn manifest(fixture: &str) -> Vec<Value> {
    json_lines(&String::from_utf8(unpack(&format!("{fixture}.jsonl"))).unwrap())
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub(crate) struct Run {
    pub status: i32,
    pub bytes: Vec<u8>,
    pub stdout: String,
    pub stderr: String,
}

pub(crate) fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ntfs"));
    command
        .args(arguments)
        .env_remove("COLUMNS")
        .env_remove("NTFS_SCHEMA")
        .env_remove("CLICOLOR_FORCE")
        .env_remove("NO_COLOR");
    command
}

pub(crate) fn run(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    let status = output
        .status
        .code()
        .filter(|status| (0..=2).contains(status))
        .unwrap_or_else(|| panic!("{command:?} crashed: {stderr}"));
    Run { status, bytes: output.stdout, stdout, stderr }
}

pub(crate) fn ntfs(arguments: &[&str]) -> Run {
    run(&mut command(arguments), &[])
}

impl Run {
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}", self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "\"{text}\" is not in: {}", self.stderr);
        self
    }

    /// Succeeded without a warning.
    #[track_caller]
    pub(crate) fn clean(self) -> Self {
        assert!(!self.stderr.contains("warning"), "{}", self.stderr);
        self.exits(0)
    }

    pub(crate) fn rows(&self) -> Vec<Value> {
        json_lines(&self.stdout)
    }
}

/// Bytes in a file, for as long as this lives.
pub(crate) struct Saved {
    folder: tempfile::TempDir,
    name: String,
}

pub(crate) fn save(bytes: &[u8]) -> Saved {
    let saved = Saved::empty("source");
    std::fs::write(saved.path(), bytes).unwrap();
    saved
}

impl Saved {
    /// A folder in which `name` is yet to be written.
    pub(crate) fn empty(name: &str) -> Self {
        Self { folder: tempfile::tempdir().unwrap(), name: name.to_owned() }
    }

    pub(crate) fn path(&self) -> String {
        self.beside(&self.name)
    }

    pub(crate) fn beside(&self, name: &str) -> String {
        self.folder.path().join(name).to_str().unwrap().to_owned()
    }

    pub(crate) fn run(&self, name: &str, rest: &[&str]) -> Run {
        ntfs(&[&[name, &self.path()], rest].concat())
    }

    pub(crate) fn jsonl(&self, name: &str, rest: &[&str]) -> Run {
        self.run(name, &[rest, &["--format", "jsonl"]].concat())
    }

    #[track_caller]
    pub(crate) fn rows(&self, name: &str, rest: &[&str]) -> Vec<Value> {
        self.jsonl(name, rest).exits(0).rows()
    }
}

/// The first row whose `column` is `value`.
#[track_caller]
pub(crate) fn row<'r>(rows: &'r [Value], column: &str, value: impl Into<Value>) -> &'r Value {
    let value = value.into();
    rows.iter()
        .find(|row| row[column] == value)
        .unwrap_or_else(|| panic!("no row has {column} = {value}"))
}

pub(crate) fn column<'r>(rows: &'r [Value], column: &str) -> Vec<&'r str> {
    rows.iter().filter_map(|row| row[column].as_str()).collect()
}
