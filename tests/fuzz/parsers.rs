//! Gives libFuzzer's inputs to whypack's parsers, and starts its corpus with whole samples.
#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::Corpus;

fn sow() {
    for (index, sample) in packer_core::fuzz::samples().iter().enumerate() {
        std::fs::write(format!("corpus/sample-{index}"), sample).expect("`run` makes the folder");
    }
}

/// The names of the parsers to fuzz, unless that is all of them.
static ONLY: LazyLock<Option<String>> = LazyLock::new(|| std::env::var("ONLY").ok());

fn try_one(bytes: &[u8]) -> Corpus {
    let is_chosen = |only: &String| only.split(',').any(|name| Some(name) == packer_core::fuzz::parser_of(bytes));
    if !ONLY.as_ref().is_none_or(is_chosen) {
        return Corpus::Reject;
    }
    packer_core::fuzz::parse(bytes);
    Corpus::Keep
}

libfuzzer_sys::fuzz_target!(init: sow(), |bytes: &[u8]| -> Corpus { try_one(bytes) });
