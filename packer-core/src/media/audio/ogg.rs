//! Reads Vorbis, Opus and FLAC from Ogg.
//!
//! A file is a chain of links, each of which starts all its streams before any goes on. The first stream of sound
//! in each link is read, and the links are joined. A stream's packets hold more frames than its sound, and the
//! positions on its first and last pages say which to drop.
//!
//! The pages are read here because Symphonia's reader takes a file with pages missing for a whole one, and drops
//! 43% of one of Xiph's test files with no error.

use std::collections::BTreeSet;

use super::flac::Flac;
use super::pages::{self, CONTINUED, FIRST, LAST, MARK, NOWHERE, Page};
use super::sound::{Shape, Sound, damaged, irregular, lost, unsupported};
use super::{comments, opus, parts, vorbis};
use crate::media::{MediaError, Result};

/// The false marks that are passed over, since each costs a checksum.
const MOST_FAULTS: usize = 64;
/// The bytes before a FLAC file's own start, in its first packet.
const FLAC_PREFIX: usize = 9;

/// An Ogg file whose pages of sound are all there and pass their checksums.
pub struct Ogg<'a> {
    /// The frames are at least the length.
    pub shape: Shape,
    streams: Vec<Stream<'a>>,
    losses: Vec<MediaError>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Codec {
    Vorbis,
    Opus,
    Flac,
}

impl Codec {
    fn of(first_packet: &[u8]) -> Option<Self> {
        let marks: [(&[u8], Self); 3] =
            [(b"\x01vorbis", Self::Vorbis), (b"OpusHead", Self::Opus), (b"\x7fFLAC", Self::Flac)];
        marks.iter().find(|(mark, _)| first_packet.starts_with(mark)).map(|&(_, codec)| codec)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Vorbis => vorbis::NAME,
            Self::Opus => opus::NAME,
            Self::Flac => "Ogg FLAC",
        }
    }

    /// The packets before the sound. FLAC may have more.
    fn headers(self) -> usize {
        if self == Self::Vorbis { 3 } else { 2 }
    }

    /// The most frames that so many packets give.
    fn most_frames(self, packets: usize) -> i64 {
        let each = match self {
            Self::Vorbis => 4096,
            Self::Opus => opus::PACKET_FRAMES as i64,
            Self::Flac => 65_535,
        };
        each * packets as i64
    }
}

/// What stood where a page should.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fault {
    Cut,
    Checksum,
}

struct Stream<'a> {
    codec: Codec,
    pages: Vec<Page<'a>>,
    /// The packets that have ended.
    packets: usize,
    /// The first page of sound that states a position, and the packets up to its end.
    anchor: Option<(i64, usize)>,
    /// Pages are missing after the headers, as in a recording that joined a broadcast.
    is_joined_late: bool,
    /// What was met since its latest page.
    fault: Option<Fault>,
}

/// Whether a whole page starts within so many bytes, as it does after the reply of a server in a recorded broadcast.
pub fn starts_within(bytes: &[u8], searched: usize) -> bool {
    let start = bytes.windows(MARK.len()).take(searched).position(|it| it == MARK);
    start.and_then(|start| Page::take(&mut &bytes[start..])).is_some_and(|page| page.is_intact())
}

impl<'a> Ogg<'a> {
    pub fn parse(mut rest: &'a [u8]) -> Result<Self> {
        let mut links = Links::default();
        let mut faults = 0;
        while let Some(start) = rest.windows(MARK.len()).position(|it| it == MARK) {
            rest = &rest[start..];
            let after_mark = &rest[MARK.len()..];
            let fault = match Page::take(&mut rest) {
                Some(page) if page.is_intact() => {
                    links.push(page)?;
                    continue;
                }
                Some(_) => Fault::Checksum,
                None => Fault::Cut,
            };
            rest = after_mark;
            faults += 1;
            match links.streams.last_mut() {
                Some(stream) if faults <= MOST_FAULTS => stream.fault = stream.fault.or(Some(fault)),
                _ => return Err(damaged("Ogg", "its pages are incomplete or fail their checksums")),
            }
        }
        if links.streams.is_empty() {
            return Err(unsupported(links.foreign.unwrap_or("Ogg that holds no Vorbis, Opus or FLAC")));
        }
        let mut losses = links.losses();
        for stream in &links.streams {
            losses.extend(stream.check_ends()?);
        }
        let shapes = links.streams.iter().map(Stream::shape).collect::<Result<Vec<_>>>()?;
        Ok(Self { shape: parts::check(&shapes)?, streams: links.streams, losses })
    }

    pub fn holds_vorbis(&self) -> bool {
        self.streams.iter().any(|stream| stream.codec == Codec::Vorbis)
    }

    /// Whether it is one stream of Vorbis, which is all that many engines play.
    pub fn is_plain_vorbis(&self) -> bool {
        self.streams.len() == 1 && self.holds_vorbis()
    }

    pub fn decode(mut self) -> Result<Sound> {
        let mut sounds = Vec::new();
        for stream in &self.streams {
            sounds.push(stream.decode()?);
            parts::check(&sounds.iter().map(Sound::shape).collect::<Vec<_>>())?;
        }
        let mut sound = parts::join(sounds)?;
        self.losses.dedup();
        sound.losses.append(&mut self.losses);
        Ok(sound)
    }
}

/// Sorts pages into the streams that are read.
#[derive(Default)]
struct Links<'a> {
    streams: Vec<Stream<'a>>,
    /// The serials of the latest link's other streams, such as a picture or an index.
    others: BTreeSet<u32>,
    /// The latest link is past the pages that start its streams.
    is_under_way: bool,
    /// The latest link has the last of `streams`.
    has_sound: bool,
    unread_sounds: usize,
    stray_pages: usize,
    /// A kind of sound that was met and has no decoder.
    foreign: Option<&'static str>,
}

impl<'a> Links<'a> {
    fn push(&mut self, page: Page<'a>) -> Result<()> {
        let codec = Codec::of(page.body);
        if page.flags & FIRST != 0 || (codec.is_some() && self.streams.is_empty()) {
            self.start(page, codec);
            return Ok(());
        }
        self.is_under_way = true;
        match self.streams.last_mut().filter(|stream| self.has_sound && stream.takes(&page)) {
            Some(stream) => stream.push(page)?,
            None if self.others.contains(&page.serial) => {}
            None => self.stray_pages += 1,
        }
        Ok(())
    }

    fn start(&mut self, page: Page<'a>, codec: Option<Codec>) {
        if std::mem::take(&mut self.is_under_way) {
            self.has_sound = false;
            self.others.clear();
        }
        if let Some(codec) = codec.filter(|_| !self.has_sound) {
            let packets = page.ends();
            self.streams.push(Stream {
                codec,
                pages: vec![page],
                packets,
                anchor: None,
                is_joined_late: false,
                fault: None,
            });
            self.has_sound = true;
            return;
        }
        self.others.insert(page.serial);
        let is_speex = page.body.starts_with(b"Speex");
        if is_speex {
            self.foreign = Some("Ogg Speex");
        }
        if is_speex || codec.is_some() {
            self.unread_sounds += 1;
        }
    }

    fn losses(&self) -> Vec<MediaError> {
        let mut losses = Vec::new();
        if self.unread_sounds > 0 {
            let message = format!("only the first of its {} tracks of sound is read", self.unread_sounds + 1);
            losses.push(lost(message).with_help("export each track as a file of its own"));
        }
        if self.stray_pages > 0 {
            losses.push(irregular(format!("{} of its pages belong to no stream, and are left out", self.stray_pages)));
        }
        losses
    }
}

impl<'a> Stream<'a> {
    fn latest(&self) -> &Page<'a> {
        &self.pages[self.pages.len() - 1]
    }

    fn is_next(&self, page: &Page) -> bool {
        page.sequence == self.latest().sequence.wrapping_add(1)
    }

    /// Some writers mark several pages as the last, so a stream goes on while its pages do.
    fn takes(&self, page: &Page) -> bool {
        page.serial == self.latest().serial && (self.latest().flags & LAST == 0 || self.is_next(page))
    }

    fn push(&mut self, mut page: Page<'a>) -> Result<()> {
        let is_at_sound = self.packets == self.codec.headers();
        if !self.is_next(&page) {
            if !is_at_sound || self.fault.is_some() {
                return Err(self.missing_page());
            }
            self.is_joined_late = true;
            if page.flags & CONTINUED != 0 {
                page = page.without_fragment();
            }
        }
        self.packets += page.ends();
        if self.anchor.is_none() && self.packets > self.codec.headers() && page.position != NOWHERE {
            self.anchor = Some((page.position, self.packets));
        }
        self.fault = None;
        self.pages.push(page);
        Ok(())
    }

    fn missing_page(&self) -> MediaError {
        let how = match self.fault {
            Some(Fault::Checksum) => "fails its checksum",
            Some(Fault::Cut) => "is incomplete",
            None => "is missing",
        };
        damaged(self.codec.name(), format!("page {} {how}", self.pages.len()))
    }

    /// The least that the position of its first frame can be.
    fn earliest_start(&self) -> i64 {
        self.anchor.map_or(0, |(position, packets)| position.saturating_sub(self.codec.most_frames(packets)).max(0))
    }

    /// Refuses a file that is cut short. A recording of a broadcast stops anywhere, and a flag may just be missing.
    fn check_ends(&self) -> Result<Option<MediaError>> {
        let is_recording = self.is_joined_late || self.earliest_start() > 0;
        let is_ended = self.latest().flags & LAST != 0;
        let message = match self.fault {
            _ if self.packets < self.codec.headers() => return Err(self.missing_page()),
            None if !is_ended => "its end is not marked, so it may be cut short",
            None if self.is_joined_late => "its first pages of sound are missing, as in a recording of a stream",
            None => return Ok(None),
            Some(_) if is_ended => "a damaged page follows its end, and is left out",
            Some(Fault::Cut) if is_recording => "it stops inside a page, which is left out",
            Some(_) => return Err(self.missing_page()),
        };
        Ok(Some(irregular(message)))
    }

    /// The last page that states a position.
    fn end(&self) -> &Page<'a> {
        self.pages.iter().rfind(|page| page.position != NOWHERE).unwrap_or(self.latest())
    }

    fn no_header(&self) -> MediaError {
        damaged(self.codec.name(), "its first header is incomplete")
    }

    /// The frames are at least the length, unless the positions are wrong.
    fn shape(&self) -> Result<Shape> {
        let first = self.pages[0].body;
        let shape = match self.codec {
            Codec::Vorbis => vorbis::shape(first),
            Codec::Opus => opus::Head::parse(first).map(|head| head.shape()),
            Codec::Flac => first.get(FLAC_PREFIX..).and_then(Flac::stated_shape),
        };
        let mut frames = self.end().position.saturating_sub(self.earliest_start()).max(0) as u64;
        // Two bytes of Opus can hold 120 ms, so a small file that states little could take minutes to reach the limit.
        if self.codec == Codec::Opus {
            frames = frames.max(pages::packets(&self.pages).iter().skip(2).map(|it| opus::frames_in(it)).sum());
        }
        Ok(Shape { frames, ..shape.ok_or_else(|| self.no_header())? })
    }

    fn decode(&self) -> Result<Sound> {
        let packets = pages::packets(&self.pages);
        let shape = self.shape()?;
        let (mut sound, tags) = match self.codec {
            // FLAC's frames hold no padding, so its packets in a row are a whole FLAC file.
            Codec::Flac => return Flac::parse(&packets.concat()[FLAC_PREFIX..])?.decode(),
            Codec::Vorbis => {
                let decode = |count: usize, shape| vorbis::decode(&packets[..count], shape);
                (self.trimmed(decode, shape, 0)?, packets[1].get(7..))
            }
            Codec::Opus => {
                let head = opus::Head::parse(self.pages[0].body).ok_or_else(|| self.no_header())?;
                let decode = |count: usize, shape| head.decode(&packets[2..count], shape);
                (self.trimmed(decode, shape, head.pre_skip.into())?, packets[1].get(8..))
            }
        };
        comments::apply_block(tags.unwrap_or_default(), &mut sound);
        Ok(sound)
    }

    /// The frames that the positions take in, after the `pre_skip`. `decode` gives those of so many packets.
    fn trimmed(&self, decode: impl Fn(usize, Shape) -> Result<Sound>, shape: Shape, pre_skip: u64) -> Result<Sound> {
        let mut sound = decode(self.packets, shape)?;
        let held = i128::from(sound.frames());
        // A first page that states less than it holds drops the start, and one that states more starts late.
        let start = match self.anchor {
            Some((position, packets)) if packets < self.packets => {
                i128::from(position) - i128::from(decode(packets, Shape { frames: 0, ..shape })?.frames())
            }
            // On a lone page, too low a position drops the end.
            Some((position, _)) => (i128::from(position) - held).max(0),
            None => 0,
        };
        let mut end = i128::from(self.end().position) - start;
        // Only the padding on the last page is dropped by right.
        let least = held - i128::from(self.codec.most_frames(self.end().ends() + 1));
        if end > held || end < least {
            let message = format!("its pages state {end} frames and hold {held}, all of which are kept");
            sound.losses.push(irregular(message));
            end = held;
        }
        let skip = ((-start).max(0) + i128::from(pre_skip)).min(held);
        sound.trim(skip as u64, (end - skip).max(0) as u64);
        Ok(sound)
    }
}
