//! A block for each kind of source that a pipe takes, and two that copy the rest.
//!
//! In AssetPack a file goes down every pipe, and its tags turn some of them off. Here it goes to one block, and its
//! tags choose overrides, of which a later one wins.

use super::draft::{Block, Settings};
use super::pictures::{Compression, Packing, Scales, unscaled};
use super::pipes::{self, Pipes};
use super::tagged::Tagged;
use super::tree::Tree;
use super::{fonts, globs, taken};
use crate::Diagnostic;
use crate::glob::Pattern;
use crate::init::layout::{list, quoted};

/// The block that copies what is tagged to be.
const COPIES: &str = "copies";

const SPRITES: &[&str] = &["png", "jpg", "gif"];

pub fn choose(pipes: &Pipes, tagged: &Tagged, tree: &Tree) -> Vec<Block> {
    let atlases = atlases(pipes, tagged, tree);
    let mut elsewhere = tagged.globs("copy");
    if atlases.is_some() {
        elsewhere.extend(tagged.in_folders("tps"));
    }
    let mut loose = Vec::new();
    if pipes.has(pipes::MIPMAP) || pipes.has(pipes::COMPRESS) {
        loose.extend([images(pipes, tagged), photos(pipes, tagged)]);
        loose.extend(spine(pipes, tagged));
    }
    #[cfg(feature = "audio")]
    loose.extend(sounds(pipes, tagged));
    loose.extend(fonts(pipes, tagged));
    loose.extend(distance_fonts(pipes, tagged, pipes::SDF, "Sdf"));
    loose.extend(distance_fonts(pipes, tagged, pipes::MSDF, "Msdf"));
    loose.extend(data(pipes));

    let mut rest = Block::new("files", "Copy", Settings::default(), vec!["**".to_owned()]);
    rest.leave_out(loose.iter().flat_map(|block| &block.inputs));
    loose.push(rest.about("All that no block above takes."));
    for block in &mut loose {
        block.leave_out(&elsewhere);
    }
    let copies = Block::new(COPIES, "Copy", Settings::default(), tagged.globs("copy"));
    atlases.into_iter().chain(loose).chain([copies]).collect()
}

/// Moves a source from the block with this index to the one that copies.
pub fn copy_instead(blocks: &mut [Block], index: usize, source: &str) {
    let glob = globs::literal(source);
    blocks[index].leave_out([&glob]);
    blocks.iter_mut().find(|block| block.name == COPIES).expect("every import has it").inputs.push(glob);
}

/// Drops each override for one file that its block does not take, of which every build would warn.
pub fn drop_idle_overrides(blocks: &mut [Block], sources: &[&str]) -> Result<(), Diagnostic> {
    for block in blocks {
        let inputs = taken(block, sources)?;
        block.keep_overrides(|glob| {
            let pattern = Pattern::new(glob).expect("the import wrote it");
            pattern.is_a_rule() || inputs.iter().any(|input| pattern.matches(input))
        });
    }
    Ok(())
}

fn of_kinds(selectors: &[String], extensions: &[&str]) -> Vec<String> {
    selectors.iter().filter_map(|glob| globs::narrowed(glob, extensions)).collect()
}

fn anywhere(extensions: &[&str]) -> Vec<String> {
    of_kinds(&["**".to_owned()], extensions)
}

/// To AssetPack, `boom.9.png` is a picture like any other.
fn no_nine_patches() -> Settings {
    Settings::default().with("nine_patch", false, "true")
}

fn atlases(pipes: &Pipes, tagged: &Tagged, tree: &Tree) -> Option<Block> {
    let Packing { settings, scales } = Packing::read(pipes)?;
    let folders = list(tagged.atlas_folders().iter().map(|glob| quoted(glob)));
    let settings = Settings::default().with("folders", folders, "[]").and(settings).and(no_nine_patches());
    let mut block = Block::new("atlases", "Atlas", settings, of_kinds(&tagged.in_folders("tps"), SPRITES));
    block.leave_out(&tagged.in_folders("copy"));
    for adjustment in &tagged.adjustments {
        let folders = adjustment.globs.iter().filter(|given| given.is_for_folders);
        if let Some(packing) = Packing::read(&adjustment.pipes) {
            block.adjust(&Vec::from_iter(folders.map(|it| globs::contents(&it.glob))), packing.settings);
        }
    }
    let with = |tag: &str| tagged.of_folders(tag);
    block.set_for(&with("fix"), scales.of_fixed_atlas());
    block.set_for(&with("nomip"), scales.of_largest());
    let as_jpeg = Compression::of_atlases(pipes).of_jpeg();
    let jpegs = tagged.of_jpeg_atlases(tree);
    block.set_for(&jpegs, as_jpeg);
    block.set_for(&with("nc"), Compression::NONE.of_png().only("formats").with("format_in_name", false, "false"));
    let uncompressed_jpegs =
        Vec::from_iter(jpegs.iter().map(|glob| format!("{{nc}}:{}", glob.trim_start_matches("./"))));
    block.set_for(&uncompressed_jpegs, Compression::NONE.of_jpeg().only("formats"));
    Some(block.about("An atlas for each folder that is tagged {tps}. It is a JPEG if the same name has {jpg}."))
}

/// Adds what `assetSettings` and the tags change about a loose picture, or about a Spine atlas with its pages.
fn add_overrides(
    block: &mut Block,
    pipes: &Pipes,
    tagged: &Tagged,
    glob_for: impl Fn(&str) -> Option<String>,
    settings_with: impl Fn(&Pipes) -> Settings,
    uncompressed: Settings,
) {
    for adjustment in &tagged.adjustments {
        let globs: Vec<String> = adjustment.of_files().filter_map(&glob_for).collect();
        block.adjust(&globs, settings_with(&adjustment.pipes));
    }
    let with = |tag: &str| {
        let given = tagged.globs(tag).into_iter().skip(1).filter_map(|glob| glob_for(&glob));
        Vec::from_iter(std::iter::once(format!("{{{tag}}}")).chain(given))
    };
    block.set_for(&with("fix"), Scales::of_images(pipes).of_fixed_image());
    block.set_for(&with("nomip"), unscaled());
    block.set_for(&with("nc"), uncompressed);
}

/// The glob, if it can match a file of one of these extensions.
fn reaching(glob: &str, extensions: &[&str]) -> Option<String> {
    globs::narrowed(glob, extensions).map(|_| glob.to_owned())
}

fn of_loose_pictures(pipes: &Pipes, of_format: fn(&Compression) -> Settings) -> Settings {
    let compression = Compression::of_images(pipes);
    Scales::of_images(pipes).for_resizing().and(of_format(&compression)).and(compression.for_textures("engine"))
}

fn images(pipes: &Pipes, tagged: &Tagged) -> Block {
    // WebP sources are scaled, and never given another format.
    let scales_webp = pipes.has(pipes::MIPMAP) && cfg!(feature = "webp");
    let extensions: &[&str] = if scales_webp { &["png", "webp"] } else { &["png"] };
    let settings = |pipes: &Pipes| of_loose_pictures(pipes, Compression::of_png);
    let mut block = Block::new("images", "Image", settings(pipes).and(no_nine_patches()), anywhere(extensions));
    let uncompressed = Compression::NONE.of_png().only("formats");
    add_overrides(&mut block, pipes, tagged, |glob| reaching(glob, extensions), settings, uncompressed);
    if scales_webp {
        block.set_for(&anywhere(&["webp"]), Settings::default().with("formats", "[Webp]", "[]"));
    }
    block
}

fn photos(pipes: &Pipes, tagged: &Tagged) -> Block {
    let extensions = &["jpg", "jpeg"];
    let settings = |pipes: &Pipes| of_loose_pictures(pipes, Compression::of_jpeg);
    let mut block = Block::new("photos", "Image", settings(pipes), anywhere(extensions));
    add_overrides(&mut block, pipes, tagged, |glob| reaching(glob, extensions), settings, Compression::NONE.of_jpeg());
    block
}

/// It follows the pictures in everything, since it names the files that they become.
fn spine(pipes: &Pipes, tagged: &Tagged) -> Option<Block> {
    if !pipes.has(pipes::SPINE_MIPMAP) && !pipes.has(pipes::SPINE_COMPRESS) {
        return None;
    }
    let own_scales = pipes.peek(pipes::SPINE_MIPMAP, "resolutions");
    if own_scales.is_some() && own_scales != pipes.peek(pipes::MIPMAP, "resolutions") {
        pipes.losses.add("Spine atlases take the `resolutions` of their pages here, and not their own".to_owned());
    }
    let settings = |pipes: &Pipes| {
        let compression = Compression::of_spine(pipes);
        let settings = Scales::of_images(pipes).settings().with("formats", compression.png_formats(), "[]");
        settings.and(compression.for_textures("engine"))
    };
    let mut block = Block::new("spine", "Spine", settings(pipes), anywhere(&["atlas"]));
    let beside_pages = |glob: &str| Some(globs::with_ending(&reaching(glob, &["png"])?, ".atlas"));
    add_overrides(&mut block, pipes, tagged, beside_pages, settings, Compression::NONE.of_png().only("formats"));
    Some(block.about("Spine atlases name their pages, so keep these settings in step with those of \"images\"."))
}

#[cfg(feature = "audio")]
fn sounds(pipes: &Pipes, tagged: &Tagged) -> Option<Block> {
    use super::sounds::Sounds;

    let Sounds { extensions, settings } = Sounds::read(pipes)?;
    let mut block = Block::new("sounds", "Audio", settings, anywhere(&extensions));
    for adjustment in &tagged.adjustments {
        let globs: Vec<String> = adjustment.of_files().filter_map(|glob| reaching(glob, &extensions)).collect();
        if let Some(adjusted) = Sounds::read(&adjustment.pipes) {
            block.adjust(&globs, adjusted.settings);
        }
    }
    Some(block)
}

fn fonts(pipes: &Pipes, tagged: &Tagged) -> Option<Block> {
    pipes.table(pipes::WEBFONT)?;
    Some(Block::new("fonts", "Font", Settings::default(), of_kinds(&tagged.globs("wf"), &["ttf", "otf"])))
}

fn distance_fonts(pipes: &Pipes, tagged: &Tagged, pipe: &str, format: &str) -> Option<Block> {
    let settings = fonts::settings(pipes.table(pipe)?, format);
    let tag = format.to_lowercase();
    Some(Block::new(&format!("{tag}-fonts"), "Font", settings, of_kinds(&tagged.globs(&tag), &["ttf"])))
}

fn data(pipes: &Pipes) -> Option<Block> {
    pipes.table(pipes::JSON)?;
    Some(Block::new("data", "Data", Settings::default().with("syntax", "Json5", "None"), anywhere(&["json", "json5"])))
}
