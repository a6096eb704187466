//! Steps behind one type, so that the engine needs no generics.

use std::any::Any;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use serde_json::Value;

use super::{BadSetting, Context, Group, Grouping, Input, Listing, Membership, Need, Step, Stop};

/// A step with its settings.
pub trait AnyStep: Any + Send + Sync {
    fn values(&self) -> BTreeMap<String, Value>;
    fn check(&self) -> Result<(), BadSetting>;
    fn codecs(&self) -> Vec<&'static str>;
    fn is_portable(&self, input: &str) -> bool;
    fn needs(&self) -> Vec<Need>;
    fn cacheable(&self) -> bool;
    fn cost(&self, input: &str, size: u64) -> u64;
    fn grouping(&self) -> Grouping;
    fn folders(&self) -> &[String];
    fn group_of<'n>(&self, input: &'n str) -> Cow<'n, str>;
    fn membership(&self, input: &Input) -> Membership;
    fn names_in(&self, name: &str, bytes: &[u8]) -> Vec<String>;
    fn renames(&self, input: &Input) -> bool;
    fn list(&self, group: &Group<'_>) -> Listing;
    fn run(&self, cx: &mut Context<'_>) -> Result<(), Stop>;
    fn prepare(&self, cx: &mut Context<'_>, id: &str) -> Result<(), Stop>;
}

impl<S: Step> AnyStep for S {
    fn values(&self) -> BTreeMap<String, Value> {
        match serde_json::to_value(self) {
            Ok(Value::Object(fields)) => fields.into_iter().collect(),
            _ => panic!("the settings of {} must be a struct with named fields that JSON can hold", S::NAME),
        }
    }
    fn check(&self) -> Result<(), BadSetting> {
        Step::check(self)
    }
    fn codecs(&self) -> Vec<&'static str> {
        Step::codecs(self)
    }
    fn is_portable(&self, input: &str) -> bool {
        Step::is_portable(self, input)
    }
    fn needs(&self) -> Vec<Need> {
        Step::needs(self)
    }
    fn cacheable(&self) -> bool {
        Step::cacheable(self)
    }
    fn cost(&self, input: &str, size: u64) -> u64 {
        Step::cost(self, input, size)
    }
    fn grouping(&self) -> Grouping {
        Step::grouping(self)
    }
    fn folders(&self) -> &[String] {
        Step::folders(self)
    }
    fn group_of<'n>(&self, input: &'n str) -> Cow<'n, str> {
        Step::group_of(self, input)
    }
    fn membership(&self, input: &Input) -> Membership {
        Step::membership(self, input)
    }
    fn names_in(&self, name: &str, bytes: &[u8]) -> Vec<String> {
        Step::names_in(self, name, bytes)
    }
    fn renames(&self, input: &Input) -> bool {
        Step::renames(self, input)
    }
    fn list(&self, group: &Group<'_>) -> Listing {
        Step::list(self, group)
    }
    fn run(&self, cx: &mut Context<'_>) -> Result<(), Stop> {
        Step::run(self, cx)
    }
    fn prepare(&self, cx: &mut Context<'_>, id: &str) -> Result<(), Stop> {
        Step::prepare(self, cx, id)
    }
}

/// A kind of step, before it has settings.
#[derive(Clone, Copy)]
pub struct StepKind {
    pub name: &'static str,
    pub version: u32,
    pub per_input: &'static [&'static str],
    pub paths: &'static [&'static str],
    pub trials: bool,
    pub schema: fn() -> Option<Value>,
    pub default: fn() -> Arc<dyn AnyStep>,
    /// Reads settings from a RON struct.
    pub parse: fn(&ron::Options, &str) -> ron::error::SpannedResult<Arc<dyn AnyStep>>,
}

impl StepKind {
    pub fn of<S: Step>() -> Self {
        Self {
            name: S::NAME,
            version: S::VERSION,
            per_input: S::PER_INPUT,
            paths: S::PATHS,
            trials: S::TRIALS,
            schema: S::schema,
            default: || Arc::new(S::default()),
            parse: |options, text| Ok(Arc::new(options.from_str::<S>(text)?)),
        }
    }
}
