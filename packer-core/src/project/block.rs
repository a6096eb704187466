//! A block: its inputs, its step, and the settings that each input gets.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::inputs::{Include, Inputs};
use super::settings::{Assignment, has_setting, resolve};
use super::syntax::{Node, Spot};
use crate::Diagnostic;
use crate::glob::{Pattern, PatternSet};
use crate::mutex::lock;
use crate::step::erased::StepKind;
use crate::step::{Grouping, Need, Settings};
use crate::store::Tier;
use crate::units::parse_age;

pub struct Override {
    pub spot: Spot,
    assignments: Vec<Assignment>,
    /// The settings of an input that no other override matches.
    alone: Arc<Settings>,
}

pub struct Block {
    pub name: String,
    pub spot: Spot,
    pub kind: StepKind,
    pub inputs: Inputs,
    /// Of each entry of `inputs`.
    input_spots: Vec<Spot>,
    pub overrides: Vec<Override>,
    /// The glob of each override.
    pub override_globs: PatternSet,
    /// With `Grouping::ByMatch`, the folders that are groups.
    folders: PatternSet,
    grouping: Grouping,
    pub publish: bool,
    pub tier: Tier,
    pub keep_states: Option<u32>,
    pub keep_for: Option<Duration>,
    /// The settings of an input that no override matches.
    pub settings: Arc<Settings>,
    /// What any of its inputs may need.
    pub needs: Vec<Need>,
    /// The blocks that it takes as input, by index.
    pub upstream: Vec<usize>,
    /// The length of the longest chain of blocks above it.
    pub depth: usize,
    layers: Layers,
    /// The settings for each set of overrides that has met on one input.
    combined: Mutex<BTreeMap<Vec<usize>, Arc<Settings>>>,
}

/// What applies before the overrides, and after them.
struct Layers {
    before: Vec<Assignment>,
    after: Vec<Assignment>,
    /// Where the step is written.
    step: Spot,
    strips_tags: bool,
}

impl Layers {
    fn around<'a>(
        &'a self,
        kind: &StepKind,
        overrides: impl Iterator<Item = &'a Assignment>,
    ) -> Result<Arc<Settings>, Diagnostic> {
        resolve(kind, self.before.iter().chain(overrides).chain(&self.after), &self.step, self.strips_tags)
    }
}

/// What the rest of the project file and the command line ask of a block.
pub struct Changes<'a> {
    /// The project's `tags`.
    pub strips_tags: bool,
    /// The project's `ignore`.
    pub ignored: &'a [Pattern],
    /// For each entry of any profile that names the block or `*`: the profile, whether it is the chosen one, whether
    /// the key is `*`, and the settings.
    pub profiles: Vec<(&'a str, bool, bool, Node<'a>)>,
    /// Setting, value, and whether it is a trial.
    pub sets: Vec<(&'a str, &'a str, bool)>,
}

const FIELDS: &[&str] = &["inputs", "step", "overrides", "publish", "cache", "keep_states", "keep_for"];

impl Block {
    pub fn read(name: &str, key: Node, body: Node, steps: &[StepKind], changes: Changes) -> Result<Self, Diagnostic> {
        let fields = body.fields("a block", Some(FIELDS))?;
        let field = |name: &str| fields.iter().find(|(key, _)| key.text == name).map(|&(_, value)| value);
        let needed = |field_name: &str, example: &str| {
            let error = Diagnostic::error("missing_field", format!("the block `{name}` has no `{field_name}`"));
            field(field_name).ok_or_else(|| key.mark(error.with_help(format!("add one, such as `{example}`"))))
        };
        let entries = needed("inputs", "inputs: [\"ui/**\"]")?.items()?;
        let texts = entries.iter().map(|entry| entry.path()).collect::<Result<Vec<_>, _>>()?;
        let inputs = Inputs::parse(&texts).map_err(|bad| entries[bad.position].mark(bad.error))?;
        let inputs = inputs.ignoring(changes.ignored);
        let (step, written) = needed("step", "step: Copy()")?.call();
        let kind = *steps.iter().find(|kind| kind.name == step.text).ok_or_else(|| {
            let error = Diagnostic::error(
                "unknown_step",
                match step.text {
                    "" => "expected a step with no quotes, such as `Copy()`".to_owned(),
                    name => format!("there is no step named `{name}`"),
                },
            );
            step.mark(error.suggest(step.text, "steps", steps.iter().map(|kind| kind.name)))
        })?;
        let mut before = written.map_or(Ok(Vec::new()), |node| assignments(&kind, node, &format!("block {name}")))?;
        for (profile, chosen, any_block, node) in changes.profiles {
            for pair in node.fields("", None)? {
                if !any_block || has_setting(&kind, pair.0.text) {
                    let assignment = Assignment::written(&kind, pair, &format!("profile {profile}"))?;
                    if chosen {
                        before.push(assignment);
                    }
                }
            }
        }
        let mut after = Vec::new();
        for (setting, value, trial) in changes.sets {
            if trial && !kind.trials {
                let message = format!("a trial cannot change `{name}`, because its {} step runs a program", kind.name);
                return Err(Diagnostic::error("trial_refused", message).with_help("edit the project file instead"));
            }
            after.push(Assignment::typed(&kind, setting, value, if trial { "trial" } else { "--set" })?);
        }
        let layers = Layers { before, after, step: step.spot(), strips_tags: changes.strips_tags };
        let settings = layers.around(&kind, std::iter::empty())?;
        let folders = settings.step.folders().iter().map(|glob| Pattern::new(glob).map_err(|error| step.mark(error)));
        let folders = PatternSet::new(folders.collect::<Result<_, _>>()?);
        let mut override_globs = Vec::new();
        let mut overrides = Vec::new();
        for (glob, body) in field("overrides").map_or(Ok(Vec::new()), Node::entries)? {
            let pattern = Pattern::new(&glob.path()?).map_err(|error| glob.mark(error))?;
            let assignments = assignments(&kind, body, &format!("override {}", pattern.text))?;
            check_per_input(&kind, &settings, &pattern, body)?;
            let alone = layers.around(&kind, assignments.iter())?;
            overrides.push(Override { spot: glob.spot(), assignments, alone });
            override_globs.push(pattern);
        }
        let mut needs = settings.needs.clone();
        needs.extend(overrides.iter().flat_map(|it| &it.alone.needs).cloned());
        needs.sort();
        needs.dedup();
        let is_by_name = overrides.iter().any(|it| it.alone.step.grouping() == Grouping::ByName);
        let grouping = if is_by_name { Grouping::ByName } else { settings.step.grouping() };
        let age = |node: Node| {
            parse_age(&node.parse::<String>()?).map_err(|cause| node.mark(Diagnostic::error("bad_setting", cause)))
        };
        Ok(Self {
            name: name.to_owned(),
            spot: key.spot(),
            kind,
            inputs,
            input_spots: entries.iter().map(|entry| entry.spot()).collect(),
            overrides,
            override_globs: PatternSet::new(override_globs),
            folders,
            grouping,
            publish: field("publish").map_or(Ok(true), Node::parse)?,
            tier: field("cache").map_or(Ok(Tier::Disk), Node::parse)?,
            keep_states: field("keep_states").map(Node::parse).transpose()?,
            keep_for: field("keep_for").map(age).transpose()?,
            needs,
            settings,
            upstream: Vec::new(),
            depth: 0,
            layers,
            combined: Mutex::default(),
        })
    }

    pub fn spot_of(&self, include: &Include) -> &Spot {
        &self.input_spots[include.position]
    }

    pub fn grouping(&self) -> Grouping {
        self.grouping
    }

    /// Where its results are kept, given what its step allows.
    pub fn cache_tier(&self) -> Tier {
        if self.settings.step.cacheable() { self.tier } else { Tier::Off }
    }

    pub fn settings_for(&self, input: &str) -> Result<Arc<Settings>, Diagnostic> {
        self.settings_for_tagged(input, input).map(Cow::into_owned)
    }

    /// For an output of another block, which has the tags of the path that it was made from.
    pub fn settings_for_tagged(&self, input: &str, tagged: &str) -> Result<Cow<'_, Arc<Settings>>, Diagnostic> {
        self.with_overrides(self.override_globs.matching_tagged(input, tagged).collect())
    }

    /// What all the inputs under a folder share: the overrides that match the whole of it.
    pub fn settings_for_folder(&self, folder: &str) -> Result<Cow<'_, Arc<Settings>>, Diagnostic> {
        self.with_overrides(self.override_globs.covering(&format!("{folder}/")))
    }

    /// The outermost folder above a name that is a group of its own.
    pub fn folder_of<'n>(&self, name: &'n str) -> Option<&'n str> {
        self.folders.outermost_folder(name)
    }

    fn with_overrides(&self, matching: Vec<usize>) -> Result<Cow<'_, Arc<Settings>>, Diagnostic> {
        match matching[..] {
            [] => Ok(Cow::Borrowed(&self.settings)),
            [only] => Ok(Cow::Borrowed(&self.overrides[only].alone)),
            _ => self.combine(matching).map(Cow::Owned),
        }
    }

    fn combine(&self, overrides: Vec<usize>) -> Result<Arc<Settings>, Diagnostic> {
        if let Some(settings) = lock(&self.combined).get(&overrides) {
            return Ok(settings.clone());
        }
        let assignments = overrides.iter().flat_map(|&index| &self.overrides[index].assignments);
        let settings = self.layers.around(&self.kind, assignments)?;
        Ok(lock(&self.combined).entry(overrides).or_insert(settings).clone())
    }
}

fn assignments(kind: &StepKind, node: Node, origin: &str) -> Result<Vec<Assignment>, Diagnostic> {
    node.fields("", None)?.into_iter().map(|pair| Assignment::written(kind, pair, origin)).collect()
}

/// Refuses an override of a setting that all the inputs of a group must share.
fn check_per_input(kind: &StepKind, settings: &Settings, glob: &Pattern, body: Node) -> Result<(), Diagnostic> {
    let grouping = settings.step.grouping();
    if matches!(grouping, Grouping::EachInput | Grouping::ByName | Grouping::EachWithNamed) {
        return Ok(());
    }
    let is_for_groups = grouping == Grouping::ByMatch && glob.can_cover();
    let may_differ = |name: &str| kind.per_input.contains(&name) || (is_for_groups && name != "folders");
    let mut names = body.fields("", None)?.into_iter().map(|(name, _)| name);
    let Some(shared) = names.find(|name| !may_differ(name.text)) else { return Ok(()) };
    let error = Diagnostic::error("bad_setting", format!("`{}` cannot differ between inputs", shared.text));
    Err(shared.mark(error.with_help(match kind.per_input {
        _ if grouping == Grouping::ByMatch && !is_for_groups => {
            "to set it for a whole folder, select that by a tag or end the glob with `/**`".to_owned()
        }
        [] => "put those inputs in a block of their own".to_owned(),
        names => format!("an override here can set `{}`", names.join("`, `")),
    })))
}
