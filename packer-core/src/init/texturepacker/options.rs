//! The options of a `.tps` file that hold for all its sprites, as settings of an `Atlas`.
//!
//! An option that is set and has no equal becomes a loss. Those that only tune TexturePacker's own search or
//! compression, and so change nothing that a game can see, are passed over.

use super::block::{Losses, Settings};
use super::document::{Result, Value};
use super::exporter::Exporter;

const ANY: std::ops::RangeInclusive<i64> = 0..=u32::MAX as i64;
/// A side of -1 is one that is not set.
const SIDE: std::ops::RangeInclusive<i64> = -1..=i32::MAX as i64;

pub struct Options {
    pub exporter: Exporter,
    pub settings: Settings,
    pub losses: Losses,
    pub page_extension: &'static str,
    pub keeps_extensions: bool,
    pub prepends_folder: bool,
}

impl Options {
    pub fn read(top: Value) -> Result<Self> {
        let format = top.get("dataFormat");
        if format.text().is_empty() {
            return Err(format.refuse("is missing"));
        }
        let exporter = Exporter::named(format.text());
        // These exporters drop extensions whatever the option says.
        let drops_extensions = matches!(format.text(), "libgdx" | "unity-texture2d" | "spriter" | "css" | "css-simple");
        let mut options = Self {
            exporter,
            settings: Settings::default(),
            losses: Losses::default(),
            page_extension: "png",
            keeps_extensions: !top.get("trimSpriteNames").flag(false)? && !drops_extensions,
            prepends_folder: top.get("prependSmartFolderName").flag(false)?,
        };
        options.data(top)?;
        options.page_size(top)?;
        options.layout(top)?;
        options.trimming(top.get("globalSpriteSettings"))?;
        options.texture(top)?;
        options.alpha(top)?;
        options.lacking(top)?;
        Ok(options)
    }

    fn data(&mut self, top: Value) -> Result<()> {
        let format = top.get("dataFormat").text();
        if let Some(sheet) = self.exporter.sheet() {
            self.settings.set("sheet", sheet);
        }
        self.settings.set("frame_names", if self.prepends_folder { "Folder" } else { "Relative" });
        if !self.keeps_extensions {
            self.settings.set("frame_extension", false);
        }
        // A region's index is libGDX's form of an animation, and it is always written. For PixiJS the default rule
        // gives the same names as TexturePacker, which takes `walk/0001` for `walk` too.
        if format == "libgdx" {
            self.settings.set("sequences", "Suffix");
        } else if format != "pixijs4" || !top.get("autodetectAnimations").flag(false)? {
            self.settings.set("animations", false);
        }
        let key = format!("dataFormat: {format}");
        if self.exporter == Exporter::Foreign {
            self.losses.no_equal(&key, "the sheet is a JSON hash, and the game's own files are left as they are");
        } else if format.ends_with("-array") {
            self.losses.no_equal(&key, "`frames` is a JSON hash, which Phaser's `load.atlas` reads as well");
        }
        if self.exporter == Exporter::Css {
            self.losses.no_equal(&key, "each frame is one class, named after it, with no `:hover` rule or prefix");
        }
        let legacy = top.get("exporterProperties").get("libgdx::legacy-output").get("value");
        if self.exporter == Exporter::LibGdx && legacy.text() != "false" {
            self.losses
                .no_equal("libgdx::legacy-output", "the sheet has `bounds:`, which needs libGDX 1.9.13 or later");
        }
        Ok(())
    }

    fn page_size(&mut self, top: Value) -> Result<()> {
        let sides = |key| -> Result<Vec<i64>> {
            let both = ["width", "height"].into_iter().map(|side| top.get(key).get(side).whole(-1, SIDE));
            Ok(both.collect::<Result<Vec<_>>>()?.into_iter().filter(|&side| side > 0).collect())
        };
        let fixed = sides("fixedTextureSize")?;
        let most = sides("maxTextureSize")?;
        let longest = fixed.iter().max().or(most.iter().max()).copied().unwrap_or(2048);
        if !fixed.is_empty() {
            self.losses.no_equal("fixedTextureSize", "each page is shrunk to fit");
        } else if most.iter().any(|&side| side != longest) {
            self.losses.add("maxTextureSize", format_args!("is one length here: either side may reach {longest}"));
        }
        self.number("maxTextureSize", longest, ("max_size", 2048), 16384);

        let algorithm = top.get("algorithmSettings");
        match algorithm.get("sizeConstraints").text() {
            "" | "AnySize" => {}
            "POT" => self.settings.set("power_of_two", true),
            other => self.losses.no_equal(&format!("sizeConstraints: {other}"), "a page may have any size"),
        }
        if algorithm.get("forceSquared").flag(false)? {
            self.losses.no_equal("forceSquared", "a page may be oblong");
        }
        Ok(())
    }

    fn layout(&mut self, top: Value) -> Result<()> {
        self.number("shapePadding", top.get("shapePadding").whole(2, ANY)?, ("padding", 2), 256);
        let extrude = top.get("globalSpriteSettings").get("extrude").whole(0, ANY)?;
        self.number("extrude", extrude, ("extrude", 0), 256);
        if top.get("allowRotation").flag(false)? {
            if let Some(engine) = self.exporter.never_turns() {
                self.losses.add("allowRotation", format_args!("is left off for {engine}: no sprite is turned"));
            } else {
                self.settings.set("rotate", true);
            }
        }
        if let name @ ("Grid" | "Polygon") = top.get("algorithmSettings").get("algorithm").text() {
            self.losses.no_equal(&format!("algorithm: {name}"), "sprites are packed as rectangles, in no order");
        }
        Ok(())
    }

    fn trimming(&mut self, sprites: Value) -> Result<()> {
        let mode = sprites.get("trimMode").text();
        let key = format!("trimMode: {mode}");
        match mode {
            "None" => {
                self.settings.set("trim", false);
                return Ok(());
            }
            "" | "Trim" => {}
            "Polygon" => self.losses.no_equal(&key, "sprites are trimmed to rectangles"),
            _ => self.losses.no_equal(&key, "a trimmed frame keeps its source's size and its offset in that"),
        }
        let threshold = sprites.get("trimThreshold").whole(1, ANY)?.max(1);
        self.number("trimThreshold", threshold, ("trim_threshold", 1), 255);
        self.number("trimMargin", sprites.get("trimMargin").whole(0, ANY)?, ("trim_margin", 0), 256);
        Ok(())
    }

    fn texture(&mut self, top: Value) -> Result<()> {
        let pixels = top.get("outputFormat").text();
        if !matches!(pixels, "" | "RGBA8888" | "RGB888" | "INDEXED") {
            self.losses.no_equal(&format!("outputFormat: {pixels}"), "a page has 8 bits for each channel");
        }
        let format = top.get("textureFormat").text();
        let has_palette = format == "png8" || (format == "png" && pixels == "INDEXED");
        match format {
            _ if has_palette => self.settings.set("format", "PalettePng"),
            "" | "png" => {}
            "jpg" => {
                self.page_extension = "jpg";
                self.settings.set("format", "Jpeg");
                self.settings.set("quality", top.get("jpgQuality").whole(80, 0..=100)?.max(1));
            }
            "webp" if cfg!(feature = "webp") && !matches!(self.exporter, Exporter::LibGdx | Exporter::Unity) => {
                self.page_extension = "webp";
                // A level past 100 means lossless.
                match top.get("webpQualityLevel").whole(101, ANY)? {
                    101.. => self.settings.set("format", "WebpLossless"),
                    quality => {
                        self.settings.set("format", "Webp");
                        self.settings.set("quality", quality.max(1));
                    }
                }
            }
            _ => self.losses.add(&format!("textureFormat: {format}"), "is not imported: the pages are PNG"),
        }
        if has_palette && !matches!(top.get("ditherType").text(), "" | "NearestNeighbour" | "Linear") {
            self.settings.set("dither", true);
        }

        let is_blocky =
            self.exporter == Exporter::LibGdx && top.get("libGdx").get("filtering").get("y").text() == "Nearest";
        match top.get("globalSpriteSettings").get("scaleMode").text() {
            "" | "Smooth" if !is_blocky => {}
            "" | "Smooth" | "Fast" => self.settings.set("filter", "Nearest"),
            other => {
                self.settings.set("filter", "Nearest");
                self.losses.no_equal(&format!("scaleMode: {other}"), "pixels are repeated, with no smoothing");
            }
        }
        Ok(())
    }

    /// Version 4 made one choice of what had been three switches.
    fn alpha(&mut self, top: Value) -> Result<()> {
        let handling = top.get("alphaHandling").text();
        if handling == "ReduceBorderArtifacts" || top.get("reduceBorderArtifacts").flag(false)? {
            self.settings.set("bleed", true);
        }
        if handling == "PremultiplyAlpha" || top.get("premultiplyAlpha").flag(false)? {
            if let Some(engine) = self.exporter.multiplies() {
                let consequence = format_args!("is left off for {engine}, which multiplies as it loads");
                self.losses.add("PremultiplyAlpha", consequence);
            } else {
                self.settings.set("premultiply", true);
            }
        }
        if handling == "KeepTransparentPixels" {
            self.losses.no_equal(handling, "the colour under clear pixels is black");
        }
        Ok(())
    }

    /// The options that whypack has nothing like.
    fn lacking(&mut self, top: Value) -> Result<()> {
        let sprites = top.get("globalSpriteSettings");
        for (value, usual, instead) in [
            (top.get("borderPadding"), 0, "sprites may touch the page's edge"),
            (sprites.get("innerPadding"), 0, "nothing is added inside a frame"),
            (top.get("commonDivisorX"), 1, "frames keep their widths"),
            (top.get("commonDivisorY"), 1, "frames keep their heights"),
            (top.get("backgroundColor"), 0, "the page is clear between sprites"),
        ] {
            if value.whole(usual, ANY)? != usual {
                self.losses.no_equal(value.key, instead);
            }
        }
        for (value, usual, instead) in [
            (top.get("autoAliasEnabled"), true, "frames that are alike share their pixels"),
            (top.get("forceIdenticalLayout"), false, "each scale has a layout of its own"),
            (top.get("shapeDebug"), false, "no outlines are drawn"),
            (top.get("flipPVR"), false, "pages are upright"),
            (sprites.get("heuristicMask"), false, "no colour is made clear"),
        ] {
            if value.flag(usual)? != usual {
                self.losses.no_equal(&format!("{}: {}", value.key, !usual), instead);
            }
        }
        if !top.get("textureSubPath").text().is_empty() {
            self.losses.no_equal("textureSubPath", "a sheet's pages lie beside it");
        }
        if !top.get("contentProtection").get("key").text().is_empty() {
            self.losses.no_equal("contentProtection", "the pages are not encrypted");
        }
        if !top.get("replaceList").items().is_empty() {
            self.losses.no_equal("replaceList", "frames keep their files' names, so rename the files");
        }
        Ok(())
    }

    /// Sets a setting unless the number is its default, and holds the number to the most that it takes.
    fn number(&mut self, key: &str, number: i64, (setting, default): (&'static str, i64), most: i64) {
        if number > most {
            self.losses.add(key, format_args!("is {number}, and `{setting}` can be {most} at most"));
        }
        if number != default {
            self.settings.set(setting, number.min(most));
        }
    }
}
