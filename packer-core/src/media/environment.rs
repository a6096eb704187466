//! The environment variables that an encoder reads, and that must not reach an output.

/// The variables that would change the bytes of an MP3 file, since its encoder reads them for its own experiments.
///
/// A library cannot change the environment safely, so writing MP3 fails while one is set. A program that may meet them
/// should unset them before it starts a thread, as `whypack` does.
pub const ENCODER_VARIABLES: &[&str] = &[
    "MP3_PICK",
    "MP3_PSY_DOMAIN",
    "MP3_RESERVOIR",
    "MP3_RESV_GAIN",
    "MP3_RESV_LOOKAHEAD",
    "MP3_SHAPE",
    "MP3_SHORT_SHAPE",
    "MP3_SMR_DB",
    "MP3_STEREO",
    "MP3_THR_CAP",
    "RFF_MP3_XRPOW",
];

/// Refuses to go on while one of [`ENCODER_VARIABLES`] is set.
#[cfg(feature = "audio")]
pub fn refuse_encoder_variables() -> super::Result<()> {
    let Some(name) = ENCODER_VARIABLES.iter().find(|name| std::env::var_os(name).is_some()) else { return Ok(()) };
    let message = format!("the environment variable {name} is set, and would change what the MP3 encoder writes");
    Err(super::MediaError::new("encode_failed", message).with_help("unset it"))
}

#[cfg(feature = "audio")]
#[test]
fn the_list_is_that_of_the_pinned_encoder() {
    assert_eq!(super::versions::MP3, "rusty_mp3 1.0.5", "search the new version for `env::var`, and mend the list");
}
