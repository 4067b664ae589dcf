//! The command line.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, ValueEnum};
use std::num::NonZeroUsize;
use std::path::PathBuf;

const FILE_HELP: &str = "A record number, or a path with / or \\ in any letter case";

/// Decodes NTFS structures and reads volumes. Sources are only ever read.
#[derive(Parser)]
#[command(
    name = "ntfs",
    version,
    max_term_width = 100,
    after_help = "Exit status:
  0  done, damaged rows included
  1  what was asked for is damaged or unreadable, or `check` found an error
  2  a wrong call, or input that cannot be read or recognised

`ntfs help COMMAND` has examples."
)]
pub(crate) enum Command {
    /// Decode one structure, from bytes or a hex dump
    #[command(after_help = "Examples:
  ntfs decode record.hex
  echo '00 00 00 00 00 00 00 00 03 01 01 00' | ntfs decode - --as VolumeInformation
  ntfs decode boot.bin --format html -o boot.html")]
    Decode {
        /// A file of raw bytes or with a hex dump; - is standard input
        #[arg(value_name = "INPUT")]
        path: PathBuf,
        /// A schema name or an attribute's $NAME; without it, the signature decides
        #[arg(long = "as", value_name = "TYPE")]
        layout: Option<String>,
        /// Take the input for raw bytes or for a hex dump, whatever it looks like
        #[arg(long, value_name = "KIND")]
        input: Option<InputKind>,
        #[command(flatten)]
        view: TreeView,
    },
    /// Show every field of a file's records
    #[command(after_help = "Examples:
  ntfs record disk.E01 /Windows/notepad.exe
  ntfs record '$MFT' 5 --hex")]
    Record {
        #[command(flatten)]
        source: SourceArgs,
        #[arg(help = FILE_HELP)]
        file: String,
        #[command(flatten)]
        view: TreeView,
    },
    /// Show a volume's geometry, label, version, flags and use
    #[command(after_help = "Example:\n  ntfs info disk.raw --partition 2")]
    Info(Listing),
    /// List a directory through its index
    #[command(after_help = "Examples:
  ntfs ls disk.raw /Users
  ntfs ls disk.raw -r --format csv -o files.csv")]
    Ls {
        #[command(flatten)]
        listing: Listing,
        #[arg(help = FILE_HELP)]
        file: Option<String>,
        /// List all directories below it too
        #[arg(short, long)]
        recursive: bool,
    },
    /// Write the content of a file or stream
    #[command(after_help = "Examples:
  ntfs cat disk.raw /Users/me/setup.exe:Zone.Identifier
  ntfs cat disk.raw 4711 -o recovered.docx")]
    Cat {
        #[command(flatten)]
        source: SourceArgs,
        #[arg(value_name = "FILE[:STREAM]", help = FILE_HELP)]
        file: String,
        /// Give the stored bytes: not unpacked, and also where they are not the content
        #[arg(long)]
        raw: bool,
        #[command(flatten)]
        destination: DestinationArgs,
    },
    /// Show an index as the tree of nodes that it is on disk
    #[command(after_help = "Examples:
  ntfs index disk.raw /Windows
  ntfs index disk.raw '/$Secure' --name '$SII' --format csv")]
    Index {
        #[command(flatten)]
        listing: Listing,
        #[arg(help = FILE_HELP)]
        file: Option<String>,
        /// The index, if the file has several
        #[arg(long)]
        name: Option<String>,
    },
    /// List the attribute types in $AttrDef
    #[command(after_help = "Example:\n  ntfs attrdef disk.raw")]
    Attrdef(Listing),
    /// List the object ids in $ObjId, with their files
    #[command(after_help = "Example:\n  ntfs objid disk.raw --format jsonl")]
    Objid(Listing),
    /// List the security descriptors in $Secure
    #[command(after_help = "Example:\n  ntfs secure disk.raw --format csv")]
    Secure(Listing),
    /// List the records of the change journal
    #[command(
        after_help = "Examples:\n  ntfs usn disk.raw\n  ntfs usn '$J' --format csv -o journal.csv"
    )]
    Usn(Listing),
    /// Show which clusters are allocated
    #[command(after_help = "Examples:\n  ntfs bitmap disk.raw\n  ntfs bitmap disk.raw 786432")]
    Bitmap {
        #[command(flatten)]
        listing: Listing,
        /// Show only this cluster, with its byte and bit
        #[arg(value_parser = number)]
        cluster: Option<u64>,
    },
    /// Export every name and stream, live and deleted
    #[command(after_help = "Examples:
  ntfs mft '$MFT' -o mft.csv
  ntfs mft disk.E01 --format body | mactime -d -z UTC")]
    Mft {
        #[command(flatten)]
        source: SourceArgs,
        /// How to write the rows; body is The Sleuth Kit's bodyfile
        #[arg(long, default_value = "csv", value_parser = formats(&[Format::Body]))]
        format: Format,
        /// How many threads to use; the output is the same [default: all cores]
        #[arg(long, value_name = "N")]
        threads: Option<NonZeroUsize>,
        #[command(flatten)]
        output: OutputArgs,
    },
    /// Recover names left behind in indexes and records
    #[command(after_help = "Examples:
  ntfs slack disk.raw /Users/me/Downloads
  ntfs slack disk.raw --format body -o slack.body")]
    Slack {
        #[command(flatten)]
        source: SourceArgs,
        /// Search only this directory or file: a record number or a path
        file: Option<String>,
        /// How to write the rows; body is The Sleuth Kit's bodyfile
        #[arg(long, default_value = "text", value_parser = formats(&[Format::Body]))]
        format: Format,
        #[command(flatten)]
        output: OutputArgs,
    },
    /// Report where structures contradict each other
    #[command(
        after_help = "Examples:\n  ntfs check disk.raw\n  ntfs check disk.raw --notes --format csv"
    )]
    Check {
        #[command(flatten)]
        listing: Listing,
        /// Also show harmless differences, such as stale copies of times
        #[arg(long)]
        notes: bool,
    },
    /// Show the field reference for a type or field, or list all types
    #[command(after_help = "Examples:
  ntfs explain '$FILE_NAME'
  ntfs explain FileRecord.flags
  ntfs explain 0x90")]
    Explain {
        /// A schema name, an attribute's $NAME or its type number
        #[arg(value_name = "TYPE[.FIELD]")]
        name: Option<String>,
        /// How to write the result
        #[arg(long, default_value = "text", value_parser = formats(&[]))]
        format: Format,
        #[command(flatten)]
        output: OutputArgs,
    },
    /// Write the script that completes commands in a shell
    #[command(after_help = "Example:\n  source <(ntfs completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
        #[command(flatten)]
        destination: DestinationArgs,
    },
    /// Write the manual page
    #[command(after_help = "Example:\n  ntfs man | man -l -")]
    Man(DestinationArgs),
}

#[derive(Args)]
pub(crate) struct SourceArgs {
    /// A disk or volume image (raw, split, E01, Ex01 or s01), a device, or the extracted system file
    #[arg(value_name = "SOURCE")]
    pub path: PathBuf,
    /// Which NTFS volume of the disk to read, from 1
    #[arg(long, value_name = "N", conflicts_with = "offset")]
    pub partition: Option<NonZeroUsize>,
    /// Where in the image the volume begins
    #[arg(long, value_name = "BYTES", value_parser = number)]
    pub offset: Option<u64>,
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
    /// In CSV, put no ' before a cell that a spreadsheet would take for a formula
    #[arg(long)]
    pub raw_cells: bool,
    /// Begin CSV with a byte-order mark, without which Excel does not take it for UTF-8
    #[arg(long)]
    pub bom: bool,
    #[command(flatten)]
    pub destination: DestinationArgs,
}

#[derive(Args)]
pub(crate) struct DestinationArgs {
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Replace that file if it exists; never a part of the source
    #[arg(long, requires = "output")]
    pub force: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
    Jsonl,
    Csv,
    Body,
    Html,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum InputKind {
    Raw,
    Hex,
}

/// The four formats of every command, and those in `extra`.
fn formats(extra: &[Format]) -> impl TypedValueParser<Value = Format> {
    let all = [&[Format::Text, Format::Json, Format::Jsonl, Format::Csv], extra].concat();
    PossibleValuesParser::new(all.iter().filter_map(Format::to_possible_value))
        .try_map(|name| Format::from_str(&name, false))
}

/// Decimal, or hex behind `0x`.
fn number(text: &str) -> Result<u64, std::num::ParseIntError> {
    text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| u64::from_str_radix(hex, 16))
}
