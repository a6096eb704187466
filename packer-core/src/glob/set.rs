//! Many globs, searched in time that does not grow with their number.
//!
//! Each glob is filed under one run of plain text that every match must hold: the run that the fewest other globs
//! share. One pass over a name finds all such runs in it, and only their globs are tried.

use std::collections::{BTreeMap, HashMap};
use std::ops::Bound;

use aho_corasick::{AhoCorasick, AhoCorasickKind};

use super::Pattern;

/// Up to this many globs, trying each is quicker than an index.
const FEW: usize = 16;

#[derive(Default)]
pub struct PatternSet {
    patterns: Vec<Pattern>,
    index: Option<Index>,
}

/// All numbers are positions in `patterns`.
struct Index {
    finder: AhoCorasick,
    /// For each text that `finder` looks for, the globs that are filed under it.
    by_text: Vec<Vec<usize>>,
    /// The globs with no plain text.
    unfiled: Vec<usize>,
    by_fixed_start: BTreeMap<String, Vec<usize>>,
    /// Those of them that can match below their fixed start.
    deep_by_fixed_start: HashMap<String, Vec<usize>>,
}

impl PatternSet {
    pub fn new(patterns: Vec<Pattern>) -> Self {
        let index = if patterns.len() > FEW { Index::new(&patterns) } else { None };
        Self { patterns, index }
    }

    pub fn patterns(&self) -> &[Pattern] {
        &self.patterns
    }

    /// The positions of the globs that match a name, in order.
    pub fn matching<'a>(&'a self, name: &'a str) -> impl Iterator<Item = usize> + 'a {
        self.matching_tagged(name, name)
    }

    /// The same, for a name that has the tags of another path.
    pub fn matching_tagged<'a>(&'a self, name: &'a str, tagged: &'a str) -> impl Iterator<Item = usize> + 'a {
        self.candidates(name).filter(move |&at| self.patterns[at].matches_tagged(name, tagged))
    }

    /// Whether a glob picks out this very file or folder.
    pub fn picks(&self, path: &str, is_folder: bool) -> bool {
        self.candidates(path).any(|at| self.patterns[at].picks(path, is_folder))
    }

    /// The outermost folder above a name that a glob picks out.
    pub fn outermost_folder<'n>(&self, name: &'n str) -> Option<&'n str> {
        if self.patterns.is_empty() {
            return None;
        }
        name.match_indices('/').map(|(end, _)| &name[..end]).find(|folder| self.picks(folder, true))
    }

    fn candidates<'a>(&'a self, name: &'a str) -> impl Iterator<Item = usize> + 'a {
        self.unindexed().chain(self.index.iter().flat_map(|index| index.candidates(name)))
    }

    /// The positions of the globs that may match something under a folder, whose name ends with `/`.
    pub fn reaching<'a>(&'a self, folder: &'a str) -> impl Iterator<Item = usize> + 'a {
        let filed = self.index.iter().flat_map(|index| index.starting_near(folder));
        self.unindexed().chain(filed).filter(|&at| self.patterns[at].reaches(folder))
    }

    /// Whether a glob matches everything under a folder.
    pub fn covers(&self, folder: &str) -> bool {
        !self.patterns.is_empty() && !self.covering(folder).is_empty()
    }

    /// The positions of the globs that do, in order.
    pub fn covering(&self, folder: &str) -> Vec<usize> {
        let any_file = format!("{folder}\u{1}");
        self.matching(&any_file).filter(|&at| self.patterns[at].can_cover()).collect()
    }

    fn unindexed(&self) -> std::ops::Range<usize> {
        if self.index.is_some() { 0..0 } else { 0..self.patterns.len() }
    }
}

impl Index {
    fn new(patterns: &[Pattern]) -> Option<Self> {
        let runs: Vec<Vec<String>> = patterns.iter().map(|pattern| plain_runs(&pattern.glob)).collect();
        let mut sharers = HashMap::<&str, usize>::new();
        for run in runs.iter().flatten() {
            *sharers.entry(run).or_default() += 1;
        }
        let mut by_text = BTreeMap::<&str, Vec<usize>>::new();
        let mut unfiled = Vec::new();
        let mut by_fixed_start = BTreeMap::<String, Vec<usize>>::new();
        let mut deep_by_fixed_start = HashMap::<String, Vec<usize>>::new();
        for (at, pattern) in patterns.iter().enumerate() {
            match runs[at].iter().min_by_key(|run| (sharers[run.as_str()], std::cmp::Reverse(run.len()))) {
                Some(rarest) => by_text.entry(rarest).or_default().push(at),
                None => unfiled.push(at),
            }
            by_fixed_start.entry(pattern.fixed_start().to_owned()).or_default().push(at);
            if pattern.is_deep() {
                deep_by_fixed_start.entry(pattern.fixed_start().to_owned()).or_default().push(at);
            }
        }
        let mut builder = AhoCorasick::builder();
        builder.ascii_case_insensitive(true).kind(Some(AhoCorasickKind::NoncontiguousNFA));
        let finder = builder.build(by_text.keys()).ok()?;
        Some(Self { finder, by_text: by_text.into_values().collect(), unfiled, by_fixed_start, deep_by_fixed_start })
    }

    fn candidates(&self, name: &str) -> Vec<usize> {
        let mut candidates = self.unfiled.clone();
        for found in self.finder.find_overlapping_iter(name) {
            candidates.extend(&self.by_text[found.pattern()]);
        }
        candidates.sort_unstable();
        candidates.dedup();
        candidates
    }

    /// The globs whose fixed start is in or under a folder, and the deep ones whose fixed start is above it.
    fn starting_near<'a>(&'a self, folder: &'a str) -> impl Iterator<Item = usize> + 'a {
        let later = self.by_fixed_start.range::<str, _>((Bound::Included(folder), Bound::Unbounded));
        let under = later.take_while(move |(start, _)| start.starts_with(folder)).map(|(_, globs)| globs);
        let ends = std::iter::once(0).chain(folder.match_indices('/').map(|(slash, _)| slash + 1));
        let above = ends.filter_map(|end| self.deep_by_fixed_start.get(&folder[..end]));
        above.chain(under).flatten().copied()
    }
}

/// The runs of a glob that every match holds, in lower case.
fn plain_runs(glob: &str) -> Vec<String> {
    let mut runs = vec![String::new()];
    let mut braces = 0usize;
    let mut letters = glob.chars().peekable();
    while let Some(letter) = letters.next() {
        match letter {
            '[' => {
                // A `]` that comes first is a member of the class.
                letters.next_if(|letter| matches!(letter, '!' | '^'));
                letters.next();
                letters.find(|&letter| letter == ']');
            }
            '{' => braces += 1,
            '}' => braces = braces.saturating_sub(1),
            '*' | '?' => {}
            _ if braces > 0 => {}
            plain => {
                runs.last_mut().expect("there is one from the start").push(plain.to_ascii_lowercase());
                continue;
            }
        }
        runs.push(String::new());
    }
    // `**/` can stand for no folder at all, slash included.
    runs.iter().map(|run| run.trim_start_matches('/').to_owned()).filter(|run| !run.is_empty()).collect()
}

#[test]
fn a_set_finds_what_its_globs_find_one_by_one() {
    let globs = "** * *.png **/*.PNG **/a.png a.png ui/** ui/* ui/**/b.png ui/a.{png,gif} ui/[]a].png ui/[!b].png */x/* \
        u?/a.png {ui,fx}/a.* ui/x/a.png fx/*/a.png **/x/** ui/x/**/*.gif é/*.png ui/a[1].png";
    let set = PatternSet::new(globs.split_whitespace().map(|glob| Pattern::new(glob).unwrap()).collect());
    assert!(set.index.is_some());
    let those =
        |test: &dyn Fn(&Pattern) -> bool| (0..set.patterns.len()).filter(|&at| test(&set.patterns[at])).collect();
    for name in
        "a.png a.PNG ui/a.png ui/a.GIF ui/b.png ui/].png ui/x/a.png x/b fx/y/a.png é/c.png ui/a[1].png".split(' ')
    {
        let wanted: Vec<usize> = those(&|pattern| pattern.matches(name));
        assert_eq!(set.matching(name).collect::<Vec<_>>(), wanted, "{name}");
    }
    for folder in ["ui/", "ui/x/", "ui/x/y/", "fx/", "other/"] {
        let found = std::collections::BTreeSet::from_iter(set.reaching(folder));
        assert_eq!(Vec::from_iter(found), those(&|pattern| pattern.reaches(folder)), "{folder}");
    }
}
