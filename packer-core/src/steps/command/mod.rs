//! `Command`: a studio's own tool, run where it can see only what its recipe covers.

mod process;
mod scratch;
mod template;

use std::collections::BTreeMap;
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::scratch::{INPUTS, OUTPUTS, Scratch};
use self::template::Place;
use super::picture::check_glob;
use crate::step::{About, Action, BadSetting, Context, Group, Grouping, Input, Job, Listing, Need, Step, Stop, Task};
use crate::{Diagnostic, names, parse_age, platform};

/// Runs a program, for each input or once for all, and gives the files that it writes.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Command {
    /// The program and its arguments. No shell reads them.
    run: Vec<String>,
    /// Whether it runs for each input, and not once for the block.
    per_file: bool,
    /// The ids that it makes. With none, they are whatever it writes under `out/`.
    outputs: Vec<String>,
    /// Whether what it prints is the first output.
    stdout: bool,
    /// Globs, from the project's folder, of the scripts and other files that it reads.
    tools: Vec<String>,
    /// All its environment.
    env: BTreeMap<String, String>,
    /// How long one run may take, such as `90s` or `10m`.
    timeout: String,
    /// Whether the same recipe always gives the same bytes. If not, it runs in every build.
    cacheable: bool,
}

impl Default for Command {
    fn default() -> Self {
        Self {
            run: Vec::new(),
            per_file: true,
            outputs: Vec::new(),
            stdout: false,
            tools: Vec::new(),
            env: BTreeMap::new(),
            timeout: "10m".to_owned(),
            cacheable: true,
        }
    }
}

impl Command {
    fn ids(&self, group: &Group) -> Vec<String> {
        let value = |place| match place {
            Place::Name => group.name,
            Place::Stem => names::split_extension(group.name).0,
            _ => group.block,
        };
        self.outputs.iter().map(|id| template::fill(id, |place| value(place).to_owned())).collect()
    }

    fn arguments(&self, group: &Group, ids: &[String]) -> Vec<String> {
        let value = |place| match place {
            Place::Input | Place::Inputs => format!("{INPUTS}/{}", group.name),
            Place::Output => format!("{OUTPUTS}/{}", ids[0]),
            Place::Name => group.name.to_owned(),
            Place::Stem => names::split_extension(group.name).0.to_owned(),
            Place::Block => group.block.to_owned(),
        };
        let mut arguments = Vec::new();
        for text in &self.run[1..] {
            if text == "{inputs}" {
                arguments.extend(group.inputs.iter().map(|input| format!("{INPUTS}/{}", input.name())));
            } else {
                arguments.push(template::fill(text, value));
            }
        }
        arguments
    }

    /// Why a placeholder cannot stand in this text of this setting, if it cannot.
    fn misplaced(&self, setting: &str, text: &str, place: Place) -> Option<&'static str> {
        match place {
            Place::Input | Place::Name | Place::Stem if !self.per_file => Some("needs `per_file: true`"),
            Place::Input | Place::Inputs | Place::Output if setting == "outputs" => Some("can only be used in `run`"),
            Place::Inputs if text != "{inputs}" => Some("must be a whole argument"),
            Place::Output if self.outputs.is_empty() => Some("needs an id in `outputs`"),
            _ => None,
        }
    }
}

impl Step for Command {
    const NAME: &'static str = "Command";
    const VERSION: u32 = 1;
    const PATHS: &'static [&'static str] = &["outputs", "tools"];
    const TRIALS: bool = false;

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn check(&self) -> Result<(), BadSetting> {
        if self.run.first().is_none_or(String::is_empty) {
            return Err(BadSetting::new("run", "`run` needs a program")
                .with_help(r#"for instance: run: ["tools/convert", "{input}", "{output}"]"#));
        }
        for (setting, texts) in [("run", &self.run[1..]), ("outputs", &self.outputs)] {
            for text in texts {
                for place in template::places(text).map_err(|diagnostic| BadSetting { setting, diagnostic })? {
                    if let Some(why) = self.misplaced(setting, text, place) {
                        return Err(BadSetting::new(setting, format!("`{place}` {why}")));
                    }
                }
            }
        }
        for id in &self.outputs {
            if let Some(why) = names::unsafe_because(&template::fill(id, |_| "x".to_owned())) {
                return Err(BadSetting::new("outputs", format!("{id:?} cannot be an output, because {why}")));
            }
        }
        if self.stdout && self.outputs.is_empty() {
            return Err(BadSetting::new("stdout", "`stdout` needs an id in `outputs`"));
        }
        if let Some(name) = self.env.keys().find(|name| name.is_empty() || name.contains(['=', '\0'])) {
            return Err(BadSetting::new("env", format!("{name:?} cannot name a variable")));
        }
        parse_age(&self.timeout).map_err(|cause| BadSetting::new("timeout", cause))?;
        self.tools.iter().try_for_each(|glob| check_glob("tools", glob).map(drop))
    }

    /// A script has the same bytes everywhere, and what interprets it has not.
    fn codecs(&self) -> Vec<&'static str> {
        vec![&platform::TAG]
    }

    fn needs(&self) -> Vec<Need> {
        self.tools.iter().cloned().map(Need::Tools).chain(self.run.first().cloned().map(Need::Program)).collect()
    }

    fn cacheable(&self) -> bool {
        self.cacheable
    }

    fn grouping(&self) -> Grouping {
        if self.per_file { Grouping::EachInput } else { Grouping::Whole }
    }

    fn list(&self, group: &Group) -> Listing {
        if self.outputs.is_empty() { Listing::Unknown } else { Listing::Exactly(self.ids(group)) }
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        cx.names_by(&["outputs"]);
        let group = cx.group();
        let outputs = self.ids(&group);
        let mut tools: Vec<&Input> = self.tools.iter().flat_map(|glob| cx.needed(&Need::Tools(glob.clone()))).collect();
        tools.sort_by_key(|tool| tool.name());
        tools.dedup_by_key(|tool| tool.name());
        let action = Run {
            program: &self.run[0],
            run: self.arguments(&group, &outputs),
            inputs: group.inputs.iter().map(Input::name).collect(),
            tools: tools.iter().map(|tool| tool.name()).collect(),
            outputs: &outputs,
            stdout: self.stdout,
            env: &self.env,
            timeout: parse_age(&self.timeout).unwrap_or_default(),
            subject: if self.per_file { group.name.to_owned() } else { format!("@{}", group.block) },
        };
        let program = cx.needed(&Need::Program(self.run[0].clone()));
        let mut task = Task::new(action).deriving("program", &["run"]).deriving("run", &["outputs"]);
        if group.inputs.len() != 1 {
            task = task.for_output(outputs.iter().min().map_or(group.block, String::as_str));
        }
        let outcome = cx.run(task.variant(self.outputs.join("/")).inputs(group.inputs).inputs(tools).inputs(program));
        let ids = if outputs.is_empty() { &outcome.as_ref()?.facts } else { &outputs };
        for (part, id) in ids.iter().enumerate() {
            cx.output_part(id, &outcome, part, |_| About::of_source(id));
        }
        Ok(())
    }
}

/// Its task's inputs are `inputs`, then `tools`, then the program.
#[derive(Serialize)]
struct Run<'a> {
    program: &'a str,
    run: Vec<String>,
    inputs: Vec<&'a str>,
    tools: Vec<&'a str>,
    outputs: &'a [String],
    stdout: bool,
    env: &'a BTreeMap<String, String>,
    /// These shape no result, so a longer time limit runs nothing again.
    #[serde(skip)]
    timeout: Duration,
    #[serde(skip)]
    subject: String,
}

impl Run<'_> {
    fn prepare(&self, job: &mut Job) -> Result<Scratch, Diagnostic> {
        let scratch = Scratch::new()?;
        for (index, name) in self.inputs.iter().enumerate() {
            let bytes = job.input(index)?;
            crate::media::refuse_pointer(&bytes).map_err(|error| Diagnostic::from(error).with_path(name))?;
            scratch.put_input(name, &bytes)?;
        }
        for (index, name) in self.tools.iter().enumerate() {
            scratch.put_tool(name, &job.input(self.inputs.len() + index)?)?;
        }
        // A tool that runs for each file most likely writes beside that file's name.
        let likely = if self.outputs.is_empty() { &self.inputs[..] } else { &[] };
        self.outputs
            .iter()
            .map(String::as_str)
            .chain(likely.iter().copied())
            .try_for_each(|id| scratch.make_way(id))?;
        Ok(scratch)
    }

    fn perform(&self, job: &mut Job) -> Result<Vec<String>, Diagnostic> {
        let scratch = self.prepare(job)?;
        let last = job.input_count() - 1;
        // The tool has its own copies, and may take long.
        job.make_room(0);
        let mut command = platform::tool_command(&job.verified_path(last)?);
        command.args(&self.run).envs(self.env).current_dir(scratch.folder());
        let printed = self.outputs.first().filter(|_| self.stdout).map(|id| scratch.create_output(id)).transpose()?;
        let ended = process::run(command, self.program, printed, self.timeout, || job.is_cancelled());
        // The program runs where it lies, and may read the tool files beside it.
        (self.inputs.len()..=last).try_for_each(|index| job.verified_path(index).map(drop))?;
        let log = ended?;

        let mut written = scratch.written()?;
        let ids = if self.outputs.is_empty() { written.keys().cloned().collect() } else { self.outputs.to_vec() };
        for id in &ids {
            let Some(path) = written.remove(&*names::normal(id)) else {
                let message = format!("`{}` did not write {OUTPUTS}/{id}{log}", self.program);
                let error =
                    Diagnostic::error("tool_failed", message).with_help("pass it `{output}`, or set `stdout: true`");
                return Err(error.suggest(id, "files that it wrote", written.keys().map(String::as_str)));
            };
            job.make_room(path.metadata().map_or(0, |meta| meta.len()));
            job.emit(&scratch::read(&path)?);
        }
        if ids.is_empty() {
            let warning = Diagnostic::warning("no_output", format!("`{}` wrote nothing{log}", self.program));
            job.warn(warning.with_path(&self.subject).with_help(format!("only files under {OUTPUTS}/ are kept")));
        }
        if let Some(extra) = written.keys().next() {
            let message = format!("`{}` wrote {OUTPUTS}/{extra}, which is left out", self.program);
            let warning = Diagnostic::warning("undeclared_output", message).with_path(&self.subject);
            job.warn(warning.with_help("add it to `outputs` to keep it"));
        }
        Ok(ids)
    }
}

impl Action for Run<'_> {
    const NAME: &'static str = "command";
    /// The id of each part.
    type Facts = Vec<String>;

    fn codecs(&self) -> Vec<&'static str> {
        vec![&platform::TAG]
    }

    fn run(&self, job: &mut Job) -> Result<Vec<String>, Diagnostic> {
        self.perform(job).map_err(|error| if error.path.is_some() { error } else { error.with_path(&self.subject) })
    }
}
