//! What became of a file that another names.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use super::Request;
use crate::plan::{BlockPlan, PlannedOutput};
use crate::project::Block;
use crate::references::{self, Index};
use crate::{Diagnostic, tags};

pub struct Judge<'a> {
    request: Request<'a>,
    /// Sorted by id.
    delivered: Vec<PlannedOutput<'a>>,
    ids: Index<'a>,
    /// The starts of the ids that are not known yet.
    open_prefixes: BTreeSet<&'a str>,
    clues: LazyCell<Clues<'a>, Box<dyn FnOnce() -> Clues<'a> + 'a>>,
}

/// What is needed only once a name is missing.
struct Clues<'a> {
    sources: Index<'a>,
    /// The sources whose ids lose their tags, by what is left.
    tagged: BTreeMap<Cow<'a, str>, &'a str>,
    /// Every output, by its id.
    outputs: BTreeMap<&'a str, PlannedOutput<'a>>,
    /// The first output of each group, by the group's name.
    groups: BTreeMap<&'a str, PlannedOutput<'a>>,
    /// The outputs with hashed names, by their plain ones.
    hashed: BTreeMap<String, PlannedOutput<'a>>,
}

impl<'a> Clues<'a> {
    fn new(request: Request<'a>) -> Self {
        let mut groups = BTreeMap::new();
        for output in request.plan.outputs() {
            groups.entry(&*output.group.entry.name).or_insert(output);
        }
        let mut tagged = BTreeMap::new();
        if request.project.blocks.iter().any(|block| block.settings.strips_tags) {
            tagged.extend(request.scan.sources.iter().map(|source| (tags::stripped(&source.name), &*source.name)));
        }
        Self {
            tagged,
            sources: Index::new(request.scan.sources.iter().map(|source| &*source.name)),
            outputs: request.plan.outputs().map(|output| (&**output.id, output)).collect(),
            groups,
            hashed: request.plan.outputs().filter_map(|it| Some((references::unmarked(it.id)?, it))).collect(),
        }
    }

    fn source(&self, request: Request<'a>, name: &str) -> Option<&'a str> {
        let plain = self.sources.find(name).map(|at| &*request.scan.sources[at].name);
        plain.or_else(|| self.tagged.get(name).copied())
    }
}

struct Fate {
    /// A clause that follows the file's name.
    what: String,
    help: &'static str,
}

impl<'a> Judge<'a> {
    pub fn new(request: Request<'a>, delivered: &[PlannedOutput<'a>]) -> Self {
        let mut delivered = delivered.to_vec();
        delivered.sort_by_key(|output| output.id);
        let ids = Index::new(delivered.iter().map(|output| &**output.id));
        let groups = request.plan.planned().flat_map(|(_, block)| &block.groups);
        let mut open_prefixes: BTreeSet<&str> = groups.filter_map(|group| group.listing()?.open_prefix()).collect();
        // A block that has no groups yet lists nothing. A pack's one id is no concern.
        let is_unknown = |(index, block): (usize, &BlockPlan)| {
            !block.is_covered() && request.project.blocks[index].kind.name != "Pack"
        };
        if request.plan.planned().any(is_unknown) {
            open_prefixes.insert("");
        }
        Self { request, delivered, ids, open_prefixes, clues: LazyCell::new(Box::new(move || Clues::new(request))) }
    }

    fn block(&self, output: PlannedOutput) -> &'a Block {
        &self.request.project.blocks[output.block]
    }

    pub fn warning(&self, from: PlannedOutput, name: &str) -> Option<Diagnostic> {
        let fate = match self.ids.find(name).map(|at| self.delivered[at]) {
            // An atlas's page can have the name of one of its sprites.
            Some(found) if self.block(found).kind.name == "Atlas" && found.block != from.block => self.packed(name)?,
            Some(_) => return None,
            None if self.open_prefixes.iter().any(|prefix| name.starts_with(prefix)) => return None,
            None => self.fate(name)?,
        };
        let plain = references::unmarked(from.id)
            .filter(|plain| self.request.scan.source(plain).is_some() || self.clues.outputs.contains_key(&**plain));
        let warning = Diagnostic::warning("broken_reference", format!("it names {name}, {}", fate.what));
        Some(warning.with_path(plain.as_deref().unwrap_or(from.id)).with_help(fate.help))
    }

    fn packed(&self, source: &str) -> Option<Fate> {
        let Request { project, scan, .. } = self.request;
        let mut takers = project.takers(&scan.source(source)?.name).map(|block| &project.blocks[block]);
        let atlas = takers.find(|block| block.kind.name == "Atlas")?;
        Some(Fate {
            what: format!("which the block `{}` packs into an atlas", atlas.name),
            help: "exclude it there with a `!` input, and give it to a `Copy()` or `Image()` block",
        })
    }

    /// Why the game gets no file of this name, unless there never was one.
    fn fate(&self, name: &str) -> Option<Fate> {
        let project = self.request.project;
        let clues = &*self.clues;
        let source = clues.source(self.request, name);
        let maker = clues.outputs.get(name).map(|output| output.block);
        if let (Some(&output), None) = (source.and_then(|source| clues.groups.get(source)), maker) {
            return Some(Fate {
                what: format!("which the block `{}` turns into {}", self.block(output).name, output.id),
                help: "name that file instead, or give this one to a `Copy()` block too",
            });
        }
        if let Some(&output) = clues.hashed.get(name).filter(|_| source.is_some() || maker.is_some()) {
            return Some(Fate {
                what: format!("which the block `{}` gives a hashed name", self.block(output).name),
                help: "let that manifest take both files, or set `keep_name` on the one that is named",
            });
        }
        if let Some(fate) = source.and_then(|source| self.packed(source)) {
            return Some(fate);
        }
        if let Some(block) = maker.or_else(|| project.takers(source?).next()) {
            return Some(Fate {
                what: format!("which the block `{}` does not publish", project.blocks[block].name),
                help: "publish it, or let the pack or the manifest take both files",
            });
        }
        let is_there = project.source.join(name).is_file();
        is_there.then(|| Fate { what: "which no block takes".to_owned(), help: "give it to a `Copy()` block" })
    }
}
