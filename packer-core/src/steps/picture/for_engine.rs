//! The picture settings that an engine cannot load.

use super::Picture;
use crate::media::encode::Format;
use crate::step::BadSetting;
use crate::steps::engine::Engine;

/// How a step speaks of its engine and its pictures.
pub struct Words {
    /// The setting that names the engine.
    pub setting: &'static str,
    /// What the step makes.
    pub picture: &'static str,
}

impl Picture<'_> {
    pub fn check_for_engine(&self, Words { setting, picture }: Words) -> Result<(), BadSetting> {
        let Some(engine) = self.engine else { return Ok(()) };
        let formats = self.formats(Format::Png);
        if let Some(format) = formats.iter().find(|&&format| !engine.loads(format)) {
            let help =
                format!("it loads {}; for a loader of your own, leave `{setting}` unset", engine.what_it_loads());
            return Err(engine.refusal(self.formats_setting(), &format!("a {picture} in {format:?}"), &help));
        }
        let (textures, others): (Vec<Format>, Vec<Format>) = formats.iter().partition(|format| format.gpu().is_some());
        if self.options.premultiply && engine.multiplies_as_it_loads() && !others.is_empty() {
            let help = "set `premultiply: false`: it multiplies as it loads";
            return Err(engine.refusal("premultiply", &format!("a premultiplied {picture}"), help));
        }
        let multiplied = textures.iter().find(|format| self.options.premultiply && format.uses("premultiply"));
        if let (Engine::Pixi, Some(format)) = (engine, multiplied) {
            let what = format!("a premultiplied {} {picture}", format.extension().to_uppercase());
            return Err(engine.refusal("premultiply", &what, "set `premultiply: false`"));
        }
        match (engine, self.options.flip_y) {
            _ if !textures.iter().any(|format| format.uses("flip_y")) => Ok(()),
            (Engine::Phaser, false) => {
                let message = "a GPU texture that is upright in Phaser 3 is upside down in Phaser 4";
                Err(BadSetting::new(setting, message).with_help(format!("set `{setting}` to Phaser3 or Phaser4")))
            }
            (Engine::Phaser | Engine::Phaser4, _) | (_, false) => Ok(()),
            (_, true) => {
                let message = format!("with `flip_y`, {} would draw a GPU texture upside down", named(engine));
                Err(BadSetting::new("flip_y", message).with_help("set `flip_y: false`"))
            }
        }
    }
}

fn named(engine: Engine) -> &'static str {
    if engine == Engine::Phaser3 { "Phaser 3" } else { engine.title() }
}
