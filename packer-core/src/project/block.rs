//! A block: its inputs, its step, and the settings that each input gets.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use serde::Deserialize;

use super::settings::{Assignment, has_setting};
use super::syntax::{Node, Spot};
use super::{Pattern, Settings, parse_age};
use crate::Diagnostic;
use crate::step::erased::StepKind;
use crate::step::{Grouping, Need};

/// Where a block's results are kept.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Tier {
    Disk,
    Memory,
    Off,
}

/// One entry of `inputs`, other than an exclusion.
pub struct Include {
    /// As it was written.
    pub text: String,
    pub pattern: Pattern,
    /// The block whose outputs it takes, or none for sources.
    pub block: Option<String>,
    pub spot: Spot,
}

pub struct Override {
    pub pattern: Pattern,
    pub spot: Spot,
    assignments: Vec<Assignment>,
}

pub struct Block {
    pub name: String,
    pub spot: Spot,
    pub kind: StepKind,
    pub includes: Vec<Include>,
    pub excludes: Vec<Pattern>,
    pub overrides: Vec<Override>,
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
    /// What applies before the overrides, and after them.
    layers: [Vec<Assignment>; 2],
    step: Spot,
    overridden: Mutex<BTreeMap<Vec<usize>, Arc<Settings>>>,
}

/// What a profile and the command line ask of a block.
pub struct Changes<'a> {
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
        let (includes, excludes) = read_inputs(needed("inputs", "inputs: [\"ui/**\"]")?)?;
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
                    before.extend(chosen.then_some(assignment));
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
        let settings = Settings::new(&kind, before.iter().chain(&after), &step.spot())?;
        let overrides = field("overrides").map_or(Ok(Vec::new()), |node| read_overrides(&kind, &settings, node))?;
        let age = |node: Node| {
            parse_age(&node.parse::<String>()?).map_err(|cause| node.mark(Diagnostic::error("bad_setting", cause)))
        };
        let mut block = Self {
            name: name.to_owned(),
            spot: key.spot(),
            kind,
            includes,
            excludes,
            overrides,
            publish: field("publish").map_or(Ok(true), Node::parse)?,
            tier: field("cache").map_or(Ok(Tier::Disk), Node::parse)?,
            keep_states: field("keep_states").map(Node::parse).transpose()?,
            keep_for: field("keep_for").map(age).transpose()?,
            needs: settings.needs.clone(),
            settings,
            upstream: Vec::new(),
            depth: 0,
            layers: [before, after],
            step: step.spot(),
            overridden: Mutex::default(),
        };
        for index in 0..block.overrides.len() {
            let settings = block.with_overrides(vec![index])?;
            block.needs.extend(settings.needs.iter().cloned());
        }
        block.needs.sort();
        block.needs.dedup();
        Ok(block)
    }

    /// If it takes this source (or this output of `block`) as input, the length of the glob's fixed start.
    pub fn takes(&self, block: Option<&str>, name: &str) -> Option<usize> {
        let include = self.includes.iter().find(|it| it.block.as_deref() == block && it.pattern.matches(name))?;
        (!self.excludes.iter().any(|pattern| pattern.matches(name))).then_some(include.pattern.base)
    }

    /// Its `inputs`, with the exclusions last.
    pub fn globs(&self) -> Vec<String> {
        let excludes = self.excludes.iter().map(|pattern| format!("!{}", pattern.text));
        self.includes.iter().map(|include| include.text.clone()).chain(excludes).collect()
    }

    /// Whether it may take a source under this folder.
    pub fn reaches(&self, folder: &str) -> bool {
        self.includes.iter().any(|include| include.block.is_none() && include.pattern.reaches(folder))
            && !self.excludes.iter().any(|pattern| pattern.covers(folder))
    }

    pub fn settings_for(&self, input: &str) -> Result<Arc<Settings>, Diagnostic> {
        let matching: Vec<_> =
            (0..self.overrides.len()).filter(|&i| self.overrides[i].pattern.matches(input)).collect();
        if matching.is_empty() { Ok(self.settings.clone()) } else { self.with_overrides(matching) }
    }

    fn with_overrides(&self, indices: Vec<usize>) -> Result<Arc<Settings>, Diagnostic> {
        let mut known = self.overridden.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(settings) = known.get(&indices) {
            return Ok(settings.clone());
        }
        let [before, after] = &self.layers;
        let between = indices.iter().flat_map(|&index| &self.overrides[index].assignments);
        let settings = Settings::new(&self.kind, before.iter().chain(between).chain(after), &self.step)?;
        Ok(known.entry(indices).or_insert(settings).clone())
    }
}

fn assignments(kind: &StepKind, node: Node, origin: &str) -> Result<Vec<Assignment>, Diagnostic> {
    node.fields("", None)?.into_iter().map(|pair| Assignment::written(kind, pair, origin)).collect()
}

fn read_inputs(list: Node) -> Result<(Vec<Include>, Vec<Pattern>), Diagnostic> {
    let (mut includes, mut excludes) = (Vec::new(), Vec::new());
    for node in list.items()? {
        let text = node.path()?;
        let pattern = |glob: &str| Pattern::new(glob).map_err(|error| node.mark(error));
        if let Some(glob) = text.strip_prefix('!') {
            excludes.push(pattern(glob)?);
            continue;
        }
        let (block, glob) = match text.strip_prefix('@').map(|rest| rest.split_once(':').unwrap_or((rest, "**"))) {
            Some((block, glob)) => (Some(crate::names::normal(block).into_owned()), glob),
            None => (None, &*text),
        };
        includes.push(Include { pattern: pattern(glob)?, block, spot: node.spot(), text });
    }
    Ok((includes, excludes))
}

fn read_overrides(kind: &StepKind, settings: &Settings, map: Node) -> Result<Vec<Override>, Diagnostic> {
    let read = |(glob, body): (Node, Node)| {
        let pattern = Pattern::new(&glob.path()?).map_err(|error| glob.mark(error))?;
        let assignments = assignments(kind, body, &format!("override {}", pattern.text))?;
        let shared =
            |name: &Node| settings.step.grouping() != Grouping::EachInput && !kind.per_input.contains(&name.text);
        if let Some(name) = body.fields("", None)?.into_iter().map(|(name, _)| name).find(shared) {
            let error = Diagnostic::error("bad_setting", format!("`{}` cannot differ between inputs", name.text));
            return Err(name.mark(error.with_help(match kind.per_input {
                [] => "put those inputs in a block of their own".to_owned(),
                names => format!("an override here can set `{}`", names.join("`, `")),
            })));
        }
        Ok(Override { pattern, spot: glob.spot(), assignments })
    };
    map.entries()?.into_iter().map(read).collect()
}
