//! The loop that the Vorbis comments of an Ogg or FLAC file state.

use super::sound::{damaged, field};
use crate::media::{MediaError, Result};

/// The loop, if there is one. An end that is not stated is `u64::MAX`.
pub fn stated_loop(block: &[u8], rate: u32, format: &str) -> Result<Option<(u64, u64)>> {
    let mut start = None;
    let mut length = None;
    let mut end = None;
    for comment in comments(block).ok_or_else(|| damaged(format, "its comments are incomplete"))? {
        let comment = String::from_utf8_lossy(comment);
        let Some((key, value)) = comment.split_once('=') else { continue };
        let slot = match key.to_ascii_uppercase().replace(['_', '-'], "").as_str() {
            _ if value.trim().is_empty() => continue,
            "LOOPSTART" => &mut start,
            "LOOPLENGTH" => &mut length,
            "LOOPEND" => &mut end,
            _ => continue,
        };
        *slot = Some(frames(value.trim(), rate).ok_or_else(|| {
            MediaError::new("bad_audio", format!("the comment {key} is {value:?}, which is not a place in the sound"))
                .with_help("write a count of frames, such as 44100, or a time, such as 0:01.5")
        })?);
    }
    let stated = start.or(length).or(end).is_some();
    let start = start.unwrap_or(0);
    let set = |frames: &u64| *frames > 0;
    let end = length.filter(set).map(|length| start.saturating_add(length)).or(end.filter(set));
    Ok(stated.then_some((start, end.unwrap_or(u64::MAX))))
}

/// The block is a vendor's name, a count, and that many comments. Each text comes after its length.
fn comments(mut block: &[u8]) -> Option<Vec<&[u8]>> {
    fn text<'a>(block: &mut &'a [u8]) -> Option<&'a [u8]> {
        let length = u32::from_le_bytes(field(block, 0)?) as usize;
        block.split_off(..length.checked_add(4)?)?.get(4..)
    }
    text(&mut block)?;
    let count = u32::from_le_bytes(field(block.split_off(..4)?, 0)?);
    (0..count).map(|_| text(&mut block)).collect()
}

/// Reads a count of frames, or a time of the form `[[h:]m:]s[.f]`.
fn frames(value: &str, rate: u32) -> Option<u64> {
    if !value.contains([':', '.']) {
        return value.parse().ok();
    }
    let part = |text: &str| text.parse::<f64>().ok().filter(|part| part.is_finite() && *part >= 0.0);
    let seconds = value.split(':').try_fold(0.0, |total, text| Some(total * 60.0 + part(text)?))?;
    Some((seconds * f64::from(rate)).round() as u64)
}
