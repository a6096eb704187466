//! What `package.json` tells of a config that is not at its usual path.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;

use super::from_root;
use crate::media::text;
use crate::{Diagnostic, disk};

const FILE: &str = "package.json";
const MOST_BYTES: u64 = 16 << 20;

fn read(root: &Path) -> Option<Value> {
    let bytes = disk::read(&root.join(FILE), MOST_BYTES).ok()?;
    serde_json::from_str(&text::decode(&bytes).ok()?).ok()
}

/// The config that the scripts give to `assetpack`, if it is there and they give no other.
pub fn scripted_config(root: &Path) -> Option<String> {
    let package = read(root)?;
    let scripts = package["scripts"].as_object()?.values().filter_map(Value::as_str);
    let commands = scripts.flat_map(|script| script.split(['&', '|', ';']));
    let mut configs = BTreeSet::from_iter(commands.filter_map(config_argument).map(|path| from_root(root, path)));
    let config = configs.pop_first()?;
    (configs.is_empty() && root.join(&config).is_file()).then_some(config)
}

fn config_argument(command: &str) -> Option<&str> {
    let words = command.split([' ', '=', '"', '\'']).filter(|word| !word.is_empty());
    let arguments = words.skip_while(|&word| word != "assetpack");
    arguments.skip_while(|&word| !matches!(word, "-c" | "--config")).nth(1)
}

/// For a game that depends on AssetPack, when no config was found. PixiJS's template has it inside a Vite plug-in.
pub fn config_not_found(root: &Path) -> Option<Diagnostic> {
    let package = read(root)?;
    let lists = ["dependencies", "devDependencies"].into_iter().filter_map(|list| package[list].as_object());
    let name = lists.flat_map(|list| list.keys()).find(|name| name.starts_with("@assetpack/"))?;
    let message = format!("it has `{name}`, but no config was imported, so the game will not find the same names");
    let help = "copy the config to `.assetpack.js`, with its `output`, then delete whypack.ron and start again";
    Some(Diagnostic::warning("not_imported", message).with_path(FILE).with_help(help))
}
