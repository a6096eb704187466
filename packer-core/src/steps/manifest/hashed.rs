//! Content-hashed names, in ids and inside the sheets that name them.

use serde::Serialize;

use super::Manifest;
use super::assets::File;
use crate::hash::Digest;
use crate::step::{About, Action, Context, Input, Job, Stop, Task};
use crate::steps::copy::refuse_lfs_pointer;
use crate::{Diagnostic, names};

/// A sheet names its later sheets, and those name pages.
const DEPTH: usize = 2;

/// An input, with text added at these offsets. A hash needs no escaping, so this suits every format.
#[derive(Serialize)]
struct Relink {
    marks: Vec<(usize, String)>,
}

impl Action for Relink {
    const NAME: &'static str = "copy";
    type Facts = ();

    fn run(&self, job: &mut Job) -> Result<(), Diagnostic> {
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

/// What a file's name gains, what its bytes gain, and the inputs that decide both, its own first.
fn marks<'a>(
    files: &[File<'a>],
    file: &File<'a>,
    depth: usize,
) -> Result<(String, Relink, Vec<&'a Input>), Diagnostic> {
    let (mut marks, mut hash, mut inputs) = (Vec::new(), file.input.content().hash, vec![file.input]);
    for (at, id) in &file.notes.links {
        let Some(index) = files.binary_search_by(|it| it.input.name().cmp(id)).ok().filter(|_| depth < DEPTH) else {
            let error = Diagnostic::error("bad_link", format!("it names {id}, which the manifest does not take"));
            return Err(error.with_path(file.input.name()).with_help("take all of an atlas's files, or none"));
        };
        let (mark, _, linked) = self::marks(files, &files[index], depth + 1)?;
        hash = Digest::new("linked").hash(hash).text(&mark).finish();
        marks.push((*at, mark));
        inputs.extend(linked);
    }
    marks.sort();
    let kept = file.input.settings::<Manifest>().keep_name;
    Ok((if kept { String::new() } else { format!(".{hash:.10}") }, Relink { marks }, inputs))
}

/// Gives each file its hashed id, and makes it an output under that.
pub fn rename<'a>(cx: &mut Context<'a>, files: &mut [File<'a>]) -> Result<(), Stop> {
    let marked: Vec<_> = files.iter().map(|file| marks(files, file, 0).map_err(|error| cx.fail(error))).collect();
    let (mut wanted, mut tasks) = (Vec::new(), Vec::new());
    for (file, (mark, relink, inputs)) in files.iter_mut().zip(marked.into_iter().collect::<Result<Vec<_>, _>>()?) {
        file.id.insert_str(names::split_extension(&file.id).0.len(), &mark);
        if cx.wants(&file.id) {
            tasks.push(Task::new(relink).inputs(inputs));
            wanted.push(&*file);
        }
    }
    for (file, outcome) in wanted.into_iter().zip(cx.run_all(tasks)) {
        cx.output(&file.id, &outcome, |()| About { notes: Default::default(), ..file.about.clone() });
    }
    Ok(())
}
