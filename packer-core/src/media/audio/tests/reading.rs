//! Sound files, as editors save them.

use super::*;

#[test]
fn every_wav_sample_format_gives_the_same_samples() {
    let integers = |width: usize| [i32::MIN, 0, 1 << 30].map(|n| n.to_le_bytes()[4 - width..].to_vec()).concat();
    for (tag, bits, data) in [
        (1, 8, vec![0, 128, 192]),
        (1, 16, integers(2)),
        (1, 24, integers(3)),
        (1, 32, integers(4)),
        (3, 32, [-1.0, 0.0, 0.5].map(f32::to_le_bytes).concat()),
        (3, 64, [-1.0, 0.0, 0.5].map(f64::to_le_bytes).concat()),
    ] {
        for speakers in [None, Some(4)] {
            let file = riff(&[&fmt(tag, 1, bits, speakers), &chunk(b"data", &data)]);
            assert_eq!(decode(&file).unwrap().planes, [[-1.0, 0.0, 0.5]], "format {tag}, {bits} bits");
        }
    }
}

#[test]
fn slips_in_a_wav_file_change_nothing() {
    let format = fmt(1, 1, 8, None);
    let data = chunk(b"data", &[1, 2, 3, 4]);
    let note = chunk(b"note", b"odd");
    let clean = riff(&[&format, &data]);
    let with = |sizes: &[(usize, u32)]| {
        let mut file = clean.clone();
        sizes.iter().for_each(|&(at, size)| file[at..at + 4].copy_from_slice(&size.to_le_bytes()));
        file
    };
    let sizes = chunk(b"ds64", &[72_u64, 4, 4].map(u64::to_le_bytes).concat());
    let rf64 =
        [b"RF64\xff\xff\xff\xffWAVE", &sizes[..], &format, b"data\xff\xff\xff\xff\x01\x02\x03\x04", &note].concat();
    for (slip, file) in [
        ("an odd-sized chunk", riff(&[&note, &format, &note, &data, &note])),
        ("no padding", riff(&[&format, &note[..11], &data, &note[..11]])),
        ("padding that is not zero", riff(&[&format, &note[..11], b"x", &data])),
        ("the format last", riff(&[&data, &format])),
        ("a tag after the end", [&clean[..], b"TAGsome title"].concat()),
        ("a size that counts the header", with(&[(4, clean.len() as u32)])),
        ("a size of zero", with(&[(4, 0)])),
        ("written to a pipe", with(&[(4, u32::MAX), (40, u32::MAX)])),
        ("never finished", with(&[(4, 0), (40, 0)])),
        ("a wrong size of frame", with(&[(32, 8 << 16 | 4)])),
        ("BW64", [b"BW64", &rf64[4..]].concat()),
        ("RF64", rf64),
    ] {
        assert_eq!(decode(&file), Ok(decode(&clean).unwrap()), "{slip}");
    }
}

#[test]
fn a_smpl_loop_includes_its_last_frame_and_ends_with_the_sound() {
    let loops = [[2, 5], [4, 10], [10, 12], [0, 0]].map(|[start, last]| [0, 0, start, last, 0, 0]).concat();
    let words = [0, 0, 0, 60, 0, 0, 0, 4, 0].into_iter().chain(loops).flat_map(u32::to_le_bytes);
    let file = riff(&[&fmt(1, 1, 8, None), &chunk(b"smpl", &words.collect::<Vec<_>>()), &chunk(b"data", &[9; 10])]);
    assert_eq!(decode(&file).unwrap().loops, [(2, 6), (4, 10)]);
}

#[test]
fn flac_and_mp3_give_what_was_encoded_with_no_delay() {
    assert!(snr(&decode(FLAC).unwrap(), &tones()) > 90.0);
    assert!(snr(&decode(MP3).unwrap(), &tones()) > 25.0);
}

#[test]
fn tags_around_a_file_change_nothing() {
    let id3v2 = [b"ID3\x03\0\0\0\0\x01\x00", &[0xff; 128][..]].concat();
    let ape = [&b"APETAGEX\xd0\x07\0\0\x24\0\0\0"[..], &[0; 16]].concat();
    for file in [FLAC, MP3] {
        let tagged = [&id3v2, file, b"item", &ape, b"TAG", &[b' '; 125]].concat();
        assert_eq!(decode(&tagged), Ok(decode(file).unwrap()));
    }
    assert_eq!(decode(&[&id3v2, &[0; 300][..], MP3, b"LYRICSBEGIN"].concat()), Ok(decode(MP3).unwrap()));
}

#[test]
fn comments_state_a_loop_in_each_common_way() {
    let read = |comments: &[&str]| {
        // The fixture's own comments are its last metadata block, from byte 42 to 86.
        let block = comment_block(comments);
        decode(&[&FLAC[..42], &[0x84, 0, 0, block.len() as u8], &block, &FLAC[86..]].concat()).unwrap()
    };
    let loops = |comments: &[&str]| read(comments).loops;
    assert_eq!(loops(&["LOOPSTART=100", "LOOPLENGTH=50"]), [(100, 150)]);
    assert_eq!(loops(&["loop_end= 150", "TITLE=a=b", "LoopStart=100"]), [(100, 150)]);
    assert_eq!(loops(&["LOOPSTART=0:00.1", "LOOPLENGTH=0"]), [(2205, 5000)]);
    assert_eq!(loops(&["TITLE=LOOPSTART", "LOOPEND="]), []);
    assert!(said(&read(&["LOOPSTART=soon"]).losses).contains("LOOPSTART is \"soon\""));
}

#[test]
fn the_memory_estimate_covers_the_decoded_samples() {
    let wav = encode::wav(&tones());
    let ogg = encode::ogg(&tones(), 50).unwrap();
    for file in [FLAC, MP3, &wav, &ogg] {
        assert!(memory_needed(file) >= memory_needed(b"junk") + 2 * 5000 * 4);
    }
}

#[test]
fn each_codec_gives_what_ffmpeg_encoded_with_no_delay() {
    let files: [(&str, &[u8], f64); 10] = [
        ("IMA ADPCM", include_bytes!("ima.wav"), 15.0),
        ("Microsoft ADPCM", include_bytes!("ms.wav"), 20.0),
        ("Apple's IMA", include_bytes!("ima.aifc"), 8.0),
        ("AIFF", AIFF, 35.0),
        ("FLAC", include_bytes!("short.flac"), 85.0),
        ("32-bit FLAC", include_bytes!("wide.flac"), 85.0),
        ("Ogg FLAC", include_bytes!("flac.oga"), 85.0),
        ("MP3", include_bytes!("short.mp3"), 15.0),
        ("Vorbis", OGG, 15.0),
        ("Opus", OPUS, 15.0),
    ];
    for (name, file, least) in files {
        let mut sound = decode(file).unwrap();
        let expected = chirps(sound.rate);
        // FFmpeg counts the padding of ADPCM's last block as sound.
        if name.contains("IMA") || name.contains("ADPCM") {
            sound.trim(0, expected.frames());
        }
        assert!(snr(&sound, &expected) > least, "{name}: {} dB", snr(&sound, &expected));
        assert_eq!(sound.losses, [], "{name}");
    }
}

#[test]
fn layer_2_is_read_and_cannot_stand_for_an_mp3() {
    /// The lag of the encoder's and the decoder's filters, which no tag states.
    const DELAY: u64 = 481;
    let source = Source::read(include_bytes!("short.mp2")).unwrap();
    assert_eq!(source.lossy_format(), None);
    let mut sound = source.sound;
    let mut expected = chirps(16_000);
    sound.trim(DELAY, 600);
    expected.trim(0, 600);
    assert!(snr(&sound, &expected) > 15.0);
}

#[test]
fn a_law_and_mu_law_give_the_values_of_g711() {
    for (tag, codes, values) in
        [(6, [0xd5, 0xaa, 0x2a], [8, 32_256, -32_256]), (7, [0xff, 0x80, 0], [0, 32_124, -32_124])]
    {
        let file = riff(&[&fmt(tag, 1, 8, None), &chunk(b"data", &codes)]);
        assert_eq!(decode(&file).unwrap().planes, [values.map(sound::from_i16)]);
    }
}

#[test]
fn a_stated_length_takes_off_only_the_padding_of_adpcm() {
    let frames = |stated: u32, bytes: usize| {
        // Blocks of 8 bytes, which hold 9 frames.
        let format = chunk(b"fmt ", &[0x1_0011, 8000, 0, 4 << 16 | 8].map(u32::to_le_bytes).concat());
        let file = riff(&[&format, &chunk(b"fact", &stated.to_le_bytes()), &chunk(b"data", &vec![0; bytes])]);
        decode(&file).unwrap().frames()
    };
    assert_eq!([frames(12, 16), frames(5, 16), frames(99, 16), frames(0, 14)], [12, 18, 18, 14]);
}

#[test]
fn samples_in_odd_places_are_found() {
    let words = |bits: u32, extra: &[u8], data: [[u8; 4]; 2]| {
        let format = [&[0x1_0001, 8000, 32_000, bits << 16 | 4].map(u32::to_le_bytes).concat(), extra].concat();
        decode(&riff(&[&chunk(b"fmt ", &format), &chunk(b"data", data.as_flattened())])).unwrap().planes.concat()
    };
    let expected = [-0.5, 1.0 / 8_388_608.0];
    assert_eq!(words(24, &[], [-1 << 30, 1 << 8].map(i32::to_le_bytes)), expected);
    assert_eq!(words(24, &[], [-1 << 22, 1].map(i32::to_le_bytes)), expected);
    assert_eq!(words(32, &[2, 0, 1, 0], [-16_384.0, 1.0 / 256.0].map(f32::to_le_bytes)), expected);
    let rifx =
        b"RIFX\0\0\0\x28WAVEfmt \0\0\0\x10\0\x01\0\x01\0\0\x1f\x40\0\0\x3e\x80\0\x02\0\x10data\0\0\0\x04\xc0\0\x20\0";
    assert_eq!(decode(rifx).unwrap().planes, [[-0.5, 0.25]]);
}

#[test]
fn loops_come_from_an_aiff_instrument_and_an_id3_tag() {
    assert_eq!(decode(AIFF).unwrap().loops, [(100, 300)]);
    assert_eq!(decode(include_bytes!("short.mp3")).unwrap().loops, [(100, 300)]);
}
