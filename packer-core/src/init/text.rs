//! The project file for the assets that are there.

use super::blocks::Block;
use super::layout::{BlockText, FileText, quoted};

const HEAD: &str = "\
`whypack build` turns the source folder into the output folder, and says why each output changed.

A block takes its inputs through one step. An input is a glob under the source folder, a `!` exclusion, or
`@block` for that block's outputs. A file that no block takes is not built.
`whypack config @BLOCK` lists a block's settings, and `whypack build --set BLOCK.SETTING=VALUE` tries one.";

pub fn project_file(source: &str, output: &str, blocks: &[Block], offers: &[String]) -> String {
    let mut file = FileText::new(HEAD, source, output);
    blocks.iter().for_each(|block| file.block(&text_of(block)));
    file.remark(offers);
    file.release_profile("effort: Smallest, tries: 100, level: 19");
    file.finish()
}

fn text_of(block: &Block) -> BlockText {
    let mut hint = Vec::new();
    if let Some((glob, height)) = &block.strip {
        hint.push("To cut a strip or a grid into frames, give the size of one:".to_owned());
        hint.push(format!("overrides: {{ {}: (cell: ({height}, {height})) }},", quoted(glob)));
    }
    BlockText {
        about: block.about.clone(),
        name: block.name.clone(),
        inputs: block.inputs.clone(),
        step: block.step,
        settings: block.settings.iter().map(|&setting| setting.to_owned()).collect(),
        hint,
        ..BlockText::default()
    }
}
