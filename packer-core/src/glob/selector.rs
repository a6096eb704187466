//! The tags that a glob asks for, as in `{wf}:**/*.ttf`.

use crate::tags::Tag;

/// The tags that a path must all have. With none, it asks nothing.
#[derive(Clone, Default)]
pub struct Selector(Vec<Wanted>);

#[derive(Clone)]
struct Wanted {
    tag: Tag,
    /// `{tag/}`: whether a file's own name does not count.
    on_a_folder: bool,
}

impl Selector {
    /// The selector at the start of a text, and the glob after it. Tags alone stand for `**`.
    pub fn split(text: &str) -> (Self, &str) {
        let mut wanted = Vec::new();
        let mut rest = text;
        while let Some((inside, after)) = rest.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
            let word = inside.strip_suffix('/').unwrap_or(inside);
            // `{a,b}` is a choice, and part of a glob.
            if word.is_empty() || word.contains([',', '/', '{', '*', '?', '[']) {
                break;
            }
            wanted.push(Wanted { tag: Tag::new(word), on_a_folder: word != inside });
            rest = after;
        }
        match rest.strip_prefix(':') {
            _ if wanted.is_empty() => (Self::default(), text),
            Some(glob) => (Self(wanted), glob),
            None if rest.is_empty() => (Self(wanted), "**"),
            None => (Self::default(), text),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A folder's path ends with `/`.
    pub fn accepts(&self, path: &str) -> bool {
        let folders = path.rsplit_once('/').map_or("", |(folders, _)| folders);
        self.0.iter().all(|wanted| wanted.tag.is_in(if wanted.on_a_folder { folders } else { path }))
    }
}
