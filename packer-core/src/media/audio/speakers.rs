//! Which speaker each channel is for.
//!
//! A speaker is one bit of a WAV channel mask, and a layout is a mask. Whatever order a file has its channels in, a
//! [`Sound`] has them in the order of their bits.

use super::Options;
use super::sound::Sound;
use crate::media::MediaError;

pub const LEFT: u32 = 1 << 0;
pub const RIGHT: u32 = 1 << 1;
pub const CENTRE: u32 = 1 << 2;
pub const SUBWOOFER: u32 = 1 << 3;
pub const BACK_LEFT: u32 = 1 << 4;
pub const BACK_RIGHT: u32 = 1 << 5;
pub const INNER_LEFT: u32 = 1 << 6;
pub const INNER_RIGHT: u32 = 1 << 7;
pub const BACK_CENTRE: u32 = 1 << 8;
pub const SIDE_LEFT: u32 = 1 << 9;
pub const SIDE_RIGHT: u32 = 1 << 10;
pub const TOP_LEFT: u32 = 1 << 12;
pub const TOP_RIGHT: u32 = 1 << 14;
pub const TOP_BACK_LEFT: u32 = 1 << 15;
pub const TOP_BACK_CENTRE: u32 = 1 << 16;
pub const TOP_BACK_RIGHT: u32 = 1 << 17;

pub const STEREO: u32 = LEFT | RIGHT;
pub const BACK_PAIR: u32 = BACK_LEFT | BACK_RIGHT;
pub const SIDE_PAIR: u32 = SIDE_LEFT | SIDE_RIGHT;

/// By bit, as FFmpeg and most editors shorten them.
const NAMES: [&str; 18] = [
    "FL", "FR", "FC", "LFE", "BL", "BR", "FLC", "FRC", "BC", "SL", "SR", "TC", "TFL", "TFC", "TFR", "TBL", "TBC", "TBR",
];

/// The speakers of 1 to 8 channels, in the order of Vorbis and Opus.
pub fn vorbis_order(channels: u16) -> &'static [u32] {
    match channels {
        1 => &[CENTRE],
        2 => &[LEFT, RIGHT],
        3 => &[LEFT, CENTRE, RIGHT],
        4 => &[LEFT, RIGHT, BACK_LEFT, BACK_RIGHT],
        5 => &[LEFT, CENTRE, RIGHT, BACK_LEFT, BACK_RIGHT],
        6 => &[LEFT, CENTRE, RIGHT, BACK_LEFT, BACK_RIGHT, SUBWOOFER],
        7 => &[LEFT, CENTRE, RIGHT, SIDE_LEFT, SIDE_RIGHT, BACK_CENTRE, SUBWOOFER],
        _ => &[LEFT, CENTRE, RIGHT, SIDE_LEFT, SIDE_RIGHT, BACK_LEFT, BACK_RIGHT, SUBWOOFER],
    }
}

/// The layout that FLAC and Vorbis mean by 1 to 8 channels.
pub fn usual(channels: u16) -> u32 {
    vorbis_order(channels).iter().sum()
}

/// The speakers of a layout, in order.
pub fn each(layout: u32) -> impl Iterator<Item = u32> {
    (0..NAMES.len()).map(|bit| 1 << bit).filter(move |speaker| layout & speaker != 0)
}

/// Whether a layout is more than plain mono or stereo.
pub fn need_naming(layout: u32) -> bool {
    !matches!(layout, CENTRE | STEREO)
}

/// The usual layout that has a place for these speakers. Failing one of their own size, it is 5.1 or 7.1, since
/// browsers mix 6.1 down by dropping its centre.
pub fn usual_for(layout: u32) -> u32 {
    let same_size = usual(layout.count_ones().min(8) as u16);
    if is_alike(layout, same_size) {
        same_size
    } else if layout & BACK_PAIR != 0 && layout & SIDE_PAIR != 0 {
        usual(8)
    } else {
        usual(6)
    }
}

/// Where there is one surround pair, tools differ on whether it is at the sides or the back.
fn is_alike(one: u32, other: u32) -> bool {
    let plain = |layout: u32| match layout & (SIDE_PAIR | BACK_PAIR) {
        SIDE_PAIR => layout ^ SIDE_PAIR ^ BACK_PAIR,
        _ => layout,
    };
    plain(one) == plain(other)
}

/// Says which speaker each plane is for, and puts the planes in order. A list that does not fit leaves a guess.
pub fn assign(sound: &mut Sound, speakers: &[u32]) {
    let layout = speakers.iter().fold(0, |layout, speaker| layout | speaker);
    if speakers.len() != sound.planes.len() || each(layout).count() != speakers.len() {
        sound.speakers_are_guessed = true;
        return;
    }
    sound.speakers_are_guessed = false;
    // Players take one or two channels as mono or stereo, though editors often name the track that they came from.
    if speakers.len() == 1 || (speakers.len() == 2 && layout & SUBWOOFER == 0) {
        return;
    }
    let mut planes: Vec<_> = speakers.iter().zip(sound.planes.drain(..)).collect();
    planes.sort_by_key(|&(speaker, _)| speaker);
    sound.planes = planes.into_iter().map(|(_, plane)| plane).collect();
    sound.speakers = layout;
}

/// The same, from a channel mask. Bits past the last channel mean nothing.
pub fn assign_mask(sound: &mut Sound, mask: u32) {
    let speakers: Vec<u32> = each(mask).take(sound.planes.len()).collect();
    assign(sound, &speakers);
}

/// What to say of writing a sound for the speakers `written`.
pub fn loss(source: &Sound, written: u32, options: &Options) -> Option<MediaError> {
    let warning = |message: String| MediaError::new("audio_speakers", message);
    let own = spell(source.speakers);
    let is_moved = options.format.is_lossy() || written != source.speakers;
    if source.speakers_are_guessed && source.channels() > 2 && is_moved {
        let message =
            format!("it names no speakers for its {} channels, so they are taken as {own}", source.channels());
        return Some(warning(message).with_help("export it with a channel layout, or as stereo"));
    }
    if options.channels.is_some() || is_alike(source.speakers, written) {
        return None;
    }
    let message =
        format!("its speakers {own} become {}, as .{} cannot hold them", spell(written), options.format.name());
    Some(warning(message).with_help("set `channels: 2` to mix it down, or `format: Wav` to keep them"))
}

fn spell(layout: u32) -> String {
    each(layout).map(|speaker| NAMES[speaker.trailing_zeros() as usize]).collect::<Vec<_>>().join("+")
}
