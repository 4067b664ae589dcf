//! Shell completions and the manual page, both from the definition of the command line.

use crate::args::{Command, DestinationArgs};
use crate::failure::Result;
use crate::output::Destination;
use clap::CommandFactory;
use clap_mangen::Man;
use ntfs_volume::Outcome;
use std::io::Write;

fn deliver(text: &[u8], destination: &DestinationArgs) -> Result {
    let mut out = Destination::open(destination, &[])?;
    out.write_all(text)?;
    out.finish().map(|()| Outcome::Complete)
}

pub(super) fn completions(shell: clap_complete::Shell, destination: &DestinationArgs) -> Result {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "ntfs", &mut script);
    deliver(&script, destination)
}

/// One page, with a section for each command.
pub(super) fn man(destination: &DestinationArgs) -> Result {
    let mut top = Command::command().disable_help_subcommand(true);
    let mut page = Vec::new();
    top.build();
    let man = Man::new(top.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    push_verbatim(&top, &mut page)?;
    for command in top.get_subcommands() {
        let man = Man::new(command.clone());
        let mut parts = Vec::new();
        man.render_synopsis_section(&mut parts)?;
        man.render_description_section(&mut parts)?;
        man.render_options_section(&mut parts)?;
        writeln!(page, ".SH \"NTFS {}\"", command.get_name().to_uppercase())?;
        for line in String::from_utf8_lossy(&parts).lines() {
            writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
        push_verbatim(command, &mut page)?;
    }
    deliver(&page, destination)
}

/// The text behind a command's options, with its lines kept.
fn push_verbatim(command: &clap::Command, page: &mut Vec<u8>) -> std::io::Result<()> {
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    writeln!(
        page,
        ".PP\n.nf\n{}\n.fi",
        text.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq")
    )
}
