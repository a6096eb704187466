//! A step with every setting filled in, in the forms that keys and reasons need.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use serde_json::Value;

use super::Need;
use super::erased::{AnyStep, StepKind};
use crate::hash::{Digest, Hash};
use crate::tags;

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
    /// The project's `tags`: whether they are taken out of ids.
    pub strips_tags: bool,
    origins: BTreeMap<String, String>,
}

impl Settings {
    /// The mark that joins every key that an input is in, if what the step makes of it may differ between machines.
    pub fn platform_for(&self, input: &str) -> Option<&'static str> {
        (!self.step.is_portable(input)).then(|| crate::platform::TAG.as_str())
    }

    /// `origins` says where each value that is not a default comes from.
    pub fn new(
        kind: &StepKind,
        step: Arc<dyn AnyStep>,
        mut origins: BTreeMap<String, String>,
        strips_tags: bool,
    ) -> Self {
        let mut values = step.values();
        // It shapes results as a setting does, so it is keyed and explained as one.
        if strips_tags {
            values.insert(tags::SETTING.to_owned(), true.into());
            origins.insert(tags::SETTING.to_owned(), "project".to_owned());
        }
        let json = serde_json::to_string(&values).expect("values are JSON");
        let contract = contract(kind, step.codecs());
        let hash = Digest::new("settings").text(&contract).text(&json).finish();
        Self { needs: step.needs(), step, values, json, contract, hash, strips_tags, origins }
    }

    /// A path as it stands in ids.
    pub fn plain<'n>(&self, path: &'n str) -> Cow<'n, str> {
        if self.strips_tags { tags::stripped(path) } else { path.into() }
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
