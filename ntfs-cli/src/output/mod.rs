//! Where results and messages go.

mod destination;
mod evidence;
mod folder;

pub(crate) use destination::Destination;
pub(crate) use folder::NewFolder;

use indicatif::{ProgressBar, ProgressStyle};
use ntfs_report::printable;
use ntfs_report::reports::Progress;
use ntfs_report::style::{ACCENT, ERROR, WARNING};
use ntfs_volume::{Diagnostic, Level};
use std::io::Write;
use std::sync::OnceLock;

/// It is set while a progress bar may be on the screen, so that messages do not run into it.
static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();

pub(crate) fn show(diagnostic: &Diagnostic) {
    let message = &diagnostic.to_string();
    match diagnostic.level {
        Level::Error => error(message),
        Level::Note => note(message),
        _ => warning(message),
    }
}

pub(crate) fn error(message: &str) {
    // Only our own lists have several lines, and they are indented.
    let lines: Vec<_> = message.split("\n  ").map(printable).collect();
    say(&format!("{ERROR}error{ERROR:#}: {}", lines.join("\n  ")));
}

pub(crate) fn note(message: &str) {
    say(&format!("{ACCENT}note{ACCENT:#}: {}", printable(message)));
}

pub(crate) fn warning(message: &str) {
    say(&format!("{WARNING}warning{WARNING:#}: {}", printable(message)));
}

/// Writes a line to stderr. If that is closed, there is nobody left to tell.
pub(crate) fn say(line: &str) {
    let write = || _ = anstream::stderr().write_all(format!("{line}\n").as_bytes());
    PROGRESS.get().map_or_else(write, |bar| bar.suspend(write));
}

/// Draws a bar on stderr if that is a terminal. Without a total, it only counts.
pub(crate) fn show_progress(progress: Progress) {
    let bar = PROGRESS.get_or_init(|| {
        let counter = match progress.total {
            Some(_) => "{wide_bar} {human_pos}/{human_len}",
            None => "{spinner} {human_pos}",
        };
        let style = ProgressStyle::with_template(&format!("{counter} {}", progress.unit));
        ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
    });
    if bar.is_hidden() {
        return;
    }
    if let Some(total) = progress.total
        && bar.length() != Some(total)
    {
        bar.set_length(total);
    }
    bar.set_position(progress.done);
}

pub(crate) fn clear_progress() {
    if let Some(bar) = PROGRESS.get() {
        bar.finish_and_clear();
    }
}
