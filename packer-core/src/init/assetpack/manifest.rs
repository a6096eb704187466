//! The last block: the manifest, which also gives the hashed names.

use std::path::Path;

use serde_json::Value;

use super::draft::{Block, Export, ProjectFile, Settings};
use super::makers::Maker;
use super::options::{Fields, Table};
use super::pipes::{self, Pipes};
use super::tagged::Tagged;
use super::tree::Given;
use super::{from_root, globs};
use crate::glob::Pattern;
use crate::init::layout::{list, quoted};
use crate::names;

pub fn add(root: &Path, file: &mut ProjectFile, pipes: &Pipes, tagged: &Tagged, makers: &[Maker]) {
    let is_hashed = pipes.table(pipes::HASH).is_some();
    let mut table = match pipes.table(pipes::MANIFEST) {
        Some(table) => table,
        // Nothing could find a hashed file without one.
        None if is_hashed => Table::new("", Default::default(), pipes.losses),
        None => return,
    };
    let path = path_of(root, &file.output, &table.text("output").unwrap_or_else(|| "manifest.json".to_owned()));
    let name = own_name(file, &path).unwrap_or_else(|| {
        // A source of that name, such as a web app's, would be an output of that name.
        let is_free = |name: &&str| !root.join(&file.source).join(format!("{name}.json")).exists();
        let name = Some("manifest").filter(is_free).unwrap_or("assets-manifest");
        file.export = Some(Export { id: format!("{name}.json"), path });
        name.to_owned()
    });
    let inputs = file.blocks.iter().map(|block| format!("@{}", block.name)).collect();
    let mut block =
        Block::new(&name, "Manifest", settings(&mut table, tagged).with("hash", is_hashed, "false"), inputs);
    block.set_for(&outputs_with(tagged, "mIgnore", makers), Settings::default().with("listed", false, "true"));
    if is_hashed {
        block.set_for(&outputs_with(tagged, "copy", makers), Settings::default().with("keep_name", true, "false"));
        file.blocks.iter_mut().for_each(|block| block.publish = false);
    }
    file.blocks.push(block.about(match is_hashed {
        true => "A bundle for each folder that is tagged {m}. It publishes the blocks above, under hashed names.",
        false => "A bundle for each folder that is tagged {m}.",
    }));
}

/// From the project's folder. AssetPack puts a bare name in the output folder.
fn path_of(root: &Path, output: &str, written: &str) -> String {
    let is_bare = !written.trim_start_matches("./").contains(['/', '\\']);
    from_root(root, &if is_bare { format!("{output}/{written}") } else { written.to_owned() })
}

/// The name of a block whose manifest is at this path, if there can be one.
fn own_name(file: &ProjectFile, path: &str) -> Option<String> {
    let name = path.strip_prefix(&file.output)?.strip_prefix('/')?.strip_suffix(".json")?;
    let is_plain = !name.contains(|c: char| "/:@=*{".contains(c) || c.is_control()) && !name.starts_with('.');
    let is_free = file.blocks.iter().all(|block| block.name != name);
    (is_plain && is_free && names::unsafe_because(name).is_none()).then(|| name.to_owned())
}

fn settings(table: &mut Table, tagged: &Tagged) -> Settings {
    // Either form's fields are among those that `tag_data` writes.
    table.flag("legacyMetaDataOutput");
    table.allow("includeFileSizes", false);
    let aliases: &[&str] = match (table.flag("createShortcuts"), table.flag("trimExtensions")) {
        (Some(true), Some(true)) => &["PathStem", "Name", "Stem"],
        (Some(true), _) => &["Name"],
        (_, Some(true)) => &["PathStem"],
        _ => &[],
    };
    let bundles = std::iter::once("{m}").chain(tagged.given("m").iter().map(|given| &*given.glob));
    let names = table.choice("nameStyle", &[("short", "Short"), ("relative", "Path")]);
    let has_data = table.flag("includeMetaData") != Some(false);
    let data = tagged.data.iter().filter(|_| has_data).map(|(glob, data)| format!("({}, {})", quoted(glob), map(data)));
    Settings::default()
        .with("bundles", list(bundles.map(quoted)), "[]")
        .with("bundle_names", names.unwrap_or("Short"), "Short")
        .with("aliases", list(aliases), "[]")
        .with("tag_data", has_data, "false")
        .with("data", list(data), "[]")
}

/// A JSON object in RON.
fn map(fields: &Fields) -> String {
    let entries = fields.iter().map(|(key, field)| format!("{}: {}", quoted(key), value(field)));
    format!("{{{}}}", Vec::from_iter(entries).join(", "))
}

fn value(json: &Value) -> String {
    match json {
        Value::Null => "None".to_owned(),
        Value::Bool(_) | Value::Number(_) => json.to_string(),
        Value::String(text) => quoted(text),
        Value::Array(items) => list(items.iter().map(value)),
        Value::Object(fields) => map(fields),
    }
}

/// Globs of the ids that are made from the files with a tag.
///
/// An id does not tell its source: `a.webp` may be of `a.png` or of `a.jpg`. So a glob that would take another source's
/// id is not used, and the ids that no glob takes are listed.
fn outputs_with(tagged: &Tagged, tag: &str, makers: &[Maker]) -> Vec<String> {
    let mut outputs = vec![format!("{{{tag}}}")];
    if tagged.given(tag).is_empty() {
        return outputs;
    }
    let files = globs::set(&tagged.globs(tag));
    let folders = globs::set(&tagged.of_folders(tag));
    let has_tag = |maker: &&Maker| match maker.is_atlas() {
        true => folders.covers(&format!("{}/", maker.path)),
        false => files.matching(maker.path).next().is_some(),
    };
    let (with_tag, without): (Vec<&Maker>, Vec<&Maker>) = makers.iter().partition(has_tag);
    let wanted = Vec::from_iter(with_tag.iter().flat_map(|maker| maker.ids()));
    let others = Vec::from_iter(without.iter().flat_map(|maker| maker.ids()));
    for glob in tagged.given(tag).iter().flat_map(id_globs) {
        let Ok(pattern) = Pattern::new(&glob) else { continue };
        let takes_any = |ids: &[String]| ids.iter().any(|id| pattern.matches(id));
        if (pattern.is_a_rule() || takes_any(&wanted)) && !takes_any(&others) {
            outputs.push(glob);
        }
    }
    let chosen = globs::set(&outputs);
    for maker in with_tag {
        let missed = maker.ids().into_iter().filter(|id| chosen.matching_tagged(id, maker.path).next().is_none());
        outputs.extend(missed.map(|id| globs::literal(&id)));
    }
    outputs
}

/// Globs that may take the ids of what one of the config's takes. An id may end in a scale and another extension.
fn id_globs(given: &Given) -> Vec<String> {
    let glob = globs::without_tags(&given.glob);
    let mut ids = Vec::new();
    if given.is_for_folders {
        ids.push(globs::contents(&glob));
        // The folder may be an atlas.
        ids.push(if glob.ends_with('*') { glob.clone() } else { format!("{glob}[.@]*") });
    }
    if given.is_for_files && !glob.contains("*.") {
        ids.push(globs::with_ending(&glob, "[.@]*"));
    } else if given.is_for_files {
        let conversions: [(&[&str], &str); 4] = [
            (&["png", "jpg", "jpeg"], ".webp"),
            (&crate::names::SOUND_EXTENSIONS, ".{ogg,mp3}"),
            (&["ttf", "otf"], ".woff2"),
            (&["json5"], ".json"),
        ];
        let converted = conversions.iter().filter(|(from, _)| globs::narrowed(&glob, from).is_some());
        ids.extend(converted.map(|(_, ending)| globs::with_ending(&glob, ending)));
        ids.push(glob);
    }
    ids
}
