use std::any::Any;
use std::sync::Arc;

use super::{About, Settings, Step};
use crate::content::{Content, Made};
use crate::hash::{Digest, Hash};
use crate::source::Source;

/// A source, or an output of another block, as a step sees it. Only an action can read its bytes.
#[derive(Clone)]
pub struct Input {
    pub(crate) name: Arc<str>,
    /// The length of the fixed start of the glob that matched it, or of its group's folder, with the last `/`.
    pub(crate) base: usize,
    /// The settings of its group, if that is a folder with settings of its own.
    pub(crate) folder_settings: Option<Arc<Settings>>,
    pub(crate) settings: Arc<Settings>,
    pub(crate) origin: Origin,
}

#[derive(Clone)]
pub(crate) enum Origin {
    Source(Arc<Source>),
    Block(usize, Value),
}

/// What is known of another block's output.
#[derive(Clone)]
pub(crate) enum Value {
    Made(Arc<Made>),
    /// It was not wanted, or this is a dry run.
    Pending,
    Failed,
}

impl Input {
    /// A source's path under the source folder, or an output's id.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The block's settings with this input's overrides.
    ///
    /// # Panics
    /// If `S` is not the block's step.
    pub fn settings<S: Step>(&self) -> &S {
        (&*self.settings.step as &dyn Any).downcast_ref().expect("an input belongs to the step that asks")
    }

    /// What it is. A source's kind is judged by its extension.
    pub fn about(&self) -> About {
        self.made().map_or_else(|| About::of_source(&self.name), |made| About::from_json(&made.about))
    }

    pub(crate) fn made(&self) -> Option<&Made> {
        if let Origin::Block(_, Value::Made(made)) = &self.origin { Some(made) } else { None }
    }

    /// Its bytes by reference, which are known for every input of a step that is running.
    pub(crate) fn content(&self) -> Content {
        match &self.origin {
            Origin::Source(source) => source.content(),
            Origin::Block(..) => self.made().map(|made| made.content.clone()).unwrap_or_default(),
        }
    }

    pub(crate) fn size(&self) -> u64 {
        self.made().map_or_else(|| self.content().size, |made| made.content.size)
    }

    /// Stands for its bytes, and for what is said about them.
    pub(crate) fn fingerprint(&self) -> Hash {
        match (&self.origin, self.made()) {
            (Origin::Source(source), _) => source.content().hash,
            (_, Some(made)) => Digest::new("output").hash(made.content.hash).text(&made.about).finish(),
            (_, None) => Hash::default(),
        }
    }

    pub(crate) fn platform(&self) -> Option<&'static str> {
        self.settings.platform_for(&self.name)
    }

    pub(crate) fn upstream(&self) -> Option<usize> {
        if let Origin::Block(block, _) = self.origin { Some(block) } else { None }
    }
}
