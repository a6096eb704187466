//! Content-hashed names, in ids and inside the files that name them.
//!
//! A file's hash covers its bytes and the hashes of the files that it names, so those are worked out first. Files that
//! name each other, as two maps may, cannot wait for that: each of their hashes covers them all.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Manifest;
use super::assets::{File, not_taken};
use super::order::{self, Cycle};
use crate::hash::{Digest, Hash};
use crate::references::{self, Format, Index};
use crate::step::{About, Action, Context, Job, Outcome, Stop, Task};
use crate::steps::copy::refuse_lfs_pointer;
use crate::trace::Carries;
use crate::{Diagnostic, Severity};

/// Finds the paths that an input names.
#[derive(Serialize)]
struct FindPaths {
    reader: Format,
}

impl Action for FindPaths {
    const NAME: &'static str = "references";
    type Facts = Vec<String>;

    fn memory(&self, input: &[u8]) -> u64 {
        input.len() as u64 * 3
    }

    fn run(&self, job: &mut Job) -> Result<Vec<String>, Diagnostic> {
        Ok(self.reader.paths(&job.input(0)?).unwrap_or_else(|error| {
            job.warn(Diagnostic { severity: Severity::Warning, ..error.into() });
            Vec::new()
        }))
    }
}

/// An input, with hashed names in it.
#[derive(Serialize, Default)]
struct Relink {
    /// For a sheet that says where its names are: text to add at these offsets. A hash needs no escaping.
    marks: Vec<(usize, String)>,
    /// For any other file: how to read it, and the new path for each old one.
    renames: Option<(Format, BTreeMap<String, String>)>,
}

impl Action for Relink {
    const NAME: &'static str = "copy";
    type Facts = ();

    fn run(&self, job: &mut Job) -> Result<(), Diagnostic> {
        if let Some((format, renames)) = &self.renames {
            let bytes = format.rewrite(&job.input(0)?, |path| renames.get(path).cloned())?;
            job.emit(&bytes);
            return Ok(());
        }
        if self.marks.is_empty() {
            refuse_lfs_pointer(job, 0)?;
            job.emit_input(0);
            return Ok(());
        }
        let mut bytes = job.input(0)?.to_vec();
        for (at, mark) in self.marks.iter().rev() {
            if bytes.get(*at) != Some(&b'.') {
                return Err(Diagnostic::error("bad_link", "its notes do not say where it names other files"));
            }
            bytes.splice(at..at, mark.bytes());
        }
        job.emit(&bytes);
        Ok(())
    }
}

/// Stands for all that a cycle's hashes cover, so that a new name is traced to its causes one link at a time.
#[derive(Serialize)]
struct Cover {
    covered: String,
}

impl Action for Cover {
    const NAME: &'static str = "cover";
    type Facts = String;

    fn run(&self, _: &mut Job) -> Result<String, Diagnostic> {
        Ok(self.covered.clone())
    }
}

/// That one file names another.
struct Link {
    /// The index of the file that is named.
    to: usize,
    place: Place,
}

enum Place {
    /// The offset of the dot before the name's extension.
    Offset(usize),
    Path(Format, String),
}

fn keeps_name(file: &File) -> bool {
    file.input.settings::<Manifest>().keep_name
}

/// The links of each file. A path that leads to no input, or to one that keeps its name, needs no rewriting.
fn links<'a>(cx: &mut Context<'a>, files: &[File<'a>]) -> Result<Vec<Vec<Link>>, Stop> {
    let index = Index::new(files.iter().map(|file| file.input.name()));
    let mut links: Vec<Vec<Link>> = Vec::new();
    let mut unread = Vec::new();
    let mut errors = Vec::new();
    for (at, file) in files.iter().enumerate() {
        let mut noted = Vec::new();
        for (offset, id) in &file.notes.links {
            let Some(to) = index.find(id) else {
                errors.push(not_taken(file, id));
                break;
            };
            noted.push(Link { to, place: Place::Offset(*offset) });
        }
        if let Some(format) = Format::of(file.input.name(), file.input.size()).filter(|_| noted.is_empty()) {
            unread.push((at, format));
        }
        links.push(noted);
    }
    if !errors.is_empty() {
        return Err(cx.fail_all(errors));
    }
    let tasks = unread.iter().map(|&(at, reader)| Task::new(FindPaths { reader }).input(files[at].input));
    for (&(at, format), found) in unread.iter().zip(cx.run_all(tasks.collect())) {
        for path in found?.facts {
            let to = references::resolve(files[at].input.name(), &path).and_then(|name| index.find(&name));
            if let Some(to) = to.filter(|&to| !keeps_name(&files[to])) {
                links[at].push(Link { to, place: Place::Path(format, path) });
            }
        }
    }
    Ok(links)
}

struct Graph<'f, 'a> {
    files: &'f [File<'a>],
    links: Vec<Vec<Link>>,
    hashes: Vec<Hash>,
}

impl<'a> Graph<'_, 'a> {
    /// What a file's name gains.
    fn mark(&self, file: usize) -> String {
        if keeps_name(&self.files[file]) { String::new() } else { references::marked("", self.hashes[file]) }
    }

    /// The files that a cycle's members name, but for each other.
    fn named_by<'c>(&'c self, cycle: &'c Cycle) -> impl Iterator<Item = usize> + 'c {
        let named = cycle.members.iter().flat_map(|&member| &self.links[member]).map(|link| link.to);
        named.filter(|to| cycle.members.binary_search(to).is_err())
    }

    /// Gives a cycle's members their hashes. All else that they name must have its own.
    fn hash(&mut self, cycle: &Cycle) {
        let content = |file: usize| self.files[file].input.content().hash;
        let cover = |hash: Hash, named: usize| Digest::new("linked").hash(hash).text(&self.mark(named)).finish();
        if let [only] = cycle.members[..] {
            self.hashes[only] = self.named_by(cycle).fold(content(only), cover);
            return;
        }
        let mut all = Digest::new("cycle");
        for &member in &cycle.members {
            all.text(self.files[member].input.name()).hash(content(member));
        }
        let all = self.named_by(cycle).fold(all.finish(), cover);
        for &member in &cycle.members {
            self.hashes[member] = Digest::new("member").hash(all).hash(content(member)).finish();
        }
    }

    fn relink(&self, file: usize) -> Task<'a, Relink> {
        let mut relink = Relink::default();
        for Link { to, place } in &self.links[file] {
            match place {
                Place::Offset(offset) => relink.marks.push((*offset, self.mark(*to))),
                Place::Path(format, path) => {
                    let (_, renames) = relink.renames.get_or_insert((*format, BTreeMap::new()));
                    renames.insert(path.clone(), references::marked(path, self.hashes[*to]));
                }
            }
        }
        relink.marks.sort();
        Task::new(relink).input(self.files[file].input).carrying(Carries::Copy)
    }

    /// None if the cycle names nothing.
    fn cover(&self, cycle: &Cycle, made: &[Option<Outcome<()>>]) -> Option<Task<'a, Cover>> {
        let first = cycle.members[0];
        if self.links[first].is_empty() {
            return None;
        }
        let task = Task::new(Cover { covered: self.hashes[first].to_string() }).deriving("covered", &["keep_name"]);
        let task = task.inputs(cycle.members.iter().map(|&member| self.files[member].input));
        let named = self.named_by(cycle).filter_map(|to| Some((made[to].as_ref()?, self.mark(to))));
        Some(named.fold(task, |task, (outcome, mark)| task.after_outcome(outcome, &mark)))
    }

    /// Makes the files of cycles that do not name each other.
    fn make(&self, cx: &mut Context<'a>, cycles: &[&Cycle], made: &mut [Option<Outcome<()>>]) {
        let mut tasks = Vec::new();
        for cycle in cycles {
            let cover = self.cover(cycle, made).map(|cover| cx.run(cover));
            for &member in &cycle.members {
                let after = |task: Task<'a, Relink>, cover| task.after_outcome(cover, &self.hashes[member]);
                tasks.push(cover.iter().fold(self.relink(member), after));
            }
        }
        let members = cycles.iter().flat_map(|cycle| &cycle.members);
        for (&member, outcome) in members.zip(cx.run_all(tasks)) {
            made[member] = Some(outcome);
        }
    }
}

/// Gives each file its hashed id, and makes it an output under that.
pub fn rename<'a>(cx: &mut Context<'a>, files: &mut [File<'a>]) -> Result<(), Stop> {
    let links = links(cx, files)?;
    let cycles = order::cycles(&Vec::from_iter(links.iter().map(|links| links.iter().map(|link| link.to).collect())));
    let mut graph = Graph { files, links, hashes: vec![Hash::default(); files.len()] };
    cycles.iter().for_each(|cycle| graph.hash(cycle));
    let id = |(file, &hash): (&File, &Hash)| match keeps_name(file) {
        true => file.id.clone(),
        false => references::marked(&file.id, hash),
    };
    let ids: Vec<String> = files.iter().zip(&graph.hashes).map(id).collect();

    let is_wanted: Vec<bool> = ids.iter().map(|id| cx.wants(id)).collect();
    let mut made = Vec::from_iter(files.iter().map(|_| None));
    for level in cycles.chunk_by(|a, b| a.level == b.level) {
        let wanted = level.iter().filter(|cycle| cycle.members.iter().any(|&member| is_wanted[member]));
        graph.make(cx, &wanted.collect::<Vec<_>>(), &mut made);
    }
    for ((file, id), outcome) in files.iter_mut().zip(ids).zip(made) {
        file.id = id;
        if let Some(outcome) = outcome {
            cx.output(&file.id, &outcome, |()| About { notes: Default::default(), ..file.about.clone() });
        }
    }
    Ok(())
}
