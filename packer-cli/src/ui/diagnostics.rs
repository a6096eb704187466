//! Errors and warnings, drawn by miette.

use std::collections::BTreeMap;
use std::fmt::Write;

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, MietteError, MietteSpanContents, SourceCode,
    SourceSpan, SpanContents,
};
use packer_core::{Diagnostic, Place};

use super::text::{DIM, Text, escaped, is_unsafe};
use super::words;

/// The most files that are each given their own copy of one message, and that are named when there are more.
const MOST_ALIKE: usize = 3;
/// The most messages of one code that are shown.
const MOST_OF_A_CODE: usize = 10;

/// Unless `all`, a cause that many files share is given once, and a flood of one code is cut short.
pub fn render(diagnostics: &[Diagnostic], all: bool) -> Text {
    let mut theme = GraphicalTheme::unicode();
    (theme.characters.error, theme.characters.warning) = ("error:".to_owned(), "warning:".to_owned());
    theme.styles = miette::ThemeStyles::ansi();
    // A wrapped path can be neither searched for nor copied.
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
    let mut sharing = BTreeMap::<_, Vec<&Diagnostic>>::new();
    for diagnostic in diagnostics {
        sharing.entry(cause(diagnostic)).or_default().push(diagnostic);
    }
    let mut out = String::new();
    let mut shown = BTreeMap::new();
    let mut hidden = BTreeMap::new();
    for diagnostic in diagnostics {
        let alike = &sharing[&cause(diagnostic)];
        let alike = if all || alike.len() <= MOST_ALIKE { std::slice::from_ref(&diagnostic) } else { alike };
        if !std::ptr::eq(alike[0], diagnostic) {
            continue;
        }
        let kind = (diagnostic.severity, if diagnostic.is_error() { "error" } else { "warning" }, &diagnostic.code);
        let before = shown.entry(kind).or_insert(0);
        *before += 1;
        if !all && *before > MOST_OF_A_CODE {
            *hidden.entry(kind).or_insert(0) += alike.len();
            continue;
        }
        let mut drawn = String::new();
        // Drawing fails only for a place outside its text, and the message is drawn before that.
        let _ = handler.render_report(&mut drawn, drawable(alike).as_ref());
        let _ = writeln!(out, "{}", drawn.trim_matches('\n'));
    }
    let mut text = Text::trusted(out);
    for ((_, noun, code), count) in hidden {
        let more = words::count(count, &format!("more `{code}` {noun}"));
        text.add(DIM, format_args!("  and {more} (--verbose lists them)")).end();
    }
    text
}

fn cause(it: &Diagnostic) -> impl Ord {
    (it.severity, &it.code, &it.message, &it.help, &it.place)
}

fn drawable(alike: &[&Diagnostic]) -> miette::Report {
    // A tool's own output has lines and tabs.
    let prose = |text: &str| escaped(&text.trim_end().replace("\r\n", "\n"), &['\n', '\t']).into_owned();
    let first = alike[0];
    let paths: Vec<_> = alike.iter().flat_map(|it| &it.path).take(MOST_ALIKE).map(|it| escaped(it, &[])).collect();
    let message = match (&*paths, alike.len(), &first.place) {
        ([], ..) | (_, 1, Some(_)) => prose(&first.message),
        ([path], 1, None) => format!("{path}: {}", prose(&first.message)),
        (_, count, _) => {
            let cause = prose(&first.message);
            let named = paths.join(", ");
            format!("{count} files: {cause}\n{named} and {} more (--verbose lists them)", count - paths.len())
        }
    };
    let severity = if first.is_error() { miette::Severity::Error } else { miette::Severity::Warning };
    let mut drawn = MietteDiagnostic::new(message).with_severity(severity);
    drawn.help = first.help.as_deref().map(prose);
    match (&first.place, paths.first()) {
        (Some(place), Some(path)) => {
            let (source, label) = excerpt(path, place);
            miette::Report::new(drawn.with_label(label)).with_source_code(source)
        }
        _ => drawn.into(),
    }
}

/// The one line that a diagnostic keeps of its file.
struct Excerpt {
    path: String,
    line: String,
    /// From 0, as miette counts.
    at: (usize, usize),
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let (Self { path, line, at }, whole) = (self, (0..self.line.len()).into());
        Ok(Box::new(MietteSpanContents::new_named(path.clone(), line.as_bytes(), whole, at.0, at.1, 1)))
    }
}

fn excerpt(path: &str, place: &Place) -> (Excerpt, LabeledSpan) {
    let shown = |c| if is_unsafe(c) && c != '\t' { char::REPLACEMENT_CHARACTER } else { c };
    // The space at the end is something to point at, when the place is the end of the line.
    let line: String = place.text.trim_end_matches('\r').chars().map(shown).chain([' ']).collect();
    let byte = |chars: u32| line.char_indices().nth(chars as usize).map(|(at, _)| at);
    let first = place.column.saturating_sub(1);
    let start = byte(first).unwrap_or(line.len() - 1);
    let end = byte(first.saturating_add(place.length.max(1))).unwrap_or(line.len());
    let at = (place.line.saturating_sub(1) as usize, first as usize);
    (Excerpt { path: path.to_owned(), line, at }, LabeledSpan::underline(start..end))
}
