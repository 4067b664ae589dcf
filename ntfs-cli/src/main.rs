//! The `ntfs` command: arguments in, rendering out.

mod args;
mod commands;
mod cross_check;
mod failure;
mod input;
mod layouts;
mod output;
mod table;
mod tree;

use clap::{CommandFactory, FromArgMatches};
use failure::Outcome;
use std::process::ExitCode;

fn main() -> ExitCode {
    let matches = args::with_grouped_help(args::Command::command()).get_matches();
    let command = args::Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    match cross_check::check(&matches).and_then(|()| commands::run(command)) {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::Damaged) => ExitCode::from(1),
        Err(failure) => failure.report(),
    }
}
