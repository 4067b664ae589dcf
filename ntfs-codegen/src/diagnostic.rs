//! Collects the faults of a schema, and prints them the way rustc does.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use std::fmt;
use std::ops::Range;
use std::path::Path;

/// Bytes of a schema file. Each file has a range of its own, so a span names its file too.
pub(crate) type Span = Range<usize>;

/// Why a schema was refused. `Display` gives every fault with its place and a hint.
#[derive(Debug)]
pub struct Error {
    text: String,
    faults: usize,
}

impl Error {
    pub(crate) fn plain(message: impl fmt::Display) -> Self {
        Self { text: format!("error: {message}"), faults: 0 }
    }

    pub(crate) fn io(path: &Path, error: &std::io::Error) -> Self {
        Self::plain(format_args!("{}: {error}", path.display()))
    }

    /// How many faults the schema has; 0 when its files could not even be read.
    pub fn faults(&self) -> usize {
        self.faults
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for Error {}

#[derive(Clone)]
struct Source {
    path: String,
    text: String,
    base: usize,
    is_imported: bool,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Diagnostic {
    span: Span,
    message: String,
    hint: String,
    other: Option<(Span, &'static str)>,
}

impl Diagnostic {
    /// Points at a second place.
    pub(crate) fn also(&mut self, span: Span, label: &'static str) {
        self.other = Some((span, label));
    }
}

#[derive(Clone, Default)]
pub(crate) struct Diagnostics {
    sources: Vec<Source>,
    found: Vec<Diagnostic>,
}

impl Diagnostics {
    /// Registers a file, and returns what to add to its offsets to get spans.
    pub(crate) fn add_source(&mut self, path: &str, text: &str, is_imported: bool) -> usize {
        let base = self.sources.last().map_or(0, |last| last.base + last.text.len() + 1);
        self.sources.push(Source {
            path: path.to_owned(),
            text: text.to_owned(),
            base,
            is_imported,
        });
        base
    }

    pub(crate) fn error(
        &mut self,
        span: Span,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> &mut Diagnostic {
        let index = self.found.len();
        self.found.push(Diagnostic {
            span,
            message: message.into(),
            hint: hint.into(),
            other: None,
        });
        &mut self.found[index]
    }

    /// An error where an `Option` is expected.
    pub(crate) fn fail<T>(
        &mut self,
        span: Span,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Option<T> {
        self.error(span, message, hint);
        None
    }

    /// "unknown `kind` `name`", with the nearest known name or else a list.
    pub(crate) fn unknown<T, S: AsRef<str>>(
        &mut self,
        span: Span,
        (kind, name): (&str, &str),
        known: impl IntoIterator<Item = S>,
    ) -> Option<T> {
        let known: Vec<S> = known.into_iter().collect();
        let known: Vec<&str> = known.iter().map(S::as_ref).collect();
        let hint = match nearest(name, &known) {
            Some(near) => format!("did you mean `{near}`?"),
            None if known.is_empty() => format!("there is no {kind} to use here"),
            None if known.len() > 20 => {
                format!("expected one of `{}`, …", known[..20].join("`, `"))
            }
            None => format!("expected one of `{}`", known.join("`, `")),
        };
        self.fail(span, format!("unknown {kind} `{name}`"), hint)
    }

    /// The text of a span, as it is written in its file.
    pub(crate) fn text(&self, span: &Span) -> &str {
        let (source, range) = self.locate(span);
        &source.text[range]
    }

    /// The file and line of a span.
    pub(crate) fn place(&self, span: &Span) -> String {
        let (source, range) = self.locate(span);
        format!("{}:{}", source.path, 1 + source.text[..range.start].matches('\n').count())
    }

    /// Removes the faults that lie in imported files, and gives their places and messages.
    pub(crate) fn take_imported(&mut self) -> Vec<(usize, String)> {
        let (imported, own) = std::mem::take(&mut self.found)
            .into_iter()
            .partition::<Vec<_>, _>(|found| self.locate(&found.span).0.is_imported);
        self.found = own;
        imported.into_iter().map(|found| (found.span.start, found.message)).collect()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// What to say if the fault comes from a character that looks like another, or like nothing.
    fn deceptive_character(&self, span: &Span) -> Option<String> {
        let (source, range) = self.locate(span);
        let behind = source.text[range.end..].chars().take(1);
        let is_long = range.len() > 200 || source.text[range.clone()].starts_with(['{', '[']);
        let mut characters = source.text[range].chars().chain(behind).filter(|_| !is_long);
        characters.find_map(|character| {
            let (what, remedy) = match character {
                '\u{A0}' | '\u{2007}' | '\u{202F}' => {
                    ("a non-breaking space", "type a plain space")
                }
                '\u{2000}'..='\u{200A}' | '\u{3000}' => ("an unusual space", "type a plain space"),
                '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' | '\u{AD}' => {
                    ("an invisible character", "remove it")
                }
                '\u{2018}' | '\u{2019}' | '\u{201C}' | '\u{201D}' => {
                    ("a curly quote", "type a straight one")
                }
                '\u{2010}'..='\u{2014}' | '\u{2212}' => ("a dash", "type a plain `-`"),
                _ => return None,
            };
            Some(format!(
                "there is {what} (U+{:04X}) here, as web pages have them: {remedy}",
                character as u32
            ))
        })
    }

    fn locate(&self, span: &Span) -> (&Source, Range<usize>) {
        let index = self.sources.partition_point(|source| source.base <= span.start);
        let source = &self.sources[index.saturating_sub(1)];
        let boundary = |at: usize| {
            let at = at.saturating_sub(source.base).min(source.text.len());
            (0..=at).rfind(|at| source.text.is_char_boundary(*at)).unwrap_or(0)
        };
        (source, boundary(span.start)..boundary(span.end.max(span.start)))
    }

    pub(crate) fn into_result(mut self) -> Result<(), Error> {
        // A group that several structs include would report its faults once for each.
        self.found.sort_by_key(|found| found.span.start);
        self.found.dedup();
        let faults = self.found.len();
        let reports: String = self.found.iter().map(|found| self.render(found) + "\n\n").collect();
        match faults {
            0 => Ok(()),
            1 => Err(Error { text: reports + "the schema has 1 error", faults }),
            _ => Err(Error { text: format!("{reports}the schema has {faults} errors"), faults }),
        }
    }

    fn render(&self, found: &Diagnostic) -> String {
        let snippet = |span: &Span, kind: AnnotationKind, label: Option<&'static str>| {
            let (source, range) = self.locate(span);
            Snippet::source(&source.text)
                .path(&source.path)
                .annotation(kind.span(range).label(label))
        };
        let other = found.other.iter();
        let hint = self.deceptive_character(&found.span).unwrap_or_else(|| found.hint.clone());
        let group = Level::ERROR
            .primary_title(&found.message)
            .element(snippet(&found.span, AnnotationKind::Primary, None))
            .elements(
                other.map(|(span, label)| snippet(span, AnnotationKind::Context, Some(label))),
            )
            .element(Level::HELP.message(&hint));
        Renderer::plain().render(&[group])
    }
}

/// The known name that `name` is most likely a slip for.
pub(crate) fn nearest<'k>(name: &str, known: &[&'k str]) -> Option<&'k str> {
    let distance = |other: &str| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
    let best = known.iter().copied().min_by_key(|other| distance(other))?;
    (distance(best) <= name.len().div_ceil(3).min(4)).then_some(best)
}
