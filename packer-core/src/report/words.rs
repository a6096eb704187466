//! Reasons and statuses in words. Every front end takes them from here.

use std::fmt::{self, Display, Formatter};

use serde_json::Value;

use super::{Reason, Status};

/// The alternate form, `{:#}`, adds hashes and where a setting comes from.
impl Display for Reason {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::InputAdded { path: new, renamed_from: Some(old) }
            | Self::InputRemoved { path: old, renamed_to: Some(new) } => write!(f, "{old} was renamed to {new}"),
            Self::CacheHit { remote: false } => write!(f, "in the cache"),
            Self::CacheHit { remote: true } => write!(f, "in the remote cache"),
            Self::InputChanged { path, old, new } if f.alternate() => {
                write!(f, "{path} changed ({old:.4}… → {new:.4}…)")
            }
            Self::InputChanged { path, .. } => write!(f, "{path} changed"),
            Self::InputAdded { path, .. } => write!(f, "{path} was added"),
            Self::InputRemoved { path, .. } => write!(f, "{path} was removed"),
            Self::ConfigChanged { old, new, origin, .. } if origin == "project file" => match new.as_str() {
                Some(block) => write!(f, "the block `{block}` was added"),
                None => write!(f, "the block `{}` was removed", old.as_str().unwrap_or_default()),
            },
            Self::ConfigChanged { setting, old, new, origin } => {
                write!(f, "{setting} {} → {}", value_in_words(old), value_in_words(new))?;
                if f.alternate() || !origin.starts_with("block") { write!(f, " ({origin})") } else { Ok(()) }
            }
            Self::ContractChanged { old, new } if old.is_empty() => write!(f, "whypack now uses {new}"),
            Self::ContractChanged { old, new } if new.is_empty() => write!(f, "whypack no longer uses {old}"),
            Self::ContractChanged { old, new } => write!(f, "whypack changed: {old} → {new}"),
            Self::DependencyChanged { id, .. } => write!(f, "{id} changed"),
            Self::DependencyFailed { id, .. } => write!(f, "{id} failed"),
            Self::ResultDiffers { action, asset, old, new, .. } => {
                write!(f, "the action `{action}` on {asset} gave other bytes for one recipe ({old} → {new})")
            }
            Self::CacheMissing {} => write!(f, "not in the cache"),
            Self::CacheInvalid {} => write!(f, "the cache was damaged"),
            Self::RemoteFailed {} => write!(f, "the remote cache failed"),
            Self::OutputOutdated {} => write!(f, "last written by a build that left no record"),
            Self::OutputMissing {} => write!(f, "missing from the output folder"),
            Self::OutputModified {} => write!(f, "modified in the output folder"),
            Self::Forced { by } => write!(f, "forced by {by}"),
            Self::Uncacheable {} => write!(f, "its block is never cached"),
        }
    }
}

impl Display for Status {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Failed => "failed",
            Self::Built => "built",
            Self::Pending => "pending",
            Self::Restored => "restored",
            Self::Removed => "removed",
            Self::Fresh => "fresh",
        })
    }
}

/// A setting's value, much as the project file spells it.
pub fn value_in_words(value: &Value) -> String {
    let variant = |name: &str| name.starts_with(char::is_uppercase) && name.chars().all(char::is_alphanumeric);
    let entry = |(key, value): (&String, &Value)| format!("{key:?}: {}", value_in_words(value));
    match value {
        Value::Null => "None".to_owned(),
        Value::String(name) if variant(name) => name.clone(),
        Value::Array(items) => format!("[{}]", items.iter().map(value_in_words).collect::<Vec<_>>().join(", ")),
        Value::Object(map) => match map.iter().next() {
            Some((name, inner)) if map.len() == 1 && variant(name) && name != &name.to_uppercase() => {
                format!("{name}({})", value_in_words(inner))
            }
            _ => format!("{{{}}}", map.iter().map(entry).collect::<Vec<_>>().join(", ")),
        },
        _ => value.to_string(),
    }
}
