//! The action that gives a sheet or a manifest. Writing one costs no more than keying it would, so a step writes the
//! text first, and the text is the recipe.

use serde::Serialize;
use serde_json::Value;

use crate::Diagnostic;
use crate::hash::Hash;
use crate::step::{Action, Job};

#[derive(Serialize)]
pub struct Text<'a> {
    /// An object of the settings that shaped it, for explaining a change.
    #[serde(flatten)]
    settings: &'a Value,
    text_hash: String,
    #[serde(skip)]
    text: &'a str,
}

impl<'a> Text<'a> {
    pub fn new(text: &'a str, settings: &'a Value) -> Self {
        Self { settings, text_hash: Hash::of(text.as_bytes()).to_string(), text }
    }
}

impl Action for Text<'_> {
    const NAME: &'static str = "text";
    type Facts = ();

    fn run(&self, job: &mut Job) -> Result<(), Diagnostic> {
        job.emit(self.text.as_bytes());
        Ok(())
    }
}

/// Write the keys of a `json!` in sorted order, since a Cargo feature decides whether it sorts them.
pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("maps with text keys are JSON")
}

/// A relative path as a URL. Only what would change its meaning is escaped: browsers see to the rest.
pub fn url(path: &str) -> String {
    let mut url = String::with_capacity(path.len());
    for (at, c) in path.char_indices() {
        // Browsers drop spaces at either end, and PixiJS expands braces.
        if "%#?:{}".contains(c) || c.is_ascii_control() || (c == ' ' && (at == 0 || at + 1 == path.len())) {
            url += &format!("%{:02X}", c as u32);
        } else {
            url.push(c);
        }
    }
    url
}

#[test]
fn a_url_means_the_path_and_nothing_else() {
    assert_eq!(url(" a:b/100% #1?{x}\t é.png"), "%20a%3Ab/100%25 %231%3F%7Bx%7D%09 é.png");
}
