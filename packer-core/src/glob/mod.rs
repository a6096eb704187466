//! Globs over names.

mod selector;
mod set;

use globset::{GlobBuilder, GlobMatcher};

use self::selector::Selector;
pub use self::set::PatternSet;
use crate::{Diagnostic, names};

/// A glob. `*` stays within a folder, `**` crosses folders, and extensions match in any letter case. Tags
/// before it, as in `{nc}:ui/**`, narrow it to the paths that have them.
#[derive(Clone)]
pub struct Pattern {
    /// With its tags.
    pub text: String,
    selector: Selector,
    /// Without them.
    glob: String,
    /// The length of its fixed start: the folders before the first wildcard, with their last `/`.
    pub base: usize,
    rest: Rest,
}

/// What follows the fixed start. The common forms need no regular expression, which takes long to compile.
#[derive(Clone)]
enum Rest {
    /// `**`, `**/*.png`, `*` or `*.png`.
    Any {
        deep: bool,
        extension: Option<String>,
    },
    Name,
    Glob(GlobMatcher),
}

impl Pattern {
    pub fn new(text: &str) -> Result<Self, Diagnostic> {
        let text = names::normal(text).replace('\\', "/");
        let whole = text.trim_start_matches("./").to_owned();
        let (selector, text) = Selector::split(&whole);
        let text = text.to_owned();
        let bad = |cause: &dyn std::fmt::Display| Diagnostic::error("bad_glob", format!("the glob `{whole}` {cause}"));
        if text.is_empty() || text.starts_with('/') || text.split('/').any(|part| part == "..") {
            return Err(bad(&"does not stay inside its folder").with_help("write a relative path with no `..`"));
        }
        let is_wild = |c| "*?[{".contains(c);
        let base = text[..text.find(is_wild).unwrap_or(text.len())].rfind('/').map_or(0, |slash| slash + 1);
        let (deep, file) = text[base..].strip_prefix("**/").map_or((false, &text[base..]), |file| (true, file));
        let rest = match (file, file.strip_prefix("*.")) {
            ("**", _) => Rest::Any { deep: true, extension: None },
            ("*", _) => Rest::Any { deep, extension: None },
            (_, Some(extension)) if extension.chars().all(|c| c.is_ascii_alphanumeric()) => {
                Rest::Any { deep, extension: Some(extension.to_owned()) }
            }
            _ if !text.contains(is_wild) => Rest::Name,
            _ => {
                let lowered = lower_extension(&text[base..]);
                let glob = GlobBuilder::new(&lowered).literal_separator(true).backslash_escape(false).build();
                Rest::Glob(glob.map_err(|error| bad(&format!("cannot be read: {}", error.kind())))?.compile_matcher())
            }
        };
        Ok(Self { text: whole, selector, glob: text, base, rest })
    }

    pub fn matches(&self, name: &str) -> bool {
        self.matches_tagged(name, name)
    }

    /// For a name that has the tags of another path, as an output has those of its source.
    pub fn matches_tagged(&self, name: &str, tagged: &str) -> bool {
        self.glob_matches(name) && self.selector.accepts(tagged)
    }

    /// Whether it picks out this very file or folder, with tags that are in its own name.
    pub fn picks(&self, path: &str, is_folder: bool) -> bool {
        let own = path.rsplit('/').next().unwrap_or(path);
        if !self.glob_matches(path) {
            return false;
        }
        if is_folder { self.selector.accepts(&format!("{own}/")) } else { self.selector.accepts(own) }
    }

    /// Whether it describes a kind of file, and names none: by tags, or with a `*`.
    pub fn is_a_rule(&self) -> bool {
        !self.selector.is_empty() || self.glob.contains('*')
    }

    /// Whether it may match everything under some folder.
    pub fn can_cover(&self) -> bool {
        self.glob.ends_with("**")
    }

    fn glob_matches(&self, name: &str) -> bool {
        let Some(rest) = name.strip_prefix(self.fixed_start()) else { return false };
        match &self.rest {
            Rest::Any { deep, extension } => {
                let has = |wanted: &String| names::split_extension(rest).1.eq_ignore_ascii_case(wanted);
                extension.as_ref().is_none_or(has) && (*deep || !rest.contains('/'))
            }
            Rest::Name => {
                name.eq_ignore_ascii_case(&self.glob)
                    && names::split_extension(name).0 == names::split_extension(&self.glob).0
            }
            // A name with brackets in it matches itself.
            Rest::Glob(glob) => glob.is_match(rest) || glob.is_match(lower_extension(rest)) || name == self.glob,
        }
    }

    /// The folders before its first wildcard.
    pub fn fixed_start(&self) -> &str {
        &self.glob[..self.base]
    }

    /// The one file that it names, or the folder under which it matches.
    pub fn fixed_part(&self) -> &str {
        if matches!(self.rest, Rest::Name) { &self.glob } else { self.fixed_start() }
    }

    /// Whether it may match something under this folder, whose name ends with `/`.
    pub fn reaches(&self, folder: &str) -> bool {
        self.fixed_start().starts_with(folder) || (self.is_deep() && folder.starts_with(self.fixed_start()))
    }

    /// Whether it may match something in a folder under its fixed start.
    pub fn is_deep(&self) -> bool {
        self.glob[self.base..].contains('/') || self.glob.ends_with("**")
    }
}

fn lower_extension(name: &str) -> String {
    let extension = names::split_extension(name).1;
    [&name[..name.len() - extension.len()], &extension.to_ascii_lowercase()].concat()
}

#[test]
fn globs_match_as_the_manual_says() {
    for (glob, yes, no) in [
        ("ui/**/*.png", "ui/a/b.PNG", "UI/a.png"),
        ("ui/*.PNG", "ui/a.png", "ui/a/b.png"),
        ("**", "a/b/c", ""),
        ("ui\\*.{png,JPG}", "ui/a.Jpg", "ui/a.gif"),
        ("./ui/ok.png", "ui/ok.PNG", "ui/OK.png"),
        ("a [v2].png", "a [v2].png", "a v2.png"),
        ("*/walk_?.png", "hero/walk_1.png", "a/hero/walk_1.png"),
        ("{nc}", "a{m}{nc}/b/c.png", "nc/a.png"),
        ("{nc}{m}:**/*.png", "a{m}/b{nc}.png", "a{m}/b.png"),
        ("{tps/}:ui/**", "ui/a{tps}/b.png", "ui/b{tps}.png"),
        ("{ui}/*", "ui/a.png", "a{ui}/b.png"),
        ("{a,b}", "a", "c{a,b}"),
        ("cafe\u{301}/*", "caf\u{e9}/a", "cafe/a"),
    ] {
        let pattern = Pattern::new(glob).unwrap();
        assert!(pattern.matches(yes) && (no.is_empty() || !pattern.matches(no)), "{glob}");
    }
    assert!(["../a", "/a", "", "a/[b"].iter().all(|glob| Pattern::new(glob).is_err()));
}
