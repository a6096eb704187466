//! The value of an AssetPack config, as JSON, with each pipe as `{"name": …, "options": …}`.
//!
//! A config is a program. Nearly all are only imports, constants and calls of AssetPack's own pipes, which `reader`
//! works out without running anything. Any other is given to Node.js, once the caller has been told.

mod factories;
mod node;
mod reader;
mod tokens;

use std::path::Path;

use serde_json::Value;

use super::options::Fields;
use crate::media::{refuse_placeholder, text};
use crate::{Diagnostic, Event, Options, disk};

/// The largest config, in bytes.
const MOST_BYTES: u64 = 1 << 20;

pub struct Config {
    pub fields: Fields,
    pub warnings: Vec<Diagnostic>,
}

/// What keeps a config from being read without running it.
#[derive(Debug)]
struct Obstacle {
    line: usize,
    /// Such as "`process`".
    what: String,
}

pub fn too_old() -> Diagnostic {
    Diagnostic::error("bad_config", "it is for an AssetPack before 1.0, whose `plugins` cannot be imported")
        .with_help("move it to `pipes`, or name the source folder, as in `whypack init raw-assets`, to start afresh")
}

pub fn load(root: &Path, name: &str, options: &Options) -> Result<Config, Diagnostic> {
    let path = root.join(name);
    let bytes = disk::read(&path, MOST_BYTES).map_err(|cause| Diagnostic::io("read", &path, &cause))?;
    let source = refuse_placeholder(&bytes).and_then(|()| text::decode(&bytes))?;
    let mut warnings = Vec::new();
    let value = match reader::read(&source) {
        Ok(value) => value,
        Err(_) if source.contains("@assetpack/plugin-") && !source.contains("@assetpack/core/") => {
            return Err(too_old());
        }
        Err(Obstacle { line, what }) => {
            let because = format!("line {line} has {what}");
            let value = node::run(root, name, &because, options, || {
                options.tell(|| Event::RunningConfig { file: name.to_owned(), because: because.clone() });
            })?;
            let message =
                format!("it was run with Node.js, since {because}, and the project file has this run's values");
            let help = "if it gives others for a release, put those in a profile";
            warnings.push(Diagnostic::warning("config_run", message).with_path(name).with_help(help));
            value
        }
    };
    match value {
        Value::Object(fields) => Ok(Config { fields, warnings }),
        _ => Err(Diagnostic::error("bad_config", "it exports no object")
            .with_help("it should end in `export default { entry, output, pipes }`")),
    }
}
