//! Reads the colours of a palette file.

use crate::media::decode::Decoding;
use crate::media::pixels::Rgba;
use crate::media::{MediaError, Pixels, Result, decode, refuse_placeholder, text};

const MOST: usize = 256;
const FORMS: &str = "save it as a GIMP .gpl, a JASC .pal, a .hex with one RRGGBB a line, or an image";

/// A line that is not blank: its number, and its text with the ends trimmed.
type Line<'a> = (u32, &'a str);

/// From 1 to 256 colours, in the file's order.
pub fn read(bytes: &[u8]) -> Result<Vec<Rgba>> {
    refuse_placeholder(bytes)?;
    let colours = match decode::format_of(bytes) {
        // The samples stay as they are stored, as do those of the sources that must match them.
        Some(_) => of_image(&Decoding::new(false).still(bytes)?),
        None => of_text(bytes)?,
    };
    match colours.len() {
        0 => Err(bad("the palette has no colours").with_help(FORMS)),
        1..=MOST => Ok(colours),
        _ => Err(bad(format!("the palette has more than {MOST} colours")).with_help("remove some of them")),
    }
}

/// Each pixel of a strip, so that a repeated colour keeps its place. Of any other image, each new colour.
fn of_image(image: &Pixels) -> Vec<Rgba> {
    let is_strip = image.width.min(image.height) == 1 && image.as_rgba().len() <= MOST;
    let mut colours = Vec::new();
    for &pixel in image.as_rgba() {
        let colour = if pixel[3] == 0 { [0; 4] } else { pixel };
        if is_strip || !colours.contains(&colour) {
            colours.push(colour);
        }
        if colours.len() > MOST {
            break;
        }
    }
    colours
}

fn of_text(bytes: &[u8]) -> Result<Vec<Rgba>> {
    let binary = || bad("this is not a palette in a format that whypack reads").with_help(FORMS);
    // An Adobe or RIFF palette is binary, and advice about code pages would mislead.
    let text = text::decode(bytes).map_err(|error| if bytes.contains(&0) { binary() } else { error })?;
    if text.contains('\0') {
        return Err(binary());
    }
    let lines: Vec<Line> = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty()).collect();
    match &lines[..] {
        [(_, first), rest @ ..] if first.eq_ignore_ascii_case("GIMP Palette") => gimp(rest),
        [(_, first), rest @ ..] if first.eq_ignore_ascii_case("JASC-PAL") => jasc(rest),
        all => all.iter().filter(|(_, line)| !line.starts_with(';')).map(hex).collect(),
    }
}

fn gimp(lines: &[Line]) -> Result<Vec<Rgba>> {
    let mut colours = Vec::new();
    let mut channels = 3;
    for line in lines.iter().filter(|(_, line)| !line.starts_with('#')) {
        match line.1.split_once(':').map(|(key, value)| (key, value.trim())) {
            // Aseprite's addition. Without it, a fourth number is the colour's name.
            Some(("Channels", "RGBA")) => channels = 4,
            Some(("Name" | "Columns", _) | ("Channels", "RGB")) => {}
            _ => colours.push(decimal(line, channels)?),
        }
    }
    Ok(colours)
}

fn jasc(lines: &[Line]) -> Result<Vec<Rgba>> {
    let [_version, count, rows @ ..] = lines else { return Ok(Vec::new()) };
    let stated: usize = count.1.parse().map_err(|_| unexpected(count, "the number of colours"))?;
    if stated != rows.len() {
        return Err(bad(format!("line {} promises {stated} colours, but {} follow", count.0, rows.len()))
            .with_help("correct the number, or export the palette again")
            .at_line(count.0));
    }
    rows.iter().map(|line| decimal(line, line.1.split_whitespace().count().clamp(3, 4))).collect()
}

fn decimal(line: &Line, channels: usize) -> Result<Rgba> {
    let mut colour = [255; 4];
    let mut words = line.1.split_whitespace();
    for sample in &mut colour[..channels] {
        let number = words.next().and_then(|word| word.parse().ok());
        *sample = number.ok_or_else(|| unexpected(line, &format!("{channels} numbers from 0 to 255")))?;
    }
    Ok(colour)
}

/// Eight digits are refused, because tools disagree about whether alpha comes first or last.
fn hex(line: &Line) -> Result<Rgba> {
    let digits = ["#", "0x", "0X"].iter().find_map(|prefix| line.1.strip_prefix(prefix)).unwrap_or(line.1);
    match u32::from_str_radix(digits, 16).map(u32::to_be_bytes) {
        Ok([_, r, g, b]) if digits.len() == 6 && !digits.starts_with('+') => Ok([r, g, b, 255]),
        _ => Err(unexpected(line, "a colour as RRGGBB")),
    }
}

fn unexpected(&(number, line): &Line, wanted: &str) -> MediaError {
    let start: String = line.chars().take(40).collect();
    bad(format!("line {number} should be {wanted}, but is {start:?}")).with_help(FORMS).at_line(number)
}

fn bad(message: impl std::fmt::Display) -> MediaError {
    MediaError::new("bad_palette", message)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::media::png;

    const COLOURS: [Rgba; 3] = [[0, 0, 0, 255], [255, 0, 77, 255], [0, 0, 0, 255]];

    #[test]
    fn every_text_form_gives_the_same_colours_however_it_is_saved() {
        for text in [
            "GIMP Palette\nName: Café\nColumns: 4\n#\n  0   0   0\tInk: dark\n255 0 77 12\n0 0 0\n",
            "JASC-PAL\n0100\n3\n0 0 0\n255 0 77\n0 0 0 255",
            "; three\n000000\n#FF004d \n\n0x000000\n",
        ] {
            let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
            let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
            for bytes in [text.as_bytes(), windows.as_bytes(), &wide] {
                assert_eq!(read(bytes).unwrap(), COLOURS);
            }
        }
        assert_eq!(read(b"GIMP Palette\nChannels: RGBA\n1 2 3 4 Haze").unwrap(), [[1, 2, 3, 4]]);
    }

    #[test]
    fn a_strip_keeps_repeats_and_swatches_do_not() {
        let image = |height| Pixels { width: 3, height, data: COLOURS.as_flattened().repeat(height as usize) };
        assert_eq!(read(&png::encode(&image(1))).unwrap(), COLOURS);
        assert_eq!(read(&png::encode(&image(2))).unwrap(), COLOURS[..2]);
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        let message = |bytes: &[u8]| read(bytes).unwrap_err().message;
        assert_eq!(message(b"GIMP Palette\n\n0 0 256"), "line 3 should be 3 numbers from 0 to 255, but is \"0 0 256\"");
        assert_eq!(message(b"JASC-PAL\n0100\n2\n0 0 0"), "line 3 promises 2 colours, but 1 follow");
        assert_eq!(message(b"ff000000"), "line 1 should be a colour as RRGGBB, but is \"ff000000\"");
        assert_eq!(message(b"GIMP Palette\n"), "the palette has no colours");
        assert_eq!(message("123456\n".repeat(257).as_bytes()), "the palette has more than 256 colours");
        assert_eq!(message(b"RIFF\x10\x04\0\0PAL data\xff"), "this is not a palette in a format that whypack reads");
    }
}
