//! Sound files, as editors save them.

use super::decode::decode;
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
    let loops = |comments: &[&str]| {
        // The fixture's own comments are its last metadata block, from byte 42 to 86.
        let block = comment_block(comments);
        decode(&[&FLAC[..42], &[0x84, 0, 0, block.len() as u8], &block, &FLAC[86..]].concat()).map(|sound| sound.loops)
    };
    assert_eq!(loops(&["LOOPSTART=100", "LOOPLENGTH=50"]).unwrap(), [(100, 150)]);
    assert_eq!(loops(&["loop_end= 150", "TITLE=a=b", "LoopStart=100"]).unwrap(), [(100, 150)]);
    assert_eq!(loops(&["LOOPSTART=0:00.1", "LOOPLENGTH=0"]).unwrap(), [(2205, 5000)]);
    assert_eq!(loops(&["TITLE=LOOPSTART", "LOOPEND="]).unwrap(), []);
    assert!(loops(&["LOOPSTART=soon"]).unwrap_err().message.contains("LOOPSTART is \"soon\""));
}

#[test]
fn the_memory_estimate_covers_the_decoded_samples() {
    let wav = encode::wav(&tones());
    let ogg = encode::ogg(&tones(), 50).unwrap();
    for file in [FLAC, MP3, &wav, &ogg] {
        assert!(memory_needed(file) >= memory_needed(b"junk") + 2 * 5000 * 4);
    }
}
