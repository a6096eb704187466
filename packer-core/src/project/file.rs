//! The top level of the project file, and the changes that a profile and `--set` make to it.

use std::path::Path;
use std::time::Duration;

use super::block::Changes;
use super::settings::has_setting;
use super::syntax::{Document, Node};
use super::{Block, Budget, Choices, FILE_NAME, Project, Takers, exports, graph, unknown_block};
use crate::glob::Pattern;
use crate::hash::{Digest, Hash};
use crate::media::text;
use crate::store::Address;
use crate::units::{parse_age, parse_size};
use crate::{Diagnostic, disk, names};

/// The largest project file, in bytes.
const MOST_BYTES: u64 = 4 << 20;

const FIELDS: &[&str] =
    &["source", "output", "blocks", "profiles", "cache", "remote", "tags", "ignore", "exports", "displace", "budgets"];

pub fn read(root: &Path, choices: Choices<'_>) -> Result<Project, Vec<Diagnostic>> {
    let path = root.join(FILE_NAME);
    let bytes = disk::read(&path, MOST_BYTES).map_err(|cause| vec![Diagnostic::io("read", &path, &cause)])?;
    let text = crate::media::refuse_placeholder(&bytes).and_then(|()| text::decode(&bytes));
    let text = text.map_err(|error| vec![Diagnostic::from(error).with_path(FILE_NAME)])?;
    let document = Document::new(text).map_err(|error| vec![error])?;
    let mut errors = Vec::new();
    let project = top(root, document.root(), choices, &mut errors).map_err(|error| errors.push(error));
    let project = project.map(|project| Project { outline: outline(&bytes, choices), ..project });
    if errors.is_empty() {
        errors = document.stray_backslashes();
    }
    project.ok().filter(|_| errors.is_empty()).ok_or(errors)
}

fn outline(file: &[u8], choices: Choices) -> Hash {
    let mut digest = Digest::new("project");
    digest.bytes(file).text(&format!("{:?}", (choices.profile, choices.sets, choices.trials)));
    digest.finish()
}

type Pairs<'a> = Vec<(Node<'a>, Node<'a>)>;

/// A mistake inside one block goes to `errors`, so that the other blocks are read too.
fn top(root: &Path, node: Node, choices: Choices, errors: &mut Vec<Diagnostic>) -> Result<Project, Diagnostic> {
    let fields = node.fields("the project", Some(FIELDS))?;
    let field = |name: &str| fields.iter().find(|(key, _)| key.text == name).map(|&(_, value)| value);
    let entries = |name: &str| field(name).map_or(Ok(Vec::new()), Node::entries);
    let folder = |name: &str, default: &str| field(name).map_or(Ok(default.to_owned()), Node::path);

    let written = entries("blocks")?;
    let names = written.iter().map(|&(key, _)| block_name(key)).collect::<Result<Vec<_>, _>>()?;
    let profiles = read_profiles(entries("profiles")?, &names, choices.profile)?;
    let sets = read_sets(choices, &names)?;
    let strips_tags = field("tags").map_or(Ok(false), Node::parse)?;
    let ignored = &read_globs(field("ignore"))?;
    let mut blocks = Vec::new();
    for (name, &(key, body)) in names.iter().zip(&written) {
        let mut changes = Changes { strips_tags, ignored, profiles: Vec::new(), sets: Vec::new() };
        for (profile, entries) in &profiles {
            for wanted in ["*", name] {
                let chosen = choices.profile == Some(profile);
                let found = entries.iter().filter(|(block, _)| block == wanted);
                changes.profiles.extend(found.map(|&(_, node)| (&**profile, chosen, wanted == "*", node)));
            }
        }
        changes.sets.extend(sets.iter().filter(|(block, _)| block == name).map(|&(_, set)| set));
        match Block::read(name, key, body, choices.steps, changes) {
            Ok(block) => blocks.push(block),
            Err(error) => errors.push(error),
        }
    }
    let mut warnings = Vec::new();
    if errors.is_empty() {
        check_wildcards(&profiles, choices)?;
        blocks = graph::order(blocks, &mut warnings)?;
    }
    let (max_size, max_age) = read_cache(field("cache"))?;
    let state = root.join(".whypack");
    Ok(Project {
        root: root.to_owned(),
        source: root.join(folder("source", "assets")?),
        output: root.join(folder("output", "dist")?),
        store: choices.store.map_or_else(|| state.join("store"), Path::to_owned),
        state,
        takers: Takers::new(&blocks),
        blocks,
        profiles: profiles.iter().map(|(name, _)| name.clone()).collect(),
        max_size,
        max_age,
        remote: field("remote").map(read_remote).transpose()?,
        exports: exports::read(root, entries("exports")?)?,
        displaces: field("displace").map_or(Ok(false), Node::parse)?,
        budgets: entries("budgets")?.into_iter().map(read_budget).collect::<Result<_, _>>()?,
        warnings,
        outline: Hash::default(),
    })
}

fn read_globs(list: Option<Node>) -> Result<Vec<Pattern>, Diagnostic> {
    let read = |glob: Node| Pattern::new(&glob.path()?).map_err(|error| glob.mark(error));
    list.map_or(Ok(Vec::new()), Node::items)?.into_iter().map(read).collect()
}

fn read_budget((glob, size): (Node, Node)) -> Result<Budget, Diagnostic> {
    let ids = Pattern::new(&glob.path()?).map_err(|error| glob.mark(error))?;
    let most =
        parse_size(&size.parse::<String>()?).map_err(|cause| size.mark(Diagnostic::error("bad_setting", cause)))?;
    Ok(Budget { ids, most, spot: glob.spot() })
}

fn block_name(key: Node) -> Result<String, Diagnostic> {
    let name = names::normal(&key.parse::<String>()?).into_owned();
    let odd = name.contains(|c: char| "/:@=*".contains(c) || c.is_control()) || name.starts_with('.');
    if odd || names::unsafe_because(&name).is_some() {
        let error = Diagnostic::error("bad_name", format!("{name:?} cannot name a block"));
        return Err(key.mark(error.with_help("it names files too: use letters, digits, `-` and `_`")));
    }
    Ok(name)
}

/// Each profile, with its settings for each block or for `*`.
type Profiles<'a> = Vec<(String, Vec<(String, Node<'a>)>)>;

fn read_profiles<'a>(written: Pairs<'a>, blocks: &[String], chosen: Option<&str>) -> Result<Profiles<'a>, Diagnostic> {
    let mut profiles = Vec::new();
    for (profile, body) in written {
        let mut entries = Vec::new();
        for (key, settings) in body.entries()? {
            let block = names::normal(&key.parse::<String>()?).into_owned();
            if block != "*" && !blocks.contains(&block) {
                return Err(key.mark(unknown_block(&block, blocks.iter().map(String::as_str))));
            }
            entries.push((block, settings));
        }
        profiles.push((profile.parse::<String>()?, entries));
    }
    let known = profiles.iter().map(|(name, _)| name.as_str());
    match chosen.filter(|chosen| !known.clone().any(|name| name == *chosen)) {
        Some(name) => Err(Diagnostic::error("unknown_profile", format!("there is no profile named `{name}`"))
            .with_help("add it to `profiles` in the project file")
            .suggest(name, "profiles", known)),
        None => Ok(profiles),
    }
}

/// A setting under `*` applies where it can, so a misspelt one would otherwise do nothing in silence.
fn check_wildcards(profiles: &Profiles, choices: Choices) -> Result<(), Diagnostic> {
    for (_, node) in profiles.iter().flat_map(|(_, entries)| entries).filter(|(block, _)| block == "*") {
        for (name, _) in node.fields("", None)? {
            if !choices.steps.iter().any(|kind| has_setting(kind, name.text)) {
                let known: Vec<_> =
                    choices.steps.iter().flat_map(|kind| (kind.default)().values().into_keys()).collect();
                let error = Diagnostic::error("unknown_setting", format!("no step has a setting `{}`", name.text));
                return Err(name.mark(error.suggest(name.text, "settings", known.iter().map(String::as_str))));
            }
        }
    }
    Ok(())
}

/// A block's name, and the setting, the value and whether it is a trial.
type Set<'a> = (String, (&'a str, &'a str, bool));

fn read_sets<'a>(choices: Choices<'a>, blocks: &[String]) -> Result<Vec<Set<'a>>, Diagnostic> {
    let read = |text: &'a str, trial| {
        let parts = text.split_once('=').and_then(|(name, value)| Some((name.rsplit_once('.')?, value)));
        let ((block, setting), value) = parts.ok_or_else(|| {
            Diagnostic::error("bad_setting", format!("`{text}` is not in the form BLOCK.SETTING=VALUE"))
                .with_help("for instance: --set units.padding=4")
        })?;
        let block = names::normal(block.trim()).into_owned();
        if !blocks.contains(&block) {
            return Err(unknown_block(&block, blocks.iter().map(String::as_str)));
        }
        Ok((block, (setting.trim(), value.trim(), trial)))
    };
    choices
        .sets
        .iter()
        .map(|text| read(text, false))
        .chain(choices.trials.iter().map(|text| read(text, true)))
        .collect()
}

/// An error does not quote the line, which may hold a password.
fn read_remote(node: Node) -> Result<String, Diagnostic> {
    let url = node.parse::<String>()?;
    Address::check_in_project(&url).map(|()| url).map_err(|error| error.with_path(FILE_NAME))
}

fn read_cache(node: Option<Node>) -> Result<(u64, Duration), Diagnostic> {
    let mut size = 500_000_000;
    let mut age = Duration::from_secs(30 * 86_400);
    for (name, value) in node.map_or(Ok(Vec::new()), |node| node.fields("`cache`", Some(&["max_size", "max_age"])))? {
        let text = value.parse::<String>()?;
        let bad = |cause| value.mark(Diagnostic::error("bad_setting", cause));
        match name.text {
            "max_size" => size = parse_size(&text).map_err(bad)?,
            _ => age = parse_age(&text).map_err(bad)?,
        }
    }
    Ok((size, age))
}
