//! Where results and messages go.

mod destination;
mod escape;
mod evidence;
mod folder;

pub(crate) use destination::Destination;
pub(crate) use escape::{has_byte, is_suspect, printable, push_json_string};
pub(crate) use folder::NewFolder;

use anstyle::{AnsiColor, Style};
use std::io::Write;
use std::sync::OnceLock;

/// Set while a progress bar may be on the screen, so that messages do not run into it.
static PROGRESS: OnceLock<indicatif::ProgressBar> = OnceLock::new();

pub(crate) const ERROR: Style = AnsiColor::Red.on_default().bold();
pub(crate) const WARNING: Style = AnsiColor::Yellow.on_default().bold();
pub(crate) const STRONG: Style = Style::new().bold();
pub(crate) const FAINT: Style = Style::new().dimmed();
pub(crate) const ACCENT: Style = AnsiColor::Cyan.on_default();

/// What text is fitted to.
#[derive(Clone, Copy)]
pub(crate) struct Look {
    pub width: Option<usize>,
    pub has_colour: bool,
}

impl Look {
    /// `text` in this style, where colour is wanted.
    pub(crate) fn styled(self, style: Style, text: &str) -> String {
        if self.has_colour && !text.trim().is_empty() {
            format!("{style}{text}{style:#}")
        } else {
            text.to_owned()
        }
    }
}

pub(crate) fn error(message: &str) {
    // Only this crate's own lists have several lines, and they are indented.
    let lines: Vec<_> = message.split("\n  ").map(printable).collect();
    say(&format!("{ERROR}error{ERROR:#}: {}", lines.join("\n  ")));
}

/// "1 file", or "2 files".
pub(crate) fn counted(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

pub(crate) fn note(message: &str) {
    say(&format!("{ACCENT}note{ACCENT:#}: {}", printable(message)));
}

pub(crate) fn warning(message: &str) {
    say(&format!("{WARNING}warning{WARNING:#}: {}", printable(message)));
}

/// A line on stderr. If that is closed, there is nobody left to tell.
pub(crate) fn say(line: &str) {
    let write = || _ = anstream::stderr().write_all(format!("{line}\n").as_bytes());
    PROGRESS.get().map_or_else(write, |bar| bar.suspend(write));
}

/// A bar on stderr that is drawn only if that is a terminal. Without a `total`, it only counts.
pub(crate) fn progress_bar(total: Option<u64>, unit: &str) -> &'static indicatif::ProgressBar {
    PROGRESS.get_or_init(|| {
        let (bar, counter) = match total {
            Some(total) => {
                (indicatif::ProgressBar::new(total), "{wide_bar} {human_pos}/{human_len}")
            }
            None => (indicatif::ProgressBar::no_length(), "{spinner} {human_pos}"),
        };
        let style = indicatif::ProgressStyle::with_template(&format!("{counter} {unit}"));
        bar.with_style(style.unwrap_or_else(|_| indicatif::ProgressStyle::default_bar()))
    })
}

/// For a bar whose end is not known at first.
pub(crate) fn show_progress(bar: Option<&indicatif::ProgressBar>, done: u64, total: u64) {
    if let Some(bar) = bar.filter(|bar| !bar.is_hidden()) {
        bar.set_length(total);
        bar.set_position(done);
    }
}
