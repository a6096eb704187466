//! Trees, drawn with lines.

use std::mem::discriminant;

use packer_core::Reason;
use packer_core::answer::Feed;

use super::text::{DIM, Text};

/// How many of a long run of like branches are shown.
const SHOWN: usize = 8;

pub trait Node: Sized {
    fn write(&self, text: &mut Text);
    fn children(&self) -> &[Self];
    /// Whether a count of the two could stand for both.
    fn is_like(&self, other: &Self) -> bool;
    /// The one line that says all that these like ones do, if there is such.
    fn as_one(_run: &[&Self]) -> Option<String> {
        None
    }
}

/// An output that has its source's name would seem to have changed because it changed, so the source speaks for it.
fn direct(reason: &Reason) -> &Reason {
    match (reason, reason.because()) {
        (Reason::DependencyChanged { id, .. }, [source]) if is_about_source(source, id) => source,
        _ => reason,
    }
}

fn is_about_source(reason: &Reason, name: &str) -> bool {
    use Reason::{InputAdded, InputChanged, InputRemoved};
    matches!(reason, InputChanged { path, .. } | InputAdded { path, .. } | InputRemoved { path, .. } if path == name)
}

/// Writes an output's reasons under a line that names it, and tells a source of the same name apart from it.
pub fn reasons(text: &mut Text, id: &str, reasons: &[Reason], all: bool) {
    match reasons {
        [only] if is_about_source(only, id) => text.add(DIM, "└─ ").plain(format_args!("the source {only:#}")).end(),
        _ => branches(text, reasons, all),
    }
}

impl Node for Reason {
    fn write(&self, text: &mut Text) {
        text.plain(format_args!("{:#}{}", direct(self), if self.children().is_empty() { "" } else { ", because" }));
    }

    fn children(&self) -> &[Self] {
        direct(self).because()
    }

    fn is_like(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(direct);
        if own.moves_with(own) || other.moves_with(other) {
            return own.moves_with(other);
        }
        discriminant(own) == discriminant(other) && !matches!(self, Self::ConfigChanged { .. })
    }

    fn as_one(run: &[&Self]) -> Option<String> {
        let [first, second, ..] = run else { return None };
        direct(first).moves_with(direct(second)).then(|| Reason::in_words(run.iter().map(|reason| direct(reason))))
    }
}

impl Node for Feed {
    fn write(&self, text: &mut Text) {
        text.plain(&self.id).add(DIM, format_args!(" (block {})", self.block));
    }

    fn children(&self) -> &[Self] {
        &self.feeds
    }

    fn is_like(&self, other: &Self) -> bool {
        self.block == other.block
    }
}

/// Writes the branches under a line that is written already. Unless `all`, it counts the end of a long run.
pub fn branches<N: Node>(text: &mut Text, nodes: &[N], all: bool) {
    level(text, nodes, all, "");
}

enum Line<'a, N> {
    Branch(&'a N),
    /// The count of those that are not shown.
    More(usize),
    /// What a whole run says.
    Run(String),
}

/// The nodes that are like each other, in the order of each one's first.
fn runs<N: Node>(nodes: &[N]) -> Vec<Vec<&N>> {
    let mut runs: Vec<Vec<&N>> = Vec::new();
    // Like ones mostly come together, and there may be a run for each of hundreds of renamed folders.
    for neighbours in nodes.chunk_by(N::is_like) {
        match runs.iter_mut().find(|run| run[0].is_like(&neighbours[0])) {
            Some(run) => run.extend(neighbours),
            None => runs.push(neighbours.iter().collect()),
        }
    }
    runs
}

fn level<N: Node>(text: &mut Text, nodes: &[N], all: bool, indent: &str) {
    let mut lines = Vec::new();
    for run in runs(nodes) {
        if let Some(words) = N::as_one(&run).filter(|_| !all) {
            lines.push(Line::Run(words));
            continue;
        }
        let shown = if all || run.len() <= SHOWN + 2 { run.len() } else { SHOWN };
        lines.extend(run[..shown].iter().map(|node| Line::Branch(*node)));
        if shown < run.len() {
            lines.push(Line::More(run.len() - shown));
        }
    }
    for (index, line) in lines.iter().enumerate() {
        let (branch, under) = if index + 1 == lines.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
        text.add(DIM, format_args!("{indent}{branch}"));
        match line {
            Line::Branch(node) => {
                node.write(text);
                text.end();
                level(text, node.children(), all, &format!("{indent}{under}"));
            }
            Line::Run(words) => text.plain(words).end(),
            Line::More(more) => text.add(DIM, format_args!("and {more} more like these (--verbose lists them)")).end(),
        }
    }
}
