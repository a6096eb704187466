//! Blocks that `init` only offers, in a comment, since a game must be written for what they make.

use super::layout::{list, quoted};
use super::roles::{File, Role};

/// A step for the sources of some extensions.
struct Offer {
    extensions: &'static [&'static str],
    /// Extensions that go with those, and are no reason for an offer alone.
    companions: &'static [&'static str],
    is_built_in: bool,
    /// Whether it also takes the outputs of the block that makes the images.
    takes_pictures: bool,
    why: &'static str,
    name: &'static str,
    step: &'static str,
}

const OFFERS: &[Offer] = &[
    Offer {
        extensions: &["ttf", "otf"],
        companions: &[],
        is_built_in: cfg!(feature = "font"),
        takes_pictures: false,
        why: "To draw the fonts as bitmaps. `format: Msdf` scales to any size, and `Woff2` is for browsers:",
        name: "bitmap-fonts",
        step: "Font(format: Bitmap, size: 32)",
    },
    Offer {
        extensions: &["tmx", "tmj", "ldtk"],
        companions: &["tsx", "tsj", "tx", "tj", "ldtkl"],
        is_built_in: true,
        takes_pictures: true,
        why: "Against seams, give each tileset an override such as (cell: (16, 16), extrude: 1), and move the maps,\n\
              with a `!` glob for them in the block that has them now, to:",
        name: "tilemaps",
        step: "Tilemap()",
    },
    Offer {
        extensions: &["atlas"],
        companions: &[],
        is_built_in: true,
        takes_pictures: false,
        why: "To follow the `scales` and `formats` of their pages, take the Spine atlases out of \"files\" with a `!` glob, for:",
        name: "spine",
        step: "Spine(scales: [1.0])",
    },
    Offer {
        extensions: &["wav", "aif", "aiff", "aifc", "flac"],
        companions: &[],
        is_built_in: cfg!(feature = "audio"),
        takes_pictures: false,
        why: "To load short sounds in one request, with a `sheet` for Pixi, Phaser or Howler:",
        name: "audio-sprite",
        step: "AudioSprite(sheet: Pixi)",
    },
];

/// The lines of the comment. `pictures` is the block that makes the images which other files name, if there is one.
pub fn lines(files: &[File], pictures: Option<&str>) -> Vec<String> {
    let is_there = |extension: &str| files.iter().any(|it| it.extension == extension && it.role != Role::LeftOut);
    let mut lines = Vec::new();
    for offer in OFFERS.iter().filter(|offer| offer.is_built_in && offer.extensions.iter().any(|it| is_there(it))) {
        let extensions = offer.extensions.iter().chain(offer.companions).filter(|it| is_there(it));
        let mut inputs: Vec<String> = extensions.map(|extension| format!("**/*.{extension}")).collect();
        if let Some(pictures) = pictures.filter(|_| offer.takes_pictures) {
            inputs.push(format!("@{pictures}"));
        }
        let inputs = list(inputs.iter().map(|glob| quoted(glob)));
        lines.extend(offer.why.lines().map(str::to_owned));
        lines.push(format!("{}: (inputs: {inputs}, step: {}),", quoted(offer.name), offer.step));
    }
    lines
}
