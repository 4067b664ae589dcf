//! What clap cannot check: flags whose sense depends on the format.

use crate::failure::{Failure, Result};
use crate::output;
use clap::ArgMatches;
use clap::parser::ValueSource;
use ntfs_report::Format;
use std::path::PathBuf;

pub(crate) fn check(matches: &ArgMatches) -> Result<()> {
    let Some((_, flags)) = matches.subcommand() else { return Ok(()) };
    let Ok(Some(&format)) = flags.try_get_one::<Format>("format") else { return Ok(()) };
    if matches!(flags.try_get_one("bom"), Ok(Some(true))) && format != Format::Csv {
        return Err(Failure::Refused("--bom is only for --format csv".to_owned()));
    }
    let path = flags.try_get_one::<PathBuf>("output").ok().flatten();
    let named = path.and_then(|path| Format::named(path.extension()?.to_str()?));
    if let Some(named) = named.filter(|named| *named != format)
        && flags.value_source("format") == Some(ValueSource::DefaultValue)
    {
        output::warning(&format!(
            "the output is {}, though its name ends in .{}; only --format chooses the format",
            format.name(),
            named.name()
        ));
    }
    Ok(())
}
