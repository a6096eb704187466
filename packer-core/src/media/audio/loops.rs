//! Fits loops to their sound, and names the loops and markers that do not reach an output.

use super::Format;
use super::sound::{Sound, lost};
use crate::media::MediaError;

/// Shortens the loops that run past the sound, and drops those that lie outside it.
pub fn fit(sound: &mut Sound) {
    let frames = sound.frames();
    let mut dropped = None;
    // Editors keep loop marks when a sound is trimmed, and some write an inclusive end as an exclusive one.
    sound.loops.retain_mut(|(start, end)| {
        *end = frames.min(*end);
        if start >= end {
            dropped = Some(*start);
        }
        start < end
    });
    if let Some(start) = dropped {
        let loss = lost(format!("its loop from frame {start} holds none of its {frames} frames, and is dropped"));
        sound.losses.push(loss.with_help("set the loop again in the editor"));
    }
}

/// The loss of a loop's direction or count of plays.
pub fn plays_plainly(how: &str) -> MediaError {
    lost(format!("a loop that plays {how} is kept as one that plays forwards without end"))
        .with_help("write the repeats out in the editor, or use `Copy()` for it")
}

/// Names the markers that an editor left at these frames, apart from those at the ends of the sound or of a loop.
pub fn drop_markers(sound: &mut Sound, markers: impl Iterator<Item = u64>) {
    let mut ends: Vec<u64> = sound.loops.iter().flat_map(|&(start, end)| [start, end]).collect();
    ends.extend([0, sound.frames()]);
    ends.sort_unstable();
    // A marker may stand on the last frame, or after it.
    let is_at_an_end = |frame: u64| [frame, frame + 1].iter().any(|it| ends.binary_search(it).is_ok());
    let markers: Vec<u64> = markers.filter(|&frame| frame < sound.frames() && !is_at_an_end(frame)).collect();
    let message = match markers[..] {
        [] => return,
        [frame] => format!("its marker at frame {frame} is not kept"),
        [frame, ..] => format!("its {} markers, the first at frame {frame}, are not kept", markers.len()),
    };
    sound.losses.push(lost(message).with_help("use `Copy()` for it if the game reads markers, or delete them"));
}

/// What to say of the loops that a file in this format cannot hold. Raw samples are known to hold nothing.
pub fn loss(sound: &Sound, format: Format) -> Option<MediaError> {
    let message = match (format, &sound.loops[..]) {
        (Format::Ogg, [_, _, ..]) => format!("an Ogg holds only the first of its {} loops", sound.loops.len()),
        // A game loops a whole sound without being told where.
        (Format::Mp3, &[(0, end)]) if end == sound.frames() => return None,
        (Format::Mp3, [(start, end), ..]) => format!("an MP3 cannot hold its loop from frame {start} to {end}"),
        _ => return None,
    };
    Some(lost(message).with_help("read `loops` from a pack's `meta`, or use `format: Wav`"))
}
