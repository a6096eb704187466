//! The crates that shape output bytes, as `name version` lists. They go into recipes, so an upgrade rebuilds
//! what it touches with the reason `contract_changed`.

#[cfg(feature = "audio")]
pub const AUDIO: &str = "libm 0.2.16, symphonia-bundle-flac 0.6.1, symphonia-common 0.6.1, symphonia-core 0.6.1";
#[cfg(feature = "audio")]
pub const AUDIO_DECODE: &str = "audio-codec-algorithms 0.8.1, nanomp3-core 0.2.0, ropus 0.12.18";
#[cfg(feature = "audio")]
pub const VORBIS: &str = "aotuv_lancer_vorbis_sys 0.1.6, ogg_next_sys 0.1.5, vorbis_rs 0.5.6";
#[cfg(feature = "audio")]
pub const MP3: &str = "rusty_mp3 1.0.5";
#[cfg(feature = "font")]
pub const WOFF2: &str = "brotli 9.1.6, skrifa 0.50.0, ttf2woff2 0.14.1, wuff 0.2.10";
#[cfg(feature = "font")]
pub const SUBSET: &str = "skera 0.10.0";
#[cfg(feature = "font")]
pub const GLYPHS: &str = "ab_glyph_rasterizer 0.1.10, skrifa 0.50.0, wuff 0.2.10";
pub const AVIF: &str = "avif-serialize 0.8.9, rav1e 0.8.1, ravif 0.13.0";
pub const TEMPLATE: &str = "minijinja 3.1.0";
pub const DECODE: &str =
    "gif 0.14.2, image 0.25.10, image-webp 0.2.5, jpeg-decoder 0.3.2, png 0.18.1, zune-jpeg 0.5.15";
pub const COLOUR: &str = "moxcms 0.8.2";
pub const RESIZE: &str = "fast_image_resize 6.2.0, libm 0.2.16";
pub const SVG: &str = "filtra 0.1.1, filtra_core 0.1.1, filtra_kernels 0.1.1, kurbo 0.13.2, resvg 0.51.0";
pub const SVG_SHAPES: &str = "simplecss 0.2.2, svgtypes 0.16.2, tiny-skia 0.12.0, tiny-skia-path 0.12.0, usvg 0.51.0";
pub const SVG_STYLES: &str = "color 0.3.3, cssparser 0.38.0";
pub const SVG_TEXT: &str = "fontdb 0.24.0, harfrust 0.16.2, skrifa 0.50.0";
pub const PNG: &str = "libdeflate-sys 1.27.1";
pub const JPEG: &str = "jpeg-encoder 0.7.1";
pub const OXIPNG: &str = "oxipng 10.2.1";
pub const WEBP: &str = "libwebp-sys 0.14.5";
pub const GPU: &str = "basisu 0.1.0, block_compression 0.11.0, ktx2 0.5.0, libm 0.2.16";
pub const JSON5: &str = "json5 1.3.8";
pub const LZ4: &str = "lz4_flex 0.14.2";
pub const ZSTD: &str = "zstd-sys 2.2.0";

#[cfg(test)]
mod tests {
    #[test]
    fn every_named_version_is_the_pinned_one() {
        let of_blocks = include_str!("../../blocks/Cargo.toml");
        let manifests = [include_str!("../../Cargo.toml"), include_str!("../../../Cargo.toml"), of_blocks].concat();
        let source = include_str!("versions.rs");
        let lists = source.lines().filter(|line| line.starts_with("pub const")).filter_map(|l| l.split('"').nth(1));
        let named: Vec<_> = lists.flat_map(|list| list.split(", ")).collect();
        assert!(named.len() >= 10);
        for entry in named {
            let (name, version) = entry.split_once(' ').unwrap();
            let pins = |line: &str| line.starts_with(&format!("{name} =")) && line.contains(&format!("\"={version}\""));
            assert!(manifests.lines().any(pins), "{entry} is not the pinned version");
        }
    }
}
