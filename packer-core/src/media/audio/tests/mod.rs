//! `tones.flac` and `tones.mp3` hold [`tones`], as libFLAC and LAME encode it. The other files hold [`chirps`], as
//! `make.sh` has FFmpeg and libFLAC encode them, or one steady pitch a channel. All other input is made here.

mod damage;
mod looping;
mod losses;
mod processing;
mod reading;
mod streams;

use super::pages::Page;
use super::sound::Sound;
use super::*;

const FLAC: &[u8] = include_bytes!("tones.flac");
const MP3: &[u8] = include_bytes!("tones.mp3");
const OGG: &[u8] = include_bytes!("short.ogg");
const OPUS: &[u8] = include_bytes!("short.opus");
const AIFF: &[u8] = include_bytes!("marked.aiff");

/// One sine at half of full scale for each of `pitches`, in a channel of its own.
fn sines(rate: u32, frames: u32, pitches: &[f64]) -> Sound {
    let sample = |pitch, frame| libm::sin(std::f64::consts::TAU * pitch * f64::from(frame) / f64::from(rate)) as f32;
    let planes = pitches.iter().map(|&pitch| (0..frames).map(|frame| sample(pitch, frame) / 2.0).collect()).collect();
    Sound::of(rate, planes)
}

fn tones() -> Sound {
    sines(22_050, 5000, &[441.0, 882.0])
}

/// A twentieth of a second, rising at another speed in each of two channels, so it matches itself at no other delay.
fn chirps(rate: u32) -> Sound {
    let sample = |speed: f64, seconds: f64| libm::sin(2000.0 * seconds + speed * seconds * seconds) as f32 / 2.0;
    let plane = |speed| (0..rate / 20).map(|frame| sample(speed, f64::from(frame) / f64::from(rate))).collect();
    Sound::of(rate, vec![plane(9000.0), plane(20_000.0)])
}

fn decode(file: &[u8]) -> Result<Sound> {
    Ok(Source::read(file)?.sound)
}

/// The words of some warnings, as one text.
fn said(losses: &[MediaError]) -> String {
    losses.iter().map(|loss| &*loss.message).collect::<Vec<_>>().join("; ")
}

fn pages_of(mut file: &[u8]) -> Vec<Page<'_>> {
    std::iter::from_fn(|| Page::take(&mut file)).collect()
}

/// A file of these pages, with their checksums made right.
fn paged(pages: &[Page]) -> Vec<u8> {
    let mut file = Vec::new();
    pages.iter().for_each(|page| page.write(&mut file));
    file
}

fn options(format: Format) -> Options {
    Options::of(format)
}

fn convert(file: &[u8], options: &Options) -> Result<Converted> {
    Source::read(file)?.convert(options)
}

fn same_on_every_cpu(format: Format, file: &[u8]) -> bool {
    Source::read(file).unwrap().same_on_every_cpu(format)
}

/// The signal-to-noise ratio in dB, of two sounds that must have one shape.
fn snr(sound: &Sound, expected: &Sound) -> f64 {
    assert_eq!((sound.rate, sound.channels(), sound.frames()), (expected.rate, expected.channels(), expected.frames()));
    let pairs = || sound.planes.iter().flatten().zip(expected.planes.iter().flatten());
    let signal: f64 = pairs().map(|(_, b)| f64::from(b * b)).sum();
    10.0 * libm::log10(signal / pairs().map(|(a, b)| f64::from(a - b).powi(2)).sum::<f64>())
}

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

fn riff(chunks: &[&[u8]]) -> Vec<u8> {
    let body = chunks.concat();
    [b"RIFF", &(body.len() as u32 + 4).to_le_bytes(), b"WAVE", &body[..]].concat()
}

/// The `fmt ` chunk of a sound at 8000 Hz. It is extensible if it names its speakers.
fn fmt(tag: u32, channels: u32, bits: u32, speakers: Option<u32>) -> Vec<u8> {
    let align = channels * bits / 8;
    let outer = if speakers.is_some() { 0xfffe } else { tag };
    let mut words = vec![outer | channels << 16, 8000, 8000 * align, align | bits << 16];
    words.extend(speakers.iter().flat_map(|&mask| [22 | bits << 16, mask, tag, 0x10_0000, 0xaa00_0080, 0x719b_3800]));
    chunk(b"fmt ", &words.into_iter().flat_map(u32::to_le_bytes).collect::<Vec<_>>())
}

/// A block of Vorbis comments.
fn comment_block(comments: &[&str]) -> Vec<u8> {
    let texts = comments.iter().flat_map(|text| [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat());
    [0, comments.len() as u32].into_iter().flat_map(u32::to_le_bytes).chain(texts).collect()
}
