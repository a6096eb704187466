//! What a name may be, so that it stays inside its folder and means one file on every platform.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The name in Unicode NFC.
pub fn normal(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { name.into() } else { name.nfc().collect::<String>().into() }
}

/// What is left of a name on a file system that ignores letter case and Unicode form.
pub fn folded(name: &str) -> String {
    if name.is_ascii() { name.to_ascii_lowercase() } else { name.to_uppercase().to_lowercase().nfc().collect() }
}

/// Why a name cannot be a path under a folder, if it cannot.
pub fn unsafe_because(name: &str) -> Option<&'static str> {
    if name.contains(['\\', '\0']) {
        return Some("it holds a backslash or a null");
    }
    if name.split('/').any(|part| matches!(part, "" | "." | "..")) {
        return Some("it is not a plain relative path");
    }
    if crate::platform::WINDOWS && unportable_because(name).is_some() {
        return Some("Windows cannot hold it");
    }
    let own = name.get(..8).is_some_and(|start| start.eq_ignore_ascii_case(".whypack"));
    own.then_some("names that start with `.whypack` are whypack's own")
}

/// Why Windows cannot hold a name, if it cannot.
pub fn unportable_because(name: &str) -> Option<String> {
    if let Some(bad) = name.chars().find(|c| "<>:\"|?*".contains(*c) || *c < ' ') {
        return Some(format!("it holds {bad:?}"));
    }
    name.split('/').find_map(|part| {
        let device = match part.split('.').next().unwrap_or(part).trim_end().as_bytes() {
            stem @ [_, _, _] => [b"con", b"prn", b"aux", b"nul"].iter().any(|it| stem.eq_ignore_ascii_case(*it)),
            [stem @ .., b'1'..=b'9'] => [b"com", b"lpt"].iter().any(|it| stem.eq_ignore_ascii_case(*it)),
            _ => false,
        };
        let end = part.ends_with(['.', ' ']).then(|| format!("`{part}` ends with a dot or a space"));
        device.then(|| format!("`{part}` is the name of a device")).or(end)
    })
}

/// The name without its extension, and the extension without its dot.
pub fn split_extension(name: &str) -> (&str, &str) {
    // A no-op build asks this several times of every source, and for so few bytes a plain loop beats `rsplit_once`.
    let bytes = name.as_bytes();
    match bytes.iter().rposition(|&byte| byte == b'.' || byte == b'/') {
        Some(dot) if bytes[dot] == b'.' && dot > 0 && bytes[dot - 1] != b'/' => (&name[..dot], &name[dot + 1..]),
        _ => (name, ""),
    }
}

/// Hidden files, and what editors and systems leave beside the real ones.
pub fn is_litter(file: &str) -> bool {
    const NAMES: [&str; 5] = ["thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "icon\r"];
    const EXTENSIONS: [&str; 7] = ["tmp", "swp", "bak", "orig", "crdownload", "part", "blend1"];
    let own = split_extension(file).1;
    file.starts_with('.')
        || file.starts_with("~$")
        || file.ends_with('~')
        || (file.starts_with('#') && file.ends_with('#'))
        || NAMES.iter().any(|name| file.eq_ignore_ascii_case(name))
        || EXTENSIONS.iter().any(|extension| own.eq_ignore_ascii_case(extension))
}

/// The extensions of the sounds that whypack reads.
pub const SOUND_EXTENSIONS: [&str; 10] = ["wav", "aif", "aiff", "aifc", "flac", "ogg", "oga", "opus", "mp3", "mp2"];

/// Whether a file's extension is that of an image or a sound.
pub fn is_art(name: &str) -> bool {
    const IMAGES: &[&str] =
        &["png", "apng", "jpg", "jpeg", "webp", "gif", "bmp", "tga", "qoi", "svg", "svgz", "ase", "aseprite"];
    let own = split_extension(name).1;
    IMAGES.iter().chain(&SOUND_EXTENSIONS).any(|extension| own.eq_ignore_ascii_case(extension))
}

/// Whether a folder beside a project file has a name that tools give to what they fetch or build.
pub fn is_generated_folder(folder: &str) -> bool {
    const NAMES: [&str; 12] = [
        "bin",
        "bower_components",
        "build",
        "builds",
        "coverage",
        "dist",
        "node_modules",
        "obj",
        "out",
        "target",
        "vendor",
        "venv",
    ];
    let folder = folder.to_ascii_lowercase();
    NAMES.contains(&&*folder) || ["build-", "cmake-build-", "dist-"].iter().any(|start| folder.starts_with(start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_leave_their_folder_are_unsafe() {
        for name in ["", "/etc/x", "../x", "a/../../x", "a//b", "a/", "./a", "a\\..\\b", ".whypack-ledger", "a\0"] {
            assert!(unsafe_because(name).is_some(), "{name:?}");
        }
        assert_eq!(unsafe_because("ui/..dots../a b#1.png").is_some(), crate::platform::WINDOWS);
    }

    #[test]
    fn names_that_windows_cannot_hold_are_found() {
        for name in ["aux.png", "a/COM1/b", "a:b", "what?.png", "end./x", "nul"] {
            assert!(unportable_because(name).is_some(), "{name:?}");
        }
        for name in ["auxiliary.png", "com0", "con_1.png", "勇者/走る (10).png"] {
            assert_eq!(unportable_because(name), None);
        }
    }

    #[test]
    fn case_and_unicode_form_fold_together() {
        assert_eq!(folded("CAFE\u{301}.PNG"), folded("caf\u{e9}.png"));
    }
}
