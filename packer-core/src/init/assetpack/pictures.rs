//! The settings of atlases and images, from the pipes that pack, scale and compress.

use serde_json::Value;

use super::draft::Settings;
use super::options::Table;
use super::pipes::{self, Pipes};
use super::textures::Textures;
use crate::init::layout::list;

/// AssetPack's, for JPEG, WebP and its alpha alike.
const QUALITY: u32 = 80;

const FILTERS: &[(&str, &str)] = &[
    ("nearest", "Nearest"),
    ("linear", "Bilinear"),
    ("cubic", "CatmullRom"),
    ("mitchell", "Mitchell"),
    ("lanczos3", "Lanczos3"),
];

/// The scales that a pipe makes. The art is drawn at the largest.
pub struct Scales {
    /// The largest first.
    all: Vec<f64>,
    /// The one that `{fix}` asks for.
    fixed: f64,
    filter: Option<&'static str>,
}

impl Scales {
    fn read(table: &mut Table) -> Self {
        table.allow("template", "@%%x");
        let fixed = table.text("fixedResolution").unwrap_or_else(|| "default".to_owned());
        let read = |value: &Value| {
            let scale = |value: &Value| value.as_f64().filter(|scale| (0.1..=64.0).contains(scale));
            let mut all: Vec<f64> = value.as_object()?.values().map(scale).collect::<Option<_>>()?;
            all.sort_by(|a, b| b.total_cmp(a));
            all.dedup();
            Some(Self { fixed: scale(&value[&fixed]).unwrap_or(*all.first()?), all, filter: None })
        };
        table.take_as("resolutions", read).unwrap_or(Self { all: vec![1.0, 0.5], fixed: 1.0, filter: None })
    }

    pub fn of_images(pipes: &Pipes) -> Self {
        let Some(mut table) = pipes.table(pipes::MIPMAP) else {
            return Self { all: vec![1.0], fixed: 1.0, filter: None };
        };
        Self { filter: filter(&mut table), ..Self::read(&mut table) }
    }

    pub fn settings(&self) -> Settings {
        sized(self.all[0], &self.all)
    }

    /// AssetPack rounds an odd side too, and the game was laid out with sources that are not padded.
    pub fn for_resizing(&self) -> Settings {
        self.settings().with("same_size", if self.all.len() > 1 { "false" } else { "None" }, "None").with(
            "filter",
            self.filter.unwrap_or("CatmullRom"),
            "CatmullRom",
        )
    }

    /// For an image with `{fix}`. AssetPack leaves its size alone at the scale 1, whatever it was drawn at.
    pub fn of_fixed_image(&self) -> Settings {
        if self.fixed == 1.0 { unscaled() } else { self.of_fixed_atlas() }
    }

    pub fn of_fixed_atlas(&self) -> Settings {
        sized(self.all[0], &[self.fixed])
    }

    pub fn of_largest(&self) -> Settings {
        sized(self.all[0], &self.all[..1])
    }
}

pub fn unscaled() -> Settings {
    sized(1.0, &[1.0])
}

fn sized(source_scale: f64, scales: &[f64]) -> Settings {
    let scales = list(scales.iter().map(|scale| format!("{scale:?}")));
    Settings::default().with("source_scale", format!("{source_scale:?}"), "1.0").with("scales", scales, "[1.0]")
}

fn filter(table: &mut Table) -> Option<&'static str> {
    table.table("sharpOptions").table("resize").choice("kernel", FILTERS)
}

/// What becomes of a PNG or a JPEG in its own format.
#[derive(Clone, Copy, PartialEq)]
enum Own {
    Kept,
    Compressed,
    /// Only the other formats are made.
    Dropped,
}

/// What the `compress` pipe does.
#[derive(Clone, Copy)]
pub struct Compression {
    png: Own,
    colors: u32,
    palette_psnr: Option<u32>,
    dither: bool,
    jpeg: Own,
    jpeg_quality: u32,
    webp: Option<&'static str>,
    webp_quality: u32,
    alpha_quality: u32,
    /// The quality of AVIF, if that is made.
    avif: Option<u32>,
    textures: Textures,
}

impl Compression {
    pub const NONE: Self = Self {
        png: Own::Kept,
        colors: 256,
        palette_psnr: None,
        dither: true,
        jpeg: Own::Kept,
        jpeg_quality: QUALITY,
        webp: None,
        webp_quality: QUALITY,
        alpha_quality: 100,
        avif: None,
        textures: Textures::NONE,
    };

    fn read(pipes: &Pipes) -> Self {
        let Some(mut table) = pipes.table(pipes::COMPRESS) else { return Self::NONE };
        let mut compression = Self::NONE;
        compression.read_png(&mut table);
        compression.read_jpeg(&mut table);
        compression.read_webp(&mut table);
        compression.textures = Textures::read(&mut table);
        compression.read_avif(&mut table);
        compression
    }

    pub fn of_images(pipes: &Pipes) -> Self {
        let mut compression = Self::read(pipes);
        let largest = Scales::of_images(pipes).all[0];
        if largest != 1.0 && compression.textures != Textures::NONE {
            let loss =
                format!("only atlases get GPU textures, since PixiJS draws no other at the resolution {largest}");
            pipes.losses.add(loss);
            compression.textures = Textures::NONE;
        }
        compression
    }

    pub fn of_atlases(pipes: &Pipes) -> Self {
        Self::read(pipes).named_by(pipes, pipes::ATLAS_COMPRESS)
    }

    pub fn of_spine(pipes: &Pipes) -> Self {
        Self::of_images(pipes).named_by(pipes, pipes::SPINE_COMPRESS)
    }

    /// A sheet names pages in another format only if a pipe of its own says so.
    fn named_by(self, pipes: &Pipes, pipe: &str) -> Self {
        let names_webp = pipes.has(pipe) && pipes.peek(pipe, "webp").is_none_or(|webp| webp != false);
        let names_avif = pipes.peek(pipe, "avif").is_some_and(|avif| avif != false);
        Self {
            webp: self.webp.filter(|_| names_webp),
            avif: self.avif.filter(|_| names_avif),
            textures: self.textures.named_by(pipes, pipe),
            ..self
        }
    }

    fn read_png(&mut self, table: &mut Table) {
        // Options that are only `true` hold no quality, and it is a quality that turns sharp's palette on.
        self.png =
            table.take_as("png", |value| own(value).or((value == true).then_some(Own::Kept))).unwrap_or_else(|| {
                let mut png = table.table("png");
                self.colors = png.whole("colors", 2..=256).or_else(|| png.whole("colours", 2..=256)).unwrap_or(256);
                self.palette_psnr = palette_psnr(png.whole("quality", 0..=100).unwrap_or(90));
                self.dither = png.take_as("dither", Value::as_f64).is_none_or(|amount| amount > 0.0);
                if png.flag("palette") == Some(false) { Own::Kept } else { Own::Compressed }
            });
    }

    fn read_jpeg(&mut self, table: &mut Table) {
        table.allow("jpg", true);
        self.jpeg = table.take_as("jpg", own).unwrap_or(Own::Compressed);
        let mut jpeg = table.table("jpg");
        self.jpeg_quality = jpeg.whole("quality", 1..=100).unwrap_or(QUALITY);
        jpeg.allow("progressive", true);
    }

    fn read_webp(&mut self, table: &mut Table) {
        if table.flag("webp") == Some(false) {
            return;
        }
        let mut webp = table.table("webp");
        self.webp_quality = webp.whole("quality", 1..=100).unwrap_or(QUALITY);
        self.alpha_quality = webp.whole("alphaQuality", 1..=100).unwrap_or(QUALITY);
        let format = if webp.flag("lossless") == Some(true) { "WebpLossless" } else { "Webp" };
        self.webp = Some(format).filter(|_| cfg!(feature = "webp"));
    }

    fn read_avif(&mut self, table: &mut Table) {
        if !cfg!(feature = "avif") {
            return table.allow("avif", false);
        }
        if table.has_table("avif") || table.flag("avif") == Some(true) {
            self.avif = Some(table.table("avif").whole("quality", 1..=100).unwrap_or(QUALITY));
        }
    }

    /// One quality serves both, and the scales of their encoders differ, so it is WebP's if that is made.
    fn quality_of_others(&self) -> Option<u32> {
        self.webp.map(|_| self.webp_quality).or(self.avif)
    }

    fn formats(&self, own: Own, format: &'static str) -> String {
        let own = Some(format).filter(|_| own != Own::Dropped || self.quality_of_others().is_none());
        list(own.into_iter().chain(self.webp).chain(self.avif.map(|_| "Avif")).chain(self.textures.formats()))
    }

    pub fn png_formats(&self) -> String {
        self.formats(self.png, if self.png == Own::Compressed { "PalettePng" } else { "Png" })
    }

    /// What its GPU textures need. `engine` is the step's setting that names one.
    pub fn for_textures(&self, engine: &'static str) -> Settings {
        self.textures.settings(engine)
    }

    pub fn of_png(&self) -> Settings {
        let quality = self.quality_of_others().map_or_else(|| "None".to_owned(), |quality| quality.to_string());
        let psnr = self.palette_psnr.filter(|_| self.png == Own::Compressed);
        Settings::default()
            .with("formats", self.png_formats(), "[]")
            .with("quality", quality, "None")
            .with("alpha_quality", if self.webp == Some("Webp") { self.alpha_quality } else { 100 }, "100")
            .with("colors", self.colors, "256")
            .with("palette_psnr", psnr.map_or_else(|| "None".to_owned(), |psnr| psnr.to_string()), "None")
            .with("dither", self.png == Own::Compressed && self.dither, "false")
    }

    /// One quality serves both formats, so it is the higher.
    pub fn of_jpeg(&self) -> Settings {
        let of_jpeg = Some(self.jpeg_quality).filter(|_| self.jpeg == Own::Compressed);
        let quality = of_jpeg.max(self.quality_of_others());
        let quality = quality.map_or_else(|| "None".to_owned(), |quality| quality.to_string());
        Settings::default()
            .with("formats", self.formats(self.jpeg, "Jpeg"), "[]")
            .with("quality", quality, "None")
            // Only a progressive file is as small as AssetPack's, whose Huffman tables are fitted to the image.
            .with("progressive", self.jpeg == Own::Compressed, "false")
    }
}

/// The PSNR at which a palette is at least as close as sharp's at this `quality`. By measurement that is 51 dB at 90,
/// and the error that sharp allows is about proportional to what the quality lacks of 100.
fn palette_psnr(quality: u32) -> Option<u32> {
    let relative_error = f64::from(100 - quality) / 10.0;
    (quality < 100).then(|| (51.0 - 10.0 * libm::log10(relative_error)).round() as u32)
}

fn own(value: &Value) -> Option<Own> {
    match value {
        Value::Bool(false) => Some(Own::Kept),
        Value::String(word) if word == "skip" => Some(Own::Dropped),
        _ => None,
    }
}

/// What the `texture-packer` pipe does.
pub struct Packing {
    pub settings: Settings,
    pub scales: Scales,
}

impl Packing {
    pub fn read(pipes: &Pipes) -> Option<Self> {
        let mut table = pipes.table(pipes::ATLAS)?;
        table.allow("addFrameNames", false);
        let mut sizes = table.table("resolutionOptions");
        let mut packer = table.table("texturePacker");
        packer.allow("fixedSize", false);
        let scales = Scales { filter: filter(&mut packer), ..Scales::read(&mut sizes) };
        let names = packer.choice("nameStyle", &[("short", "Short"), ("relative", "Relative")]);
        // Theirs is the most alpha that counts as clear, and ours the least that does not.
        let most_clear = packer.take_as("alphaThreshold", |it| it.as_f64().filter(|it| (0.0..255.0).contains(it)));
        let compression = Compression::of_atlases(pipes);
        let settings = Settings::default()
            .with("frame_names", names.unwrap_or("Relative"), "Path")
            .with("frame_extension", packer.flag("removeFileExtension") != Some(true), "true")
            .with("animations", packer.flag("autodetectAnimations") != Some(false), "true")
            .with("sequences", "Suffix", "Numbered")
            .with("max_size", sizes.whole("maximumTextureSize", 1..=16384).unwrap_or(4096), "2048")
            .with("padding", packer.whole("padding", 0..=256).unwrap_or(2), "2")
            .with("rotate", packer.flag("allowRotation") != Some(false), "false")
            .with("trim", packer.flag("allowTrim") != Some(false), "true")
            .with("trim_threshold", most_clear.map_or(1, |alpha| alpha as u32 + 1), "1")
            .with("power_of_two", packer.flag("powerOfTwo") == Some(true), "false")
            // A game may ask for a sheet by its file's name, unless that is hashed.
            .with("format_in_name", pipes.has(pipes::ATLAS_COMPRESS) && !pipes.has(pipes::HASH), "false")
            .and(scales.for_resizing())
            .and(compression.of_png())
            .and(compression.for_textures("sheet"));
        Some(Self { settings, scales })
    }
}

#[test]
fn a_png_quality_becomes_a_psnr_that_the_setting_takes() {
    assert_eq!([0, 80, 90, 99, 100].map(palette_psnr), [Some(41), Some(48), Some(51), Some(61), None]);
}
