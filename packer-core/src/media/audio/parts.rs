//! Joins the parts of a file whose rate or channels may change on the way.

use super::sound::{Shape, Sound, irregular};
use super::{loops, mix, resample, speakers};
use crate::media::{Result, limits};

/// Refuses parts that are too many, or too long once they are joined. Gives the shape of the whole.
pub fn check(parts: &[Shape]) -> Result<Shape> {
    limits::check_count(parts.len() as u64, limits::AUDIO_PARTS, "parts", "export it again as one sound")?;
    parts.iter().try_for_each(|part| part.check().map(drop))?;
    let rate = parts.iter().map(|part| part.rate).max().unwrap_or(0);
    let channels = parts.iter().map(|part| part.channels).max().unwrap_or(0);
    let frames = parts.iter().map(|part| resample::rescale(part.frames, part.rate, rate)).sum();
    Shape { rate, channels, frames }.check()
}

/// One sound at the highest rate and with every speaker, so that no part loses anything. There must be a part.
pub fn join(mut parts: Vec<Sound>) -> Result<Sound> {
    if parts.len() == 1 {
        return Ok(parts.remove(0));
    }
    let mut shape = check(&parts.iter().map(Sound::shape).collect::<Vec<_>>())?;
    let all = parts.iter().fold(0, |all, part| all | part.speakers);
    let layout = match shape.channels {
        1 | 2 => speakers::usual(shape.channels),
        _ if parts.iter().all(|part| part.speakers == all) => all,
        _ => speakers::usual_for(all),
    };
    shape.channels = layout.count_ones() as u16;
    let mut whole = Sound { speakers: layout, ..Sound::with_room(shape.check()?) };
    if parts.iter().any(|part| part.rate != shape.rate || part.speakers != layout) {
        let Shape { rate, channels, .. } = shape;
        let message =
            format!("its rate or channels change on the way, so all of it becomes {channels}-channel {rate} Hz");
        whole.losses.push(irregular(message));
    }
    for mut part in parts {
        loops::fit(&mut part);
        whole.losses.append(&mut part.losses);
        whole.speakers_are_guessed |= part.speakers_are_guessed;
        if part.speakers != layout {
            part = mix::mix(&part, layout);
        }
        if part.rate != shape.rate && part.frames() > 0 {
            part = resample::resample(&part, shape.rate, false);
        }
        let offset = whole.frames();
        whole.loops.extend(part.loops.iter().map(|(start, end)| (offset + start, offset + end)));
        for (plane, more) in whole.planes.iter_mut().zip(part.planes) {
            plane.extend(more);
        }
    }
    whole.losses.dedup();
    Ok(whole)
}
