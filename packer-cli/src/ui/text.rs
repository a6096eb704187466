//! Styled text. A file's name can hold anything, so all that is added here has its control characters spelt out.

use std::borrow::Cow;
use std::fmt::{Display, Write};

use anstyle::{AnsiColor, Style};
use clap::builder::Styles;

pub const PLAIN: Style = Style::new();
pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const NOTE: Style = AnsiColor::Cyan.on_default().bold();
pub const WARN: Style = AnsiColor::Yellow.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();

pub const HELP_STYLES: Styles =
    Styles::styled().header(GOOD).usage(GOOD).literal(NOTE).error(BAD).valid(NOTE).invalid(WARN);

/// The width of the word that starts a line of an account, such as `restored`.
pub const LABEL_WIDTH: usize = 9;

/// Whether a terminal would obey a character. Those that reorder or break a line count too.
pub fn is_unsafe(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with unsafe characters spelt out, as `\n` or `\u{1b}`, other than the ones to keep.
pub fn escaped<'a>(text: &'a str, keep: &[char]) -> Cow<'a, str> {
    let escapes = |c: char| is_unsafe(c) && !keep.contains(&c);
    if !text.contains(escapes) {
        return text.into();
    }
    text.chars().map(|c| if escapes(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// How many columns of a terminal the text takes, once it is added.
pub fn width(text: &str) -> usize {
    unicode_width::UnicodeWidthStr::width(&*escaped(text, &[]))
}

#[derive(Default)]
pub struct Text(String);

impl Text {
    pub fn of(write: impl FnOnce(&mut Self)) -> Self {
        let mut text = Self::default();
        write(&mut text);
        text
    }

    /// Text that has its own lines and styles, and holds nothing from outside that is not escaped.
    pub fn trusted(text: impl Display) -> Self {
        Self(text.to_string())
    }

    pub fn add(&mut self, style: Style, piece: impl Display) -> &mut Self {
        let _ = write!(self.0, "{style}{}{style:#}", escaped(&piece.to_string(), &[]));
        self
    }

    pub fn plain(&mut self, piece: impl Display) -> &mut Self {
        self.add(PLAIN, piece)
    }

    /// Starts a line with a word that is aligned to the right, such as `Finished`.
    pub fn label(&mut self, style: Style, word: impl Display) -> &mut Self {
        self.add(style, format_args!("{word:>LABEL_WIDTH$}")).spaces(1)
    }

    pub fn spaces(&mut self, count: usize) -> &mut Self {
        self.0.extend(std::iter::repeat_n(' ', count));
        self
    }

    /// Ends the line.
    pub fn end(&mut self) {
        self.0.push('\n');
    }

    pub(super) fn as_str(&self) -> &str {
        &self.0
    }

    pub(super) fn unstyled(&self) -> String {
        anstream::adapter::strip_str(&self.0).collect()
    }
}
