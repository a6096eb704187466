//! What a step can do while it works on one group.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::erased::AnyStep;
use super::host::{Asked, Host};
use super::{About, Action, Done, Group, Input, Need, Outcome, Stop, Task};
use crate::content::Made;
use crate::workers::guarded;
use crate::{Diagnostic, Severity, names};

/// A step's way to its inputs, to running actions, and to naming outputs.
pub struct Context<'a> {
    host: &'a mut dyn Host,
    group: Group<'a>,
    needs: &'a [Needed],
    want: &'a Want,
    findings: Findings,
}

/// The files behind one of a step's needs.
pub struct Needed {
    pub need: Need,
    pub files: Vec<Input>,
}

/// What a step is asked for.
#[derive(Debug, Clone, PartialEq)]
pub enum Want {
    All,
    Outputs(BTreeSet<Arc<str>>),
    /// An output in a form for looking at.
    Inspected(Arc<str>),
    /// The group's one input as the step prepares it, under this id.
    Prepared(Arc<str>),
    /// One input as the output that holds it gives it back. A step that puts inputs in no such output makes nothing.
    Encoded(Sought),
}

/// A frame of a source, on one of the pages that hold it.
#[derive(Debug, Clone, PartialEq)]
pub struct Sought {
    /// The id to give it under.
    pub name: Arc<str>,
    pub source: Arc<str>,
    /// The number after `#`, if the name has one.
    pub frame: Option<usize>,
    /// The page's scale and its format's extension, where the step is not to choose.
    pub scale: Option<f64>,
    pub format: Option<Arc<str>>,
}

impl Want {
    /// Whether the outputs that it gives are those of a build.
    pub fn is_as_built(&self) -> bool {
        matches!(self, Self::All | Self::Outputs(_))
    }
}

/// An id that a step named.
pub struct Named {
    pub id: Arc<str>,
    /// None if its action failed or did not run.
    pub made: Option<Arc<Made>>,
    pub node: Option<u32>,
}

/// All that a step said of a group.
#[derive(Default)]
pub struct Findings {
    pub outputs: Vec<Named>,
    pub diagnostics: Vec<Diagnostic>,
    /// Whether it stopped early or skipped an output, so that there may be more than it named.
    pub is_partial: bool,
    /// The settings that decide its ids, if it told.
    pub naming: &'static [&'static str],
    /// The names of the inputs in each bundle that it makes.
    pub bundles: BTreeMap<String, Vec<Arc<str>>>,
}

impl<'a> Context<'a> {
    /// Takes a step through a group. A panic in it is the group's error.
    pub(crate) fn walk(
        step: &dyn AnyStep,
        group: Group<'a>,
        needs: &'a [Needed],
        want: &'a Want,
        host: &'a mut dyn Host,
    ) -> Findings {
        let mut cx = Self { host, group, needs, want, findings: Findings::default() };
        let ended = guarded(|| match want {
            Want::Prepared(id) => step.prepare(&mut cx, id),
            _ => step.run(&mut cx),
        });
        let ended = ended.unwrap_or_else(|crash| Err(cx.fail(crash)));
        cx.findings.is_partial |= ended.is_err() || !want.is_as_built();
        cx.findings
    }

    /// The inputs to work on.
    pub fn group(&self) -> Group<'a> {
        self.group
    }

    /// The files behind one of [`Step::needs`](super::Step::needs), sorted by name.
    pub fn needed(&self, need: &Need) -> &'a [Input] {
        self.needs.binary_search_by(|known| known.need.cmp(need)).map_or(&[], |at| &self.needs[at].files)
    }

    /// Whether this output is wanted. A preview wants one, and a step that asks may skip the work for the rest.
    pub fn wants(&mut self, id: &str) -> bool {
        let id = &*self.group.plain(id);
        let wanted = match self.want {
            Want::All | Want::Prepared(_) => true,
            Want::Outputs(ids) => ids.contains(id),
            Want::Inspected(only) => **only == *id,
            Want::Encoded(_) => false,
        };
        self.findings.is_partial |= !wanted;
        wanted
    }

    /// Whether the output is only to be looked at, so that it should be a plain PNG with notes on what it holds.
    pub(crate) fn is_inspecting(&self) -> bool {
        matches!(self.want, Want::Inspected(_))
    }

    /// The frame to cut from its page, if that is wanted in place of outputs.
    pub(crate) fn sought(&self) -> Option<&'a Sought> {
        match self.want {
            Want::Encoded(sought) => Some(sought),
            _ => None,
        }
    }

    /// Says which settings decide what ids there are, so that they are named when an id comes or goes.
    pub(crate) fn names_by(&mut self, settings: &'static [&'static str]) {
        self.findings.naming = settings;
    }

    /// Says that a game loads an input with this bundle.
    pub(crate) fn bundles(&mut self, input: &Input, bundle: &str) {
        self.findings.bundles.entry(bundle.to_owned()).or_default().push(input.name.clone());
    }

    /// Gives an action's result, from the cache or by running it.
    pub fn run<A: Action>(&mut self, task: Task<'a, A>) -> Outcome<A::Facts> {
        self.run_all(vec![task]).pop().expect("each task has an outcome")
    }

    /// Like [`run`](Self::run), in parallel. Keep tasks with the same first input together, to decode it once.
    pub fn run_all<A: Action>(&mut self, tasks: Vec<Task<'a, A>>) -> Vec<Outcome<A::Facts>> {
        let asked: Vec<_> = tasks.into_iter().map(Asked::new).collect();
        let answers = self.host.settle(&asked.iter().map(Asked::call).collect::<Vec<_>>());
        let mut outcomes = Vec::with_capacity(asked.len());
        for (asked, answer) in asked.iter().zip(answers) {
            let subject = asked.task.inputs.first().map(|input| input.name());
            for diagnostic in answer.diagnostics {
                self.report(diagnostic, subject);
            }
            let node = answer.node;
            outcomes.push(match answer.result.zip(asked.take_facts()) {
                Some((emitted, facts)) => Ok(Done { facts, facts_hash: emitted.facts, node, parts: emitted.parts }),
                None => Err(Stop { node: Some(node) }),
            });
        }
        outcomes
    }

    fn report(&mut self, mut diagnostic: Diagnostic, subject: Option<&str>) {
        let only_input = if let [input] = self.group.inputs { Some(input.name()) } else { None };
        diagnostic.path = diagnostic.path.or_else(|| subject.or(only_input).map(str::to_owned));
        if diagnostic.path.is_none() {
            diagnostic.message = format!("in the block `{}`: {}", self.group.block, diagnostic.message);
        }
        self.findings.diagnostics.push(diagnostic);
    }

    /// Makes an action's first part the output `id`.
    pub fn output<F>(&mut self, id: &str, outcome: &Outcome<F>, about: impl FnOnce(&F) -> About) {
        self.output_part(id, outcome, 0, about);
    }

    /// Makes one of an action's parts the output `id`.
    ///
    /// # Panics
    /// If the action emitted no such part.
    pub fn output_part<F>(&mut self, id: &str, outcome: &Outcome<F>, part: usize, about: impl FnOnce(&F) -> About) {
        // A prepared source goes by its own path.
        let id =
            if matches!(self.want, Want::Prepared(_) | Want::Encoded(_)) { id.into() } else { self.group.plain(id) };
        let id: Arc<str> = names::normal(&id).into();
        if let Some(why) = names::unsafe_because(&id) {
            self.fail(Diagnostic::error("bad_name", format!("{id:?} cannot be an output, because {why}")));
            return;
        }
        self.findings.outputs.push(match outcome {
            Ok(done) => {
                let mut about = about(&done.facts);
                if self.group.plain(self.group.name) != self.group.name {
                    about = about.with_note(About::TAGGED, self.group.name);
                }
                let about = about.to_json();
                let made = Made { id: id.clone(), content: done.parts[part].clone(), about };
                Named { id, made: Some(Arc::new(made)), node: Some(done.node) }
            }
            Err(stop) => Named { id, made: None, node: stop.node },
        });
    }

    /// Reports a warning, now and whenever this group's result is used again.
    pub fn warn(&mut self, warning: Diagnostic) {
        self.report(warning, None);
    }

    /// Reports an error. The group's outputs keep their last good bytes.
    pub fn fail(&mut self, error: Diagnostic) -> Stop {
        self.report(Diagnostic { severity: Severity::Error, ..error }, None);
        Stop { node: None }
    }

    pub(crate) fn fail_all(&mut self, errors: Vec<Diagnostic>) -> Stop {
        errors.into_iter().fold(Stop { node: None }, |_, error| self.fail(error))
    }
}
