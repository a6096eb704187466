//! Pictures that an engine loads and then draws wrongly. A picture's block does not know its engine, and a manifest does.

use std::collections::BTreeMap;

use super::assets::{Asset, File};
use super::pixi::named_resolution;
use crate::Diagnostic;
use crate::step::Context;
use crate::steps::atlas::Engine;
use crate::steps::picture::{SizeAt, for_first_of};

/// What an engine does wrong with a GPU texture.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    NotForPhaser,
    Ktx2,
    Darkened,
    MultipliedTwice,
    Unaligned,
    Scaled,
}

impl Fault {
    fn all_of(asset: &Asset, file: &File, engine: Engine) -> Vec<Self> {
        // A texture that was only copied may hold anything.
        let is_encoded_here = file.notes.scale.is_some();
        match (engine, &*file.format()) {
            (Engine::Phaser, "dds" | "ktx2") if is_encoded_here => return vec![Self::NotForPhaser],
            (Engine::Pixi, "ktx2") if is_encoded_here => return vec![Self::Ktx2],
            (Engine::Pixi, "dds") => {}
            _ => return Vec::new(),
        }
        let mut faults = Vec::new();
        if file.notes.marked_srgb {
            faults.push(Self::Darkened);
        }
        if file.is_premultiplied() {
            faults.push(Self::MultipliedTwice);
        }
        // An atlas aligns its pages, and its sheet hides their scale.
        if let Some(SizeAt { pixels: (width, height), scale }) = size(file) {
            if !width.is_multiple_of(4) || !height.is_multiple_of(4) {
                faults.push(Self::Unaligned);
            }
            if scale * named_resolution(asset.name).unwrap_or(1.0) != 1.0 {
                faults.push(Self::Scaled);
            }
        }
        faults
    }

    fn warning(&self) -> Diagnostic {
        let (message, help) = match self {
            Self::NotForPhaser => {
                ("Phaser loads no DDS or KTX2, so it is listed as plain bytes", "add Png or Webp to `formats`")
            }
            Self::Ktx2 => {
                ("PixiJS cannot load BC blocks from a KTX2 file", "use `Dds`, or add Png or Webp to `formats`")
            }
            Self::Darkened => ("PixiJS darkens a DDS that is marked as sRGB", "set `mark_srgb: false`"),
            Self::MultipliedTwice => {
                ("PixiJS multiplies a premultiplied DDS by alpha again", "set `premultiply: false`")
            }
            Self::Unaligned => (
                "PixiJS draws a DDS black if a side is no multiple of 4",
                "resize its source, or put it in an Atlas, which pads its pages",
            ),
            Self::Scaled => (
                "PixiJS takes the wrong size for a DDS at a scale other than 1, and draws it black",
                "put it in an Atlas, or use Png or Webp for that scale",
            ),
        };
        Diagnostic::warning("drawn_wrongly", message).with_help(help)
    }
}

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

/// Warns once of each kind of fault.
pub fn warn(cx: &mut Context, assets: &[Asset], engines: &[Engine]) {
    let mut faults = BTreeMap::<Fault, Vec<&str>>::new();
    let mut misfits = Vec::new();
    for asset in assets {
        for &engine in engines {
            for file in asset.alternatives(engine).into_iter().flatten() {
                for fault in Fault::all_of(asset, file, engine) {
                    faults.entry(fault).or_default().push(file.input.name());
                }
            }
        }
        // Only PixiJS can be told an image's true scale.
        let shows = |misfit: &Misfit| engines.iter().any(|&it| it != Engine::Pixi || misfit.true_scale().is_none());
        let misfit = asset.files.iter().filter_map(|file| Misfit::of(asset, file)).find(shows);
        misfits.extend(misfit.map(|misfit| (asset.name, misfit)));
    }
    for (fault, files) in faults {
        cx.warn(for_first_of(files.len(), fault.warning().with_path(files[0])));
    }
    if let Some((name, Misfit { own, right })) = misfits.first() {
        cx.warn(for_first_of(misfits.len(), right.warning(*own).with_path(*name)));
    }
}
