//! Errors and warnings, as data.

use std::fmt::{self, Display};
use std::io;
use std::ops::Range;
use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::media::MediaError;

/// Whether a diagnostic fails the command.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Severity {
    /// Something could not be done.
    Error,
    /// Something was done, and may not be what was meant.
    Warning,
}

/// One error or warning.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// The file that it is about: a source's path, an output's id, or the project file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    /// A stable name for the kind of problem, such as `bad_image`.
    pub code: String,
    /// The cause.
    pub message: String,
    /// What to do about it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub help: Option<Box<str>>,
    /// The place in a text file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub place: Option<Box<Place>>,
}

/// A place in a text file.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Place {
    /// The line, from 1.
    pub line: u32,
    /// The line's text, or the part of a long line that is around the place.
    pub text: String,
    /// Where in `text` the place starts, in characters from 1.
    pub column: u32,
    /// How many characters it covers.
    pub length: u32,
}

impl Diagnostic {
    /// An error with a code, such as `bad_level`, and its cause.
    pub fn error(code: &str, message: impl Display) -> Self {
        Self {
            severity: Severity::Error,
            code: code.to_owned(),
            message: message.to_string(),
            path: None,
            help: None,
            place: None,
        }
    }

    /// A warning with a code and its cause.
    pub fn warning(code: &str, message: impl Display) -> Self {
        Self { severity: Severity::Warning, ..Self::error(code, message) }
    }

    /// Names the file that it is about.
    pub fn with_path(self, path: impl Display) -> Self {
        Self { path: Some(path.to_string()), ..self }
    }

    /// Says what to do about it.
    pub fn with_help(self, help: impl Display) -> Self {
        Self { help: Some(help.to_string().into()), ..self }
    }

    /// Points at these bytes of a file's text.
    pub fn with_place(self, text: &str, span: Range<usize>) -> Self {
        let line = text[..text.floor_char_boundary(span.start)].matches('\n').count() as u32 + 1;
        self.with_place_on_line(text, span, line)
    }

    /// Like `with_place`, in time that does not grow with the text.
    pub(crate) fn with_place_on_line(self, text: &str, span: Range<usize>, line: u32) -> Self {
        const AROUND: usize = 200;
        let at = text.floor_char_boundary(span.start);
        let earliest = text.floor_char_boundary(at.saturating_sub(AROUND));
        let start = text[earliest..at].rfind('\n').map_or(earliest, |end| earliest + end + 1);
        let latest = text.floor_char_boundary(at + AROUND);
        let end = text[at..latest].find('\n').map_or(latest, |end| at + end);
        let place = Place {
            line,
            text: text[start..end].to_owned(),
            column: text[start..at].chars().count() as u32 + 1,
            length: text[at..text.floor_char_boundary(span.end.clamp(at, end))].chars().count() as u32,
        };
        Self { place: Some(Box::new(place)), ..self }
    }

    /// Whether it fails the command.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Offers the nearest of `known`, or lists them.
    pub(crate) fn suggest<'a>(self, typed: &str, what: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known = Vec::from_iter(known.into_iter().collect::<std::collections::BTreeSet<&str>>());
        match nearest(typed, known.iter().copied()) {
            Some(name) => self.with_help(format!("did you mean `{name}`?")),
            None if known.is_empty() || known.len() > 40 => self,
            None => self.with_help(format!("the {what} are `{}`", known.join("`, `"))),
        }
    }

    /// Two paths, of files or of folders, that are one on a drive that ignores letter case.
    pub(crate) fn case_twins(first: &str, second: &str) -> Self {
        let message = format!("it differs from {second} only by letter case, so Windows and macOS take them for one");
        Self::warning("case_twins", message).with_path(first).with_help("rename one of them")
    }

    /// A failure to `verb` a file, such as "write".
    pub(crate) fn io(verb: &str, path: &Path, cause: &io::Error) -> Self {
        let error = Self::error("io", format!("cannot {verb} {}: {cause}", path.display()));
        match cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                error.with_help("free some space, for instance with `whypack gc`, and build again")
            }
            io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
                error.with_help("check its permissions, and that no other program has it open")
            }
            _ => error,
        }
    }
}

/// The name that a typing mistake most likely meant.
pub(crate) fn nearest<'a>(typed: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.to_lowercase();
    let most = (typed.chars().count() / 3).clamp(1, 4);
    let close = known.filter(|name| name.len().abs_diff(typed.len()) <= most * 4);
    let scored = close.map(|name| (strsim::osa_distance(&typed, &name.to_lowercase()), name));
    scored.filter(|&(distance, _)| distance <= most).min().map(|(_, name)| name)
}

impl Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.path, &self.place) {
            (Some(path), Some(place)) => write!(f, "{path}:{}: {}", place.line, self.message),
            (Some(path), None) => write!(f, "{path}: {}", self.message),
            (None, _) => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Diagnostic {}

impl From<MediaError> for Diagnostic {
    fn from(error: MediaError) -> Self {
        Self { help: error.help.map(Into::into), ..Self::error(error.code, error.message) }
    }
}

/// Why a command could not do its job at all. A build in which some assets fail is a [`Report`](crate::Report).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Error {
    /// Whether the request or the project file is at fault, and not an asset or the machine.
    pub usage: bool,
    /// Every cause found.
    pub diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// A mistake in the request or in the project file.
    pub fn usage(diagnostic: Diagnostic) -> Self {
        Self { usage: true, diagnostics: vec![diagnostic] }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { usage: false, diagnostics: vec![diagnostic] }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.diagnostics.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Error {}
