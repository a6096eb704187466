//! A step with every setting filled in, in the forms that keys and reasons need.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde_json::Value;

use super::Need;
use super::erased::{AnyStep, StepKind};
use crate::hash::{Digest, Hash};

pub struct Settings {
    pub step: Arc<dyn AnyStep>,
    pub values: BTreeMap<String, Value>,
    /// `values`, as they go into recipes.
    pub json: String,
    /// The versions of the step and of its codecs, as `name version, name version`.
    pub contract: String,
    /// Of `json` and `contract`.
    pub hash: Hash,
    pub needs: Vec<Need>,
    origins: BTreeMap<String, String>,
}

impl Settings {
    /// `origins` says where each value that is not a default comes from.
    pub fn new(kind: &StepKind, step: Arc<dyn AnyStep>, origins: BTreeMap<String, String>) -> Self {
        let values = step.values();
        let json = serde_json::to_string(&values).expect("values are JSON");
        let contract = contract(kind, step.codecs());
        let hash = Digest::new("settings").text(&contract).text(&json).finish();
        Self { needs: step.needs(), step, values, json, contract, hash, origins }
    }

    /// Where a setting's value comes from.
    pub fn origin(&self, setting: &str) -> &str {
        self.origins.get(setting).map_or("default", String::as_str)
    }
}

fn contract(kind: &StepKind, mut codecs: Vec<&str>) -> String {
    codecs.sort_unstable();
    codecs.dedup();
    codecs.iter().fold(format!("{} {}", kind.name, kind.version), |list, codec| list + ", " + codec)
}
