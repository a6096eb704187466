//! The `whypack` binary.

fn main() {}
