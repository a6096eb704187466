use ::gif::DisposalMethod;

use super::{Art, Cow, Filter, MediaError, Options, Pixels, memory_needed};
use crate::media::png;

/// Each letter is a pixel: red, green, blue, `k` for black, and `.` for clear.
pub fn drawn(rows: &[&str]) -> Pixels {
    let colour = |letter| match letter {
        b'r' => [255, 0, 0, 255],
        b'g' => [0, 255, 0, 255],
        b'b' => [0, 0, 255, 255],
        b'k' => [0, 0, 0, 255],
        _ => [0; 4],
    };
    Pixels {
        width: rows[0].len() as u32,
        height: rows.len() as u32,
        data: rows.concat().bytes().flat_map(colour).collect(),
    }
}

/// Every frame at its own size.
pub fn frames(art: &Art) -> Vec<Pixels> {
    let info = art.info();
    let frame = |index| art.frame(index, info.width, info.height, Filter::Nearest).unwrap().into_owned();
    let mut frames: Vec<_> = (0..info.frames.len()).map(frame).collect();
    frames.iter_mut().for_each(Pixels::blacken_clear);
    frames
}

pub fn refused(bytes: &[u8], options: Options) -> MediaError {
    Art::open(bytes, options).err().expect("it opened")
}

fn cells(width: u32, height: u32) -> Options<'static> {
    Options { cell: Some((width, height)), ..Options::default() }
}

/// Frames of one pixel, each as its x, its colour (red, green or blue), its delay and its disposal.
fn animated(size: (u16, u16), frames: &[(u16, u8, u16, DisposalMethod)]) -> Vec<u8> {
    let mut encoder = gif::Encoder::new(Vec::new(), size.0, size.1, &[255, 0, 0, 0, 255, 0, 0, 0, 255]).unwrap();
    for &(left, colour, delay, dispose) in frames {
        let buffer = vec![colour].into();
        encoder
            .write_frame(&gif::Frame { left, width: 1, height: 1, delay, dispose, buffer, ..Default::default() })
            .unwrap();
    }
    encoder.into_inner().unwrap()
}

#[test]
fn a_still_is_lent_at_its_own_size_and_resized_to_others() {
    fn shared(_: &(impl Send + Sync)) {}
    let art = Art::open(&png::encode(&drawn(&["rg"])), Options::default()).unwrap();
    shared(&art);
    assert!(!art.info().numbered && !art.is_vector());
    assert!(matches!(art.frame(0, 2, 1, Filter::Box), Ok(Cow::Borrowed(_))));
    assert_eq!(*art.frame(0, 4, 1, Filter::Nearest).unwrap(), drawn(&["rrgg"]));
    assert_eq!(art.frame(1, 2, 1, Filter::Box).unwrap_err().code, "no_such_frame");
}

#[test]
fn cells_are_cut_row_by_row() {
    let art = Art::open(&png::encode(&drawn(&["rrgg", "bk.r"])), cells(2, 1)).unwrap();
    assert!(art.info().numbered);
    assert_eq!(frames(&art), [drawn(&["rr"]), drawn(&["gg"]), drawn(&["bk"]), drawn(&[".r"])]);
}

#[test]
fn cells_that_cannot_be_cut_are_refused() {
    let sheet = png::encode(&Pixels::clear(256, 256));
    assert_eq!(refused(&sheet, cells(3, 2)).message, "256×256 does not divide into cells of 3×2");
    assert_eq!(refused(&sheet, cells(2, 0)).code, "bad_cell");
    assert_eq!(refused(&sheet, cells(1, 1)).code, "too_large");
    let moving = animated((2, 1), &[(0, 0, 5, DisposalMethod::Keep); 2]);
    assert_eq!(refused(&moving, cells(1, 1)).message, "it has 2 frames, so it cannot be cut into cells");
}

#[test]
fn a_nine_patch_loses_its_markers_and_gives_its_borders() {
    let file = png::encode(&drawn(&["..k...", "krgbb.", "krrrrk", ".bbbb.", ".kkk.."]));
    let art = Art::open(&file, Options { nine_patch: true, ..Options::default() }).unwrap();
    assert_eq!(frames(&art), [drawn(&["rgbb", "rrrr", "bbbb"])]);
    assert_eq!(art.info().frames[0].borders, Some([1, 0, 2, 1]));
    assert_eq!(art.info().frames[0].content, Some([0, 1, 1, 1]));
}

#[test]
fn content_follows_the_borders_where_it_has_no_mark_and_red_is_no_mark() {
    let content = |rows| {
        let art = Art::open(&png::encode(&drawn(rows)), Options { nine_patch: true, ..Options::default() }).unwrap();
        art.info().frames[0].content
    };
    assert_eq!(content(&["..k..", "kggg.", ".ggg.", ".rkk."]), Some([1, 0, 0, 1]));
    assert_eq!(content(&["..k..", "kgggr", ".ggg.", ".r..."]), None);
}

#[test]
fn a_wrong_marker_border_is_named() {
    for (rows, cause) in [
        (&[".k.k.", "krrr.", "....."][..], "several parts"),
        (&[".kr..", "krrr.", "....."], "the pixel at 2, 0"),
        (&["...", ".r.", "..."], "no black marker"),
        (&["kk"], "nothing inside"),
    ] {
        let error = refused(&png::encode(&drawn(rows)), Options { nine_patch: true, ..Options::default() });
        assert!(error.message.contains(cause), "{error}");
    }
}

#[test]
fn gif_frames_follow_their_disposal_and_keep_their_delays() {
    use DisposalMethod::{Background, Keep, Previous};
    let file = animated((3, 1), &[(0, 0, 5, Keep), (0, 1, 0, Previous), (1, 2, 2, Background), (2, 1, 30, Keep)]);
    for file in [&file[..], &file[..file.len() - 1]] {
        let art = Art::open(file, Options::default()).unwrap();
        assert_eq!(frames(&art), [drawn(&["r.."]), drawn(&["g.."]), drawn(&["rb."]), drawn(&["r.g"])]);
        assert!(art.info().frames.iter().map(|frame| frame.duration_ms.unwrap()).eq([50, 100, 20, 300]));
        assert!(art.info().numbered);
    }
    assert_eq!(refused(&file[..file.len() - 4], Options::default()).code, "bad_image");
}

#[test]
fn a_gif_of_one_frame_is_a_still() {
    let art = Art::open(&animated((2, 1), &[(1, 2, 5, DisposalMethod::Keep)]), Options::default()).unwrap();
    assert!(!art.info().numbered);
    assert_eq!(frames(&art), [drawn(&[".b"])]);
}

#[test]
fn a_small_gif_of_vast_frames_is_refused() {
    let file = animated((8192, 8192), &[(0, 0, 5, DisposalMethod::Keep); 9]);
    assert_eq!(refused(&file, Options::default()).code, "too_large");
}

#[test]
fn memory_needed_covers_the_pixels_that_are_held() {
    let megabyte = 512 * 512 * 4;
    for (file, held) in [
        (png::encode(&Pixels::clear(512, 512)), megabyte),
        (animated((512, 512), &[(0, 0, 5, DisposalMethod::Keep); 10]), 10 * megabyte),
        (b"<svg stroke-width='1' width='100%'\nviewBox='0,0 512 512'/>".to_vec(), megabyte),
        (b"not art".to_vec(), 7),
    ] {
        assert!((held..4 * held).contains(&memory_needed(&file)), "{held}");
    }
}
