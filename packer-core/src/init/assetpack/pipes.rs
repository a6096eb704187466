//! The config's pipes, by the names that AssetPack gives them.

use std::collections::BTreeMap;

use serde_json::Value;

use super::options::{Fields, Losses, Table, merge};
use crate::Diagnostic;

pub const ATLAS: &str = "texture-packer";
pub const ATLAS_COMPRESS: &str = "texture-packer-compress";
pub const AUDIO: &str = "audio";
pub const COMPRESS: &str = "compress";
pub const FFMPEG: &str = "ffmpeg";
pub const HASH: &str = "cache-buster";
pub const JSON: &str = "json";
pub const MANIFEST: &str = "pixi-manifest";
pub const MIPMAP: &str = "mipmap";
pub const MSDF: &str = "msdf-font";
/// No pipe, but the options of `pixiPipes` that go to none.
pub const PIXI: &str = "pixiPipes";
pub const SDF: &str = "sdf-font";
pub const SPINE_COMPRESS: &str = "spine-atlas-compress";
pub const SPINE_MIPMAP: &str = "mipmap-spine-atlas";
pub const WEBFONT: &str = "webfont";

/// The pipes that some block stands for.
const IMPORTED: &[&str] =
    &[ATLAS, ATLAS_COMPRESS, COMPRESS, HASH, JSON, MANIFEST, MIPMAP, PIXI, SPINE_COMPRESS, SPINE_MIPMAP];

/// The pipes that only mend what another has broken, such as the name of a page after hashing. No step needs that.
const MENDERS: &[&str] =
    &["spine-cache-buster", "texture-packer-cache-buster", "spine-atlas-manifest", "texture-packer-manifest"];

#[derive(Clone)]
pub struct Pipes<'a> {
    options: BTreeMap<String, Fields>,
    pub losses: &'a Losses,
}

impl<'a> Pipes<'a> {
    pub fn read(config: &mut Table<'a>) -> Result<Self, Diagnostic> {
        let mut pipes = Self { options: BTreeMap::new(), losses: config.losses() };
        match config.take("pipes") {
            None => {}
            Some(Value::Array(list)) => pipes.add_all(&list)?,
            Some(_) => return Err(Diagnostic::error("bad_config", "its `pipes` is not a list")),
        }
        drop(pipes.table(PIXI));
        Ok(pipes)
    }

    fn add_all(&mut self, list: &[Value]) -> Result<(), Diagnostic> {
        for pipe in list {
            match pipe {
                Value::Array(side_by_side) => {
                    self.losses.add("a list inside `pipes` runs side by side there, and in turn here".to_owned());
                    self.add_all(side_by_side)?;
                }
                Value::Object(fields) => self.add(fields),
                other => {
                    return Err(Diagnostic::error(
                        "bad_config",
                        format!("its `pipes` holds {other}, which is no pipe"),
                    ));
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, pipe: &Fields) {
        let name = pipe.get("name").and_then(Value::as_str).unwrap_or("with no name");
        let options = pipe.get("options").and_then(Value::as_object).cloned().unwrap_or_default();
        let is_sound = name == AUDIO || (name == FFMPEG && takes_only_sounds(&options));
        let is_imported = IMPORTED.contains(&name)
            || (is_sound && cfg!(feature = "audio"))
            || ([WEBFONT, SDF, MSDF].contains(&name) && cfg!(feature = "font"));
        if !is_imported && !MENDERS.contains(&name) {
            let hint = "a `Command` block can run a tool in its place";
            return self.losses.add(format!("the pipe `{name}` has no equal here: {hint}"));
        }
        if pipe.contains_key("changed") {
            self.losses
                .add(format!("the config changes the code or the tags of the pipe `{name}`: that change is left out"));
        }
        let name = if is_sound { AUDIO } else { name };
        if self.options.contains_key(name) && is_imported {
            return self.losses.add(format!("the pipe `{name}` is there twice, and only the first is imported"));
        }
        self.options.insert(name.to_owned(), options);
    }

    pub fn has(&self, name: &str) -> bool {
        self.options.contains_key(name)
    }

    /// A pipe's options, if it is there.
    pub fn table(&self, name: &str) -> Option<Table<'a>> {
        Some(Table::new(name, self.options.get(name)?.clone(), self.losses))
    }

    /// One option of a pipe that repeats another's, and so has nothing of its own to lose.
    pub fn peek(&self, name: &str, option: &str) -> Option<&Value> {
        self.options.get(name)?.get(option)
    }

    /// The pipes as one entry of `assetSettings` changes them.
    pub fn changed_by(&self, settings: &Fields) -> Self {
        let mut pipes = self.clone();
        for (name, change) in settings.iter().filter(|(name, _)| self.has(name)) {
            let mut options = Value::Object(pipes.options.remove(name).unwrap_or_default());
            merge(&mut options, change);
            // `false` turns a pipe off.
            if let Value::Object(options) = options {
                pipes.options.insert(name.clone(), options);
            }
        }
        pipes
    }
}

fn takes_only_sounds(options: &Fields) -> bool {
    let is_sound =
        |input: &Value| crate::names::SOUND_EXTENSIONS.iter().any(|extension| *input == format!(".{extension}"));
    options.get("inputs").and_then(Value::as_array).is_some_and(|inputs| inputs.iter().all(is_sound))
}
