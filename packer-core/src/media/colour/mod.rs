//! Converts colour to sRGB, from an ICC profile or from the code points of ITU-T H.273.
//!
//! Either becomes a list of [`Stage`]s that lead from a file's samples to linear sRGB, which is then clipped and
//! encoded. The intent is perceptual, with the source's black moved to that of sRGB, as LittleCMS does by default.
//!
//! moxcms parses profiles, but the arithmetic is ours. Its transforms fuse multiplication and addition on ARM64 and not
//! on x86-64, and `image` turns on its choice of vector code at run time, so their results depend on the CPU.

mod curve;
mod grid;
mod icc;
mod matrix;
mod space;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use self::curve::Curve;
use self::grid::Grid;
use self::matrix::Matrix;
pub use self::space::Primaries;
use super::{MediaError, Pixels, Result};

/// What the channels of a file stand for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Model {
    Grey,
    Rgb,
    /// Amounts of ink, where 0 is none.
    Cmyk,
}

/// The channels of one colour on its way, mostly from 0 to 1. Only CMYK uses the fourth.
type Colour = [f32; 4];

enum Stage {
    /// One for each channel.
    Curves(Vec<Curve>),
    Grid(Grid),
    Matrix(Matrix),
    /// From CIELAB to XYZ, as shares of the white's.
    FromLab,
}

impl Stage {
    fn apply(&self, mut colour: Colour) -> Colour {
        match self {
            Self::Curves(curves) => {
                for (value, curve) in colour.iter_mut().zip(curves) {
                    *value = curve.at(*value);
                }
                colour
            }
            Self::Grid(grid) => grid.at(colour),
            Self::Matrix(matrix) => matrix.apply(colour),
            Self::FromLab => {
                let [lightness, a, b, _] = colour;
                let y = (lightness + 16.0) / 116.0;
                [y + a / 500.0, y, y - b / 200.0, 0.0].map(curve::lab_to_linear)
            }
        }
    }
}

/// The way from the samples of one file to sRGB.
pub struct Conversion {
    model: Model,
    /// The first stage, with a curve for each channel.
    curves: Vec<Curve>,
    /// What those make of each 8-bit sample.
    tables: Vec<[f32; 256]>,
    rest: Vec<Stage>,
}

impl Conversion {
    /// The conversion for an RGB or a grey profile, or `None` if it is sRGB in effect. An error is a loss to report:
    /// the picture is still usable as it is stored.
    pub fn from_icc(profile: &[u8]) -> Result<Option<Self>> {
        Self::from_icc_for(profile, Model::Grey)
    }

    /// Like `from_icc`, where the profile must suit a file of this model. Grey is held as RGB, so both kinds suit it.
    pub fn from_icc_for(profile: &[u8], file: Model) -> Result<Option<Self>> {
        let conversion = icc::read(profile)?;
        if file != Model::Cmyk && conversion.changes_nothing() {
            return Ok(None);
        }
        match (conversion.model, file) {
            (Model::Grey, Model::Grey) | (Model::Rgb, Model::Grey | Model::Rgb) | (Model::Cmyk, Model::Cmyk) => {
                Ok(Some(conversion))
            }
            (own, _) => Err(unusable(format!("it is for {}, and the picture is {}", own.name(), file.name()))),
        }
    }

    /// Like `from_icc`, for the four bytes of a PNG's `cICP` chunk.
    pub fn from_code_points(points: [u8; 4]) -> Result<Option<Self>> {
        Ok(Some(space::read(points)?).filter(|conversion| !conversion.changes_nothing()))
    }

    fn new(model: Model, curves: Vec<Curve>, rest: Vec<Stage>) -> Self {
        let table = |curve: &Curve| std::array::from_fn(|sample| curve.at(sample as f32 / 255.0));
        Self { model, tables: curves.iter().map(table).collect(), curves, rest }
    }

    /// Converts the colour of each pixel, and leaves its alpha. Four inks become opaque colour.
    pub fn apply(&self, pixels: &mut Pixels) {
        let levels = &**LEVELS;
        for pixel in pixels.as_rgba_mut() {
            let [red, green, blue] = encode(levels, self.linear(*pixel));
            let alpha = if self.model == Model::Cmyk { 255 } else { pixel[3] };
            *pixel = [red, green, blue, alpha];
        }
    }

    /// Converts a colour of 16 bits a channel. Cut to 8 first, the shadows of a linear file would show bands.
    pub fn deep(&self, [red, green, blue]: [u16; 3]) -> [u8; 3] {
        let mut colour = [red, green, blue, 0].map(|sample| f32::from(sample) / 65535.0);
        for (value, curve) in colour.iter_mut().zip(&self.curves) {
            *value = curve.at(*value);
        }
        encode(&LEVELS, self.finish(colour))
    }

    /// The linear sRGB of 8-bit samples, not yet clipped.
    fn linear(&self, samples: [u8; 4]) -> Colour {
        let mut colour = [0.0; 4];
        for ((value, table), sample) in colour.iter_mut().zip(&self.tables).zip(samples) {
            *value = table[usize::from(sample)];
        }
        self.finish(colour)
    }

    fn finish(&self, colour: Colour) -> Colour {
        self.rest.iter().fold(colour, |colour, stage| stage.apply(colour))
    }

    /// Stretches the result so that a black of this luminance becomes 0, and white stays.
    fn with_black(mut self, luminance: f32) -> Self {
        if luminance > 0.0 {
            let gain = 1.0 / (1.0 - luminance);
            self.rest.push(Stage::Matrix(Matrix::scaling([gain; 3], [1.0 - gain; 3])));
        }
        self
    }

    /// Whether it is sRGB but for rounding, of which each maker's sRGB profile has its own.
    fn changes_nothing(&self) -> bool {
        let keeps = |samples: [u8; 3]| {
            let [red, green, blue] = samples;
            let linear = self.linear([red, green, blue, 0]);
            let is_close = |channel: usize| {
                let wanted = LINEAR[usize::from(samples[channel])];
                // A trace of a bright channel is several levels of a dark one, and cannot be seen beside it.
                let trace = 0.002 * LINEAR[usize::from(red.max(green).max(blue))];
                (linear[channel] - wanted).abs() <= trace || level(linear[channel]).abs_diff(samples[channel]) <= 1
            };
            (0..3).all(is_close)
        };
        let greys_stay = (0..=255).all(|grey| keeps([grey; 3]));
        let steps = [0, 64, 128, 192, 255];
        let mut colours = (0..125).map(|index| [steps[index / 25], steps[index / 5 % 5], steps[index % 5]]);
        match self.model {
            Model::Grey => greys_stay,
            Model::Rgb => greys_stay && colours.all(keeps),
            Model::Cmyk => false,
        }
    }
}

impl Model {
    fn name(self) -> &'static str {
        match self {
            Self::Grey => "grey",
            Self::Rgb => "RGB",
            Self::Cmyk => "CMYK",
        }
    }
}

/// The light of each 8-bit sRGB level.
static LINEAR: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|level| Curve::SRGB.at(level as f32 / 255.0)));

/// The nearest 8-bit sRGB level to each 16-bit amount of light.
static LEVELS: LazyLock<Box<[u8]>> = LazyLock::new(|| {
    let mut levels = Vec::with_capacity(65536);
    for level in 0..255 {
        let halfway = Curve::SRGB.at((f32::from(level) + 0.5) / 255.0);
        levels.resize((halfway * 65535.0) as usize + 1, level);
    }
    levels.resize(65536, 255);
    levels.into()
});

fn level(light: f32) -> u8 {
    encode(&LEVELS, [light; 4])[0]
}

fn encode(levels: &[u8], [red, green, blue, _]: Colour) -> [u8; 3] {
    // The cast clips, and makes 0 of what is no number.
    [red, green, blue].map(|light| levels[usize::from((light * 65535.0 + 0.5) as u16)])
}

/// The loss of a profile that cannot be applied.
pub fn unusable(cause: impl std::fmt::Display) -> MediaError {
    MediaError::new("profile_ignored", format!("its colour profile is left out, so its colours may be off: {cause}"))
        .with_help("export it as sRGB, or set `srgb: false` if its channels are data")
}
