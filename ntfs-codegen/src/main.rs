//! The `ntfs-codegen` command.

use clap::{Args, Parser};
use ntfs_codegen::Schema;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

/// Checks TOML schemas of binary structures, and generates code and docs from them.
///
/// Exit status: 0 done; 1 the schema has errors; 2 a wrong call, or a file that cannot be read
/// or written.
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Report every error in a schema
    #[command(after_help = "Example:\n  ntfs-codegen check schema")]
    Check(Input),
    /// Print the Rust code that a build generates
    #[command(after_help = "Example:\n  ntfs-codegen expand schema > generated.rs")]
    Expand(Input),
}

#[derive(Args)]
struct Input {
    /// The folder of schema files, or one file
    #[arg(default_value = "schema")]
    schema: PathBuf,
}

enum Failure {
    Schema(ntfs_codegen::Error),
    Io(io::Error),
}

impl Input {
    fn load(&self) -> Result<Schema, Failure> {
        Schema::load(&self.schema).map_err(Failure::Schema)
    }
}

fn print(text: &str) -> Result<(), Failure> {
    io::stdout().write_all(text.as_bytes()).map_err(Failure::Io)
}

fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Check(input) => {
            print(&format!("no errors; structs: {}\n", input.load()?.structs().count()))
        }
        Command::Expand(input) => print(&input.load()?.to_rust()),
    }
}

fn main() -> ExitCode {
    let (message, status) = match run(Command::parse()) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            return ExitCode::SUCCESS;
        }
        Err(Failure::Io(error)) => (format!("error: {error}"), 2),
        Err(Failure::Schema(error)) => (error.to_string(), if error.faults() > 0 { 1 } else { 2 }),
    };
    eprintln!("{message}");
    ExitCode::from(status)
}
