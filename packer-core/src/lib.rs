//! The library behind whypack.

#[allow(dead_code, unused_imports)]
mod media;
