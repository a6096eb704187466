//! A Bevy app with no renderer.

use std::time::{Duration, Instant};

use bevy::asset::{AssetPath, RecursiveDependencyLoadState, UntypedAssetId};
use bevy::image::{CompressedImageFormats, ImageLoader, TextureAtlasPlugin};
use bevy::prelude::*;
use bevy::sprite::Anchor;
use image::RgbaImage;
use packer_bevy::{Atlas, AtlasPlugin, PackSource};

pub struct Game(pub App);

impl Game {
    pub fn new(pack: PackSource) -> Self {
        Self::with(vec![pack], AssetPlugin::default())
    }

    pub fn with(packs: Vec<PackSource>, assets: AssetPlugin) -> Self {
        let mut app = App::new();
        for pack in packs {
            app.add_plugins(pack);
        }
        app.add_plugins((TaskPoolPlugin::default(), assets, ImagePlugin::default(), TextureAtlasPlugin, AtlasPlugin));
        // The renderer would do this.
        app.register_asset_loader(ImageLoader::new(CompressedImageFormats::NONE));
        Self(app)
    }

    pub fn server(&self) -> &AssetServer {
        self.0.world().resource()
    }

    pub fn assets<A: Asset>(&self) -> &Assets<A> {
        self.0.world().resource()
    }

    /// Runs the app until the asset and all that it needs have loaded, or gives the message that Bevy would log.
    pub fn wait(&mut self, id: impl Into<UntypedAssetId>) -> Result<(), String> {
        let id = id.into();
        let deadline = Instant::now() + Duration::from_secs(60);
        while Instant::now() < deadline {
            self.0.update();
            match self.server().recursive_dependency_load_state(id) {
                RecursiveDependencyLoadState::Loaded => return Ok(()),
                RecursiveDependencyLoadState::Failed(error) => return Err(error.to_string()),
                _ => std::thread::yield_now(),
            }
        }
        panic!("{:?} neither loaded nor failed", self.server().get_path(id));
    }

    pub fn load<'a, A: Asset + Clone>(&mut self, path: impl Into<AssetPath<'a>>) -> Result<A, String> {
        let handle: Handle<A> = self.server().load(path);
        self.wait(&handle)?;
        Ok(self.assets().get(&handle).cloned().unwrap())
    }

    pub fn atlas<'a>(&mut self, path: impl Into<AssetPath<'a>>) -> Atlas {
        self.load(path).unwrap()
    }

    /// The colour that a sprite has at a point from its entity, by Bevy's own sums.
    fn colour_at(&self, (sprite, anchor): &(Sprite, Anchor), point: Vec2) -> [u8; 4] {
        let Ok(texel) = sprite.compute_pixel_space_point(point, *anchor, self.assets(), self.assets()) else {
            return [0; 4];
        };
        let page = self.assets::<Image>().get(&sprite.image).unwrap();
        page.pixel_bytes(texel.as_uvec2().extend(0)).unwrap().try_into().unwrap()
    }

    /// Checks that a sprite shows a picture, one pixel to a unit, with the picture's `pivot` at its entity.
    pub fn assert_shows(&self, sprite: &(Sprite, Anchor), picture: &RgbaImage, pivot: Vec2, name: &str) {
        let origin = pivot * UVec2::from(picture.dimensions()).as_vec2();
        for (x, y, expected) in picture.enumerate_pixels() {
            // Off the pixel's centre, which is the edge of a texel at scale 2.
            let from_origin = UVec2::new(x, y).as_vec2() + 0.25 - origin;
            let shown = self.colour_at(sprite, Vec2::new(from_origin.x, -from_origin.y));
            assert_eq!(visible(shown), visible(expected.0), "{name} at {x}, {y}");
        }
    }
}

/// The colour under a clear pixel is not seen.
fn visible(pixel: [u8; 4]) -> [u8; 4] {
    if pixel[3] == 0 { [0; 4] } else { pixel }
}
