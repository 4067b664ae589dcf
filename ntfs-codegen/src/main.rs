//! The `ntfs-codegen` command.

use clap::{Args, Parser};
use ntfs_codegen::{GENERATED, OutputFile, Schema};
use ntfs_interpret::Interpreter;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Checks TOML schemas of binary structures, and generates code and docs from them.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 done; 1 the schema has errors; 2 a wrong call, or a file that cannot be read or written."
)]
enum Command {
    /// Report every error in a schema, and decode its examples
    #[command(after_help = "Example:\n  ntfs-codegen check schema")]
    Check(Input),
    /// Print the Rust code that a build generates
    #[command(
        after_help = "Examples:\n  ntfs-codegen expand schema > generated.rs\n  ntfs-codegen expand --type FileName"
    )]
    Expand {
        #[command(flatten)]
        input: Input,
        /// With the module `owned`, whose types binrw reads and writes
        #[arg(long)]
        owned: bool,
        /// Only this type: its owned struct, and then its view
        #[arg(long = "type", value_name = "NAME")]
        only: Option<String>,
    },
    /// Write the field reference, as Markdown and as a static site
    #[command(after_help = "Example:\n  ntfs-codegen docs schema --html site")]
    Docs {
        #[command(flatten)]
        input: Input,
        /// The folder for the Markdown pages
        #[arg(long, value_name = "FOLDER", default_value = "docs/reference")]
        markdown: PathBuf,
        /// The folder for the site
        #[arg(long, value_name = "FOLDER", default_value = "target/site")]
        html: PathBuf,
    },
    /// Print the JSON Schema of a schema file, for editors
    #[command(after_help = "Example:\n  ntfs-codegen json-schema > docs/schema-file.json")]
    JsonSchema,
    /// Write Kaitai Struct files, and list what they cannot express
    #[command(after_help = "Example:\n  ntfs-codegen kaitai schema -o ksy")]
    Kaitai {
        #[command(flatten)]
        input: Input,
        /// The folder for the .ksy files
        #[arg(short, long, value_name = "FOLDER", default_value = "target/kaitai")]
        output: PathBuf,
    },
}

#[derive(Args)]
struct Input {
    /// The folder of schema files, or one file
    #[arg(default_value = "schema")]
    schema: PathBuf,
    /// Let the schema use NTFS's types, as `ntfs --schema` does
    #[arg(long)]
    import_ntfs: bool,
}

enum Failure {
    Schema(ntfs_codegen::Error),
    Examples(String),
    Io(io::Error),
}

impl Input {
    fn load(&self) -> Result<Schema, Failure> {
        let load = |imports| Schema::load_with(&[&self.schema], imports);
        let schema =
            load(if self.import_ntfs { ntfs_schema::FILES } else { &[] }).map_err(|error| {
                if !self.import_ntfs && load(ntfs_schema::FILES).is_ok() {
                    note("this schema uses NTFS's types; add --import-ntfs");
                }
                Failure::Schema(error)
            })?;
        schema.notices().iter().for_each(|notice| note(notice));
        Ok(schema.without_unused_imports())
    }
}

fn note(text: &str) {
    _ = writeln!(io::stderr(), "note: {text}");
}

fn check(schema: Schema) -> Result<(), Failure> {
    schema.writing_limits().iter().for_each(|limit| note(limit));
    let structs = schema.structs().count();
    let examples = Interpreter::new(schema).test_examples();
    let faults = examples.iter().filter_map(|example| {
        let fault = example.fault.as_ref()?;
        Some(format!("error: {}: {fault}\n --> {}\n\n", example.name, example.place))
    });
    match Vec::from_iter(faults)[..] {
        [] => print(&format!("no errors; structs: {structs}, examples: {}\n", examples.len())),
        ref faults => {
            let (failed, all) = (faults.len(), examples.len());
            Err(Failure::Examples(format!("{}{failed} of {all} examples failed", faults.concat())))
        }
    }
}

fn print(text: &str) -> Result<(), Failure> {
    io::stdout().write_all(text.as_bytes()).map_err(Failure::Io)
}

fn is_generated(path: &Path) -> bool {
    std::fs::read_to_string(path)
        .is_ok_and(|text| text.lines().take(2).any(|line| line.contains(GENERATED)))
}

/// Makes `files` the generated files of a folder. Any other file in it is left alone.
fn write_folder(folder: &Path, files: &[OutputFile]) -> Result<(), Failure> {
    let write = || {
        let mut paths = files.iter().map(|file| folder.join(&file.name));
        if let Some(taken) = paths.find(|path| path.exists() && !is_generated(path)) {
            return Err(io::Error::other(format!(
                "{} was not generated, so it is not replaced",
                taken.display()
            )));
        }
        std::fs::create_dir_all(folder)?;
        let kinds: Vec<_> = files.iter().map(|file| Path::new(&file.name).extension()).collect();
        for entry in std::fs::read_dir(folder)? {
            let path = entry?.path();
            if kinds.contains(&path.extension()) && is_generated(&path) {
                std::fs::remove_file(path)?;
            }
        }
        files.iter().try_for_each(|file| std::fs::write(folder.join(&file.name), &file.text))
    };
    write()
        .map_err(|error| Failure::Io(io::Error::other(format!("{}: {error}", folder.display()))))?;
    print(&format!("wrote {} files to {}\n", files.len(), folder.display()))
}

fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Check(input) => check(input.load()?),
        Command::Expand { input, only: Some(name), .. } => {
            print(&input.load()?.type_to_rust(&name).map_err(Failure::Schema)?)
        }
        Command::Expand { input, owned: false, .. } => print(&input.load()?.to_rust()),
        Command::Expand { input, owned: true, .. } => print(&input.load()?.to_rust_with_twins()),
        Command::Docs { input, markdown, html } => {
            let schema = input.load()?;
            write_folder(&markdown, &schema.to_markdown())?;
            write_folder(&html, &schema.to_html())
        }
        Command::JsonSchema => print(&ntfs_codegen::json_schema()),
        Command::Kaitai { input, output } => {
            let export = input.load()?.to_kaitai();
            export
                .losses
                .iter()
                .for_each(|loss| _ = writeln!(io::stderr(), "not expressed: {loss}"));
            write_folder(&output, &export.files)
        }
    }
}

fn main() -> ExitCode {
    let (message, status) = match run(Command::parse()) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            return ExitCode::SUCCESS;
        }
        Err(Failure::Examples(report)) => (report, 1),
        Err(Failure::Io(error)) => (format!("error: {error}"), 2),
        Err(Failure::Schema(error)) => (error.to_string(), if error.faults() > 0 { 1 } else { 2 }),
    };
    _ = writeln!(io::stderr(), "{message}");
    ExitCode::from(status)
}
