//! AssetPack's globs, which minimatch reads, as whypack's. Theirs match folders too, and ours only files.

use super::options::Losses;
use crate::glob::{Pattern, PatternSet};

/// None, with a loss, for one that whypack cannot spell.
pub fn translate(glob: &str, losses: &Losses) -> Option<String> {
    let is_extended = glob.starts_with('!') || ["+(", "@(", "!(", "*(", "?("].iter().any(|it| glob.contains(it));
    let ours = literal_braces(glob.trim_start_matches("./").trim_end_matches('/'));
    if is_extended || Pattern::new(&ours).is_err() {
        losses.add(format!("the glob `{glob}` has no equal here, and is left out"));
        return None;
    }
    Some(ours)
}

/// In minimatch, braces with no comma stand for themselves, as in `icons{tps}/**`.
fn literal_braces(glob: &str) -> String {
    let glob = glob.replace("\\{", "{").replace("\\}", "}");
    let mut ours = if glob.starts_with('@') { "./".to_owned() } else { String::new() };
    let mut rest = &*glob;
    while let Some((before, after)) = rest.split_once('{')
        && let Some((inside, after)) = after.split_once('}')
    {
        ours += before;
        ours += &if inside.contains(',') { format!("{{{inside}}}") } else { format!("[{{]{inside}[}}]") };
        rest = after;
    }
    ours + rest
}

/// A glob that matches just this file.
pub fn literal(name: &str) -> String {
    let escaped = name.chars().map(|c| match c {
        '*' | '?' | '[' | '{' | '}' => format!("[{c}]"),
        // A glob takes it for a `/`.
        '\\' => "?".to_owned(),
        _ => c.into(),
    });
    let start = if name.starts_with(['!', '@']) { "./" } else { "" };
    start.to_owned() + &String::from_iter(escaped)
}

pub fn last_part(glob: &str) -> &str {
    glob.rsplit('/').next().unwrap_or(glob)
}

/// Of globs that were translated, or that the import wrote.
pub fn set<'g>(globs: impl IntoIterator<Item = &'g String>) -> PatternSet {
    PatternSet::new(globs.into_iter().map(|glob| Pattern::new(glob).expect("it was checked")).collect())
}

/// All that is in the folders that it matches.
pub fn contents(glob: &str) -> String {
    if last_part(glob) == "**" { glob.to_owned() } else { format!("{glob}/**") }
}

/// The files of some extensions among those that it matches. None if it names an extension that is not among them.
pub fn narrowed(glob: &str, extensions: &[&str]) -> Option<String> {
    let choice = |list: &[&str]| if let [only] = list { (*only).to_owned() } else { format!("{{{}}}", list.join(",")) };
    match last_part(glob).rsplit_once('.') {
        None if !glob.contains(',') && glob.ends_with('}') && glob.starts_with('{') => {
            Some(format!("{glob}:**/*.{}", choice(extensions)))
        }
        None if last_part(glob) == "**" => Some(format!("{glob}/*.{}", choice(extensions))),
        None => glob.ends_with('*').then(|| format!("{glob}.{}", choice(extensions))),
        Some((_, own)) => {
            let has = |wanted: &&str| own == "*" || own.trim_matches(['{', '}']).split(',').any(|it| it == *wanted);
            let shared: Vec<&str> = extensions.iter().copied().filter(has).collect();
            (!shared.is_empty()).then(|| format!("{}{}", &glob[..glob.len() - own.len()], choice(&shared)))
        }
    }
}

/// The same files with another ending in place of their extension, dot and all.
pub fn with_ending(glob: &str, ending: &str) -> String {
    match last_part(glob).rsplit_once('.') {
        Some((_, own)) => format!("{}{ending}", &glob[..glob.len() - own.len() - 1]),
        None => glob.to_owned(),
    }
}

/// For matching ids, which have no tags.
pub fn without_tags(glob: &str) -> String {
    let mut plain = String::new();
    let mut rest = glob;
    while let Some((before, after)) = rest.split_once("[{]")
        && let Some((_, after)) = after.split_once("[}]")
    {
        plain += before;
        rest = after;
    }
    plain + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tag_in_a_glob_stands_for_itself() {
        let losses = Losses::default();
        let glob = translate("./ui{m}/*.{png,jpg}", &losses).unwrap();
        assert!(Pattern::new(&glob).unwrap().matches("ui{m}/a.jpg"));
        assert_eq!(without_tags(&glob), "ui/*.{png,jpg}");
        assert_eq!(translate("ui/+(a|b)", &losses), None);
        assert_eq!(losses.sentences().len(), 1);
    }

    #[test]
    fn a_glob_is_narrowed_to_the_extensions_that_it_allows() {
        let narrowed = |glob| narrowed(glob, &["ttf", "otf"]).unwrap_or_default();
        assert_eq!(narrowed("{tps/}"), "{tps/}:**/*.{ttf,otf}");
        assert_eq!(
            ["{wf}", "a/**", "a/*", "**/*.{otf,png}", "a/b.png", "a"].map(narrowed),
            ["{wf}:**/*.{ttf,otf}", "a/**/*.{ttf,otf}", "a/*.{ttf,otf}", "**/*.otf", "", ""]
        );
    }
}
