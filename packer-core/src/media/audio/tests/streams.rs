//! Compressed files that are cut from a stream, joined, or short of a flag.

use super::*;
use crate::media::audio::pages::{FIRST, LAST};

const SHORT_FLAC: &[u8] = include_bytes!("short.flac");

fn frames_and_losses(file: &[u8]) -> (u64, String) {
    let sound = decode(file).unwrap();
    (sound.frames(), said(&sound.losses))
}

#[test]
fn surround_channels_reach_their_own_speakers() {
    for file in [&include_bytes!("surround.ogg")[..], include_bytes!("surround.opus")] {
        let sound = decode(file).unwrap();
        let expected = sines(sound.rate, sound.rate / 10, &[300.0, 500.0, 700.0, 100.0, 900.0, 1100.0]);
        for (plane, expected) in sound.planes.iter().zip(expected.planes) {
            let [plane, expected] = [plane.clone(), expected].map(|plane| Sound::of(sound.rate, vec![plane]));
            assert!(snr(&plane, &expected) > 12.0, "{} dB at {} Hz", snr(&plane, &expected), sound.rate);
        }
    }
}

#[test]
fn an_ogg_that_starts_late_has_the_same_samples() {
    for file in [OGG, OPUS] {
        let mut pages = pages_of(file);
        // Far past the limit of a sound's length, as on a station that has been on air for days.
        pages[2..].iter_mut().for_each(|page| page.position += 1 << 34);
        assert_eq!(decode(&paged(&pages)), decode(file));

        pages[2..].iter_mut().for_each(|page| page.sequence += 5000);
        let recording = paged(&pages);
        assert_eq!(decode(&recording).unwrap().planes, decode(file).unwrap().planes);
        assert!(frames_and_losses(&recording).1.contains("first pages of sound are missing"));
        assert!(frames_and_losses(&recording[..recording.len() - 3]).1.contains("stops inside a page"));
    }
}

#[test]
fn an_ogg_may_follow_a_servers_reply() {
    for file in [OGG, OPUS] {
        assert_eq!(decode(&[b"ICY 200 OK\r\n\r\n", file].concat()), decode(file));
    }
}

#[test]
fn opus_that_holds_more_than_the_limit_is_refused_before_it_is_decoded() {
    let headers = pages::packets(&pages_of(OPUS)[..2]);
    // Each packet is six empty frames of 20 ms.
    let sound = std::iter::repeat_n(&[0xfb, 6][..], 100_000);
    let file = pages::bare_stream(headers.iter().map(Vec::as_slice).chain(sound));
    assert_eq!(File::parse(&file).err().map(|error| error.code), Some("too_large"));
}

#[test]
fn an_ogg_with_a_flag_missing_or_repeated_is_read_whole() {
    for file in [OGG, OPUS] {
        let frames = decode(file).unwrap().frames();
        let mut pages = pages_of(file);
        pages[3].flags |= LAST;
        pages[0].flags &= !FIRST;
        assert_eq!(decode(&paged(&pages)), decode(file));
        pages.iter_mut().for_each(|page| page.flags &= !LAST);
        assert_eq!(frames_and_losses(&paged(&pages)), (frames, "its end is not marked, so it may be cut short".into()));
    }
}

#[test]
fn positions_that_are_wrong_drop_no_sound() {
    let mut pages = pages_of(OPUS);
    pages.last_mut().unwrap().position += 100_000;
    let (frames, losses) = frames_and_losses(&paged(&pages));
    assert!(frames >= 2400 && losses.contains("all of which are kept"), "{frames}: {losses}");
}

#[test]
fn opus_applies_the_gain_in_its_header() {
    let mut head = pages_of(OPUS)[0].body.to_vec();
    // -6.02 dB, which halves it.
    head[16..18].copy_from_slice(&(-1541_i16).to_le_bytes());
    let mut pages = pages_of(OPUS);
    pages[0].body = &head;
    let mut doubled = decode(&paged(&pages)).unwrap();
    doubled.planes.iter_mut().flatten().for_each(|sample| *sample *= 2.0);
    assert!(snr(&doubled, &decode(OPUS).unwrap()) > 70.0);
}

#[test]
fn the_links_of_a_chain_are_joined_at_the_highest_rate() {
    let one = decode(OGG).unwrap();
    let twice = decode(&[OGG, OGG].concat()).unwrap();
    assert_eq!((&twice.planes[1], &twice.losses[..]), (&one.planes[1].repeat(2), &[][..]));

    let mut mixed = decode(&[OGG, OPUS].concat()).unwrap();
    assert!(said(&mixed.losses).ends_with("becomes 2-channel 48000 Hz"));
    mixed.trim(mixed.frames() - 2400, 2400);
    assert_eq!(mixed.planes, decode(OPUS).unwrap().planes);
    assert_eq!(decode(&OPUS.repeat(257)).unwrap_err().code, "too_large");
}

#[test]
fn of_streams_side_by_side_the_first_sound_is_read() {
    let [vorbis, opus] = [OGG, OPUS].map(pages_of);
    let mut picture = vorbis[0];
    picture.serial = 7;
    let body = [b"\x80theora", &picture.body[7..]].concat();
    picture.body = &body;
    assert_eq!(decode(&paged(&[&[picture], &vorbis[..]].concat())), decode(OGG));

    let mut second = opus.clone();
    second.iter_mut().for_each(|page| page.serial = 8);
    let both = paged(&[&vorbis[..1], &second[..], &vorbis[1..]].concat());
    assert_eq!(frames_and_losses(&both), (1102, "only the first of its 2 tracks of sound is read".into()));
}

#[test]
fn a_flac_needs_no_length_and_no_metadata() {
    let whole = decode(SHORT_FLAC).unwrap();
    let blocks = &SHORT_FLAC[flac_frames::find(SHORT_FLAC, usize::MAX).unwrap()..];
    let mut unknown = SHORT_FLAC.to_vec();
    unknown[22..42].fill(0);
    for file in [&unknown, blocks, &[b"scraps", blocks].concat(), &[SHORT_FLAC, &[b' '; 50]].concat()] {
        assert_eq!(decode(file).as_ref(), Ok(&whole));
    }
    // With no length and no MD5, a block's own checksum still shows a cut.
    assert_eq!(decode(&unknown[..unknown.len() - 5]).unwrap_err().code, "bad_audio");

    let changing = [&unknown, &FLAC[86..]].concat();
    let message = "its rate or channels change on the way, so all of it becomes 2-channel 22050 Hz";
    assert_eq!(frames_and_losses(&changing), (1103 + 5000, message.into()));
}

/// The packets of [`MP3`] that follow its summary.
fn mp3_packets() -> &'static [u8] {
    &MP3[mp3_header::Header::at(MP3, 0).unwrap().size()..]
}

#[test]
fn an_mp3_with_no_summary_keeps_every_whole_packet() {
    let packets = mp3_packets();
    let (frames, losses) = frames_and_losses(packets);
    assert!(frames > 5000 && losses.is_empty());
    assert_eq!(frames_and_losses(&[b"scraps", packets].concat()), (frames, String::new()));

    let tags = [&b"TAG"[..], &[b' '; 125], b"ID3\x03\0\0\0\0\0\x02\xff\xfb"].concat();
    assert_eq!(frames_and_losses(&[packets, &tags, packets].concat()), (2 * frames, String::new()));
    let (interrupted, losses) = frames_and_losses(&[packets, b"scraps", packets].concat());
    assert!(interrupted == 2 * frames && losses.starts_with("other data interrupts it"));
    let (cut, losses) = frames_and_losses(&packets[..packets.len() - 9]);
    assert!(cut == frames - 576 && losses.starts_with("it ends inside a packet"));
}

#[test]
fn an_mp3_with_a_free_bitrate_gives_the_same_samples() {
    let stated = mp3_writer::write(&sines(44_100, 9000, &[440.0]), 64).unwrap();
    let stated = &stated[mp3_header::Header::at(&stated, 0).unwrap().size()..];
    let mut free = stated.to_vec();
    let mut at = 0;
    while let Some(header) = mp3_header::Header::at(stated, at) {
        free[at + 2] &= 0x0f;
        at += header.size();
    }
    assert_eq!(decode(&free), Ok(decode(stated).unwrap()));
}
