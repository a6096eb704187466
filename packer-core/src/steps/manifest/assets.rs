//! A manifest's inputs as assets: the things that a game asks for, each with its scales and formats.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::Manifest;
use crate::media::encode::Gpu;
use crate::step::{About, Input};
use crate::steps::engine::Engine;
use crate::steps::notes::{Notes, Texture};
use crate::steps::text;
use crate::{Diagnostic, names};

/// One input.
pub struct File<'a> {
    pub input: &'a Input,
    pub about: About,
    pub notes: Notes,
    /// Where a game finds it: the input's name, or its hashed name.
    pub id: String,
    /// The one that `bundles` gives it.
    pub bundle: Option<String>,
    /// The GPU texture that it is, or those that it names. One that was only copied may hold anything, and is not here.
    pub textures: Vec<Texture>,
}

impl<'a> File<'a> {
    pub fn new(input: &'a Input) -> Self {
        let about = input.about();
        let mut notes = Notes::read(&about);
        notes.asset = notes.asset.map(|name| input.settings.plain(&name).into_owned());
        let textures = Vec::from_iter(notes.texture);
        Self { input, notes, about, id: input.name().to_owned(), bundle: None, textures }
    }

    /// The path of its source, or of its atlas's folder, with any tags.
    pub fn made_from(&self) -> &str {
        let Notes { tagged, companion_of, asset, .. } = &self.notes;
        [tagged, companion_of, asset].into_iter().flatten().next().map_or(self.input.name(), String::as_str)
    }

    /// Each folder on the way to what it was made from, and then that itself, with whether it is a folder.
    pub fn way(&self) -> impl Iterator<Item = (&str, bool)> {
        let path = self.made_from();
        let is_of_an_atlas = self.engine().is_some() || self.notes.companion_of.is_some();
        path.match_indices('/').map(|(end, _)| (&path[..end], true)).chain([(path, is_of_an_atlas)])
    }

    pub fn is_listed(&self) -> bool {
        self.input.settings::<Manifest>().listed
    }

    pub fn url(&self) -> String {
        text::url(&self.id)
    }

    pub fn scale(&self) -> f64 {
        self.notes.scale.unwrap_or(1.0)
    }

    /// Its extension in lower case, or for a sheet that of its pages.
    pub fn format(&self) -> String {
        let own = names::split_extension(self.input.name()).1;
        self.notes.pages.as_deref().unwrap_or(own).to_ascii_lowercase()
    }

    /// How its GPU textures are compressed.
    pub fn kind(&self) -> Option<Gpu> {
        self.textures.first()?.format.gpu()
    }

    pub fn is_loaded_by(&self, engine: Engine) -> bool {
        if self.textures.is_empty() {
            return engine.image_extensions().contains(&&*self.format().replace("jpeg", "jpg"));
        }
        // Spine's loader for Phaser takes every page for an image.
        let is_for_another_loader = self.about.kind == "spine" && engine.is_phaser();
        !is_for_another_loader && self.textures.iter().all(|texture| engine.loads(texture.format))
    }

    /// The engine that it is for, if it is a sheet.
    pub fn engine(&self) -> Option<Engine> {
        Engine::named(self.about.meta.get("engine")?.as_str()?)
    }

    /// The language that `Data` read it in.
    pub fn syntax(&self) -> Option<&str> {
        self.about.meta.get("format").filter(|_| self.about.kind == "data")?.as_str()
    }

    /// The library that it is for, if it is the sheet of an audio sprite.
    pub fn player(&self) -> Option<&str> {
        self.about.meta.get("player")?.as_str()
    }

    /// Whether an engine's loader fetches the files that it names. None knows what a template wrote.
    fn brings_its_links(&self) -> bool {
        self.about.kind != "sheet" || self.engine().is_some()
    }

    pub fn is_premultiplied(&self) -> bool {
        self.notes.premultiplied || self.about.meta.contains_key("premultiplied")
    }
}

/// Gives each Spine atlas the textures of its pages, which another block made.
pub fn lend_textures(files: &mut [File]) {
    let pages: HashMap<&str, Texture> =
        files.iter().filter_map(|file| Some((file.input.name(), file.notes.texture?))).collect();
    for atlas in files.iter_mut().filter(|file| file.about.kind == "spine") {
        for page in atlas.notes.links.iter().filter_map(|(_, id)| pages.get(&**id)) {
            let premultiplied = page.premultiplied || atlas.notes.premultiplied_sources;
            atlas.textures.push(Texture { premultiplied, ..*page });
        }
    }
}

pub struct Asset<'a> {
    pub name: &'a str,
    pub kind: &'a str,
    pub bundle: &'a str,
    /// One at least.
    pub files: Vec<&'a File<'a>>,
    /// Those that they name.
    linked: Vec<&'a File<'a>>,
}

impl<'a> Asset<'a> {
    /// The files that one of its own names, in order, each once. It is an error if the manifest lacks one.
    pub fn named_by(&self, file: &File) -> Result<Vec<&'a File<'a>>, Diagnostic> {
        let mut ids: Vec<&str> = file.notes.links.iter().map(|(_, id)| &**id).collect();
        ids.dedup();
        let find = |id| self.linked.iter().copied().find(|it| it.input.name() == id).ok_or_else(|| not_taken(file, id));
        ids.into_iter().map(find).collect()
    }

    /// The files of which an engine loads one. An image that it can decode in no format is left to the game.
    pub fn alternatives(&self, engine: Engine) -> Result<Vec<&'a File<'a>>, Diagnostic> {
        let all = self.files.iter().copied().filter(|file| !file.notes.animations);
        let (known, other): (Vec<_>, Vec<_>) = all.partition(|file| file.is_loaded_by(engine));
        let foreign =
            self.files.iter().find_map(|file| Some((file, file.engine().filter(|&own| !engine.reads_sheets_of(own))?)));
        let (file, message, help) = match (foreign, other.first()) {
            (Some((file, own)), _) => (
                file,
                format!("{} cannot load a sheet for {}", engine.title(), own.title()),
                "set the atlas's `sheet` and the manifest's `targets` to one engine",
            ),
            (None, Some(file)) if known.is_empty() && file.engine().is_some() => (
                file,
                format!("{} cannot load its .{} pages", engine.title(), file.format()),
                "add Png or Webp to the atlas's `formats`",
            ),
            _ => return Ok(if known.is_empty() { other } else { known }),
        };
        Err(Diagnostic::error("wrong_engine", message).with_path(file.input.name()).with_help(help))
    }
}

/// The error for a file that names one which is no input.
pub fn not_taken(file: &File, id: &str) -> Diagnostic {
    Diagnostic::error("bad_link", format!("it names {id}, which the manifest does not take"))
        .with_path(file.input.name())
        .with_help("take all of an atlas's files, or none")
}

/// Sorted by name. A file that a sheet names is loaded with that sheet, and is no asset.
pub fn gather<'a>(files: &'a [File<'a>]) -> Result<Vec<Asset<'a>>, Vec<Diagnostic>> {
    let links = files.iter().filter(|file| file.brings_its_links()).flat_map(|file| &file.notes.links);
    let linked: HashSet<&str> = links.map(|(_, id)| &**id).collect();
    let by_name: HashMap<&str, &File> = files.iter().map(|file| (file.input.name(), file)).collect();
    let mut atlas_of_page = HashMap::<&str, &str>::new();
    for sheet in files.iter().filter(|file| !file.brings_its_links()) {
        let atlas = sheet.notes.companion_of.as_deref();
        atlas_of_page.extend(sheet.notes.links.iter().filter_map(|(_, id)| Some((&**id, atlas?))));
    }
    let mut named = BTreeMap::<&str, Vec<&File>>::new();
    for file in files.iter().filter(|file| file.is_listed() && !linked.contains(file.input.name())) {
        named.entry(file.notes.asset.as_deref().unwrap_or(file.input.name())).or_default().push(file);
    }
    let mut assets = Vec::new();
    let mut errors = Vec::new();
    for (name, mut files) in named {
        files.sort_by_key(|file| file.notes.fallback);
        let kind = &*files[0].about.kind;
        if let Some(other) = files.iter().find(|file| file.about.kind != kind) {
            let message = format!("both it and {} would be the asset `{name}`", files[0].input.name());
            let error = Diagnostic::error("name_collision", message).with_path(other.input.name());
            let is_font = kind.ends_with("font");
            let remedy = if is_font { "give one of the two fonts a `suffix`" } else { "rename one" };
            errors.push(error.with_help(format!("{remedy}, or leave it out with a `!` input")));
        }
        let set = files.iter().find_map(|file| file.input.settings::<Manifest>().bundle.as_deref());
        let atlas = files[0].notes.companion_of.as_deref().or_else(|| atlas_of_page.get(name).copied());
        let atlas = atlas.or(matches!(kind, "sheet" | "audio_sprite").then_some(name));
        let top = name.split_once('/').map_or(atlas.unwrap_or("default"), |(folder, _)| folder);
        let links = files.iter().flat_map(|file| &file.notes.links);
        let linked = links.filter_map(|(_, id)| by_name.get(&**id).copied()).collect();
        assets.push(Asset { name, kind, bundle: set.or(files[0].bundle.as_deref()).unwrap_or(top), files, linked });
    }
    if errors.is_empty() { Ok(assets) } else { Err(errors) }
}

/// Each input that a game loads, with its bundle. A file that a sheet names goes with that sheet.
pub fn loaded_with<'a>(assets: &[Asset<'a>], files: &'a [File<'a>]) -> Vec<(&'a Input, &'a str)> {
    let mut unclaimed: HashMap<&str, &File> = files.iter().map(|file| (file.input.name(), file)).collect();
    let mut loaded = Vec::new();
    for asset in assets {
        let mut due: Vec<&str> = asset.files.iter().map(|file| file.input.name()).collect();
        while let Some(name) = due.pop() {
            if let Some(file) = unclaimed.remove(name) {
                loaded.push((file.input, asset.bundle));
                if file.brings_its_links() {
                    due.extend(file.notes.links.iter().map(|(_, id)| id.as_str()));
                }
            }
        }
    }
    loaded
}

/// The entries of each asset, by bundle.
pub fn bundles<'a, T>(
    assets: &[Asset<'a>],
    mut entries: impl FnMut(&Asset<'a>) -> Result<Vec<T>, Diagnostic>,
) -> Result<BTreeMap<&'a str, Vec<T>>, Vec<Diagnostic>> {
    let (mut bundles, mut errors) = (BTreeMap::<_, Vec<T>>::new(), Vec::new());
    for asset in assets {
        match entries(asset) {
            Ok(entries) => bundles.entry(asset.bundle).or_default().extend(entries),
            Err(error) => errors.push(error),
        }
    }
    if errors.is_empty() { Ok(bundles) } else { Err(errors) }
}
