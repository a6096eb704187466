//! The text of an imported project file.

use std::path::Path;

use super::block::{Block, quoted};
use super::paths;
use super::places::Places;

const WIDTH: usize = 110;

const HEAD: &str = "\
// Imported from TexturePacker. `whypack build` now writes these sheets, and reads no .tps file.
// `whypack config @BLOCK` lists a block's settings, and `whypack build --set BLOCK.SETTING=VALUE` tries one.
(
";

const TAIL: &str = r#"    profiles: {
        // `whypack build --profile release` takes longer, for smaller files.
        "release": { "*": (effort: Smallest, tries: 100) },
    },
)
"#;

/// A folder as the project file gives it.
pub fn folder(root: &Path, path: &Path) -> String {
    Some(paths::relative(root, path)).filter(|way| !way.is_empty()).unwrap_or_else(|| ".".to_owned())
}

/// `skipped` says why each `.tps` file that gave no block did not.
pub fn project_file(root: &Path, places: &Places, blocks: &[Block], skipped: &[String]) -> String {
    let mut lines = vec![
        format!("source: {},", quoted(&folder(root, &places.source))),
        format!("output: {},", quoted(&folder(root, &places.output))),
    ];
    if places.displaces {
        lines.push(comment("The files that TexturePacker wrote give way, and are kept in .whypack/displaced/."));
        lines.push("displace: true,".to_owned());
    }
    if !places.exports.is_empty() {
        lines.push(comment("Copies of outputs, at the paths that the game loads them from."));
        let path = |path| quoted(&paths::relative(root, path));
        let entries: Vec<_> =
            places.exports.iter().map(|it| format!("{}: {}", quoted(&it.id), path(&it.path))).collect();
        lines.extend(stacked("exports: {", &entries, "},"));
    }
    lines.push("blocks: {".to_owned());
    lines.extend(skipped.iter().map(|why| indented(&comment(&format!("Not imported: {why}.")))));
    for (index, block) in blocks.iter().enumerate() {
        if index > 0 || !skipped.is_empty() {
            lines.push(String::new());
        }
        lines.extend(block_lines(block).iter().map(|line| indented(line)));
    }
    lines.push("},".to_owned());
    let body: String = lines.iter().map(|line| indented(line) + "\n").collect();
    format!("{HEAD}{body}{TAIL}")
}

fn block_lines(block: &Block) -> Vec<String> {
    let mut lines = vec![comment(&format!("From {}.", block.origin))];
    lines.extend(block.losses.0.iter().map(|loss| comment(&format!("{loss}."))));
    let inputs: Vec<String> = block.inputs.iter().map(|glob| quoted(glob)).collect();
    let mut fields = list("inputs: [", &inputs, "],");
    fields.extend(list("step: Atlas(", &block.settings.fields(), "),"));
    if !block.overrides.is_empty() {
        let each = block.overrides.iter().map(|(glob, own)| format!("{}: ({})", quoted(glob), own.fields().join(", ")));
        fields.extend(stacked("overrides: {", &each.collect::<Vec<_>>(), "},"));
    }
    lines.push(format!("{}: (", quoted(&block.name)));
    lines.extend(fields.iter().map(|line| indented(line)));
    lines.push("),".to_owned());
    lines
}

/// A field of a block, on one line if it fits.
fn list(open: &str, items: &[String], close: &str) -> Vec<String> {
    let line = format!("{open}{}{close}", items.join(", "));
    if line.chars().count() + 12 <= WIDTH { vec![line] } else { stacked(open, items, close) }
}

fn stacked(open: &str, items: &[String], close: &str) -> Vec<String> {
    let items = items.iter().map(|item| format!("    {item},"));
    std::iter::once(open.to_owned()).chain(items).chain([close.to_owned()]).collect()
}

fn indented(line: &str) -> String {
    if line.is_empty() { String::new() } else { format!("    {line}") }
}

/// A name in a comment must not end it.
fn comment(text: &str) -> String {
    format!("// {}", text.replace(char::is_control, " "))
}
