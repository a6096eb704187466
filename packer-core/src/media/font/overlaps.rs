//! Adds to a WOFF2 file the bitmap of the glyphs whose contours overlap, which the encoder leaves out of its own form of
//! the outlines. Without it some renderers draw seams, and most fonts that were made from a variable one need it.

use std::ops::Range;

use brotli::enc::BrotliEncoderParams;
use brotli::enc::backward_references::BrotliEncoderMode;

const HEADER: usize = 48;
/// Where the header states the file's length, the number of tables, and the length of their compressed stream.
const FILE_LENGTH: Range<usize> = 8..12;
const TABLE_COUNT: Range<usize> = 12..14;
const STREAM_LENGTH: Range<usize> = 20..24;

/// The first byte of a table's entry, for `glyf` and `loca` in WOFF2's own form, and for a tag that is spelled out.
const GLYF: u8 = 10;
const LOCA: u8 = 11;
const OTHER_TAG: u8 = 63;

/// Where things are in a file with transformed outlines.
struct Layout {
    /// In the unpacked stream.
    outlines: Range<usize>,
    /// In the file: the number that states the outlines' length.
    stated_length: Range<usize>,
    stream: Range<usize>,
}

impl Layout {
    fn of(file: &[u8]) -> Option<Self> {
        let field =
            |place| Some(file.get::<Range<usize>>(place)?.iter().fold(0, |sum, &byte| sum << 8 | usize::from(byte)));
        let mut at = HEADER;
        let mut unpacked = 0;
        let mut found = None;
        for _ in 0..field(TABLE_COUNT)? {
            let flags = *file.get(at)?;
            at += if flags & OTHER_TAG == OTHER_TAG { 5 } else { 1 };
            if matches!(flags, GLYF | LOCA) {
                // The table's own length comes before that of its transformed form.
                read_number(file, &mut at)?;
            }
            let start = at;
            let length = read_number(file, &mut at)?;
            if flags == GLYF {
                found = Some((unpacked..unpacked + length, start..at));
            }
            unpacked += length;
        }
        let (outlines, stated_length) = found?;
        Some(Self { outlines, stated_length, stream: at..at + field(STREAM_LENGTH)? })
    }
}

/// Seven bits a byte, the highest first. The top bit says that another byte follows.
fn read_number(file: &[u8], at: &mut usize) -> Option<usize> {
    let length = file.get(*at..)?.iter().position(|byte| byte & 0x80 == 0)? + 1;
    let number = file[*at..][..length].iter().fold(0, |sum, &byte| sum << 7 | usize::from(byte & 0x7f));
    *at += length;
    Some(number)
}

fn spell_number(number: usize) -> Vec<u8> {
    let places = (0..=number.max(1).ilog2() / 7).rev();
    places.map(|place| (number >> (7 * place)) as u8 & 0x7f | if place > 0 { 0x80 } else { 0 }).collect()
}

/// The file with `bitmap`, which has a bit for each glyph, and compressed again at the best quality.
pub fn add(file: &[u8], bitmap: &[u8]) -> Option<Vec<u8>> {
    let Layout { outlines, stated_length, stream } = Layout::of(file)?;
    let mut tables = Vec::new();
    brotli::BrotliDecompress(&mut file.get(stream.clone())?, &mut tables).ok()?;
    // The lowest bit of `optionFlags` announces the bitmap, which ends the table.
    *tables.get_mut(outlines.clone())?.get_mut(3)? |= 1;
    tables.splice(outlines.end..outlines.end, bitmap.iter().copied());
    let mode = BrotliEncoderMode::BROTLI_MODE_FONT;
    let params = BrotliEncoderParams { quality: 11, mode, size_hint: tables.len(), ..Default::default() };
    let mut packed = Vec::new();
    brotli::BrotliCompress(&mut &tables[..], &mut packed, &params).ok()?;

    let mut file = file[..stream.start].to_vec();
    file.splice(stated_length, spell_number(outlines.len() + bitmap.len()));
    file.extend(&packed);
    let length = file.len().next_multiple_of(4);
    file.resize(length, 0);
    file[FILE_LENGTH].copy_from_slice(&(length as u32).to_be_bytes());
    file[STREAM_LENGTH].copy_from_slice(&(packed.len() as u32).to_be_bytes());
    Some(file)
}

#[test]
fn a_number_is_read_as_it_is_spelled() {
    assert_eq!(spell_number(300), [0x82, 0x2c]);
    for number in [0, 127, 128, 16_383, 16_384, 1 << 27] {
        assert_eq!(read_number(&spell_number(number), &mut 0), Some(number));
    }
}
