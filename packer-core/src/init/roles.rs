//! Which step takes each source.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::claims::Claims;
use super::folders::root_of;
use super::survey::{Kind, Surveyed, extension};
use super::{named, rules};
use crate::{Diagnostic, Severity, names};

/// The longest side that fits on a page of the default size, with room to extrude.
const LONGEST_SPRITE: u32 = 2040;
/// A folder in which most images have more pixels than this holds pictures, and no sprites.
const USUAL_SPRITE: u64 = 512 * 512;
/// An image with more pixels than this is a picture, even among sprites.
const LARGEST_SPRITE: u64 = 1024 * 1024;
/// A folder with fewer pixels than half a page is not split into an atlas for each subfolder.
pub const WORTH_SPLITTING: u64 = 2048 * 1024;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    Sprite,
    Picture,
    Sound,
    Data,
    Copied,
    /// Copied, because another file names it and its step would change its name or its frames.
    Named,
    Working,
    LeftOut,
}

pub struct File {
    pub name: Arc<str>,
    /// In lower case.
    pub extension: String,
    pub role: Role,
    /// Of an image: the size of a frame, and how many it has.
    pub size: (u32, u32),
    pub frames: usize,
    /// Why it is copied or left out, when others like it are not.
    pub note: Option<String>,
    /// Whether another file names it.
    pub is_named: bool,
    /// The length of the root that it is under.
    root: usize,
}

impl File {
    pub fn area(&self) -> u64 {
        u64::from(self.size.0) * u64::from(self.size.1)
    }

    fn folder(&self) -> &str {
        self.name.rsplit_once('/').map_or("", |(folder, _)| folder)
    }

    /// The folder whose atlas would hold it, with its `/`: its root, or else its top folder, if it has one.
    pub fn atlas_folder(&self) -> &str {
        if self.root > 0 { &self.name[..self.root] } else { top_folder(&self.name) }
    }

    /// Whether `Image` would lose its frames or its nine-slice.
    pub fn needs_an_atlas(&self) -> bool {
        self.frames > 1 || self.name.to_ascii_lowercase().ends_with(".9.png")
    }

    pub fn may_be_a_sprite(&self) -> bool {
        self.fits_a_page() && !self.is_jpeg() && !self.is_named
    }

    fn fits_a_page(&self) -> bool {
        self.size.0.max(self.size.1) <= LONGEST_SPRITE
    }

    fn is_jpeg(&self) -> bool {
        matches!(&*self.extension, "jpg" | "jpeg")
    }

    /// Its output's id, if its step gives it another extension.
    fn renamed(&self) -> Option<String> {
        let stem = names::split_extension(&self.name).0;
        match self.role {
            Role::Picture if !self.is_jpeg() && self.extension != "png" => Some(format!("{stem}.png")),
            Role::Sound => Some(format!("{stem}.ogg")),
            _ => None,
        }
    }

    fn set_aside(&mut self, role: Role, cause: &Diagnostic, warnings: &mut Vec<Diagnostic>) {
        warnings.push(set_aside(&self.name, role, cause));
        (self.role, self.note) = (role, Some(cause.message.clone()));
    }
}

/// With its `/`, or nothing for a file at the top.
pub fn top_folder(name: &str) -> &str {
    name.find('/').map_or("", |end| &name[..=end])
}

/// The warning that a source is copied or left out, and why.
pub fn set_aside(name: &str, role: Role, cause: &Diagnostic) -> Diagnostic {
    let message = format!("{}: {}", if role == Role::Copied { "copied as it is" } else { "left out" }, cause.message);
    Diagnostic { severity: Severity::Warning, message, place: None, ..cause.clone() }.with_path(name)
}

/// Gives each source its role, and claims the ids of the outputs that are named after sources.
pub fn assign(
    surveyed: Vec<Surveyed>,
    roots: &[String],
    claims: &mut Claims,
    warnings: &mut Vec<Diagnostic>,
) -> Vec<File> {
    let mut files = Vec::new();
    let named = named::find(&surveyed);
    for (Surveyed { name, kind, .. }, is_named) in surveyed.into_iter().zip(named) {
        let root = root_of(roots, &name).map_or(0, str::len);
        let extension = extension(&name);
        let mut file =
            File { name, extension, role: Role::Copied, size: (0, 0), frames: 0, note: None, is_named, root };
        match kind {
            Kind::Image { size, frames } => (file.role, file.size, file.frames) = (Role::Sprite, size, frames),
            Kind::Sound => file.role = Role::Sound,
            Kind::Data => file.role = Role::Data,
            Kind::Other => {}
            Kind::Working => file.role = Role::Working,
            Kind::Unfit(cause) => file.set_aside(Role::Copied, &cause, warnings),
            Kind::Unusable(cause) => file.set_aside(Role::LeftOut, &cause, warnings),
        }
        if is_named {
            let keeps_its_name = file.extension == "png" || file.is_jpeg();
            file.role = match file.role {
                Role::Sprite if keeps_its_name && !file.needs_an_atlas() => Role::Picture,
                Role::Sprite | Role::Sound | Role::Working => Role::Named,
                role => role,
            };
        }
        files.push(file);
    }
    part_pictures_from_sprites(&mut files, warnings);
    rules::simplify(&mut files);

    // No glob can tell `a.png` from `a.PNG`, and a checkout on Windows or macOS holds just one of any such twins.
    let mut spellings = BTreeMap::<String, Vec<Arc<str>>>::new();
    files.iter().for_each(|file| spellings.entry(names::folded(&file.name)).or_default().push(file.name.clone()));
    let collision = |message: String| Diagnostic::error("name_collision", message).with_help("rename one of them");
    for file in files.iter_mut().filter(|file| !matches!(file.role, Role::Working | Role::LeftOut)) {
        if let Some(twin) = spellings[&names::folded(&file.name)].iter().find(|twin| **twin != file.name) {
            file.set_aside(Role::LeftOut, &collision(format!("it differs from {twin} only by letter case")), warnings);
        } else if file.role != Role::Sprite && !claims.take(&file.name) {
            let message = "a file and a folder in its path differ only by letter case".to_owned();
            file.set_aside(Role::LeftOut, &collision(message), warnings);
        }
    }
    for file in &mut files {
        if let Some(id) = file.renamed().filter(|id| !claims.take(id)) {
            file.set_aside(Role::Copied, &collision(format!("it would become {id}, which is taken")), warnings);
        }
    }
    files
}

fn part_pictures_from_sprites(files: &mut [File], warnings: &mut Vec<Diagnostic>) {
    let mut votes = BTreeMap::<(String, String), i64>::new();
    let place = |file: &File| (file.folder().to_owned(), file.extension.clone());
    for file in files.iter().filter(|file| file.frames == 1 && !file.is_named) {
        *votes.entry(place(file)).or_default() += if file.area() > USUAL_SPRITE { 1 } else { -1 };
    }
    for file in files.iter_mut().filter(|file| file.role == Role::Sprite) {
        let fits = file.fits_a_page();
        if file.frames > 1 && !fits {
            let cause = Diagnostic::error("sprite_too_large", "its frames are too large for an atlas page");
            file.set_aside(Role::Copied, &cause, warnings);
        } else if file.frames == 1
            && (!fits || file.is_jpeg() || file.area() > LARGEST_SPRITE || votes[&place(file)] > 0)
        {
            file.role = Role::Picture;
        }
    }
    // One small image among pictures is most often their thumbnail.
    let mut counts = BTreeMap::<(String, String), (usize, usize)>::new();
    for file in files.iter() {
        let (sprites, pictures) = counts.entry(place(file)).or_default();
        *sprites += usize::from(file.role == Role::Sprite);
        *pictures += usize::from(file.role == Role::Picture && !file.is_named);
    }
    for file in files.iter_mut().filter(|file| file.role == Role::Sprite && file.frames == 1) {
        if let (1, 1..) = counts[&place(file)] {
            file.role = Role::Picture;
        }
    }
}
