//! Gives libFuzzer's inputs to whypack's parsers, and starts its corpus with whole samples.
#![no_main]

fn sow() {
    for (index, sample) in packer_core::fuzz::samples().iter().enumerate() {
        std::fs::write(format!("corpus/sample-{index}"), sample).expect("`run` makes the folder");
    }
}

libfuzzer_sys::fuzz_target!(init: sow(), |bytes: &[u8]| packer_core::fuzz::parse(bytes));
