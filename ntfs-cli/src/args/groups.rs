//! Flags that belong together, or that several commands share.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use ntfs_report::Format;
use ntfs_volume::{HashKind, TypedTime};
use std::num::NonZeroUsize;
use std::path::PathBuf;

#[derive(Args)]
pub(crate) struct Decode {
    #[command(flatten)]
    pub subject: Subject,
    #[command(flatten)]
    pub schema: SchemaArgs,
    #[command(flatten)]
    pub view: TreeView,
}

#[derive(Args)]
pub(crate) struct Encode {
    /// What `decode --format json` wrote, or a JSON or TOML table of fields; - is standard input
    #[arg(value_name = "INPUT")]
    pub path: PathBuf,
    /// The type of a table of fields: a schema name or an attribute's $NAME
    #[arg(long = "as", value_name = "TYPE")]
    pub layout: Option<String>,
    /// A value for one of the type's parameters
    #[arg(long = "arg", value_name = "NAME=VALUE", value_parser = assignment)]
    pub arguments: Vec<(String, String)>,
    #[command(flatten)]
    pub schema: SchemaArgs,
    /// Write the bytes themselves, or a dump that `decode` and `test` take
    #[arg(long, default_value = "raw")]
    pub format: ByteForm,
    #[command(flatten)]
    pub destination: DestinationArgs,
}

/// Which bytes to decode, and as what.
#[derive(Args, Default)]
pub(crate) struct Subject {
    /// A file of raw bytes or with a hex dump; - is standard input
    #[arg(value_name = "INPUT")]
    pub path: PathBuf,
    /// A schema name or an attribute's $NAME; without it, a line `# as: TYPE` or the signature decides
    #[arg(long = "as", value_name = "TYPE")]
    pub layout: Option<String>,
    /// A value for one of the type's parameters
    #[arg(long = "arg", value_name = "NAME=VALUE", value_parser = assignment)]
    pub arguments: Vec<(String, String)>,
    /// Decode the one structure that begins at this byte, in an input of any size
    #[arg(long, value_name = "OFFSET", value_parser = number)]
    pub at: Option<u64>,
    /// Take this many bytes from there, for a type that does not show its own end
    #[arg(long, value_name = "BYTES", value_parser = number, requires = "at")]
    pub size: Option<u64>,
    /// Take the input for raw bytes, a hex dump, or with --at an image such as an E01 or VHDX
    #[arg(long, value_name = "KIND", requires_if("image", "at"))]
    pub input: Option<InputKind>,
}

#[derive(Args)]
pub(crate) struct SchemaArgs {
    /// A schema file or folder with more layouts; repeatable [default: the paths in NTFS_SCHEMA]
    #[arg(long = "schema", value_name = "PATH")]
    pub schemas: Vec<PathBuf>,
}

#[derive(Args)]
pub(crate) struct SourceArgs {
    /// An image (raw, split, E01, VHD, VHDX, VMDK, QCOW2), a device, an extracted system file, or a folder or zip of those
    #[arg(value_name = "SOURCE")]
    pub path: PathBuf,
    /// Which NTFS volume of the disk, or drive of the collection, to read; from 1
    #[arg(long, value_name = "N", conflicts_with = "offset")]
    pub partition: Option<NonZeroUsize>,
    /// Where in the image the volume begins
    #[arg(long, value_name = "BYTES", value_parser = number)]
    pub offset: Option<u64>,
    /// Read the volume as this shadow copy has it; 1 is the oldest
    #[arg(long, value_name = "N")]
    pub shadow: Option<NonZeroUsize>,
    /// Another disk, which holds the stores of the shadow copies
    #[arg(long, value_name = "SOURCE")]
    pub shadow_storage: Vec<PathBuf>,
    /// A further folder with parents or extents of a virtual disk
    #[arg(long, value_name = "FOLDER")]
    pub search: Vec<PathBuf>,
    /// Take this file or folder of the volume for the source, such as a collected $MFT
    #[arg(long, value_name = "FILE")]
    pub inside: Option<String>,
}

#[derive(Args)]
pub(crate) struct Extract {
    #[command(flatten)]
    pub source: SourceArgs,
    /// Files or directories, by record number or path [default: the whole volume]
    #[arg(value_name = "FILE")]
    pub files: Vec<String>,
    /// The folder to write to, which must be new or empty
    #[arg(
        short = 'o',
        long = "output",
        value_name = "FOLDER",
        required_unless_present = "dry_run"
    )]
    pub folder: Option<PathBuf>,
    /// Give the rows without writing; content is read only for --hash
    #[arg(long)]
    pub dry_run: bool,
    /// Hashes to compute besides SHA-256, such as md5,sha1
    #[arg(long, value_name = "NAMES", value_delimiter = ',', ignore_case = true, value_parser = hashes())]
    pub hash: Vec<HashKind>,
    /// Write deleted files too
    #[arg(long)]
    pub deleted: bool,
    /// Write only files whose name matches, or whose path if the pattern has a /; repeatable
    #[arg(long, value_name = "PATTERN")]
    pub glob: Vec<String>,
    /// How to write the rows, which go to standard output
    #[arg(long, default_value = "text", value_parser = formats(&[]))]
    pub format: Format,
    #[command(flatten)]
    pub cells: CellArgs,
}

#[derive(Args)]
pub(crate) struct MftArg {
    /// An extracted $MFT of the same volume, for paths
    #[arg(long, value_name = "FILE")]
    pub mft: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Logfile {
    #[command(flatten)]
    pub source: SourceArgs,
    /// Show every field of the record with this LSN
    #[arg(value_parser = number)]
    pub lsn: Option<u64>,
    #[command(flatten)]
    pub mft: MftArg,
    /// List creations, deletions, renames and changed times instead of records
    #[arg(long, conflicts_with_all = ["lsn", "hex", "hex_offsets", "essential"])]
    pub events: bool,
    #[command(flatten)]
    pub view: TreeView,
}

#[derive(Args)]
pub(crate) struct Timeline {
    #[command(flatten)]
    pub source: SourceArgs,
    #[command(flatten)]
    pub mft: MftArg,
    /// The earliest time, in UTC unless it has an offset: 2020-01-31, "2020-01-31 12:00 +02:00"
    #[arg(long, value_name = "TIME")]
    pub from: Option<TypedTime>,
    /// The latest time, with its whole last unit: a date means the end of that day
    #[arg(long, value_name = "TIME")]
    pub to: Option<TypedTime>,
    /// Only this file, through its renames: a path that it has or had, RECORD or RECORD-SEQUENCE
    #[arg(long, value_name = "FILE")]
    pub file: Option<String>,
    /// Only files at or below this path
    #[arg(long, value_name = "PATH")]
    pub under: Option<String>,
    /// How to write the rows
    #[arg(long, default_value = "csv", value_parser = formats(&[]))]
    pub format: Format,
    #[command(flatten)]
    pub output: OutputArgs,
}

#[derive(Args)]
pub(crate) struct Carve {
    #[command(flatten)]
    pub listing: Listing,
    /// A type to look for; repeatable [default: file, index and journal records, and boot sectors]
    #[arg(long = "as", value_name = "TYPE")]
    pub layouts: Vec<String>,
    /// Search only the free clusters of the volume
    #[arg(long, conflicts_with = "inside")]
    pub unallocated: bool,
    #[command(flatten)]
    pub schema: SchemaArgs,
}

/// A command that writes a table about a source.
#[derive(Args)]
pub(crate) struct Listing {
    #[command(flatten)]
    pub source: SourceArgs,
    /// How to write the result
    #[arg(long, default_value = "text", value_parser = formats(&[]))]
    pub format: Format,
    #[command(flatten)]
    pub output: OutputArgs,
}

#[derive(Args)]
pub(crate) struct TreeView {
    /// Show each field's bytes beside it
    #[arg(long)]
    pub hex: bool,
    /// In text, give offsets in hex
    #[arg(long)]
    pub hex_offsets: bool,
    /// Keep only the fields that the file system depends on
    #[arg(long)]
    pub essential: bool,
    /// How to write the fields; html is a page to explore them in
    #[arg(long, default_value = "text", value_parser = formats(&[Format::Html]))]
    pub format: Format,
    #[command(flatten)]
    pub output: OutputArgs,
}

#[derive(Args)]
pub(crate) struct OutputArgs {
    #[command(flatten)]
    pub cells: CellArgs,
    #[command(flatten)]
    pub destination: DestinationArgs,
}

#[derive(Args, Clone, Copy)]
pub(crate) struct CellArgs {
    /// In CSV, put no ' before a cell that a spreadsheet would take for a formula
    #[arg(long)]
    pub raw_cells: bool,
    /// Begin CSV with a byte-order mark, without which Excel does not take it for UTF-8
    #[arg(long)]
    pub bom: bool,
}

#[derive(Args, Default)]
pub(crate) struct DestinationArgs {
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Replace that file if it exists; never a part of the source
    #[arg(long, requires = "output")]
    pub force: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum ByteForm {
    Raw,
    Hex,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum InputKind {
    Raw,
    Hex,
    Image,
}

/// The four formats of every command, and those in `extra`.
pub(super) fn formats(extra: &[Format]) -> impl TypedValueParser<Value = Format> {
    let all = [&[Format::Text, Format::Json, Format::Jsonl, Format::Csv], extra].concat();
    PossibleValuesParser::new(all.into_iter().map(Format::name))
        .map(|name| Format::named(&name).unwrap_or_default())
}

fn hashes() -> impl TypedValueParser<Value = HashKind> {
    PossibleValuesParser::new(HashKind::ALL.map(HashKind::name)).try_map(|name| {
        let mut kinds = HashKind::ALL.into_iter();
        kinds.find(|kind| kind.name().eq_ignore_ascii_case(&name)).ok_or("it is no known hash")
    })
}

/// Decimal, or hex behind `0x`.
pub(super) fn number(text: &str) -> Result<u64, std::num::ParseIntError> {
    let hex = text.strip_prefix("0x").or(text.strip_prefix("0X"));
    hex.map_or_else(|| text.parse(), |hex| u64::from_str_radix(hex, 16))
}

pub(crate) fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}
