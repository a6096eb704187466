//! zstd, as a way to tell new bytes by old ones.

use zstd::zstd_safe::{CCtx, CParameter, compress_bound, get_error_name};

use crate::Diagnostic;

const LEVEL: i32 = 12;
/// The levels that `Pack` can have used: its default, the usual one for a release, and then the rest.
const PACK_LEVELS: [i32; 19] = [6, 19, 1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18];

/// A frame of `new` that has `old` as its prefix.
pub fn between(old: &[u8], new: &[u8]) -> Result<Vec<u8>, Diagnostic> {
    let failed = |code| Diagnostic::error("encode_failed", format!("cannot make a delta: {}", get_error_name(code)));
    // The window must reach from the end of the new bytes to the start of the old. A 32-bit reader takes 1 GiB.
    let window = (old.len() + new.len()).next_power_of_two().ilog2().clamp(10, 30);
    let mut encoder = CCtx::create();
    for parameter in [
        CParameter::CompressionLevel(LEVEL),
        CParameter::WindowLog(window),
        CParameter::EnableLongDistanceMatching(true),
    ] {
        encoder.set_parameter(parameter).map_err(failed)?;
    }
    encoder.ref_prefix(old).map_err(failed)?;
    let mut frame = Vec::with_capacity(compress_bound(new.len()));
    encoder.compress2(&mut frame, new).map_err(failed)?;
    frame.shrink_to_fit();
    Ok(frame)
}

/// The level at which these bytes give just this frame. A pack does not say.
pub fn level_of(frame: &[u8], decoded: &[u8]) -> Option<i32> {
    PACK_LEVELS.into_iter().find(|&level| zstd::bulk::compress(decoded, level).is_ok_and(|again| again == frame))
}
