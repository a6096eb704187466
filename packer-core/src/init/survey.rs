//! What each source is. Every one that a step would decode is decoded here, so that the first build has no errors.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::folders::{is_generated, root_of};
use super::roles::{Role, set_aside};
use crate::media::art::{self, Art};
use crate::media::data::{self, Syntax};
use crate::media::resize::Filter;
use crate::references::{self, Format};
use crate::run::Budget;
use crate::scan::{Scan, Unreachable};
use crate::source::Source;
use crate::workers::guarded;
use crate::{Diagnostic, Error, Event, Options, disk, media, names, platform};

const IMAGES: &[&str] =
    &["png", "apng", "jpg", "jpeg", "webp", "gif", "bmp", "tga", "qoi", "svg", "svgz", "ase", "aseprite"];
/// Sounds that lose nothing by being encoded once. Lossy ones would lose more each time, and are copied.
const LOSSLESS_SOUNDS: &[&str] = &["wav", "aif", "aiff", "aifc", "flac"];
/// What editors save and no game reads.
const WORKING_FILES: &[&str] = &["xcf", "ai", "afdesign", "afphoto", "clip", "blend", "aup3", "flp"];
/// The same, but whypack reads them. One is an image unless it has been exported, or holds no picture.
const LAYERED: &[&str] = &["psd", "psb", "kra", "ora"];
/// A larger file is copied, unread.
const MOST_BYTES: u64 = 1 << 30;

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    Image {
        size: (u32, u32),
        frames: usize,
    },
    #[cfg_attr(not(feature = "audio"), expect(dead_code, reason = "only the audio decoders can find one"))]
    Sound,
    Data,
    /// Nothing converts it.
    Other,
    /// An editor's own file.
    Working,
    /// Its step cannot take it, for this reason.
    Unfit(Diagnostic),
    /// No step can take it, for this reason.
    Unusable(Diagnostic),
}

pub struct Surveyed {
    pub name: Arc<str>,
    pub kind: Kind,
    /// The paths of the files that it names.
    pub paths: Vec<String>,
}

/// A folder that no block may reach.
pub struct Closed {
    /// With a `/` at its end.
    pub folder: String,
    /// Whether it is a link that leads nowhere, which a glob can take for a file too.
    pub is_broken_link: bool,
    pub why: &'static str,
}

pub struct Survey {
    /// Sorted by name.
    pub files: Vec<Surveyed>,
    pub closed: Vec<Closed>,
    pub warnings: Vec<Diagnostic>,
}

pub fn extension(name: &str) -> String {
    names::split_extension(name).1.to_ascii_lowercase()
}

impl Survey {
    /// Of all that is under these roots in a folder.
    pub fn of(folder: &Path, roots: &[String], options: &Options) -> Result<Self, Error> {
        let wanted = |name: &str| match root_of(roots, name) {
            Some(_) => !name.ends_with('/') || !is_generated(&folder.join(name)),
            None => roots.iter().any(|root| name.ends_with('/') && root.starts_with(name)),
        };
        let Scan { sources, mut unreachable, mut warnings, mut passed_over, .. } =
            if folder.is_dir() { Scan::of_folder(folder, &wanted) } else { Scan::default() };
        if let Some(at) = unreachable.iter().position(|it| it.folder.is_empty()) {
            return Err(unreachable.swap_remove(at).error.into());
        }
        let done = AtomicU64::new(0);
        let total = sources.len() as u64;
        let budget = Budget::default();
        let is_export = |source: &&Arc<Source>| IMAGES.contains(&&*extension(&source.name));
        let exported: HashSet<String> = sources.iter().filter(is_export).map(|source| bare(&source.name)).collect();
        let examine = |source: &Arc<Source>| {
            let mut file = Surveyed { name: source.name.clone(), kind: Kind::Other, paths: Vec::new() };
            if !options.is_cancelled() {
                file.kind = kind(source, &exported, &budget);
                file.paths = paths(source).unwrap_or_default();
            }
            options.tell(|| Event::Progress { done: done.fetch_add(1, Relaxed) + 1, total });
            file
        };
        let files: Vec<_> = sources.par_iter().with_max_len(1).map(examine).collect();

        // A pointer says nothing of the size of its picture, and leaving it out would hide it for good.
        let pointer = |Surveyed { name, kind, .. }: &Surveyed| match kind {
            Kind::Unusable(error) if error.code == "lfs_pointer" => Some(error.clone().with_path(name)),
            _ => None,
        };
        let diagnostics: Vec<_> = files.iter().filter_map(pointer).collect();
        if !diagnostics.is_empty() {
            return Err(Error { usage: false, diagnostics });
        }
        passed_over.retain(|name| root_of(roots, name).is_some());
        passed_over.sort();
        let generated = |folder| Closed { folder, is_broken_link: false, why: "another tool's files" };
        let mut closed: Vec<Closed> = passed_over.into_iter().map(generated).collect();
        for Unreachable { folder: name, error } in unreachable {
            warnings.push(set_aside(&name, Role::LeftOut, &error));
            let is_broken_link = !folder.join(&name).is_dir();
            closed.push(Closed { folder: name, is_broken_link, why: "it cannot be read" });
        }
        Ok(Self { files, closed, warnings })
    }
}

/// None for a file that names none, or cannot be read.
fn paths(source: &Source) -> Option<Vec<String>> {
    Format::of(&source.name, 0)?;
    let format = Format::of(&source.name, source.path().metadata().ok()?.len())?;
    format.paths(&disk::read(&source.path(), MOST_BYTES).ok()?).ok()
}

/// A file's name with no folder or extension, which an export most often shares with its working file.
fn bare(name: &str) -> String {
    names::folded(names::split_extension(references::file_name(name)).0)
}

fn kind(source: &Source, exported: &HashSet<String>, budget: &Budget) -> Kind {
    let extension = &*extension(&source.name);
    let is_layered = LAYERED.contains(&extension);
    if WORKING_FILES.contains(&extension) || (is_layered && exported.contains(&bare(&source.name))) {
        return Kind::Working;
    }
    match decoded_kind(source, budget) {
        image @ Kind::Image { .. } => image,
        _ if is_layered => Kind::Working,
        kind => kind,
    }
}

fn decoded_kind(source: &Source, budget: &Budget) -> Kind {
    let name = &*source.name;
    let path = source.path();
    let extension = &*extension(name);
    let syntax = Syntax::of(extension);
    let is_sound = cfg!(feature = "audio") && LOSSLESS_SOUNDS.contains(&extension);
    let converts = IMAGES.contains(&extension) || LAYERED.contains(&extension) || is_sound || syntax.is_some();
    let read = || {
        source.error().map_or(Ok(()), |error| Err(error.clone()))?;
        if let Some(why) = names::unsafe_because(name) {
            return Err(Diagnostic::error("bad_name", format!("it cannot name an output, because {why}")));
        }
        let failed = |cause| Diagnostic::error("io", format!("it cannot be read: {cause}"));
        let size = platform::open(&path).and_then(|file| file.metadata()).map_err(failed)?.len();
        let wanted = size < if converts { MOST_BYTES } else { 1024 };
        let bytes = wanted.then(|| disk::read(&path, MOST_BYTES)).transpose().map_err(failed)?;
        bytes.as_deref().map_or(Ok(()), media::refuse_pointer)?;
        Ok(bytes)
    };
    let decode = |bytes: &[u8]| match syntax {
        Some(syntax) => data::minify(bytes, syntax).map(|_| Kind::Data),
        #[cfg(feature = "audio")]
        None if is_sound => sound(bytes, budget),
        None => image(name, bytes, budget),
    };
    match read() {
        Err(error) => Kind::Unusable(error),
        Ok(_) if !converts => Kind::Other,
        Ok(None) => Kind::Unfit(Diagnostic::error("too_large", "it is too large to convert")),
        Ok(Some(bytes)) => guarded(|| Ok(decode(&bytes)?)).flatten().unwrap_or_else(Kind::Unfit),
    }
}

fn image(name: &str, bytes: &[u8], budget: &Budget) -> media::Result<Kind> {
    let _room = budget.reserve(art::memory_needed(bytes));
    let nine_patch = name.to_ascii_lowercase().ends_with(".9.png");
    let art = Art::open(bytes, art::Options { nine_patch, ..Default::default() })?;
    let size = (art.info().width, art.info().height);
    let frames = art.info().frames.len();
    (0..frames).try_for_each(|frame| art.frame(frame, size.0, size.1, Filter::Nearest).map(drop))?;
    Ok(Kind::Image { size, frames })
}

#[cfg(feature = "audio")]
fn sound(bytes: &[u8], budget: &Budget) -> media::Result<Kind> {
    use crate::media::audio;

    let _room = budget.reserve(audio::memory_needed(bytes));
    match audio::Source::read(bytes)?.shape().rate {
        ..=media::limits::OGG_RATE => Ok(Kind::Sound),
        rate => Err(media::MediaError::new("unsupported_audio", format!("Ogg cannot hold its rate of {rate} Hz"))),
    }
}
