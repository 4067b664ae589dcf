//! The command line.

mod groups;
mod help;

pub(crate) use groups::*;
pub(crate) use help::with_full_help;

use clap::Parser;
use ntfs_report::Format;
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
  1  what was asked for is damaged or unreadable, or `check` or `test` found an error
  2  a wrong call, or input that cannot be read or recognised

`ntfs help COMMAND` has examples."
)]
pub(crate) enum Command {
    /// Decode one structure, from bytes or a hex dump
    #[command(after_help = "Examples:
  ntfs decode record.hex
  echo '00 00 00 00 00 00 00 00 03 01 01 00' | ntfs decode - --as VolumeInformation
  ntfs decode boot.bin --format html -o boot.html
  ntfs decode disk.raw --at 0xC0000000 --hex-offsets
  ntfs decode seal.hex --schema seal.toml")]
    Decode(Decode),
    /// Make the bytes of a structure from field values
    #[command(after_help = "Examples:
  ntfs decode record.hex --format json -o record.json
  ntfs encode record.json -o record.bin
  echo 'name = \"a.txt\"' | ntfs encode - --as FileName --format hex")]
    Encode(Encode),
    /// Run the examples of schema files, and compare hex dumps with their snapshots
    #[command(
        after_help = "Examples:\n  ntfs test . --update\n  ntfs test dumps --schema seal.toml"
    )]
    Test {
        /// Files, or folders to search for .toml and .hex files
        #[arg(value_name = "PATH", required = true)]
        paths: Vec<PathBuf>,
        /// Write the snapshots that are missing or differ
        #[arg(long)]
        update: bool,
        #[command(flatten)]
        schema: SchemaArgs,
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
        schema: SchemaArgs,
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
        /// Add the deleted files that belong there
        #[arg(long)]
        deleted: bool,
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
    /// Write files, directories or the whole volume to a new folder
    #[command(after_help = "Examples:
  ntfs extract disk.E01 /Users/me -o me --deleted
  ntfs extract disk.vhdx -o logs --glob '*.evtx' --format csv > logs.csv")]
    Extract(Extract),
    /// List the shadow copies of a volume
    #[command(
        after_help = "Examples:\n  ntfs shadows disk.raw\n  ntfs ls disk.raw /Users --shadow 1"
    )]
    Shadows(Listing),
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
        after_help = "Examples:\n  ntfs usn disk.raw\n  ntfs usn '$J' --mft '$MFT' --format csv -o journal.csv"
    )]
    Usn {
        #[command(flatten)]
        listing: Listing,
        #[command(flatten)]
        mft: MftArg,
    },
    /// List the records of $LogFile, or the events that they show
    #[command(after_help = "Examples:
  ntfs logfile disk.raw --events
  ntfs logfile '$LogFile' --mft '$MFT' --format csv -o log.csv
  ntfs logfile disk.raw 2105421 --hex")]
    Logfile(Logfile),
    /// Show which clusters are allocated
    #[command(after_help = "Examples:\n  ntfs bitmap disk.raw\n  ntfs bitmap disk.raw 786432")]
    Bitmap {
        #[command(flatten)]
        listing: Listing,
        /// Show only this cluster, with the file that holds it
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
    /// Merge the times of the $MFT, the journal, the log and slack
    #[command(after_help = "Examples:
  ntfs timeline disk.E01 -o timeline.csv
  ntfs timeline triage.zip --from 2024-05-01 --to 2024-05-02 --under /Users --format text")]
    Timeline(Timeline),
    /// Find structures in any bytes
    #[command(after_help = "Examples:
  ntfs carve memory.dmp --format csv -o found.csv
  ntfs carve disk.raw --unallocated --as UsnRecord")]
    Carve(Carve),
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
        #[command(flatten)]
        schema: SchemaArgs,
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
