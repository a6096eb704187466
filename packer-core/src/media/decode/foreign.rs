//! Names the formats that artists save and whypack does not read.

/// Each signature, with the name that follows "this is".
const SIGNATURES: &[(&[u8], &str)] = &[
    (b"II*\0", "a TIFF file"),
    (b"MM\0*", "a TIFF file"),
    (b"II+\0", "a TIFF file"),
    (b"MM\0+", "a TIFF file"),
    (b"gimp xcf", "a GIMP document (XCF)"),
    (b"PDN3", "a Paint.NET document"),
    (b"CSFCHUNK", "a Clip Studio document"),
    (b"\0\xffKA", "an Affinity document"),
    (b"%PDF", "a PDF or Illustrator document"),
    (b"%!PS", "a PostScript (EPS) file"),
    (b"\xff\x0a", "a JPEG XL file"),
    (b"\0\0\0\x0cJXL ", "a JPEG XL file"),
    (b"\0\0\0\x0cjP  ", "a JPEG 2000 file"),
    (b"\xff\x4f\xff\x51", "a JPEG 2000 file"),
    (b"II\xbc", "a JPEG XR file"),
    (b"v/1\x01", "an OpenEXR file"),
    (b"#?RADIANCE", "a Radiance HDR file"),
    (b"#?RGBE", "a Radiance HDR file"),
    (b"\0\0\x01\0", "a Windows icon (ICO)"),
    (b"\0\0\x02\0", "a Windows cursor (CUR)"),
    (b"icns", "an Apple icon (ICNS)"),
    (b"DDS ", "a DDS texture"),
    (b"\xabKTX", "a KTX texture"),
    (b"PVR\x03", "a PVR texture"),
    (b"\x13\xab\xa1\x5c", "an ASTC texture"),
    (b"\x8aMNG", "an MNG animation"),
    (b"\x0a\x05\x01", "a PCX file"),
    (b"\x1a\x45\xdf\xa3", "a WebM or Matroska video"),
];

pub fn name(bytes: &[u8]) -> Option<&'static str> {
    let holds = |within: usize, mark: &[u8]| bytes[..within.min(bytes.len())].windows(mark.len()).any(|it| it == mark);
    match bytes {
        // The brands of an ISO media file follow its first box's name.
        [_, _, _, _, b'f', b't', b'y', b'p', ..] if holds(64, b"avif") || holds(64, b"avis") => Some("an AVIF file"),
        [_, _, _, _, b'f', b't', b'y', b'p', ..] if holds(64, b"heic") || holds(64, b"mif1") => Some("a HEIC file"),
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => Some("an MP4 or QuickTime video"),
        [b'P', b'K', 3, 4, ..] => Some("a ZIP archive"),
        [b'P', b'1'..=b'7', b'\n' | b'\r' | b' ', ..] => Some("a Netpbm (PPM) file"),
        _ => SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)).map(|&(_, name)| name),
    }
}
