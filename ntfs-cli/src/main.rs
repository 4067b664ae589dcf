//! The `ntfs` command: arguments, the terminal and output files.

mod args;
mod commands;
mod cross_check;
mod failure;
mod input;
mod layouts;
mod output;

use clap::{CommandFactory, FromArgMatches};
use ntfs_volume::Outcome;
use std::process::ExitCode;

fn main() -> ExitCode {
    let matches = args::with_full_help(args::Command::command()).get_matches();
    let command = args::Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    match cross_check::check(&matches).and_then(|()| commands::run(command)) {
        Ok(Outcome::Complete) => ExitCode::SUCCESS,
        Ok(Outcome::Incomplete) => ExitCode::from(1),
        Err(failure) => failure.report(),
    }
}
