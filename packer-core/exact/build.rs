//! Notes whether C is compiled with no fused arithmetic, and compiles libvorbis in its exact form.

fn main() {
    println!("cargo:rerun-if-env-changed=CFLAGS");
    println!("cargo:rustc-check-cfg=cfg(unfused_c)");
    if std::env::var("CFLAGS").is_ok_and(|flags| flags.split_whitespace().any(|flag| flag == "-ffp-contract=off")) {
        println!("cargo:rustc-cfg=unfused_c");
    }
    #[cfg(feature = "vorbis")]
    vorbis::compile();
}

/// The crate that brings libvorbis has no switch for its vector code, so its sources are compiled again here. This
/// library is linked whole and first, so the linker takes nothing from that crate's own.
#[cfg(feature = "vorbis")]
mod vorbis {
    use std::path::PathBuf;

    const FILES: &str = "analysis bitrate block codebook envelope floor0 floor1 info lookup lpc lsp mapping0 mdct psy \
        registry res0 sharedbook smallft synthesis vorbisenc vorbisfile window";
    /// A compiler would work some calls of these out itself, with maths of its own.
    const MATHS: &[&str] = &["acos", "atan", "cos", "exp", "log", "pow", "sin"];

    pub fn compile() {
        let folder = |variable| PathBuf::from(std::env::var_os(variable).expect("the crates name their headers"));
        let headers = folder("DEP_VORBIS_INCLUDE");
        let sources = headers.with_file_name("lib");
        let prelude = folder("CARGO_MANIFEST_DIR").join("src/vorbis.h");
        println!("cargo:rerun-if-changed={}", prelude.display());

        let mut build = cc::Build::new();
        build.files(FILES.split_whitespace().map(|name| sources.join(format!("{name}.c"))));
        build.includes([folder("DEP_OGG_INCLUDE"), headers, sources]).define("HAVE_STDINT_H", None).warnings(false);
        if build.get_compiler().is_like_msvc() {
            build.flag("/fp:strict").flag(format!("/FI{}", prelude.display()));
        } else {
            build.flags(["-ffp-contract=off", "-fsigned-char", "-Wno-int-conversion", "-Wno-implicit-int"]);
            build.flags(MATHS.iter().map(|function| format!("-fno-builtin-{function}")));
            build.flag("-include").flag(&prelude);
        }
        build.link_lib_modifier("+whole-archive").compile("exact_vorbis");
    }
}
