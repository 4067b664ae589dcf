//! What clap cannot check: flags whose sense depends on the format.

use crate::args::Format;
use crate::failure::{Failure, Result};
use crate::output;
use clap::parser::ValueSource;
use clap::{ArgMatches, ValueEnum};
use std::path::PathBuf;

pub(crate) fn check(matches: &ArgMatches) -> Result<()> {
    let Some((_, flags)) = matches.subcommand() else { return Ok(()) };
    let Ok(Some(&format)) = flags.try_get_one::<Format>("format") else { return Ok(()) };
    if matches!(flags.try_get_one("bom"), Ok(Some(true))) && format != Format::Csv {
        return Err(Failure::Refused("--bom is only for --format csv".to_owned()));
    }
    let path = flags.try_get_one::<PathBuf>("output").ok().flatten();
    let named = path.and_then(|path| Format::from_str(path.extension()?.to_str()?, true).ok());
    if let Some(named) = named.filter(|named| *named != format)
        && flags.value_source("format") == Some(ValueSource::DefaultValue)
    {
        let [format, named] =
            [format, named].map(|own| own.to_possible_value().unwrap_or_default());
        output::warning(&format!(
            "the output is {}, though its name ends in .{}; only --format chooses the format",
            format.get_name(),
            named.get_name()
        ));
    }
    Ok(())
}
