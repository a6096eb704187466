//! The blocks that take the sources.

use std::collections::{BTreeMap, BTreeSet};

use super::claims::{Claims, numbered};
use super::globs::{all_but, cover, literal};
use super::roles::{self, File, Role, WORTH_SPLITTING, top_folder};
use super::survey::{Closed, Survey};
use crate::glob::Pattern;
use crate::{Diagnostic, names};

/// An atlas that would need more globs than this to exclude what it leaves names what it takes, if that is shorter.
const MOST_GLOBS: usize = 8;

#[derive(Default)]
pub struct Block {
    pub name: String,
    /// The lines of the comment above it.
    pub about: Vec<String>,
    /// Each glob, and why it is there.
    pub inputs: Vec<(String, Option<String>)>,
    pub step: &'static str,
    pub settings: Vec<&'static str>,
    /// A sprite that looks like a strip of frames, and its height.
    pub strip: Option<(String, u32)>,
    /// How many it takes, unless it takes only other blocks.
    pub sources: Option<usize>,
}

impl Block {
    fn new(name: &str, step: &'static str, about: &str, globs: Vec<String>, sources: Option<usize>) -> Self {
        let inputs = globs.into_iter().map(|glob| (glob, None)).collect();
        let about = vec![about.to_owned()];
        Self { name: name.to_owned(), about, inputs, step, sources, ..Self::default() }
    }

    /// Keeps it out of those of these folders that its globs reach.
    fn exclude(&mut self, closed: &[Closed]) {
        let includes = self.inputs.iter().filter(|(glob, _)| !glob.starts_with('!'));
        let patterns: Vec<_> = includes.filter_map(|(glob, _)| Pattern::new(glob).ok()).collect();
        for Closed { folder, is_broken_link, why } in closed {
            if patterns.iter().any(|pattern| pattern.reaches(folder)) {
                self.inputs.push((format!("!{}**", literal(folder)), Some(why.to_string())));
            }
            let name = folder.trim_end_matches('/');
            if *is_broken_link && patterns.iter().any(|pattern| pattern.matches(name)) {
                self.inputs.push((format!("!{}", literal(name)), Some("it is a broken link".to_owned())));
            }
        }
    }
}

/// What shapes the blocks besides the sources.
#[derive(Clone, Copy)]
pub struct Wishes<'a> {
    /// The folders that globs start from.
    pub roots: &'a [String],
    /// The output folder, if it is in the source folder.
    pub inner_output: Option<&'a str>,
    pub pack: bool,
}

pub struct Chosen {
    pub blocks: Vec<Block>,
    /// The lines of a comment with more blocks.
    pub offers: Vec<String>,
    /// One for each source that is not treated as its extension suggests.
    pub warnings: Vec<Diagnostic>,
}

pub fn choose(Survey { files, closed, mut warnings }: Survey, wishes: Wishes) -> Chosen {
    let Wishes { roots, inner_output, pack } = wishes;
    let mut claims = Claims::default();
    let files = roles::assign(files, roots, &mut claims, &mut warnings);
    let mut others = if files.is_empty() && inner_output.is_none() {
        starters()
    } else {
        [conversions(roots, &files), copies(roots, &files)].into_iter().flatten().collect()
    };
    let pack = numbered("game", "pack").find(|name| claims.take(&format!("{name}.wpak"))).filter(|_| pack);
    let mut taken: BTreeSet<String> = others.iter().map(|block| block.name.clone()).chain(pack.clone()).collect();
    let sprites = files.iter().filter(|file| file.role == Role::Sprite);
    let folders: BTreeSet<&str> = sprites.map(File::atlas_folder).collect();
    let mut blocks: Vec<_> = folders.into_iter().map(|folder| atlas(folder, &files, &mut claims, &mut taken)).collect();
    blocks.append(&mut others);
    blocks.iter_mut().for_each(|block| block.exclude(&closed));
    if let Some((last, output)) = blocks.last_mut().zip(inner_output) {
        let why = "the output folder can be in the source folder only while a block says this";
        last.inputs.push((format!("!{output}/**"), Some(why.to_owned())));
    }
    if let Some(name) = pack {
        let about =
            "All of the above in one file. Add `publish: false` to a block to keep its loose files out of the output.";
        let all = blocks.iter().map(|block| format!("@{}", block.name)).collect();
        blocks.push(Block::new(&name, "Pack", about, all, None));
    }
    let pictures = blocks.iter().find(|block| block.step == "Image").map(|block| &*block.name);
    let offers = super::offers::lines(&files, pictures);
    Chosen { blocks, offers, warnings }
}

/// The fewest globs for the files of a role.
fn globs_for(role: Role, roots: &[String], files: &[File]) -> Vec<String> {
    let under = |root: &String| {
        globs(root, files, |file| file.role == role, |extension, files| cover(root, extension, files, true))
    };
    roots.iter().flat_map(under).collect()
}

/// Globs for the wanted files under a folder, as `write` gives them for each extension.
fn globs(
    folder: &str,
    files: &[File],
    wanted: impl Fn(&File) -> bool,
    write: impl Fn(&str, &[(&str, bool)]) -> Vec<String>,
) -> Vec<String> {
    let mut by_extension = BTreeMap::<&str, Vec<_>>::new();
    for file in files.iter().filter(|file| file.name.starts_with(folder)) {
        by_extension.entry(&file.extension).or_default().push((&*file.name, wanted(file)));
    }
    by_extension.retain(|_, files| files.iter().any(|file| file.1));
    by_extension.into_iter().flat_map(|(extension, files)| write(extension, &files)).collect()
}

fn atlas(folder: &str, files: &[File], claims: &mut Claims, taken: &mut BTreeSet<String>) -> Block {
    let wanted = |file: &File| file.role == Role::Sprite && file.atlas_folder() == folder;
    let sprites: Vec<&File> = files.iter().filter(|file| wanted(file)).collect();
    let subfolders: BTreeSet<&str> = sprites.iter().map(|file| top_folder(&file.name[folder.len()..])).collect();
    let pixels: u64 = sprites.iter().map(|file| file.area() * file.frames as u64).sum();
    let stems = |name: &str| -> Vec<String> {
        subfolders.iter().map(|subfolder| format!("{name}/{subfolder}").trim_end_matches('/').to_owned()).collect()
    };
    // `per_folder` counts from a glob's fixed start, which an escaped character would end early.
    let per_folder = subfolders.len() > 1
        && pixels > WORTH_SPLITTING
        && literal(folder).ends_with(folder)
        && Claims::default().take_atlases(&stems("atlas"));

    let plain = folder.replace(|c: char| !c.is_alphanumeric() && c != '_', "-");
    let plain = Some(plain.trim_matches('-')).filter(|it| !it.is_empty() && names::unportable_because(it).is_none());
    let first = plain.unwrap_or("sprites");
    let other = format!("{}-atlas", plain.unwrap_or("sprites"));
    let is_free = |name: &String| {
        !taken.contains(name) && claims.take_atlases(&if per_folder { stems(name) } else { vec![name.clone()] })
    };
    let name = numbered(first, &other).find(is_free).unwrap_or_default();
    taken.insert(name.clone());

    let inputs = globs(folder, files, wanted, |extension, files| {
        // One broad glob also takes the sprites that come later, and is where `per_folder` counts from.
        let broad = all_but(folder, extension, files);
        let is_fit = !folder.is_empty() && (per_folder || broad.len() <= MOST_GLOBS);
        if is_fit { broad } else { cover(folder, extension, files, true) }
    });
    let about = match per_folder {
        true => format!("An atlas for each folder in {folder}, as {name}/FOLDER.json and .png."),
        false if folder.is_empty() => format!("The sprites in no folder, as {name}.json and {name}.png."),
        false => format!("The sprites in {folder}, as {name}.json and {name}.png."),
    };
    let mut block = Block::new(&name, "Atlas", &about, inputs, Some(sprites.len()));
    if per_folder {
        block.settings.push("per_folder: true");
    }
    if ["tiles/", "tileset/", "tilesets/"].iter().any(|it| folder.eq_ignore_ascii_case(it)) {
        block.settings.extend(["trim: false", "extrude: 1"]);
        block
            .about
            .push("Tiles keep their size, and repeat their edges so that no seam shows between them.".to_owned());
    }
    if let Some(why) = super::animations::why_similar(&sprites) {
        block.settings.push("sequences: Similar");
        block.about.push(why);
    }
    let is_strip = |file: &&&File| {
        let named = ["strip", "sheet"].iter().any(|word| file.name.to_lowercase().contains(word));
        file.frames == 1
            && file.size.0.is_multiple_of(file.size.1)
            && file.size.0 / file.size.1 > if named { 1 } else { 3 }
    };
    block.strip = sprites.iter().find(is_strip).map(|file| (literal(&file.name), file.size.1));
    block
}

fn conversions(roots: &[String], files: &[File]) -> Vec<Block> {
    let block = |(role, name, step, about): (Role, &str, &'static str, &str)| {
        let count = files.iter().filter(|file| file.role == role).count();
        let mut block = Block::new(name, step, about, globs_for(role, roots, files), Some(count));
        if role == Role::Picture && files.iter().any(|file| file.role == role && file.is_named) {
            block.about.push(
                "Images that a font, a map or a sheet names are here too, since they must keep their names.".to_owned(),
            );
        }
        (count > 0).then_some(block)
    };
    let pictures = "Large images and JPEGs, each on its own. `scales: [1.0, 0.5]` would add a copy at half the size.";
    let sounds = "WAV, AIFF and FLAC, as Ogg Vorbis. `format: Wav` would lose nothing.";
    let kinds = [
        (Role::Picture, "pictures", "Image", pictures),
        (Role::Sound, "sounds", "Audio", sounds),
        (Role::Data, "data", "Data", "JSON and RON, checked and minified."),
        (Role::Named, "named", "Copy", "Files that others name, and that a step above would rename, as they are."),
    ];
    kinds.into_iter().filter_map(block).collect()
}

/// A block for all other extensions, and one for the odd files of the extensions that are converted.
fn copies(roots: &[String], files: &[File]) -> Vec<Block> {
    let extensions = |roles: &[Role]| -> BTreeSet<&str> {
        files.iter().filter(|file| roles.contains(&file.role)).map(|file| &*file.extension).collect()
    };
    let converted = extensions(&[Role::Sprite, Role::Picture, Role::Sound, Role::Data, Role::Named]);
    let having = |role: Role, is_converted: bool| -> Vec<&File> {
        files.iter().filter(|file| file.role == role && converted.contains(&*file.extension) == is_converted).collect()
    };
    let mut blocks = Vec::new();
    if let odd @ [_, ..] = &*having(Role::Copied, true) {
        let about = "Files that the blocks above cannot take, as they are.";
        let inputs = odd.iter().map(|file| (literal(&file.name), file.note.clone())).collect();
        blocks.push(Block { inputs, ..Block::new("unconverted", "Copy", about, Vec::new(), Some(odd.len())) });
    }
    if let rest @ [_, ..] = &*having(Role::Copied, false) {
        let exclusion = |extension: &&str| format!("!**/*.{extension}");
        let holding = roots.iter().filter(|root| rest.iter().any(|file| file.name.starts_with(*root)));
        let globs = holding.map(|root| format!("{}**", literal(root))).chain(converted.iter().map(exclusion)).collect();
        let mut block = Block::new("files", "Copy", "Files of every other type, as they are.", globs, Some(rest.len()));
        let working = extensions(&[Role::Working]);
        block
            .inputs
            .extend(working.difference(&converted).map(|it| (exclusion(it), Some("an editor's own files".to_owned()))));
        let left_out = having(Role::LeftOut, false).into_iter();
        block.inputs.extend(left_out.map(|file| (format!("!{}", literal(&file.name)), file.note.clone())));
        blocks.push(block);
    }
    blocks
}

/// For a source folder with nothing in it yet.
fn starters() -> Vec<Block> {
    let globs = |globs: &[&str]| globs.iter().map(|glob| glob.to_string()).collect();
    let sprites = "The images that you put in sprites/, as sprites.json and sprites.png.";
    vec![
        Block::new("sprites", "Atlas", sprites, globs(&["sprites/**"]), Some(0)),
        Block::new("files", "Copy", "All other files, as they are.", globs(&["**", "!sprites/**"]), Some(0)),
    ]
}
