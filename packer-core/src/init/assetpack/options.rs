//! An object of the config, from which each option is taken as it is understood.
//!
//! Whatever is still in a `Table` when that is dropped becomes a loss. So an option that the import does not know, or
//! that has a value which it cannot use, is reported without anyone having to foresee it.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use serde_json::{Map, Value};

pub type Fields = Map<String, Value>;

/// What does not carry over, in words.
#[derive(Default)]
pub struct Losses(RefCell<BTreeSet<String>>);

impl Losses {
    pub fn add(&self, sentence: String) {
        self.0.borrow_mut().insert(sentence);
    }

    pub fn sentences(&self) -> Vec<String> {
        self.0.borrow().iter().cloned().collect()
    }
}

pub struct Table<'a> {
    /// Such as `compress.png`.
    path: String,
    fields: Fields,
    losses: &'a Losses,
}

impl<'a> Table<'a> {
    pub fn new(path: &str, fields: Fields, losses: &'a Losses) -> Self {
        Self { path: path.to_owned(), fields, losses }
    }

    pub fn losses(&self) -> &'a Losses {
        self.losses
    }

    fn path_of(&self, key: &str) -> String {
        if self.path.is_empty() { key.to_owned() } else { format!("{}.{key}", self.path) }
    }

    pub fn has_table(&self, key: &str) -> bool {
        self.fields.get(key).is_some_and(Value::is_object)
    }

    pub fn take(&mut self, key: &str) -> Option<Value> {
        self.fields.remove(key).filter(|value| !value.is_null())
    }

    /// Takes an option if `read` makes something of it.
    pub fn take_as<T>(&mut self, key: &str, read: impl FnOnce(&Value) -> Option<T>) -> Option<T> {
        let made = read(self.fields.get(key)?)?;
        self.fields.remove(key);
        Some(made)
    }

    /// Takes an option that has the only value which whypack has an equal of.
    pub fn allow(&mut self, key: &str, value: impl Into<Value>) {
        let allowed = value.into();
        self.take_as(key, |found| (*found == allowed).then_some(()));
    }

    pub fn flag(&mut self, key: &str) -> Option<bool> {
        self.take_as(key, Value::as_bool)
    }

    pub fn text(&mut self, key: &str) -> Option<String> {
        self.take_as(key, |value| value.as_str().map(str::to_owned))
    }

    /// One text counts as a list of one.
    pub fn texts(&mut self, key: &str) -> Option<Vec<String>> {
        self.take_as(key, |value| {
            let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            items.iter().map(|item| item.as_str().map(str::to_owned)).collect()
        })
    }

    pub fn whole(&mut self, key: &str, range: RangeInclusive<u32>) -> Option<u32> {
        self.take_as(key, |value| u32::try_from(value.as_u64()?).ok().filter(|number| range.contains(number)))
    }

    /// Takes an option that is one of some words, and gives the word that goes with it.
    pub fn choice(&mut self, key: &str, choices: &[(&str, &'static str)]) -> Option<&'static str> {
        self.take_as(key, |value| choices.iter().find(|(theirs, _)| value == theirs).map(|&(_, ours)| ours))
    }

    /// An object inside it, which is empty if there is none.
    pub fn table(&mut self, key: &str) -> Self {
        let fields = self.take_as(key, |value| value.as_object().cloned()).unwrap_or_default();
        Self::new(&self.path_of(key), fields, self.losses)
    }

    /// A list of objects inside it.
    pub fn tables(&mut self, key: &str) -> Vec<Self> {
        let objects = |value: &Value| value.as_array()?.iter().map(|item| item.as_object().cloned()).collect();
        let list: Vec<Fields> = self.take_as(key, objects).unwrap_or_default();
        let table = |(index, fields)| Self::new(&format!("{}[{index}]", self.path_of(key)), fields, self.losses);
        list.into_iter().enumerate().map(table).collect()
    }
}

impl Drop for Table<'_> {
    fn drop(&mut self) {
        for (key, value) in &self.fields {
            if !value.is_null() && value.as_object().is_none_or(|fields| !fields.is_empty()) {
                self.losses.add(format!("`{}: {value}` has no equal here, and is left out", self.path_of(key)));
            }
        }
    }
}

/// Lays `over` on `under`, object by object, as AssetPack merges options.
pub fn merge(under: &mut Value, over: &Value) {
    match (under, over) {
        (Value::Object(under), Value::Object(over)) => {
            for (key, value) in over {
                merge(under.entry(key).or_insert(Value::Null), value);
            }
        }
        (under, over) => *under = over.clone(),
    }
}
