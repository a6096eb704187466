//! The library's modules point one way.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

const STAGES: [&str; 6] = ["project", "scan", "plan", "run", "explain", "publish"];

type Imports = BTreeMap<String, BTreeSet<String>>;

/// The first name of each path that starts at the crate's root, in a `use` with braces too.
fn named_in(code: &str) -> BTreeSet<String> {
    let first_name =
        |path: &str| path.trim_start().chars().take_while(|it| it.is_alphanumeric() || *it == '_').collect();
    let mut names = BTreeSet::new();
    for path in code.split("crate::").skip(1) {
        let Some(list) = path.strip_prefix('{') else {
            names.insert(first_name(path));
            continue;
        };
        names.extend(list.split(';').next().unwrap().split(',').map(first_name));
    }
    names
}

/// Without comments and tests.
fn code_in(path: &Path) -> String {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code_in(&entry.unwrap().path())).collect();
    }
    if path.extension().is_none_or(|it| it != "rs") || path.ends_with("tests.rs") {
        return String::new();
    }
    let text = fs::read_to_string(path).unwrap();
    let lines = text.split("#[cfg(test)]\nmod tests").next().unwrap().lines();
    lines.filter(|line| !line.trim_start().starts_with("//")).collect()
}

/// What each top-level module imports of the others.
fn imports() -> Imports {
    let mut imports = Imports::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap() {
        let path = entry.unwrap().path();
        imports.insert(path.file_stem().unwrap().display().to_string(), named_in(&code_in(&path)));
    }
    imports.remove("lib");
    let modules: BTreeSet<String> = imports.keys().cloned().collect();
    for (module, named) in &mut imports {
        named.retain(|name| name != module && modules.contains(name));
    }
    imports
}

#[test]
fn no_modules_import_each_other_by_any_way_round() {
    let mut left = imports();
    assert!(left["publish"].contains("plan"));
    while let Some(leaf) = left.keys().find(|module| left[*module].iter().all(|it| !left.contains_key(it))).cloned() {
        left.remove(&leaf);
    }
    assert!(left.is_empty(), "these are in a cycle, or import one: {:?}", left.keys());
}

#[test]
fn no_stage_imports_a_later_one() {
    let imports = imports();
    for (index, stage) in STAGES.iter().enumerate() {
        for later in &STAGES[index + 1..] {
            assert!(!imports[*stage].contains(*later), "{stage} imports {later}");
        }
    }
}
