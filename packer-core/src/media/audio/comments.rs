//! What the comments of an Ogg, FLAC or MP3 file say of its loop and its speakers.

use super::sound::{Sound, field, lost};
use super::speakers;

/// A key in capitals with no `_` or `-`, and its value.
pub struct Comment {
    key: String,
    value: String,
}

impl Comment {
    pub fn new(key: &str, value: &str) -> Self {
        Self { key: key.to_ascii_uppercase().replace(['_', '-'], ""), value: value.trim().to_owned() }
    }
}

/// Gives a sound the loop that a block of Vorbis comments states.
pub fn apply_block(block: &[u8], sound: &mut Sound) {
    let Some(texts) = texts(block) else {
        let loss = lost("its comments are damaged, so a loop in them is lost");
        sound.losses.push(loss.with_help("save or export it again"));
        return;
    };
    let comment = |text: &[u8]| String::from_utf8_lossy(text).split_once('=').map(|(key, it)| Comment::new(key, it));
    apply(&texts.into_iter().filter_map(comment).collect::<Vec<_>>(), sound);
}

/// The same, from comments of any origin. A loop with no stated end gets `u64::MAX`.
pub fn apply(comments: &[Comment], sound: &mut Sound) {
    let mut start = None;
    let mut length = None;
    let mut end = None;
    for Comment { key, value } in comments.iter().filter(|comment| !comment.value.is_empty()) {
        let slot = match key.as_str() {
            "LOOPSTART" => &mut start,
            "LOOPLENGTH" => &mut length,
            "LOOPEND" => &mut end,
            _ => continue,
        };
        *slot = frames(value, sound.rate);
        if slot.is_none() {
            let loss = lost(format!("the comment {key} is {value:?}, which is not a place, so its loop is lost"));
            sound.losses.push(loss.with_help("write a count of frames, such as 44100, or a time, such as 0:01.5"));
            return;
        }
    }
    if start.or(length).or(end).is_some() {
        let start = start.unwrap_or(0);
        let set = |frames: &u64| *frames > 0;
        let end = length.filter(set).map(|length| start.saturating_add(length)).or(end.filter(set));
        sound.loops.push((start, end.unwrap_or(u64::MAX)));
    }
}

/// FLAC names unusual speakers in a comment. Vorbis and Opus may inherit one, but keep to their own order.
pub fn apply_speakers(block: &[u8], sound: &mut Sound) {
    const KEY: &[u8] = b"WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0X";
    for text in texts(block).unwrap_or_default() {
        if let Some((_, digits)) = text.split_at_checked(KEY.len()).filter(|(key, _)| key.eq_ignore_ascii_case(KEY)) {
            let mask = u32::from_str_radix(String::from_utf8_lossy(digits).trim(), 16);
            speakers::assign_mask(sound, mask.unwrap_or(0));
        }
    }
}

/// The block is a vendor's name, a count, and that many comments. Each text comes after its length.
fn texts(mut block: &[u8]) -> Option<Vec<&[u8]>> {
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
