//! The built-in steps, a module for each. None knows of the cache.

pub(crate) mod atlas;
#[cfg(feature = "audio")]
mod audio;
#[cfg(feature = "audio")]
mod audio_sprite;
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
pub(crate) mod tilemap;

use crate::Diagnostic;
use crate::media::MediaError;
use crate::step::erased::StepKind;

pub fn built_in() -> Vec<StepKind> {
    vec![
        StepKind::of::<atlas::Atlas>(),
        StepKind::of::<command::Command>(),
        #[cfg(feature = "audio")]
        StepKind::of::<audio::Audio>(),
        #[cfg(feature = "audio")]
        StepKind::of::<audio_sprite::AudioSprite>(),
        StepKind::of::<copy::Copy>(),
        StepKind::of::<data::Data>(),
        #[cfg(feature = "font")]
        StepKind::of::<font::Font>(),
        StepKind::of::<image::Image>(),
        StepKind::of::<manifest::Manifest>(),
        StepKind::of::<pack::Pack>(),
        StepKind::of::<spine::Spine>(),
        StepKind::of::<tilemap::Tilemap>(),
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

/// The error, with the line that is at fault.
fn placed(error: MediaError, bytes: &[u8]) -> Diagnostic {
    let (Some(line), Some(column), Ok(text)) = (error.line, error.column, crate::media::text::decode(bytes)) else {
        return error.into();
    };
    let start: usize = text.split_inclusive('\n').take(line as usize - 1).map(str::len).sum();
    let mut chars = text[start..].char_indices().map(|(at, c)| start + at..start + at + c.len_utf8());
    let span = chars.nth((column as usize).saturating_sub(1)).unwrap_or(text.len()..text.len());
    let message = error.message.trim_start_matches(&format!("line {line}, column {column}: ")).to_owned();
    Diagnostic::from(MediaError { message, ..error }).with_place(&text, span)
}
