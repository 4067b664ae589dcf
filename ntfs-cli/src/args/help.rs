//! What clap cannot write of the help: the commands in groups, and the columns of each table.

use ntfs_report::reports::TABLES;
use std::fmt::Write;

const GROUPS: [(&str, &[&str]); 5] = [
    ("Structures", &["decode", "encode", "test", "record", "explain"]),
    ("Files", &["ls", "cat", "extract", "index"]),
    ("System files", &["info", "shadows", "attrdef", "objid", "secure", "bitmap"]),
    ("Evidence", &["mft", "slack", "usn", "logfile", "timeline", "carve", "check"]),
    ("For the shell", &["completions", "man"]),
];

pub(crate) fn with_full_help(command: clap::Command) -> clap::Command {
    with_groups(command).mut_subcommands(with_columns)
}

/// `--help` ends with the columns, and `-h` leaves them out.
fn with_columns(command: clap::Command) -> clap::Command {
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let mut help = String::new();
    for (call, columns) in TABLES {
        if call.split(' ').next() == Some(command.get_name()) {
            _ = write!(help, "\n\nColumns of `ntfs {call}`:");
            for column in *columns {
                _ = write!(help, "\n  {} ({}): {}", column.name, column.kind.name(), column.doc);
            }
        }
    }
    if help.is_empty() { command } else { command.after_long_help(examples + &help) }
}

/// Lists the commands by what people come for. clap has one heading for all.
fn with_groups(command: clap::Command) -> clap::Command {
    let heading = command.get_styles().get_header();
    let literal = command.get_styles().get_literal();
    let mut template = "{about-with-newline}\n{usage-heading} {usage}\n".to_owned();
    for (title, names) in GROUPS {
        _ = writeln!(template, "\n{heading}{title}:{heading:#}");
        for own in names.iter().filter_map(|name| command.find_subcommand(name)) {
            let about = own.get_about().map(ToString::to_string).unwrap_or_default();
            _ = writeln!(template, "  {literal}{:11}{literal:#}  {about}", own.get_name());
        }
    }
    _ = write!(template, "\n{heading}Options:{heading:#}\n{{options}}{{after-help}}");
    command.help_template(template)
}
