//! A report, read as a user's script would: as plain JSON.

use std::ops::Deref;

use serde_json::Value;

#[derive(Debug)]
pub struct Report(pub Value);

impl Deref for Report {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.0
    }
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// A field of each.
pub fn texts<'a>(values: impl IntoIterator<Item = &'a Value>, field: &str) -> Vec<&'a str> {
    values.into_iter().map(|value| value[field].as_str().unwrap()).collect()
}

impl Report {
    /// The ids with this status, sorted.
    pub fn having(&self, status: &str) -> Vec<&str> {
        texts(items(&self["outputs"]).iter().filter(|output| output["status"] == status), "id")
    }

    /// The ids that are not fresh, sorted.
    pub fn changed(&self) -> Vec<&str> {
        texts(items(&self["outputs"]).iter().filter(|output| output["status"] != "fresh"), "id")
    }

    #[track_caller]
    pub fn output(&self, id: &str) -> &Value {
        let found = items(&self["outputs"]).iter().find(|output| output["id"] == id);
        found.unwrap_or_else(|| panic!("there is no output {id} in {}", self.0))
    }

    /// An output's reasons, each followed by those under it.
    #[track_caller]
    pub fn reasons(&self, id: &str) -> Vec<&Value> {
        fn walk(reasons: &Value) -> Vec<&Value> {
            items(reasons).iter().flat_map(|reason| [vec![reason], walk(&reason["because"])].concat()).collect()
        }
        walk(&self.output(id)["reasons"])
    }

    /// The kinds of `reasons`.
    #[track_caller]
    pub fn kinds(&self, id: &str) -> Vec<&str> {
        texts(self.reasons(id), "kind")
    }

    /// `hashed`, `decoded`, `ran`, `written` or `probes`.
    pub fn work(&self, count: &str) -> u64 {
        self["work"][count].as_u64().unwrap()
    }

    /// The codes of the diagnostics.
    pub fn codes(&self) -> Vec<&str> {
        texts(items(&self["diagnostics"]), "code")
    }
}
