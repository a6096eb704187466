//! A frame, and how a sprite shows it.

use std::time::Duration;

use bevy_asset::Handle;
use bevy_image::{Image, TextureAtlas};
use bevy_math::{URect, UVec2, Vec2};
use bevy_sprite::{Anchor, BorderRect, Sprite, SpriteImageMode, TextureSlicer};

/// One picture in an atlas. Lengths are in its page's pixels, and y runs down.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// Its page's image.
    pub image: Handle<Image>,
    /// Its page's layout, and its index there.
    pub texture_atlas: TextureAtlas,
    /// Where its trimmed pixels are on the page.
    pub rect: URect,
    /// How much was trimmed from its left and its top.
    pub trim_offset: UVec2,
    /// Its size before trimming.
    pub source_size: UVec2,
    /// From 0 to 1 across and down the untrimmed frame. It is the centre if the sheet gives none.
    pub pivot: Vec2,
    /// The borders of a nine-slice.
    pub borders: Option<BorderRect>,
    /// The margins around a nine-patch's content.
    pub content: Option<BorderRect>,
    /// The atlas's scale: how many pixels make one unit of the game.
    pub scale: f32,
    /// How long an animation shows it.
    pub duration: Duration,
}

impl Frame {
    /// The components of an entity that shows this frame, with its pivot at the entity's position.
    pub fn sprite(&self) -> (Sprite, Anchor) {
        let mut sprite = Sprite::default();
        let mut anchor = Anchor::default();
        self.apply(&mut sprite, &mut anchor);
        (sprite, anchor)
    }

    /// Makes a sprite show this frame. Call it again after changing `flip_x` or `flip_y`, to flip about the pivot.
    ///
    /// It sets `custom_size`, so that every scale of an atlas has one size. A sliced sprite keeps the size that it has.
    pub fn apply(&self, sprite: &mut Sprite, anchor: &mut Anchor) {
        sprite.image = self.image.clone();
        sprite.texture_atlas = Some(self.texture_atlas.clone());
        let is_sliced = matches!(sprite.image_mode, SpriteImageMode::Sliced(_));
        if !is_sliced || sprite.custom_size.is_none() {
            sprite.custom_size = Some(self.rect.size().as_vec2() / self.scale);
        }
        // Bevy flips the pixels inside the sprite's rectangle, and leaves the rectangle where it is.
        *anchor = self.anchor();
        if sprite.flip_x {
            anchor.x = -anchor.x;
        }
        if sprite.flip_y {
            anchor.y = -anchor.y;
        }
    }

    /// The anchor that draws the trimmed pixels where they were in the source, for a sprite that is not flipped.
    pub fn anchor(&self) -> Anchor {
        let in_source = self.pivot * self.source_size.as_vec2();
        let in_rect = in_source - self.trim_offset.as_vec2();
        let fraction = in_rect / self.rect.size().as_vec2();
        // An anchor starts at the centre, and its y runs up.
        Anchor(Vec2::new(fraction.x - 0.5, 0.5 - fraction.y))
    }

    /// For a nine-slice, what `SpriteImageMode::Sliced` takes. Its corners have one size at every scale.
    pub fn slicer(&self) -> Option<TextureSlicer> {
        let border = self.borders?;
        Some(TextureSlicer { border, max_corner_scale: self.scale.recip(), ..TextureSlicer::default() })
    }
}
