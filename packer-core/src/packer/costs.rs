//! Where a build from nothing would spend its time, by what each cached action took when it ran.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use crate::hash::Hash;
use crate::plan::Plan;
use crate::project::Project;
use crate::store::{GroupEntry, Store};
use crate::trace::Trace;

/// How many of the costliest assets are listed.
const LISTED: usize = 50;

/// What the work that is in the cache took.
#[derive(Debug, Clone, Default, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Costs {
    /// All of it, added over all threads.
    pub work_ms: f64,
    /// The 50 sources, pages and groups that took longest, the longest first.
    pub costliest: Vec<Cost>,
    /// The longest chain of actions in which each needs the one before.
    pub critical_path: Vec<Cost>,
}

/// The time spent on one asset.
#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Cost {
    /// A source, an output or a group.
    pub asset: String,
    /// The block that worked on it.
    pub block: String,
    /// What was done: one action on the critical path, and otherwise the asset's longest.
    pub action: String,
    /// The time.
    pub ms: f64,
}

fn millis(micros: u64) -> f64 {
    micros as f64 / 1000.0
}

/// One action.
struct Timed {
    asset: String,
    action: String,
    micros: u64,
    /// The actions of its group that it needs, and the outputs of other blocks, each as that block and an id.
    needs_own: Vec<u32>,
    needs_outputs: Vec<(String, String)>,
    makes: Vec<String>,
}

/// An action in the graph of all blocks.
struct Link<'a> {
    block: &'a str,
    timed: Timed,
    /// When it ends, if every action starts as soon as it can.
    end: u64,
    /// The one that it waits for longest.
    after: Option<usize>,
}

/// A group from the remote cache comes without the records of its actions, which then share its time equally.
fn actions_of(entry: &GroupEntry, block: &str, store: &Store) -> Option<Vec<Timed>> {
    let trace = Trace::decode(&store.blob(entry.trace)?)?;
    let times = store.action_times(entry.id).into_iter();
    let known: HashMap<u64, u64> = times.map(|(id, micros)| (Hash::of(&id.0.0).brief(), micros)).collect();
    let unknown = trace.nodes.iter().filter(|node| !known.contains_key(&node.id)).count() as u64;
    let guess = entry.micros.saturating_sub(known.values().sum()) / unknown.max(1);
    let mut actions = Vec::new();
    for (node, asset) in trace.nodes.iter().zip(trace.assets(if entry.name.is_empty() { block } else { &entry.name })) {
        let inputs = node.inputs.iter().copied().chain(node.lists.iter().map(|edge| edge.to));
        let inputs = inputs.map(|input| &trace.inputs[input as usize]);
        actions.push(Timed {
            asset: asset.to_owned(),
            action: trace.recipe(node).action.clone(),
            micros: known.get(&node.id).copied().unwrap_or(guess),
            needs_own: node.reads.iter().chain(&node.after).map(|edge| edge.to).collect(),
            needs_outputs: inputs
                .filter_map(|it| Some((it.block.as_ref()?.to_string(), it.name.to_string())))
                .collect(),
            makes: Vec::new(),
        });
    }
    for (id, &node) in &trace.outputs {
        actions[node as usize].makes.push(id.to_string());
    }
    Some(actions)
}

impl Costs {
    /// Of the groups that the plan found whole.
    pub(super) fn of(project: &Project, plan: &Plan, store: &Store) -> Self {
        let mut links: Vec<Link> = Vec::new();
        let mut makers = HashMap::<(String, String), usize>::new();
        for (index, planned) in plan.planned() {
            let block = &*project.blocks[index].name;
            let complete = planned.groups.par_iter().filter(|group| group.is_complete());
            let groups: Vec<Vec<Timed>> = complete.filter_map(|group| actions_of(&group.entry, block, store)).collect();
            for actions in groups {
                let first = links.len();
                for timed in actions {
                    let own = timed.needs_own.iter().map(|&node| first + node as usize);
                    let others = timed.needs_outputs.iter().filter_map(|output| makers.get(output).copied());
                    let after = own.chain(others).max_by_key(|&link| links[link].end);
                    let end = after.map_or(0, |link| links[link].end) + timed.micros;
                    makers.extend(timed.makes.iter().map(|id| ((block.to_owned(), id.clone()), links.len())));
                    links.push(Link { block, timed, end, after });
                }
            }
        }
        let last = links.iter().max_by_key(|link| link.end);
        let chain = std::iter::successors(last, |link| Some(&links[link.after?]));
        let mut critical_path = Vec::from_iter(chain.map(|link| link.cost(link.timed.micros)));
        critical_path.reverse();
        let work_ms = millis(links.iter().map(|link| link.timed.micros).sum());
        Self { work_ms, costliest: costliest(&links), critical_path }
    }
}

impl Link<'_> {
    fn cost(&self, micros: u64) -> Cost {
        let Timed { asset, action, .. } = &self.timed;
        Cost { asset: asset.clone(), block: self.block.to_owned(), action: action.clone(), ms: millis(micros) }
    }
}

fn costliest(links: &[Link]) -> Vec<Cost> {
    let mut by_asset = BTreeMap::<(&str, &str), (u64, &Link)>::new();
    for link in links {
        let (micros, longest) = by_asset.entry((link.block, &link.timed.asset)).or_insert((0, link));
        *micros += link.timed.micros;
        if link.timed.micros > longest.timed.micros {
            *longest = link;
        }
    }
    let mut assets = Vec::from_iter(by_asset.into_values());
    assets.sort_by_key(|&(micros, _)| std::cmp::Reverse(micros));
    assets.into_iter().take(LISTED).map(|(micros, longest)| longest.cost(micros)).collect()
}
