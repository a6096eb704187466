//! Paths by their spelling alone. Following a link would change the name of a folder, and so the names of frames.

use std::path::{Component, Path, PathBuf};

use crate::names;

/// A path that a `.tps` file in `folder` gives, perhaps written on another system.
pub fn join(folder: &Path, written: &str) -> PathBuf {
    let mut path = PathBuf::new();
    for part in folder.join(written.replace('\\', "/")).components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => _ = path.pop(),
            _ => path.push(part),
        }
    }
    path
}

/// The deepest folder that holds all of these folders.
pub fn common<'a>(folders: impl IntoIterator<Item = &'a Path>) -> Option<&'a Path> {
    let mut folders = folders.into_iter();
    let first = folders.next()?;
    folders.try_fold(first, |shared, folder| shared.ancestors().find(|above| folder.starts_with(above)))
}

/// The way from a folder to a path, with `/`. It is empty from a folder to itself.
pub fn relative(from: &Path, to: &Path) -> String {
    let Some(shared) = common([from, to]) else { return to.to_string_lossy().replace('\\', "/") };
    let depth = shared.components().count();
    let up = from.components().skip(depth).map(|_| "..".into());
    let down = to.components().skip(depth).map(|part| part.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}

/// The name that a project with this source folder has for a path.
pub fn source_name(source: &Path, path: &Path) -> String {
    names::normal(&relative(source, path)).into_owned()
}

pub fn parent(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

pub fn file_name(path: &Path) -> String {
    names::normal(&path.file_name().unwrap_or_default().to_string_lossy()).into_owned()
}

#[test]
fn paths_are_joined_and_related_by_their_spelling() {
    let sheet = join(Path::new("/game/art"), "..\\public/./ui.json");
    assert_eq!(sheet, Path::new("/game/public/ui.json"));
    assert_eq!(relative(Path::new("/game/art/ui"), &sheet), "../../public/ui.json");
    assert_eq!(common([Path::new("/game/art"), Path::new("/game/artists")]), Some(Path::new("/game")));
}
