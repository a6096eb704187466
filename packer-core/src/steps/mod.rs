//! The built-in steps, a module for each. None knows of the cache.

pub(crate) mod atlas;
#[cfg(feature = "audio")]
mod audio;
mod command;
mod copy;
mod data;
mod engine;
#[cfg(feature = "font")]
mod font;
pub(crate) mod guide;
mod image;
mod manifest;
pub(crate) mod notes;
mod pack;
pub(crate) mod picture;
mod spine;
mod text;

use crate::Diagnostic;
use crate::step::erased::StepKind;

pub fn built_in() -> Vec<StepKind> {
    vec![
        StepKind::of::<atlas::Atlas>(),
        StepKind::of::<command::Command>(),
        #[cfg(feature = "audio")]
        StepKind::of::<audio::Audio>(),
        StepKind::of::<copy::Copy>(),
        StepKind::of::<data::Data>(),
        #[cfg(feature = "font")]
        StepKind::of::<font::Font>(),
        StepKind::of::<image::Image>(),
        StepKind::of::<manifest::Manifest>(),
        StepKind::of::<pack::Pack>(),
        StepKind::of::<spine::Spine>(),
    ]
}

/// For a source whose name says that its results are the same everywhere, and whose content says otherwise.
fn misnamed(format: &str) -> Diagnostic {
    let message = format!("it is {format} under another extension, so a shared cache may give another machine's bytes");
    Diagnostic::warning("misnamed", message).with_help("give it the right extension")
}

/// A step's JSON Schema, in one piece, so that a form needs to follow no reference.
fn schema_of<S: schemars::JsonSchema>() -> Option<serde_json::Value> {
    let settings = schemars::generate::SchemaSettings::default().with(|it| it.inline_subschemas = true);
    Some(settings.into_generator().into_root_schema_for::<S>().to_value())
}
