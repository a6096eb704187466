//! The fewest globs that take some files and no others.

/// Files of one extension, sorted by name, and whether each is to be taken.
pub type Files<'a> = [(&'a str, bool)];

/// A glob that matches this name. What a project file cannot spell becomes a wildcard.
pub fn literal(name: &str) -> String {
    let mut glob = String::from(if name.starts_with(['!', '@']) { "./" } else { "" });
    for c in name.chars() {
        match c {
            '*' | '?' | '[' | '{' | '}' => glob.extend(['[', c, ']']),
            _ if c == '\\' || c.is_control() => glob.extend(std::iter::repeat_n('?', c.len_utf8())),
            _ => glob.push(c),
        }
    }
    glob
}

/// One glob for all of an extension under a folder, and exclusions for what is not to be taken.
pub fn all_but(folder: &str, extension: &str, files: &Files) -> Vec<String> {
    let others: Vec<_> = files.iter().map(|&(name, taken)| (name, !taken)).collect();
    let exclusions = cover(folder, extension, &others, false).into_iter().map(|glob| format!("!{glob}"));
    [deep(folder, extension)].into_iter().chain(exclusions).collect()
}

/// Globs for the taken files under a folder, whose name is empty or ends with `/`.
pub fn cover(folder: &str, extension: &str, files: &Files, may_exclude: bool) -> Vec<String> {
    match files.iter().filter(|file| file.1).count() {
        0 => return Vec::new(),
        taken if taken == files.len() => return vec![deep(folder, extension)],
        _ => {}
    }
    let subfolder = |name: &str| name[folder.len()..].find('/').map(|end| folder.len() + end + 1);
    let (inner, beside): (Vec<_>, Vec<_>) = files.iter().copied().partition(|file| subfolder(file.0).is_some());
    let taken = |wanted: bool| beside.iter().filter(move |file| file.1 == wanted).map(|file| literal(file.0));
    let mut globs: Vec<String> = taken(true).collect();
    let rest: Vec<String> = taken(false).map(|glob| format!("!{glob}")).collect();
    if (rest.is_empty() && !globs.is_empty()) || (may_exclude && rest.len() + 1 < globs.len()) {
        globs = [format!("{}*.{extension}", literal(folder))].into_iter().chain(rest).collect();
    }
    fn head(name: &str, end: Option<usize>) -> &str {
        &name[..end.unwrap_or(0)]
    }
    for files in inner.chunk_by(|a, b| head(a.0, subfolder(a.0)) == head(b.0, subfolder(b.0))) {
        globs.extend(cover(head(files[0].0, subfolder(files[0].0)), extension, files, may_exclude));
    }
    let broad = may_exclude.then(|| all_but(folder, extension, files));
    broad.filter(|broad| broad.len() <= globs.len()).unwrap_or(globs)
}

fn deep(folder: &str, extension: &str) -> String {
    format!("{}**/*.{extension}", literal(folder))
}

#[test]
fn a_cover_takes_exactly_its_files_whatever_their_names() {
    use crate::glob::Pattern;
    let parts = ["a", "b", "!c", "@d", "[e]", "{f,g}", "h}", "i*", "j\\k", "l\n", "勇者"];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let name =
            |_| (0..random.usize(1..4)).map(|_| parts[random.usize(..parts.len())]).collect::<Vec<_>>().join("/");
        let names: std::collections::BTreeSet<String> = (0..30).map(name).map(|stem| stem + ".png").collect();
        let share = random.f32();
        let files: Vec<_> = names.iter().map(|name| (&**name, random.f32() < share)).collect();
        let globs = cover("", "png", &files, true);
        let read =
            |glob: &String| (glob.starts_with('!'), Pattern::new(glob.strip_prefix('!').unwrap_or(glob)).unwrap());
        let patterns: Vec<_> = globs.iter().map(read).collect();
        for (name, taken) in files {
            let any = |excluding: bool| patterns.iter().any(|it| it.0 == excluding && it.1.matches(name));
            assert_eq!(any(false) && !any(true), taken, "{name:?} under {globs:?}");
        }
    }
}
