//! From a path as a file writes it to the name of the file that it means.

use std::cell::OnceCell;
use std::collections::HashMap;

use crate::hash::Hash;
use crate::names;

/// The hex digits in a hashed name.
const MARK_DIGITS: usize = 10;

/// The name that a path in the file `from` leads to. None for a URL, and for a path that is absolute or leaves the tree.
pub fn resolve(from: &str, path: &str) -> Option<String> {
    let first = path.split(['/', '\\']).next()?;
    if first.is_empty() || first.contains(':') {
        return None;
    }
    let mut parts: Vec<&str> = from.split('/').collect();
    parts.pop();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => _ = parts.pop()?,
            _ => parts.push(part),
        }
    }
    Some(names::normal(&parts.join("/")).into_owned())
}

/// The path by which the file `from` names another.
pub fn relative(from: &str, name: &str) -> String {
    let folders = Vec::from_iter(from.split('/').rev().skip(1));
    let parts = Vec::from_iter(name.split('/'));
    let shared = folders.iter().rev().zip(&parts[..parts.len() - 1]).take_while(|(a, b)| a == b).count();
    "../".repeat(folders.len() - shared) + &parts[shared..].join("/")
}

/// The last part of a path from any system.
pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// A name or a path with a hash before its extension.
pub fn marked(path: &str, hash: Hash) -> String {
    let file = file_name(path);
    let (start, end) = path.split_at(path.len() - file.len() + names::split_extension(file).0.len());
    format!("{start}.{hash:.MARK_DIGITS$}{end}")
}

/// The name that [`marked`] would have been given, if this looks like one of its own.
pub fn unmarked(name: &str) -> Option<String> {
    let (stem, extension) = names::split_extension(name);
    let (plain, mark) = names::split_extension(stem);
    let is_mark = mark.len() == MARK_DIGITS && mark.bytes().all(|byte| byte.is_ascii_hexdigit());
    is_mark.then(|| format!("{plain}.{extension}"))
}

/// Names, to be found as the system that a file was saved on may have found them: in any letter case.
pub struct Index<'a> {
    /// Sorted.
    names: Vec<&'a str>,
    folded: OnceCell<HashMap<String, usize>>,
}

impl<'a> Index<'a> {
    pub fn new(sorted: impl IntoIterator<Item = &'a str>) -> Self {
        Self { names: sorted.into_iter().collect(), folded: OnceCell::new() }
    }

    /// The position of a name, or else of one that differs from it only by letter case.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.names.binary_search(&name).ok().or_else(|| {
            let folded = self.folded.get_or_init(|| self.names.iter().map(|it| names::folded(it)).zip(0..).collect());
            folded.get(&names::folded(name)).copied()
        })
    }
}

#[test]
fn a_path_is_resolved_as_any_system_writes_it() {
    for (path, name) in
        [("a.png", "maps/a.png"), ("./x//../a.png", "maps/a.png"), ("..\\art\\e\u{301}.png", "art/é.png")]
    {
        assert_eq!(resolve("maps/one.tmx", path).as_deref(), Some(name));
    }
    for path in ["../../a.png", "/a.png", "C:\\a.png", "https://example.com/a.png", "\\\\server\\a.png"] {
        assert_eq!(resolve("maps/one.tmx", path), None, "{path}");
    }
}

#[test]
fn a_hash_goes_before_the_extension_of_the_last_part() {
    let hash = Hash([0xab; 32]);
    assert_eq!(marked("..\\v1.2\\a.b.png", hash), "..\\v1.2\\a.b.ababababab.png");
    assert_eq!(marked("v1.2\\a", hash), "v1.2\\a.ababababab");
    assert_eq!((unmarked("a.b.ababababab.png").as_deref(), unmarked("a.b.png")), (Some("a.b.png"), None));
}
