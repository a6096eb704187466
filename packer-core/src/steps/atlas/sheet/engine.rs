//! What each engine asks of an atlas.

use crate::Diagnostic;
use crate::media::encode::Format;
use crate::media::pixels::Channels;
use crate::step::BadSetting;
use crate::steps::atlas::Atlas;
use crate::steps::atlas::companion::is_normal_map;
use crate::steps::engine::Engine;
use crate::steps::picture::Words;

impl Engine {
    pub fn turns_clockwise(self) -> bool {
        self != Self::LibGdx
    }

    /// PixiJS finds an animation's frames in one page's sheet only.
    pub fn keeps_animations_on_one_page(self) -> bool {
        self == Self::Pixi
    }

    /// The warning for an atlas whose `srgb: false` is most likely meant only to leave out the mark.
    pub fn colour_taken_for_data(self, atlas: &Atlas) -> Option<Diagnostic> {
        let is_unmarked = |&format: &Format| format.uses("mark_srgb") && !self.takes_srgb_mark(format);
        let is_data = |&format: &Format| atlas.picture().options.channels(format) == Channels::Data;
        let is_mixed = atlas.mipmaps || atlas.scales != [atlas.source_scale];
        if !is_mixed || !atlas.page_formats().iter().any(|format| is_unmarked(format) && is_data(format)) {
            return None;
        }
        let message = "with `srgb: false` its sprites are scaled as data, so clear pixels tint their edges";
        let help = format!("leave `srgb` on: a page for {} is never marked as sRGB", self.title());
        Some(Diagnostic::warning("drawn_wrongly", message).with_help(help))
    }

    /// Refuses a setting that the engine cannot load.
    pub fn check(self, atlas: &Atlas) -> Result<(), BadSetting> {
        atlas.picture().check_for_engine(Words { setting: "sheet", picture: "page" })?;
        let formats = atlas.page_formats();
        if atlas.rotate && !matches!(self, Self::Pixi | Self::LibGdx | Self::Cocos) {
            return Err(self.refusal("rotate", "a turned sprite", "set `rotate: false`"));
        }
        if formats.len() > 1 && matches!(self, Self::LibGdx | Self::Godot) {
            return Err(self.refusal("formats", "a choice of formats", "name one, with `format`"));
        }
        if !self.is_phaser() || formats.iter().all(|format| format.gpu().is_none()) {
            return Ok(());
        }
        if atlas.mipmaps && !atlas.power_of_two {
            let what = "a page with mip levels unless its sides are powers of two";
            return Err(self.refusal("mipmaps", what, "set `power_of_two: true`, or `mipmaps: false`"));
        }
        // Its loader hands such a file to the renderer unread.
        if atlas.companions.iter().any(|suffix| is_normal_map(suffix)) {
            return Err(self.refusal("companions", "a normal map that is a GPU texture", "use Png or Webp alone"));
        }
        Ok(())
    }
}
