//! The width and the colours of text for people.

use anstyle::{AnsiColor, Style};

/// For damage and errors.
pub const ERROR: Style = AnsiColor::Red.on_default().bold();
/// For warnings.
pub const WARNING: Style = AnsiColor::Yellow.on_default().bold();
/// For essential fields and notes.
pub const ACCENT: Style = AnsiColor::Cyan.on_default();
pub(crate) const STRONG: Style = Style::new().bold();
pub(crate) const FAINT: Style = Style::new().dimmed();

/// What text is fitted to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Look {
    /// The columns at which long values are wrapped.
    pub width: Option<usize>,
    /// Whether ANSI colours are used.
    pub has_colour: bool,
}

impl Look {
    /// `text` in this style, where colour is wanted.
    pub fn styled(self, style: Style, text: &str) -> String {
        if self.has_colour && !text.trim().is_empty() {
            format!("{style}{text}{style:#}")
        } else {
            text.to_owned()
        }
    }
}
