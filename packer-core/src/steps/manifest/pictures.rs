//! Pictures whose size in a game differs between scales. A manifest can mend that for some engines, so it warns.

use super::assets::{Asset, File};
use crate::step::Context;
use crate::steps::engine::Engine;
use crate::steps::picture::{SizeAt, for_first_of};

fn size(file: &File) -> Option<SizeAt> {
    let side = |name: &str| u32::try_from(file.about.meta.get(name)?.as_u64()?).ok();
    Some(SizeAt { pixels: (side("width")?, side("height")?), scale: file.scale() })
}

/// An image whose size in a game is not that of the one nearest to its source.
pub struct Misfit {
    own: SizeAt,
    right: SizeAt,
}

impl Misfit {
    pub fn of(asset: &Asset, file: &File) -> Option<Self> {
        file.notes.drawn_at?;
        // Of several drawings, the largest is the measure of the others.
        let drawn_at = asset.files.iter().filter_map(|file| file.notes.drawn_at).max_by(f64::total_cmp)?;
        let apart = |size: &SizeAt| (size.scale - drawn_at).abs();
        let right = asset.files.iter().filter_map(|file| size(file)).min_by(|a, b| apart(a).total_cmp(&apart(b)))?;
        let own = size(file)?;
        own.differs_from(right).then_some(Self { own, right })
    }

    /// The scale at which it has the right size. There is one only if both sides were rounded alike.
    pub fn true_scale(&self) -> Option<f64> {
        let (width, height) = self.own.pixels;
        let scale = self.right.scale * f64::from(width) / f64::from(self.right.pixels.0);
        (u64::from(width) * u64::from(self.right.pixels.1) == u64::from(height) * u64::from(self.right.pixels.0))
            .then_some(scale)
    }
}

/// Warns once, for all the assets.
pub fn warn(cx: &mut Context, assets: &[Asset], engines: &[Engine]) {
    let mut misfits = Vec::new();
    for asset in assets {
        // Only PixiJS can be told an image's true scale.
        let shows = |misfit: &Misfit| engines.iter().any(|&it| it != Engine::Pixi || misfit.true_scale().is_none());
        let misfit = asset.files.iter().filter_map(|file| Misfit::of(asset, file)).find(shows);
        misfits.extend(misfit.map(|misfit| (asset.name, misfit)));
    }
    if let Some((name, Misfit { own, right })) = misfits.first() {
        cx.warn(for_first_of(misfits.len(), right.warning(*own).with_path(*name)));
    }
}
