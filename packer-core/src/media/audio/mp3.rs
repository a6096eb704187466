//! Reads MPEG audio of layers I to III. MPEG calls a packet a frame, but here a frame is one sample a channel.
//!
//! The packets are sorted into runs with nothing between them, and `nanomp3` decodes each run. It is a port of minimp3
//! whose tables are constants, so the samples are the same on every CPU.
//!
//! Symphonia is not used: its decoder gets three conformance streams wrong with no error, by up to full scale, and
//! refuses a free bitrate. Nor is the search for packets in `nanomp3`, which drops the last ten before other data.

use nanomp3_core::{DecodeError, Decoder, MAX_SAMPLES_PER_FRAME};

use super::mp3_header::{Header, Summary};
use super::sound::{Shape, Sound, damaged, irregular};
use super::{comments, id3, parts};
use crate::media::{MediaError, Result};

const NAME: &str = "MP3";
/// How far into a file with no mark its first packet may be.
pub const SEARCHED: usize = 1 << 16;
/// The bytes that the decoder is shown, since it looks ten packets ahead when it starts.
const LOOKAHEAD: usize = 1 << 15;

/// An MP3 file that has every packet that it states.
pub struct Mp3<'a> {
    pub shape: Shape,
    tag: &'a [u8],
    runs: Vec<Run<'a>>,
    summary: Summary,
    losses: Vec<MediaError>,
}

/// Packets of one kind in a row. There is at least one.
struct Run<'a> {
    bytes: &'a [u8],
    headers: Vec<Header>,
}

/// Whether a file with no leading tag is MP3. The further in its packets start, the more of them it takes to tell.
pub fn starts(bytes: &[u8]) -> bool {
    let padding = bytes.iter().take_while(|&&byte| byte == 0).count();
    Header::at(bytes, 0).is_some_and(|header| header.size() == bytes.len() || header.kind.is_plain_layer_3())
        || Header::confirmed_at(bytes, padding, 1).is_some()
        || (0..bytes.len().min(SEARCHED)).any(|at| Header::confirmed_at(bytes, at, 8).is_some())
}

impl<'a> Mp3<'a> {
    /// `tag` is the ID3v2 tag that came before `bytes`, or empty.
    pub fn parse(tag: &'a [u8], bytes: &'a [u8]) -> Result<Self> {
        let bytes = id3::before_end_tags(bytes);
        let mut runs: Vec<Run> = Vec::new();
        let mut losses = Vec::new();
        let mut packets = 0;
        let mut interruption = None;
        let mut at = 0;
        while let Some((start, header)) = next_run(bytes, at, runs.last().map(|run| run.headers[0])) {
            if !runs.is_empty() && !is_only_tags(&bytes[at..start]) {
                interruption.get_or_insert(format!("other data interrupts it after packet {packets}"));
            }
            let Some(run) = Run::take(&bytes[start..], header)? else { break };
            at = start + run.bytes.len();
            packets += run.headers.len();
            runs.push(run);
        }
        let is_cut = Header::at(bytes, at).is_some() || (bytes.len() - at < 4 && bytes.get(at) == Some(&0xff));
        let Some(first) = runs.first_mut() else {
            return Err(damaged(NAME, if is_cut { "it ends inside a packet" } else { "no sound follows its tag" }));
        };
        let summary = first.take_summary();
        packets -= usize::from(summary.is_some());
        let mut summary = summary.unwrap_or_default();
        if packets < summary.least_packets {
            let cause = interruption.unwrap_or(format!("it has {packets} of {} packets", summary.least_packets));
            return Err(damaged(NAME, cause));
        }
        // Files that were joined keep the first one's summary, which knows nothing of the last one's end.
        if summary.least_packets > 0 && packets > summary.least_packets + 1 {
            summary.padding = 0;
        }
        losses.extend(interruption.map(|cause| irregular(format!("{cause}, and is left out"))));
        if is_cut {
            losses.push(irregular("it ends inside a packet, which is left out, so it may be cut short"));
        }
        runs.retain(|run| !run.headers.is_empty());
        if runs.is_empty() {
            return Err(damaged(NAME, "no sound follows its summary"));
        }
        Ok(Self { shape: parts::check(&shapes(&runs))?, tag, runs, summary, losses })
    }

    pub fn is_plain_layer_3(&self) -> bool {
        self.runs.iter().all(|run| run.headers[0].kind.is_plain_layer_3())
    }

    pub fn decode(mut self) -> Result<Sound> {
        let mut sounds = Vec::new();
        let mut broken = 0;
        for (runs, shape) in self.runs.chunk_by(Run::has_rate_of).zip(shapes(&self.runs)) {
            let mut sound = Sound::with_room(shape);
            broken += runs.iter().map(|run| run.decode(&mut sound)).sum::<usize>();
            sounds.push(sound);
        }
        let packets: usize = self.runs.iter().map(|run| run.headers.len()).sum();
        if broken * 2 > packets {
            return Err(damaged(NAME, format!("{broken} of its {packets} packets cannot be decoded")));
        }
        if broken > 0 {
            self.losses.push(irregular(format!("{broken} of its {packets} packets are damaged, and become silence")));
        }
        if let Some(first) = sounds.first_mut() {
            first.trim(self.summary.delay, u64::MAX);
        }
        if let Some(last) = sounds.last_mut() {
            last.trim(0, last.frames().saturating_sub(self.summary.padding));
        }
        let mut sound = parts::join(sounds)?;
        sound.refuse_wild_samples(NAME)?;
        sound.losses.append(&mut self.losses);
        comments::apply(&id3::comments(self.tag), &mut sound);
        Ok(sound)
    }
}

/// The shape of each part of one rate. A part in which any packet is stereo is all stereo.
fn shapes(runs: &[Run]) -> Vec<Shape> {
    let shape = |runs: &[Run]| {
        let headers = || runs.iter().flat_map(|run| &run.headers);
        let channels = headers().map(|header| header.channels).max().unwrap_or(1);
        let frames = headers().map(|header| header.kind.frames() as u64).sum();
        Shape { rate: runs[0].headers[0].kind.rate, channels, frames }
    };
    runs.chunk_by(Run::has_rate_of).map(shape).collect()
}

/// Where the next run starts, past tags and scraps. One that is unlike the one `before` takes more proof.
fn next_run(bytes: &[u8], mut at: usize, before: Option<Header>) -> Option<(usize, Header)> {
    while at < bytes.len() {
        if let Some(header) = Header::at(bytes, at) {
            let is_expected = before.map_or(header.kind.layer == 3 || at == 0, |before| before.kind == header.kind);
            let is_whole_file = at == 0 && header.size() == bytes.len();
            let more = match (is_whole_file, is_expected) {
                (true, _) => 0,
                (false, true) => 1,
                (false, false) => 3,
            };
            if let Some(header) = Header::confirmed_at(bytes, at, more) {
                return Some((at, header));
            }
        }
        at += id3::size_at(bytes, at).filter(|size| at + size <= bytes.len()).unwrap_or(1);
    }
    None
}

/// Whether these bytes are only what lies between two files that were joined.
fn is_only_tags(gap: &[u8]) -> bool {
    let gap = if gap.starts_with(b"TAG") { gap.get(128..).unwrap_or(gap) } else { gap };
    id3::split(gap).is_ok_and(|(_, rest)| rest.iter().all(|&byte| byte == 0))
}

impl<'a> Run<'a> {
    /// The whole packets at the start of `bytes`, if there is one.
    fn take(bytes: &'a [u8], first: Header) -> Result<Option<Self>> {
        let mut headers = Vec::new();
        let mut at = 0;
        let mut next = Some(first);
        while let Some(header) = next.filter(|header| at + header.size() <= bytes.len()) {
            headers.push(header);
            let frames = (headers.len() * header.kind.frames()) as u64;
            Shape { rate: header.kind.rate, channels: header.channels, frames }.check()?;
            next = header.next(bytes, at);
            at += header.size();
        }
        Ok((at > 0).then_some(Self { bytes: &bytes[..at], headers }))
    }

    fn has_rate_of(&self, other: &Self) -> bool {
        self.headers[0].kind.rate == other.headers[0].kind.rate
    }

    /// Takes off the first packet if it is a summary, which may leave none.
    fn take_summary(&mut self) -> Option<Summary> {
        let (packet, rest) = self.bytes.split_at(self.headers[0].size());
        let summary = Summary::parse(packet, self.headers[0])?;
        self.bytes = rest;
        self.headers.remove(0);
        Some(summary)
    }

    /// Adds its frames to a sound, and counts the packets that are damaged. Players make silence of those too.
    fn decode(&self, sound: &mut Sound) -> usize {
        let mut decoder = Decoder::new();
        let mut samples = [0.0_f32; MAX_SAMPLES_PER_FRAME];
        let mut rest = self.bytes;
        let mut broken = 0;
        for header in &self.headers {
            let (taken, result) = decoder.decode(&rest[..rest.len().min(LOOKAHEAD)], &mut samples);
            match result {
                Ok(_) if taken == header.size() => {}
                // The first packets of a sound that was cut from a longer one draw on packets that are gone.
                Err(DecodeError::ReservoirUnavailable(_)) => samples.fill(0.0),
                _ => {
                    samples.fill(0.0);
                    broken += 1;
                }
            }
            let channels = usize::from(header.channels);
            let frames = || samples.chunks_exact(channels).take(header.kind.frames());
            for (channel, plane) in sound.planes.iter_mut().enumerate() {
                plane.extend(frames().map(|frame| frame[channel % channels]));
            }
            rest = &rest[header.size()..];
        }
        broken
    }
}
