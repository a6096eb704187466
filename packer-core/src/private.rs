//! Keeps paths of this machine and credentials out of the files that are made to be passed around. What may hold one
//! is replaced by a short hash, which still tells whether two are the same.

use serde_json::Value;

use crate::hash::Hash;
use crate::steps;

/// How far a step's settings are known to be harmless.
#[derive(Clone, Copy, PartialEq)]
pub enum Trust {
    /// They are about pictures, sounds and names, and only an address or an absolute path is hidden.
    BuiltIn,
    /// They may be a program's arguments or environment, and all text is hidden.
    Unknown,
}

impl Trust {
    pub fn in_step(name: &str) -> Self {
        let is_harmless = steps::built_in().iter().any(|kind| kind.name == name && kind.trials);
        if is_harmless { Self::BuiltIn } else { Self::Unknown }
    }
}

fn is_absolute(text: &str) -> bool {
    let has_drive = matches!(text.as_bytes(), [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic());
    has_drive || text.starts_with(['/', '\\', '~'])
}

fn has_text(value: &Value, that: &dyn Fn(&str) -> bool) -> bool {
    match value {
        Value::String(text) => that(text),
        Value::Array(items) => items.iter().any(|item| has_text(item, that)),
        Value::Object(map) => map.iter().any(|(key, item)| that(key) || has_text(item, that)),
        _ => false,
    }
}

pub fn setting(value: Value, trust: Trust) -> Value {
    let is_private = |text: &str| trust == Trust::Unknown || is_absolute(text) || text.contains("://");
    if has_text(&value, &is_private) {
        return format!("hidden {:.8}", Hash::of(value.to_string().as_bytes())).into();
    }
    value
}

/// A program that is named by an absolute path goes by its file's name.
pub fn name(path: &str) -> &str {
    if is_absolute(path) { path.rsplit(['/', '\\']).next().unwrap_or_default() } else { path }
}

#[test]
fn only_what_may_be_private_is_hidden() {
    use serde_json::json;
    let is_kept = |value: Value, trust| setting(value.clone(), trust) == value;
    for value in [json!([["a", {"url": "https://me:pw@host"}]]), json!("C:\\art"), json!(["/home/me"])] {
        assert!(!is_kept(value, Trust::BuiltIn));
    }
    assert!(is_kept(json!({"Ktx2": "Bc7"}), Trust::BuiltIn) && is_kept(json!([4, true]), Trust::Unknown));
    assert!(!is_kept(json!({"TOKEN": 1234}), Trust::Unknown));
    assert_eq!(["/opt/bin/tool", "D:\\bin\\tool", "tools/tool"].map(name), ["tool", "tool", "tools/tool"]);
}
