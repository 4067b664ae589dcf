//! The `ntfs` command: arguments in, rendering out.

mod args;
mod commands;
mod failure;
mod output;
mod table;
mod tree;

use clap::Parser;
use failure::Outcome;
use std::process::ExitCode;

fn main() -> ExitCode {
    match commands::run(args::Command::parse()) {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::Damaged) => ExitCode::from(1),
        Err(failure) => failure.report(),
    }
}
