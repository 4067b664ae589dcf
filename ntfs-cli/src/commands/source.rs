//! Opens the source of a command, and takes the exit status from its account.

use crate::args::{DestinationArgs, SourceArgs};
use crate::failure::{Failure, Result};
use crate::output::{self, Destination};
use ntfs_volume::{
    DiagnosticKind, Environment, ErrorKind, Options, Outcome, Select, Source, Warnings,
};
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// A source that is yet to be opened.
pub(super) struct Opening<'a> {
    args: &'a SourceArgs,
    options: Options,
    environment: Environment,
}

impl SourceArgs {
    pub(super) fn opening(&self) -> Opening<'_> {
        let mut options = Options::from(match (self.partition, self.offset) {
            (Some(number), _) => Select::Partition(number.get()),
            (_, Some(offset)) => Select::Offset(offset),
            _ => Select::Only,
        });
        options.shadow = self.shadow.map(Into::into);
        options.inside.clone_from(&self.inside);
        options.shadow_storage.clone_from(&self.shadow_storage);
        options.search.clone_from(&self.search);
        Opening { args: self, options, environment: Warnings::typed(output::show).into() }
    }

    pub(super) fn run(&self, command: impl FnOnce(&Source) -> Result<()>) -> Result {
        self.opening().run(command)
    }
}

impl Opening<'_> {
    pub(super) fn with_mft(mut self, mft: Option<PathBuf>) -> Self {
        self.options.mft = mft;
        self
    }

    pub(super) fn with_threads(mut self, threads: Option<NonZeroUsize>) -> Self {
        self.environment.threads = threads.unwrap_or(self.environment.threads);
        self
    }

    pub(super) fn taken_as_bytes(mut self, as_bytes: bool) -> Self {
        self.options.as_bytes = as_bytes;
        self
    }

    fn open(&self) -> Result<Source> {
        Ok(Source::open_in(&self.args.path, &self.options, &self.environment)?)
    }

    pub(super) fn run(self, command: impl FnOnce(&Source) -> Result<()>) -> Result {
        let source = self.open()?;
        command(&source)?;
        let account = source.account();
        // Every other kind of error has had its own message.
        if account.error_kinds().eq([DiagnosticKind::ReadError]) {
            output::error("parts of the source could not be read, so the output is incomplete");
        }
        Ok(account.outcome())
    }
}

pub(super) fn cat(
    args: &SourceArgs,
    name: &str,
    raw: bool,
    destination: &DestinationArgs,
) -> Result {
    let source = args.opening().open()?;
    let (file, stream) = source.volume()?.find_stream_with_deleted(name)?;
    if !file.in_use() && !name.starts_with(&file.number().to_string()) {
        output::warning(&format!(
            "{name} is deleted; this is what record {} has of it",
            file.number()
        ));
    }
    let content = if raw { file.raw_content(stream) } else { file.content(stream) };
    let content = content.map_err(|error| match error.kind() {
        ErrorKind::Unavailable => {
            Failure::Refused(format!("{error}; --raw gives the stored bytes"))
        }
        _ => error.into(),
    })?;
    let mut out = Destination::open(destination, source.files())?;
    // A read that failed on the way to the file takes nothing from its content.
    let is_in_doubt = source.account().error_kinds().any(|kind| kind != DiagnosticKind::ReadError);
    let problem = match content.copy_to(&mut out) {
        Ok(()) if is_in_doubt => "the content may be wrong".to_owned(),
        Ok(()) => return out.finish().map(|()| Outcome::Complete),
        Err(error) if error.kind() == ErrorKind::Damaged => error.to_string(),
        Err(error) => return Err(error.into()),
    };
    // What could be read is worth having, but must not pass for the whole.
    let kept = out.finish_incomplete()?;
    let kept = kept.map(|path| format!("; what could be read is in {}", path.display()));
    output::error(&format!("{problem}{}", kept.unwrap_or_default()));
    Ok(Outcome::Incomplete)
}
