//! Lists the panel's files, for the server to include.

use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=panel");
    let mut files = Vec::new();
    list(Path::new("panel"), "", &mut files);
    files.sort();
    let entry =
        |name| format!("({name:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/panel/\", {name:?}))),");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("panel.rs"), format!("[{}]", files.iter().map(entry).collect::<String>()))
        .expect("OUT_DIR is ours");
}

fn list(folder: &Path, prefix: &str, files: &mut Vec<String>) {
    for entry in fs::read_dir(folder).expect("the panel is part of the crate").flatten() {
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.path().is_dir() {
            list(&entry.path(), &format!("{name}/"), files);
        } else if [".html", ".css", ".js", ".svg"].iter().any(|end| name.ends_with(end)) {
            files.push(name);
        }
    }
}
