//! Bad files and bad settings.

use symphonia_core::checksum::Crc32;
use symphonia_core::io::Monitor;

use super::*;

fn files() -> [Vec<u8>; 4] {
    let short = Sound { loops: vec![(1, 9)], ..sines(8000, 101, &[440.0]) };
    [encode::wav(&short), FLAC.into(), MP3.into(), encode::ogg(&tones(), 50).unwrap()]
}

/// Where each page of a sound Ogg file starts and ends.
fn pages(file: &[u8]) -> Vec<std::ops::Range<usize>> {
    let starts: Vec<_> = (0..file.len()).filter(|&at| file[at..].starts_with(b"OggS")).chain([file.len()]).collect();
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// Makes the checksum of a changed page right again.
fn seal(page: &mut [u8]) {
    page[22..26].fill(0);
    let mut checksum = Crc32::new(0);
    checksum.process_buf_bytes(page);
    page[22..26].copy_from_slice(&checksum.crc().to_le_bytes());
}

#[test]
fn a_file_cut_short_is_an_error_unless_it_may_be_whole() {
    for file in files() {
        // FLAC has to be decoded to tell, which is too slow to do at every byte.
        let tried =
            |length: &usize| file != FLAC || length.is_multiple_of(61) || !(100..file.len() - 9).contains(length);
        for length in (12..file.len()).filter(tried) {
            // A WAV may have lost only what follows its samples, and an Ogg between two pages only its flag.
            let between_pages = pages(&file).iter().skip(3).any(|page| (page.start..page.start + 4).contains(&length));
            let (code, expected) = match decode(&file[..length]) {
                Ok(sound) if between_pages || sound.frames() == 101 => (sound.losses[0].code, "irregular_audio"),
                Ok(_) => ("", "bad_audio"),
                Err(error) => (error.code, "bad_audio"),
            };
            assert_eq!(code, expected, "{length} of {}", file.len());
        }
    }
}

#[test]
fn damage_in_the_middle_is_an_error() {
    let [_, mut flac, mp3, mut ogg] = files();
    let cause = |file: &[u8]| decode(file).unwrap_err().message;
    assert!(cause(&[&ogg[..pages(&ogg)[0].end], &ogg[pages(&ogg)[2].start..]].concat()).ends_with("page 1 is missing"));
    assert!(cause(&[&FLAC[..300], &FLAC[310..]].concat()).contains("block 0 is incomplete"));
    assert!(cause(&[&mp3[..300], &mp3[310..]].concat()).contains("other data interrupts it"));
    *ogg.last_mut().unwrap() ^= 1;
    assert!(cause(&ogg).ends_with("fails its checksum"));
    flac[30] ^= 1;
    assert!(cause(&flac).ends_with("do not match their checksum"));
}

#[test]
fn a_length_past_the_limit_is_refused_from_the_header() {
    let [_, mut flac, _, mut ogg] = files();
    flac[21] |= 0x0f;
    let last = pages(&ogg).pop().unwrap();
    ogg[last.start + 12] = 1;
    seal(&mut ogg[last]);
    for file in [flac, ogg] {
        assert_eq!(decode(&file).unwrap_err().code, "too_large");
    }
    let long = riff(&[&fmt(1, 1, 8, None), &chunk(b"data", &vec![0; 1_500_000])]);
    let error = convert(&long, &Options { rate: Some(768_000), channels: Some(2), ..options(Format::Wav) });
    assert_eq!(error.unwrap_err().message, "187 s is past the limit of 174 s for 2-channel 768000 Hz sound");
}

#[test]
fn what_is_not_read_is_named() {
    let wav = |format: Vec<u8>, data: &[u8]| riff(&[&format, &chunk(b"data", data)]);
    let [.., mut speex] = files();
    speex[28..36].copy_from_slice(b"Speex   ");
    seal(&mut speex[..58]);
    for (file, cause) in [
        (Vec::new(), "empty"),
        (b"version https://git-lfs.github.com/spec/v1\n".into(), "Git LFS pointer"),
        (b"\x89PNG\r\n\x1a\n".into(), "not a sound"),
        (b"\0\0\0\x20ftypM4A ".into(), "M4A"),
        (b"ID3\x03\0\0\0\0\0\0\xff\xf1\x50\x80\x01\x3f\xfc".into(), "AAC"),
        (b"\x30\x26\xb2\x75\x8e\x66\xcf\x11".into(), "WMA"),
        (b"caff\0\x01\0\0".into(), "CAF"),
        (b"\x1a\x45\xdf\xa3\x9f".into(), "WebM"),
        (speex, "Ogg Speex"),
        (wav(fmt(0x31, 1, 0, None), &[0; 4]), "GSM"),
        (wav(fmt(0x11, 1, 3, None), &[0; 4]), "3-bit ADPCM"),
        (wav(fmt(1, 0, 16, None), &[0; 4]), "0 channels"),
        (wav(fmt(1, 1, 16, None), &[]), "no samples"),
        (wav(fmt(3, 1, 32, None), &f32::NAN.to_le_bytes()), "frame 0 holds the sample NaN"),
    ] {
        let message = decode(&file).unwrap_err().message;
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn settings_out_of_range_are_named() {
    let ogg = || options(Format::Ogg);
    for (options, cause) in [
        (Options { rate: Some(0), ..ogg() }, "a rate of 0 Hz"),
        (Options { rate: Some(384_000), ..ogg() }, "no mode for 2-channel 384000 Hz"),
        (Options { channels: Some(0), ..ogg() }, "cannot be mixed to 0"),
        (Options { normalize: Some(f64::NAN), ..ogg() }, "`normalize`"),
        (Options { quality: 101, ..ogg() }, "`quality`"),
    ] {
        let message = convert(FLAC, &options).unwrap_err().message;
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn mutated_files_never_panic() {
    let mut rng = fastrand::Rng::with_seed(1);
    for sound in files().into_iter().chain([OPUS.into(), AIFF.into()]) {
        let pages = pages(&sound);
        for _ in 0..300 {
            let mut file = sound.clone();
            for _ in 0..rng.usize(1..4) {
                let within = if rng.bool() { 64 } else { file.len() };
                file[rng.usize(..within)] = if rng.bool() { rng.u8(..) } else { 0xff * rng.u8(..2) };
            }
            pages.iter().for_each(|page| seal(&mut file[page.clone()]));
            if let Ok(converted) = convert(&file, &options(Format::Pcm16)) {
                assert_eq!(
                    converted.bytes.len() as u64,
                    converted.shape.frames * u64::from(converted.shape.channels) * 2
                );
                assert!(converted.loops.iter().all(|&(start, end)| start < end && end <= converted.shape.frames));
            }
        }
    }
}
