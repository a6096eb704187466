//! The project file's text, laid out as a person would.

use super::blocks::Block;

const WIDTH: usize = 110;

const HEAD: &str = "\
// `whypack build` turns the source folder into the output folder, and says why each output changed.
//
// A block takes its inputs through one step. An input is a glob under the source folder, a `!` exclusion, or
// `@block` for that block's outputs. A file that no block takes is not built.
// `whypack config @BLOCK` lists a block's settings, and `whypack build --set BLOCK.SETTING=VALUE` tries one.
";

const TAIL: &str = r#"    },
    profiles: {
        // `whypack build --profile release` takes longer, for smaller files.
        "release": { "*": (effort: Smallest, tries: 100, level: 19) },
    },
)
"#;

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// A name in a comment must not end it.
fn comment(text: &str) -> String {
    format!("// {}", text.replace(char::is_control, " "))
}

pub fn project_file(source: &str, output: &str, blocks: &[Block]) -> String {
    let blocks: Vec<String> =
        blocks.iter().map(|block| lines(block).iter().map(|line| format!("        {line}\n")).collect()).collect();
    let source = quoted(source);
    let output = quoted(output);
    let blocks = blocks.join("\n");
    format!("{HEAD}(\n    source: {source},\n    output: {output},\n    blocks: {{\n{blocks}{TAIL}")
}

fn lines(block: &Block) -> Vec<String> {
    let mut lines: Vec<String> = block.about.iter().map(|line| comment(line)).collect();
    let name = quoted(&block.name);
    let step = format!("step: {}({})", block.step, block.settings.join(", "));
    let globs: Vec<String> = block.inputs.iter().map(|(glob, _)| quoted(glob)).collect();
    let inputs = format!("inputs: [{}]", globs.join(", "));
    let fits = |line: &str| line.chars().count() + 8 <= WIDTH && block.inputs.iter().all(|(_, note)| note.is_none());
    let whole = format!("{name}: ({inputs}, {step}),");
    if fits(&whole) && block.strip.is_none() {
        lines.push(whole);
        return lines;
    }
    lines.push(format!("{name}: ("));
    let inputs = format!("    {inputs},");
    if fits(&inputs) {
        lines.push(inputs);
    } else {
        lines.push("    inputs: [".to_owned());
        for (glob, (_, note)) in globs.iter().zip(&block.inputs) {
            lines.push(format!(
                "        {glob},{}",
                note.as_ref().map_or(String::new(), |it| format!(" {}", comment(it)))
            ));
        }
        lines.push("    ],".to_owned());
    }
    lines.push(format!("    {step},"));
    if let Some((glob, height)) = &block.strip {
        lines.push("    // To cut a strip or a grid into frames, give the size of one:".to_owned());
        lines.push(format!("    // overrides: {{ {}: (cell: ({height}, {height})) }},", quoted(glob)));
    }
    lines.push("),".to_owned());
    lines
}
