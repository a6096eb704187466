//! What a form needs to know of the built-in steps' settings: which go together, which have no effect as the others
//! stand, and what one that is unset comes to.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use crate::media::encode::Format;

/// The settings that only some picture formats use.
const OF_SOME_FORMATS: &[&str] = &[
    "quality",
    "effort",
    "colors",
    "palette_psnr",
    "dither",
    "alpha_quality",
    "progressive",
    "premultiply",
    "mipmaps",
    "zstd",
    "flip_y",
    "mark_srgb",
    "nearest_color",
];

/// One step's effective settings.
pub struct Guide<'a> {
    pub step: &'a str,
    pub values: &'a BTreeMap<String, Value>,
}

impl Guide<'_> {
    fn value(&self, setting: &str) -> &Value {
        self.values.get(setting).unwrap_or(&Value::Null)
    }

    fn makes_pictures(&self) -> bool {
        matches!(self.step, "Atlas" | "Image")
    }

    /// `format` or `formats`, whichever is set.
    fn formats(&self) -> Vec<&Value> {
        let several = self.value("formats").as_array().into_iter().flatten();
        several.chain([self.value("format")]).filter(|format| !format.is_null()).collect()
    }

    fn picture_formats(&self) -> Vec<Format> {
        let set: Vec<Format> = self.formats().into_iter().filter_map(|it| Format::deserialize(it).ok()).collect();
        match self.step {
            _ if !set.is_empty() => set,
            "Image" => vec![Format::Png, Format::Jpeg],
            _ => vec![Format::Png],
        }
    }

    /// None for a step with too few settings to need groups.
    pub fn group(&self, setting: &str) -> Option<&'static str> {
        if self.step == "Audio" {
            return Some(if matches!(setting, "rate" | "channels" | "normalize" | "looping") {
                "Sound"
            } else {
                "Format"
            });
        }
        self.makes_pictures().then_some(match setting {
            "sheet" | "engine" | "name" | "page_suffix" | "format_in_name" | "kind_in_name" | "frame_names"
            | "frame_extension" => "Engine and names",
            "max_size" if self.step == "Image" => "Scaling",
            "per_folder" | "folders" | "max_size" | "padding" | "extrude" | "rotate" | "power_of_two" | "tries"
            | "bleed" | "separate_mips" | "companions" => "Layout",
            "trim" | "trim_threshold" | "trim_margin" | "cell" | "pivot" | "borders" | "nine_patch" | "linked" => {
                "Sources"
            }
            "animations" | "sequences" | "duration_ms" | "looping" => "Animation",
            "scales" | "source_scale" | "scale_in_name" | "same_size" | "filter" => "Scaling",
            _ => "Format",
        })
    }

    /// Whether the chosen formats make no use of it.
    pub fn is_ignored(&self, setting: &str) -> bool {
        match self.step {
            "Audio" => {
                let formats = self.formats();
                let makes =
                    |format: &str| formats.iter().any(|it| **it == format) || (formats.is_empty() && format == "Ogg");
                match setting {
                    "quality" | "ogg_bitrate" | "ogg_rate" => !makes("Ogg"),
                    "mp3_bitrate" | "mp3_rate" => !makes("Mp3"),
                    "recompress" => !makes("Ogg") && !makes("Mp3"),
                    _ => false,
                }
            }
            "Pack" => setting == "level" && ["None", "Lz4"].iter().any(|codec| self.value("codec") == codec),
            _ if self.makes_pictures() => {
                let option = match setting {
                    "palette" => "nearest_color",
                    "kind_in_name" | "separate_mips" => "mipmaps",
                    _ => setting,
                };
                OF_SOME_FORMATS.contains(&option) && !self.picture_formats().iter().any(|format| format.uses(option))
            }
            _ => false,
        }
    }

    /// What holds in its place, if it is unset and that is more than nothing.
    pub fn when_unset(&self, setting: &str) -> Option<&'static str> {
        if !self.value(setting).is_null() {
            return None;
        }
        Some(match (self.step, setting) {
            ("Atlas" | "Image" | "Audio", "format") if !self.formats().is_empty() => "those in `formats`",
            ("Atlas", "format") => "Png",
            ("Atlas", "sheet") => "Pixi",
            ("Atlas", "name") => "the block's name",
            ("Atlas", "cell") => "the whole source",
            ("Atlas", "pivot" | "borders" | "looping") | ("Audio", "rate" | "channels") => "the source's",
            ("Atlas", "duration_ms") => "the source's, or 100",
            ("Image", "format") => "Jpeg for a JPEG, else Png",
            ("Image", "max_size") => "no limit",
            ("Image", "engine") => "any",
            ("Atlas" | "Image", "quality") => "90",
            ("Atlas" | "Image", "same_size") => "false",
            ("Atlas" | "Image", "palette_psnr") => "all of `colors`",
            ("Atlas" | "Image", "zstd") => "true, but for the BC kinds",
            ("Audio", "format") => "Ogg",
            ("Audio", "normalize") => "the source's level",
            ("Audio", "ogg_bitrate") => "by `quality`",
            ("Audio", "ogg_rate" | "mp3_rate") => "as `rate`",
            ("Data", "syntax") => "by the extension",
            ("Manifest", "bundle") => "the asset's top folder",
            _ => return None,
        })
    }
}
