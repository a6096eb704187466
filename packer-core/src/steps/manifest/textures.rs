//! Which of an asset's GPU textures an engine is offered.
//!
//! An engine takes a texture before any other format, so one that it would draw wrongly is left out, with a warning.
//! If the asset has no file that is drawn rightly, they all stay, and the warning says what the game will show.

use std::collections::BTreeMap;

use super::assets::{Asset, File};
use super::pixi::named_resolution;
use crate::Diagnostic;
use crate::media::encode::Gpu;
use crate::step::{Context, Input};
use crate::steps::engine::Engine;
use crate::steps::notes::Texture;
use crate::steps::picture::for_first_of;

/// What an engine does wrong with a GPU texture.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    NotLoaded,
    Darkened,
    MultipliedTwice,
    NotMultiplied,
    Unaligned,
    MipsOfOddSize,
    Flipped,
    UprightInOneVersion,
    Scaled,
    Blurred,
}

impl Fault {
    fn of_file(asset: &Asset, file: &File, engine: Engine) -> Vec<Self> {
        if file.textures.is_empty() {
            return Vec::new();
        }
        if !file.is_loaded_by(engine) {
            return vec![Self::NotLoaded];
        }
        let mut faults = Vec::from_iter(file.textures.iter().flat_map(|texture| Self::of_texture(texture, engine)));
        let resolution = file.scale() * named_resolution(asset.name).unwrap_or(1.0);
        if asset.kind != "sheet" && !engine.loads_alone(file.textures[0].format, resolution) {
            faults.push(Self::Scaled);
        }
        faults.sort();
        faults.dedup();
        faults
    }

    fn of_texture(texture: &Texture, engine: Engine) -> Vec<Self> {
        let mut faults = Vec::new();
        // PixiJS does not read the mark of what it transcodes.
        if texture.marked_srgb && texture.format.gpu() != Some(Gpu::Uastc) {
            faults.push(Self::Darkened);
        }
        if texture.is_unaligned() {
            faults.push(Self::Unaligned);
        }
        if engine == Engine::Pixi {
            if texture.premultiplied {
                faults.push(Self::MultipliedTwice);
            }
            if texture.flipped {
                faults.push(Self::Flipped);
            }
            return faults;
        }
        if !texture.premultiplied && !texture.is_data {
            faults.push(Self::NotMultiplied);
        }
        if texture.mipmaps && !texture.has_sides(u32::is_power_of_two) {
            faults.push(Self::MipsOfOddSize);
        }
        if !texture.flipped && texture.engine != Some(Engine::Phaser3) {
            faults.push(Self::UprightInOneVersion);
        }
        faults
    }

    fn message(self, engine: Engine) -> String {
        let deed = match self {
            Self::NotLoaded if engine == Engine::Pixi => "cannot load a KTX2 file that is not UASTC",
            Self::NotLoaded => "loads no DDS or KTX2, and no GPU texture for Spine",
            Self::Darkened => "darkens a GPU texture that is marked as sRGB",
            Self::MultipliedTwice => "multiplies a premultiplied GPU texture by alpha again",
            Self::NotMultiplied => {
                "draws the translucent pixels of a GPU texture too bright unless it is premultiplied"
            }
            Self::Unaligned => "cannot draw BC or UASTC blocks if a side is no multiple of 4",
            Self::MipsOfOddSize => "cannot draw a GPU texture with mip levels if a side is no power of two",
            Self::Flipped => "draws a GPU texture with `flip_y` upside down",
            Self::UprightInOneVersion => "4 draws a GPU texture upside down unless it is made for that version",
            Self::Scaled => "takes the wrong size for a GPU texture at a scale other than 1, and draws it black",
            Self::Blurred => "would take this GPU texture in place of a larger scale in another format",
        };
        format!("{} {deed}", engine.title())
    }

    fn help(self, engine: Engine) -> String {
        let named = if engine == Engine::Pixi { "Pixi" } else { "Phaser3 or Phaser4" };
        match self {
            Self::NotLoaded => format!("add to `formats` one that it loads: {}", engine.what_it_loads()),
            Self::Darkened | Self::NotMultiplied | Self::UprightInOneVersion => {
                format!("set the Image's `engine`, or the Atlas's `sheet`, to {named}")
            }
            Self::MultipliedTwice => "set `premultiply: false`, or export the Spine atlas with straight alpha".into(),
            Self::Unaligned => "resize its source, or put it in an Atlas, which pads its pages".into(),
            Self::MipsOfOddSize => "set `mipmaps: false`, or put it in an Atlas with `power_of_two`".into(),
            Self::Flipped => "set `flip_y: false`".into(),
            Self::Scaled => "put it in an Atlas, or set `engine: Pixi`, which makes textures at scale 1 only".into(),
            Self::Blurred => "put it in an Atlas, or make 1 its largest scale".into(),
        }
    }
}

/// An asset, as one engine gets it.
pub struct Offer<'a> {
    /// The files of which the engine loads one.
    pub files: Vec<&'a File<'a>>,
    left_out: Vec<&'a File<'a>>,
    faults: Vec<(Fault, &'a File<'a>)>,
}

impl<'a> Offer<'a> {
    pub fn new(asset: &Asset<'a>, engine: Engine) -> Result<Self, Diagnostic> {
        let all = asset.alternatives(engine)?;
        let mut offer = Self { files: Vec::new(), left_out: Vec::new(), faults: Vec::new() };
        for file in all {
            let faults = Fault::of_file(asset, file, engine);
            if faults.is_empty() {
                offer.files.push(file);
            } else {
                offer.left_out.push(file);
            }
            offer.faults.extend(faults.into_iter().map(|fault| (fault, file)));
        }
        if offer.files.is_empty() {
            std::mem::swap(&mut offer.files, &mut offer.left_out);
        } else if engine == Engine::Pixi {
            offer.leave_out_blurred();
        }
        Ok(offer)
    }

    /// The files that are left out, each with a view that no listed file has. So one that comes or goes has changed.
    pub fn told_of_left_out(&self) -> impl Iterator<Item = (&'a Input, u64)> {
        self.left_out.iter().map(|file| (file.input, 0))
    }

    /// PixiJS chooses a format before a scale, so a kind of texture that it may choose must have the largest scale.
    fn leave_out_blurred(&mut self) {
        let largest = self.files.iter().map(|file| file.scale()).fold(0.0, f64::max);
        let sharp = Vec::from_iter(self.files.iter().filter(|file| file.scale() == largest).map(|file| file.kind()));
        for file in self.files.extract_if(.., |file| file.kind().is_some() && !sharp.contains(&file.kind())) {
            self.left_out.push(file);
            self.faults.push((Fault::Blurred, file));
        }
    }
}

/// Warns once of each kind of fault.
pub fn warn(cx: &mut Context, assets: &[Asset], engine: Engine) {
    let with_textures = assets.iter().filter(|asset| asset.files.iter().any(|file| !file.textures.is_empty()));
    let offers = Vec::from_iter(with_textures.filter_map(|asset| Offer::new(asset, engine).ok()));
    let mut listed = BTreeMap::<Fault, Vec<&str>>::new();
    let mut left_out = BTreeMap::<Fault, Vec<&str>>::new();
    for offer in &offers {
        let of_its_fate = if offer.left_out.is_empty() { &mut listed } else { &mut left_out };
        for &(fault, file) in &offer.faults {
            of_its_fate.entry(fault).or_default().push(file.input.name());
        }
    }
    for (faults, fate) in [(listed, ""), (left_out, ", so the manifest leaves it out")] {
        for (fault, files) in faults {
            let warning = Diagnostic::warning("drawn_wrongly", fault.message(engine) + fate);
            cx.warn(for_first_of(files.len(), warning.with_help(fault.help(engine)).with_path(files[0])));
        }
    }
    if let Some(warning) = two_versions(&offers).filter(|_| engine.is_phaser()) {
        cx.warn(warning);
    }
}

/// The warning for a pack with textures for Phaser 3 and for Phaser 4.
fn two_versions(offers: &[Offer]) -> Option<Diagnostic> {
    let files = || offers.iter().flat_map(|offer| &offer.files);
    let for_3 = files().find(|file| file.textures.iter().any(|texture| texture.engine == Some(Engine::Phaser3)))?;
    let for_4 = files().find(|file| file.textures.iter().any(|texture| texture.flipped))?;
    let message = format!("it is for Phaser 3 and {} is for Phaser 4, so one is upside down", for_4.input.name());
    let warning = Diagnostic::warning("drawn_wrongly", message).with_path(for_3.input.name());
    Some(warning.with_help("name the same version in every `engine` and `sheet`"))
}
