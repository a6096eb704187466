//! Runs a template, within limits, and escapes what it prints for the language that it writes.

use minijinja::syntax::SyntaxConfig;
use minijinja::value::{Serde, ValueKind};
use minijinja::{AutoEscape, Environment, Error, ErrorKind, UndefinedBehavior, Value};
use serde::Serialize;

use super::view::View;
use crate::Diagnostic;
use crate::media::{self, limits, versions, xml};
use crate::step::{Action, Job};
use crate::steps::text;

/// Its input is the template. Its facts are the links of the sheet: see `Notes::links`.
#[derive(Serialize)]
pub struct Render<'a> {
    pub extension: &'a str,
    /// Stands for `view`.
    pub text_hash: String,
    #[serde(skip)]
    pub view: &'a View<'a>,
}

#[derive(Clone, Copy)]
enum Language {
    Xml,
    Json,
    Other,
}

impl Language {
    fn of(extension: &str) -> Self {
        match &*extension.to_ascii_lowercase() {
            "xml" | "plist" | "svg" | "tsx" => Self::Xml,
            "json" => Self::Json,
            _ => Self::Other,
        }
    }

    /// In JSON, a text is printed as what goes between quotes, so that `"{{ frame.name }}"` is right.
    fn print(self, value: &Value) -> String {
        let plain = match value.kind() {
            ValueKind::Bool => return value.is_true().to_string(),
            _ if value.is_safe() => return value.to_string(),
            _ => value.to_string(),
        };
        match (self, value.kind()) {
            (Self::Xml, _) => xml::escaped(&plain),
            (Self::Json, ValueKind::String) => {
                let quoted = text::json(&plain);
                quoted[1..quoted.len() - 1].to_owned()
            }
            (Self::Json, _) => serde_json::to_string(value).unwrap_or(plain),
            (Self::Other, _) => plain,
        }
    }

    /// What is wrong with a sheet that no engine could read.
    fn fault(self, sheet: &str) -> Option<(String, Option<u32>)> {
        match self {
            Self::Xml => xml::parse(sheet).err().map(|error| (error.message, error.line)),
            Self::Json => {
                let error = serde_json::from_str::<serde::de::IgnoredAny>(sheet).err()?;
                Some((format!("it is not JSON: {error}"), Some(error.line() as u32)))
            }
            Self::Other => None,
        }
    }
}

fn render(template: &str, language: Language, view: &View) -> Result<String, Error> {
    let mut environment = Environment::new();
    let syntax = SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).keep_trailing_newline(true).build()?;
    environment.set_syntax(syntax);
    // Its default differs between debug and release builds.
    environment.set_debug(true);
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_fuel(Some(limits::TEMPLATE_STEPS));
    environment.set_recursion_limit(limits::TEMPLATE_DEPTH);
    // With this, what a macro gives is marked as escaped already.
    environment.set_auto_escape_callback(move |_| match language {
        Language::Xml | Language::Json => AutoEscape::Html,
        Language::Other => AutoEscape::None,
    });
    environment.set_formatter(move |output, _, value| Ok(output.write_str(&language.print(value))?));
    environment.render_named_str("template", template, Serde(view))
}

fn explained(error: &Error, template: &str) -> Diagnostic {
    let span = error.range().filter(|span| template.get(span.clone()).is_some());
    let message = match (error.kind(), error.detail()) {
        (ErrorKind::OutOfFuel, _) => format!("it takes more than the limit of {} steps", limits::TEMPLATE_STEPS),
        (kind, Some(detail)) => format!("{kind}: {detail}"),
        (kind, None) => kind.to_string(),
    };
    let mut explained = Diagnostic::error("bad_template", message);
    if error.kind() == ErrorKind::UndefinedError {
        let help =
            "`{{ frames[0] }}` and `{{ pages[0] }}` print all that those hold; test `pivot` and `borders` with `if`";
        explained = explained.with_help(help);
    }
    let line_start = |line: usize| template.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    match span.or(error.line().map(line_start).map(|start| start..start)) {
        Some(span) => explained.with_place(template, span),
        None => explained,
    }
}

/// Where a sheet names its pages. It is rendered again with a mark in each page's name, since a frame may have the
/// same name. There are no links if the marks change anything else.
fn links(template: &str, language: Language, view: &View, sheet: &str) -> Option<Vec<(usize, String)>> {
    const MARK: &str = ".7193058264";
    const DIGITS: usize = 6;
    let mut marked = view.clone();
    for (index, page) in marked.pages.iter_mut().enumerate() {
        for name in [&mut page.image, &mut page.id] {
            name.insert_str(name.rfind('.')?, &format!("{MARK}{index:0DIGITS$}"));
        }
    }
    let rendered = render(template, language, &marked).ok()?;
    let mut pieces = rendered.split(MARK);
    let mut unmarked = pieces.next()?.to_owned();
    let mut links = Vec::new();
    for piece in pieces {
        let (index, rest) = piece.split_at_checked(DIGITS)?;
        if rest.starts_with('.') {
            links.push((unmarked.len(), view.pages.get(index.parse::<usize>().ok()?)?.id.clone()));
        }
        unmarked += rest;
    }
    (unmarked == sheet).then_some(links)
}

impl Action for Render<'_> {
    const NAME: &'static str = "template";
    type Facts = Vec<(usize, String)>;

    fn codecs(&self) -> Vec<&'static str> {
        vec![versions::TEMPLATE]
    }

    fn run(&self, job: &mut Job) -> Result<Self::Facts, Diagnostic> {
        let bytes = job.input(0)?;
        media::refuse_pointer(&bytes)?;
        limits::check_count(bytes.len() as u64, limits::TEMPLATE_BYTES, "bytes", "is it the right file?")?;
        let template = media::text::decode(&bytes)?;
        let language = Language::of(self.extension);
        let sheet = render(&template, language, self.view).map_err(|error| explained(&error, &template))?;
        if let Some((fault, line)) = language.fault(&sheet) {
            let error = Diagnostic::error("bad_template", format!("the sheet that it gives is broken, since {fault}"));
            return Err(match line.and_then(|line| sheet.lines().nth((line as usize).saturating_sub(1))) {
                Some(line) => error.with_help(format!("the sheet's line is: {:.200}", line.trim())),
                None => error,
            });
        }
        job.emit(sheet.as_bytes());
        Ok(links(&template, language, self.view, &sheet).unwrap_or_default())
    }
}
