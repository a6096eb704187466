mod losses;
mod styles;

use std::io::Write;

use crate::media::art::tests::{drawn, frames, refused};
use crate::media::art::{Art, Links, Options, is_svg};
use crate::media::resize::Filter;
use crate::media::{Pixels, limits, png};

fn svg(body: &str) -> Vec<u8> {
    format!("<svg xmlns='http://www.w3.org/2000/svg' width='2' height='1'>{body}</svg>").into_bytes()
}

fn linking<'a>(files: &'a [(&'a str, &'a [u8])]) -> Options<'a> {
    Options { links: Links { files, folder: "ui/icons" }, ..Options::default() }
}

fn shown(bytes: &[u8], options: Options) -> Pixels {
    frames(&Art::open(bytes, options).unwrap()).remove(0)
}

/// The code and the message of each warning.
fn warnings(bytes: &[u8], options: Options) -> Vec<String> {
    let art = Art::open(bytes, options).unwrap();
    art.losses().iter().map(|loss| format!("{}: {}", loss.code, loss.message)).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A TrueType font of the family `Slab`, with one letter: an `A` that is a full square.
fn font() -> Vec<u8> {
    let words = |values: &[u16]| values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>();
    let name: Vec<u16> = "Slab".encode_utf16().collect();
    let tables = [
        (b"cmap", words(&[0, 1, 0, 3, 0, 12, 6, 12, 0, 65, 1, 1])),
        (b"glyf", words(&[1, 0, 0, 64, 64, 3, 0, 0x0101, 0x0101, 0, 0, 64, 0, 0, 64, 0, -64i16 as u16])),
        (
            b"head",
            words(&[1, 0, 1, 0, 0, 0, 0x5f0f, 0x3cf5, 0, 64, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 64, 64, 0, 1, 2, 0, 0]),
        ),
        (b"hhea", words(&[1, 0, 64, 0, 0, 64, 0, 0, 64, 1, 0, 0, 0, 0, 0, 0, 0, 2])),
        (b"hmtx", words(&[64, 0, 64, 0])),
        (b"loca", words(&[0, 0, 17])),
        (b"maxp", words(&[1, 0, 2, 4, 1, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0])),
        (b"name", [words(&[0, 2, 30, 3, 1, 0x409, 1, 8, 0, 3, 1, 0x409, 6, 8, 0]), words(&name)].concat()),
    ];
    let mut directory = words(&[1, 0, 8, 128, 3, 0]);
    let mut data = Vec::new();
    for (tag, table) in tables {
        directory.extend([&tag[..], &words(&[0, 0, 0, 140 + data.len() as u16, 0, table.len() as u16])].concat());
        data.extend(table);
        data.resize(data.len().next_multiple_of(4), 0);
    }
    [directory, data].concat()
}

#[test]
fn each_size_is_drawn_afresh_with_straight_alpha() {
    let art = Art::open(&svg("<rect x='.5' width='1' height='1' fill='red'/>"), Options::default()).unwrap();
    assert!(art.is_vector() && !art.info().numbered);
    assert_eq!(*art.frame(0, 4, 2, Filter::Bilinear).unwrap(), drawn(&[".rr.", ".rr."]));
    assert!(matches!(frames(&art)[0].data[..4], [255, 0, 0, 127..=128]));
    assert_eq!(art.frame(0, 60_000, 60_000, Filter::Box).unwrap_err().code, "too_large");
}

#[test]
fn an_em_is_16_pixels_unless_the_file_sets_a_font_size() {
    for (attribute, side) in [("", 16), ("font-size='20'", 20)] {
        let file = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='1em' height='1em' viewBox='0 0 24 24' {attribute}/>"
        );
        let image = shown(file.as_bytes(), Options::default());
        assert_eq!((image.width, image.height), (side, side));
    }
}

#[test]
fn cells_of_an_svg_stay_vectors() {
    let file = svg("<rect x='1.5' width='1' height='1' fill='blue'/>");
    let art = Art::open(&file, Options { cell: Some((1, 1)), ..Options::default() }).unwrap();
    assert_eq!(*art.frame(1, 2, 1, Filter::Box).unwrap(), drawn(&[".b"]));
}

#[test]
fn every_way_of_saving_gives_the_same_pixels() {
    let body = String::from_utf8(svg("<rect width='1' height='1' fill='&ink;'/>")).unwrap();
    let text = format!("\u{feff}<?xml version='1.0' encoding='UTF-16'?>\r\n<!DOCTYPE svg [<!ENTITY ink 'red'>]>{body}");
    let utf16 = |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let latin1 = text.replace("\u{feff}", "").replace("UTF-16", "iso-8859-1").replace("<rect", "<rect id='é'");
    let latin1 = latin1.chars().map(|letter| letter as u8).collect();
    for bytes in [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), latin1] {
        assert_eq!(shown(&gzip(&bytes), Options::default()), drawn(&["r."]));
        assert_eq!(shown(&bytes, Options::default()), drawn(&["r."]));
    }
    assert!(!is_svg(b"<svgs/>") && !is_svg(b"a note on <svg>"));
}

#[test]
fn images_come_from_the_links_relative_to_each_svg() {
    let image = |href: &str| svg(&format!("<image href='{href}' width='2' height='1' image-rendering='pixelated'/>"));
    let picture = png::encode(&drawn(&["gb"]));
    let inner = image("my%20art.png");
    let files = [("ui/my art.png", &picture[..]), ("ui/inner.svg", &inner)];
    let embedded: String = picture.iter().map(|byte| format!("%{byte:02x}")).collect();
    for href in ["../my art.png", "..\\inner.svg", &format!("data:image/png,{embedded}")] {
        assert_eq!(shown(&image(href), linking(&files)), drawn(&["gb"]), "{href}");
    }
}

#[test]
fn a_link_that_cannot_be_served_is_an_error_even_if_the_file_exists() {
    let folder = tempfile::tempdir().unwrap();
    let on_disk = folder.path().join("real.png");
    std::fs::write(&on_disk, png::encode(&drawn(&["r"]))).unwrap();
    let image = |href: &str| svg(&format!("<image href='{href}' width='1' height='1'/>"));
    for href in ["gone.png", "../../../up.png", on_disk.to_str().unwrap()] {
        let error = refused(&image(href), linking(&[]));
        assert!(error.code == "missing_link" && error.help.unwrap().contains("`linked`"), "{href}");
    }
    assert!(refused(&image("gone.png"), linking(&[])).help.unwrap().contains("`ui/icons/gone.png`"));
    assert_eq!(refused(&svg("<use href='other.svg#a'/>"), linking(&[])).code, "missing_link");
    let error = refused(&image("a.png"), linking(&[("ui/icons/a.png", b"")]));
    assert_eq!(error.message, "in the linked `ui/icons/a.png`: the file is empty");
    assert_eq!(refused(&image("a.svg"), linking(&[("ui/icons/a.svg", &image("a.svg"))])).code, "too_large");
}

#[test]
fn text_is_set_in_linked_fonts_only() {
    let text = |family: &str, words: &str| svg(&format!("<text y='1' font-size='1' {family}>{words}</text>"));
    let font = font();
    let files = [("fonts/slab.ttf", &font[..])];
    for family in ["", "font-family='Slab'", "font-family='Other, sans-serif'"] {
        assert_eq!(shown(&text(family, "A"), linking(&files)), drawn(&["k."]), "{family}");
    }
    let in_another_font = warnings(&text("font-family='Other, sans-serif'", "A"), linking(&files));
    assert_eq!(in_another_font, ["missing_font: its text asks for the font `Other`, and is set in `Slab`"]);
    assert!(warnings(&text("font-family='Other, Slab'", "A"), linking(&files)).is_empty());
    let error = refused(&text("", "A"), linking(&[]));
    assert_eq!(error.message, "its text needs a font, and no font is linked");
    assert!(error.help.unwrap().contains("`linked`"));
    let error = refused(&text("font-family='Other'", "A"), linking(&files));
    assert_eq!(error.message, "its text needs the font `Other`, and the linked fonts are: Slab");
    assert_eq!(refused(&text("", "AB"), linking(&files)).message, "no linked font has 'B' (U+0042)");
    assert_eq!(shown(&text("", ""), linking(&[])), drawn(&[".."]));
}

#[test]
fn nesting_is_drawn_up_to_the_limit_and_refused_past_it() {
    let square = "<rect width='1' height='1' fill='red'/>";
    let groups = |count| svg(&["<g opacity='.999'>".repeat(count), square.into(), "</g>".repeat(count)].concat());
    let most = limits::SVG_DEPTH as usize - 2;
    assert_eq!(shown(&groups(most), Options::default()).data[0], 255);
    assert_eq!(refused(&groups(most + 1), Options::default()).code, "too_large");
    assert_eq!(refused(&groups(50_000), Options::default()).code, "too_large");

    let by_attribute: fn(usize) -> String = |n| format!("<mask id='m{n}' mask='url(#m{})'/>", n + 1);
    let by_rule = |n| format!("<style>.c{n}{{mask:url(#m{})}}</style><mask id='m{n}' class='c{n}'/>", n + 1);
    for link in [by_attribute, by_rule] {
        let chain =
            |count| svg(&format!("{}<g mask='url(#m0)'>{square}</g>", (0..count).map(link).collect::<String>()));
        assert!(Art::open(&chain(most - 1), Options::default()).is_ok());
        assert_eq!(refused(&chain(1000), Options::default()).code, "too_large");
    }
}

#[test]
fn a_vast_or_broken_svg_is_named() {
    let sized = |side: &str| format!("<svg xmlns='http://www.w3.org/2000/svg' width='{side}' height='{side}'/>");
    assert_eq!(refused(sized("1e9").as_bytes(), Options::default()).code, "too_large");
    assert_eq!(refused(sized("0").as_bytes(), Options::default()).message, "the SVG has no size");
    assert_eq!(refused(&svg("\n\n<g></a>"), Options::default()).line, Some(3));
    let foreign = b"<svg xmlns='https://www.w3.org/2000/svg' width='1' height='1'><rect width='1' height='1'/></svg>";
    assert!(refused(foreign, Options::default()).message.contains("namespace"));
    let packed = gzip(&svg(&"<g/>".repeat(99)));
    assert_eq!(refused(&packed[..packed.len() - 4], Options::default()).code, "bad_image");
}
