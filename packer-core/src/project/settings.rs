//! Effective settings: defaults, then the block, the profile, overrides and `--set`, each over the last.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::mistakes::explain;
use super::syntax::{self, Node, Spot};
use crate::Diagnostic;
use crate::step::Settings;
use crate::step::erased::StepKind;

/// One setting given a value.
#[derive(Clone)]
pub struct Assignment {
    pub setting: String,
    /// In RON.
    value: String,
    origin: String,
    spot: Option<Spot>,
}

impl Assignment {
    /// A field in the project file, once it is known to suit the step.
    pub fn written(kind: &StepKind, (name, value): (Node, Node), origin: &str) -> Result<Self, Diagnostic> {
        check_name(kind, name.text).map_err(|error| name.mark(error))?;
        let setting = name.text.to_owned();
        let spot = Some(value.spot());
        let value = if kind.paths.contains(&name.text) { value.with_slashes() } else { value.text.to_owned() };
        Self { setting, value, origin: origin.to_owned(), spot }.checked(kind)
    }

    /// A value from the command line, where text may lack the quotes that the shell took.
    pub fn typed(kind: &StepKind, setting: &str, value: &str, origin: &str) -> Result<Self, Diagnostic> {
        check_name(kind, setting)?;
        let with = |value: String| Self { setting: setting.to_owned(), value, origin: origin.to_owned(), spot: None };
        let quoted = || with(format!("{value:?}")).checked(kind);
        // It must be one value, or it could close the brackets and set another setting.
        match ron::value::RawValue::from_ron(value) {
            Ok(_) => with(value.to_owned()).checked(kind).or_else(|error| quoted().map_err(|_| error)),
            Err(_) => quoted().map_err(|_| {
                let error = Diagnostic::error("bad_setting", format!("`{setting}=` must be followed by one value"));
                with(String::new()).mark(error.with_help("write it as in the project file, and quote it for the shell"))
            }),
        }
    }

    fn checked(self, kind: &StepKind) -> Result<Self, Diagnostic> {
        let start = self.setting.len() + 2;
        let text = format!("({}:{}\n)", self.setting, self.value);
        let Err(error) = (kind.parse)(&syntax::options(), &text) else { return Ok(self) };
        if let Some((whole, zeros)) = self.value.split_once('.')
            && zeros.bytes().all(|digit| digit == b'0')
            && let Ok(whole) = (Self { value: whole.to_owned(), ..self.clone() }).checked(kind)
        {
            return Ok(whole);
        }
        let (diagnostic, span) = explain(&error, &text);
        let mut diagnostic = Diagnostic { code: "bad_setting".to_owned(), ..diagnostic };
        if error.code == ron::Error::ExpectedComma || error.code == ron::Error::ExpectedStructLikeEnd {
            diagnostic.message = "expected a whole number".to_owned();
        }
        diagnostic.message = format!("bad value for `{}`: {}", self.setting, diagnostic.message);
        let span = span.start.saturating_sub(start)..span.end.saturating_sub(start);
        let whole = span.is_empty() || !self.value.contains(['(', '[', '{']);
        let spot = self.spot.as_ref().map(|spot| if whole { spot.clone() } else { spot.within(span) });
        Err(Self { spot, ..self }.mark(diagnostic))
    }

    fn mark(&self, diagnostic: Diagnostic) -> Diagnostic {
        match &self.spot {
            Some(spot) => spot.mark(diagnostic),
            None => Diagnostic { message: format!("{}: {}", self.origin, diagnostic.message), ..diagnostic },
        }
    }
}

pub fn has_setting(kind: &StepKind, name: &str) -> bool {
    (kind.default)().values().contains_key(name)
}

fn check_name(kind: &StepKind, name: &str) -> Result<(), Diagnostic> {
    if has_setting(kind, name) {
        return Ok(());
    }
    let error = Diagnostic::error("unknown_setting", format!("{} has no setting `{name}`", kind.name));
    Err(error.suggest(name, "settings", (kind.default)().values().keys().map(String::as_str)))
}

/// Applies the assignments in order. `step` is where to point when a default is at fault.
pub fn resolve<'a>(
    kind: &StepKind,
    assignments: impl Iterator<Item = &'a Assignment>,
    step: &Spot,
    strips_tags: bool,
) -> Result<Arc<Settings>, Diagnostic> {
    let last: BTreeMap<&str, &Assignment> = assignments.map(|it| (&*it.setting, it)).collect();
    let fields: Vec<String> = last.values().map(|it| format!("{}:{}\n", it.setting, it.value)).collect();
    let text = format!("({})", fields.join(","));
    let parsed = (kind.parse)(&syntax::options(), &text).map_err(|e| step.mark(explain(&e, &text).0))?;
    let blame = |setting: &str, error| match last.get(setting) {
        Some(assignment) => assignment.mark(error),
        None => step.mark(error),
    };
    parsed.check().map_err(|bad| blame(bad.setting, bad.diagnostic))?;
    let origins = last.values().map(|it| (it.setting.clone(), it.origin.clone())).collect();
    Ok(Arc::new(Settings::new(kind, parsed, origins, strips_tags)))
}
