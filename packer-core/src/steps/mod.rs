//! The built-in steps, a module for each. None knows of the cache.

mod atlas;
mod command;
mod copy;
mod image;
mod pack;
mod picture;

use crate::step::erased::StepKind;

pub fn built_in() -> Vec<StepKind> {
    vec![
        StepKind::of::<atlas::Atlas>(),
        StepKind::of::<command::Command>(),
        StepKind::of::<copy::Copy>(),
        StepKind::of::<image::Image>(),
        StepKind::of::<pack::Pack>(),
    ]
}

/// A step's JSON Schema, in one piece, so that a form needs to follow no reference.
fn schema_of<S: schemars::JsonSchema>() -> Option<serde_json::Value> {
    let settings = schemars::generate::SchemaSettings::default().with(|it| it.inline_subschemas = true);
    Some(settings.into_generator().into_root_schema_for::<S>().to_value())
}
