//! The property that whypack exists for: after any edits, an incremental build gives the bytes of a full one.
//!
//! `WHYPACK_SEEDS=100..200` tries other seeds than the usual ones.

use std::fs::{self, File};

use fastrand::Rng;
use image::ImageFormat;

use crate::support::pictures::{decode, encode, noise};
use crate::support::{Project, Report, tree};

/// The project file, with a `$name` for each entry of `CHOICES`.
const TEMPLATE: &str = r#"(
    blocks: {
        "units": (inputs: ["units/**"], step: Atlas(per_folder: true, $atlas), overrides: { $override }),
        "cards": (inputs: ["cards/**"], step: Image($image), $cards),
        "icons": (inputs: ["@cards:**/*.png"], step: Atlas(max_size: 256), $icons),
        "levels": (inputs: ["levels/**", $exclusion], step: Copy()),
        "sounds": (inputs: ["sounds/*"], step: Audio($audio)),
        "data": (inputs: ["data/*"], step: Data()),
        "list": (inputs: ["@units", "@sounds", "@data"], step: Manifest($manifest)),
        "inner": (inputs: ["@levels", "@sounds", "@data"], step: Pack(codec: Lz4), publish: false),
        "game": (inputs: ["@units", "@icons", "@inner"], step: Pack($pack)),
        $extra
    },
    profiles: { "release": { "*": (tries: 9, level: 12), "cards": (filter: Lanczos3) } },
)"#;

const CHOICES: &[(&str, &[&str])] = &[
    (
        "$atlas",
        &[
            "padding: 2",
            "padding: 0",
            "rotate: true",
            "max_size: 128",
            "trim: false, extrude: 1",
            "bleed: true, power_of_two: true",
            "scales: [1.0, 0.5]",
            "format: PalettePng, colors: 16",
            "formats: [Png, Ktx2(Bc1)], mipmaps: true",
            "sheet: Phaser",
            "sheet: LibGdx",
            "sheet: Godot",
        ],
    ),
    ("$override", &["", r#""units/orcs/**": (trim: false)"#, r#""units/*/n1.*": (pivot: (0.5, 1.0))"#]),
    (
        "$image",
        &[
            "scales: [1.0, 0.5]",
            "scales: [0.25]",
            "max_size: 12",
            "formats: [Png, Jpeg]",
            "formats: [Png, Webp, Dds(Bc3)]",
            r#"formats: [Png, Indexed4], palette: "colors.hex", nearest_color: true"#,
            "premultiply: true",
        ],
    ),
    ("$cards", &["", "publish: false", "cache: Off", "keep_states: 1"]),
    ("$icons", &["", "cache: Memory"]),
    ("$exclusion", &["", r#""!levels/two.txt""#]),
    ("$pack", &["", "codec: Zstd", "codec: None", r#"preload: ["inner.wpak"]"#]),
    ("$audio", &["format: Wav", "format: Pcm16, rate: 8000", "normalize: -3.0, quality: 20"]),
    ("$manifest", &["targets: [Rust]", "targets: [TypeScript, Rust]", "targets: [Rust], hash: true"]),
    ("$extra", &["", r#""notes": (inputs: ["notes/*"], step: Copy()),"#]),
];

/// Sources of every kind that the example game has, and where each may be put.
const BORROWED: &[(&str, &str)] = &[
    ("sprites/monsters/ghost.aseprite", "units/orcs/ghost.aseprite"),
    ("sprites/items/coin.gif", "units/elves/coin.gif"),
    ("ui/panel.9.png", "units/ui/panel.9.png"),
    ("data/monsters.ron", "data/monsters.ron"),
];

const SVG: &str =
    r#"<svg xmlns="http://www.w3.org/2000/svg" width="20" height="14"><circle cx="9" cy="7" r="$r"/></svg>"#;

struct Player {
    game: Project,
    rng: Rng,
    chosen: Vec<usize>,
    profile: &'static [&'static str],
    /// Earlier bytes of sources, to go back to.
    undo: Vec<(String, Vec<u8>)>,
    /// Whether the cache may have lost something since the last build.
    forgot: bool,
}

impl Player {
    fn new(seed: u64) -> Self {
        let game = Project::small_game();
        game.write("assets/notes/todo.txt", "more orcs").write("assets/sounds/hum.wav", hum(0));
        game.write("assets/data/rules.json", "[0]").write("assets/colors.hex", "000000\nffffff\n");
        let (rng, chosen) = (Rng::with_seed(seed), vec![0; CHOICES.len()]);
        let player = Self { game, rng, chosen, profile: &[], undo: Vec::new(), forgot: true };
        player.configure();
        player
    }

    fn configure(&self) {
        let fill = |text: String, ((name, values), &at): (&(&str, &[&str]), _)| text.replace(name, values[at]);
        self.game.write("whypack.ron", CHOICES.iter().zip(&self.chosen).fold(TEMPLATE.to_owned(), fill));
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    /// A file under a folder of the project whose path passes the test.
    fn any(&mut self, folder: &str, test: impl Fn(&str) -> bool) -> Option<String> {
        let paths: Vec<String> = tree(&self.game.path(folder)).into_keys().filter(|path| test(path)).collect();
        self.rng.choice(paths).map(|path| format!("{folder}/{path}"))
    }

    fn any_png(&mut self) -> String {
        self.any("assets", |path| path.ends_with(".png") && !path.ends_with(".9.png")).unwrap()
    }

    /// Only files that the test added may go, so that no block is ever left with nothing.
    fn any_added(&mut self) -> Option<String> {
        self.any("assets", |path| path.contains("/n") || BORROWED.iter().any(|(_, to)| *to == path))
    }

    fn new_stem(&mut self) -> String {
        let folder = self.pick(&["units/orcs", "units/elves", "units/orcs/boss", "units/imps", "units", "cards"]);
        format!("assets/{folder}/n{}", self.rng.u8(..6))
    }

    fn picture(&mut self, format: ImageFormat) -> Vec<u8> {
        encode(&noise(self.rng.u64(..), self.rng.u32(7..40), self.rng.u32(7..40), self.rng.u32(..3)), format)
    }

    fn replace(&mut self, path: &str, bytes: Vec<u8>) {
        self.undo.push((path.to_owned(), self.game.read(path)));
        self.game.write(path, bytes);
    }

    fn edit_sources(&mut self) -> String {
        let (png, added, stem) = (self.any_png(), self.any_added(), self.new_stem());
        let kind = self.pick(&[
            "add", "add", "paint", "resave", "copy", "move", "delete", "undo", "borrow", "draw", "disguise", "other",
            "other",
        ]);
        match (kind, added) {
            ("paint", _) => {
                let mut pixels = decode(&self.game.read(&png));
                pixels.put_pixel(3, 3, [self.rng.u8(..), 9, 9, 255].into());
                self.replace(&png, encode(&pixels, ImageFormat::Png));
            }
            ("resave", _) => self.replace(&png, encode(&decode(&self.game.read(&png)), ImageFormat::Qoi)),
            ("copy", _) => _ = self.game.write(&format!("{stem}.png"), self.game.read(&png)),
            ("move", Some(old)) if old.ends_with(".png") => {
                let bytes = self.game.read(&old);
                self.game.remove(&old).write(&format!("{stem}.png"), bytes);
            }
            ("delete", Some(old)) => _ = self.game.remove(&old),
            ("undo", _) => self.undo.pop().into_iter().for_each(|(path, bytes)| _ = self.game.write(&path, bytes)),
            ("borrow", _) => {
                let (from, to) = self.pick(BORROWED);
                self.game.write(
                    &format!("assets/{to}"),
                    fs::read(Project::example_root().join("assets").join(from)).unwrap(),
                );
            }
            ("draw", _) => {
                _ = self.game.write(&format!("{stem}v.svg"), SVG.replace("$r", &self.rng.u8(2..7).to_string()))
            }
            ("disguise", _) => disguise(&self.game, "assets/levels/one.txt"),
            ("other", _) => {
                let (number, spaces) = (self.rng.u8(..3), " ".repeat(self.rng.usize(..3)));
                match self.rng.u8(..3) {
                    0 => self.replace("assets/sounds/hum.wav", hum(number)),
                    1 => self.replace("assets/data/rules.json", format!("[{spaces}{number}]").into()),
                    _ => self.replace("assets/colors.hex", format!("000000\nffffff\n{number}04080\n").into()),
                }
            }
            _ => {
                let format = self.pick(&[
                    ImageFormat::Png,
                    ImageFormat::Png,
                    ImageFormat::Jpeg,
                    ImageFormat::WebP,
                    ImageFormat::Bmp,
                ]);
                let picture = self.picture(format);
                self.game.write(&format!("{stem}.png"), picture);
            }
        }
        format!("{kind} {png} {stem}")
    }

    /// Does something to the cache or the output folder, or runs a command that is not a whole build.
    fn meddle(&mut self) -> String {
        let output = self.any("dist", |id| !id.starts_with('.'));
        let kinds = ["junk", "disguise", "lose", "forget", "empty", "gc", "invalidate", "part", "trial", "break"];
        let kind = self.pick(&kinds);
        self.forgot |= ["forget", "empty", "gc", "trial", "part"].contains(&kind);
        let run = |args: &[&str]| self.game.run(&[args, self.profile].concat());
        match (kind, output) {
            ("junk", Some(path)) => _ = self.game.write(&path, "junk"),
            ("disguise", Some(path)) => disguise(&self.game, &path),
            ("lose", Some(path)) => _ = self.game.remove(&path),
            ("forget", _) => _ = fs::remove_dir_all(self.game.path(".whypack")),
            ("empty", _) => _ = fs::remove_dir_all(self.game.path(".whypack/store")),
            ("gc", _) => _ = self.game.run(&["gc", "--max-size", "1KB"]).success(),
            ("invalidate", _) => _ = self.game.run(&["invalidate", "units"]).success(),
            ("part", _) => _ = run(&["build", "icons"]).success(),
            ("trial", _) => _ = run(&["preview", "units/orcs.png", "-o", "seen", "--set", "units.padding=7"]).success(),
            _ => {
                self.game.write("assets/cards/torn.png", "not a picture");
                run(&["build"]).exits(1);
                self.game.remove("assets/cards/torn.png");
            }
        }
        kind.to_owned()
    }

    fn act(&mut self) -> String {
        match self.rng.u8(..10) {
            0..4 => self.edit_sources(),
            4..7 => self.meddle(),
            7..9 => {
                let at = self.rng.usize(..CHOICES.len() + 2).saturating_sub(2);
                self.chosen[at] = self.rng.usize(..CHOICES[at].1.len());
                self.configure();
                format!("{} is `{}`", CHOICES[at].0, CHOICES[at].1[self.chosen[at]])
            }
            _ => {
                self.profile = if self.profile.is_empty() { &["--profile", "release"] } else { &[] };
                format!("profile {:?}", self.profile)
            }
        }
    }

    fn build_and_compare(&mut self) {
        let previewed =
            self.rng.bool().then(|| self.pick(&["units/orcs.png", "units/elves.png", "icons.png", "game.wpak"]));
        let (jobs, planned) = (self.pick(&["1", "2", "8"]), self.rng.bool());
        let (game, profile) = (&self.game, self.profile);
        if let Some(id) = previewed {
            game.run(&[&["preview", id, "-o", "seen"], profile].concat()).success();
        }
        let plan = planned.then(|| game.build(&[&["--dry-run"], profile].concat()));
        let report = game.build(&[&["--jobs", jobs], profile].concat());

        game.assert_clean_bytes(profile);
        if let Some(id) = previewed {
            assert!(game.read("seen") == game.read(&format!("dist/{id}")), "the preview of {id} differs");
        }
        plan.inspect(|plan| assert_foreseen(plan, &report));
        let in_memory = game.text("whypack.ron").contains("Memory");
        for id in report.changed() {
            let kinds = report.kinds(id);
            assert!(kinds.iter().any(|kind| *kind != "cache_hit"), "{id} changed for no reason: {kinds:?}");
            assert!(
                self.forgot || in_memory || !kinds.contains(&"cache_missing"),
                "a reason is lacking in {}",
                report.output(id)
            );
        }
        self.forgot = in_memory || game.text("whypack.ron").contains("Off");
    }
}

fn assert_foreseen(plan: &Report, report: &Report) {
    for status in ["fresh", "restored", "removed"] {
        let real = report.having(status);
        assert!(plan.having(status).iter().all(|id| real.contains(id)), "the plan was wrong about what is {status}");
    }
}

/// A short WAV file: mono, 16 bits, 16,000 Hz.
fn hum(pitch: u8) -> Vec<u8> {
    let head = b"RIFF\x24\x04\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x80\x3e\0\0\0\x7d\0\0\x02\0\x10\0data\0\x04\0\0";
    let samples = (0..512i16).flat_map(|at| (at % (20 + i16::from(pitch)) * 500).to_le_bytes());
    head.iter().copied().chain(samples).collect()
}

/// Gives a file other bytes under its old size, time and inode.
fn disguise(game: &Project, path: &str) {
    let (modified, mut bytes) = (game.path(path).metadata().unwrap().modified().unwrap(), game.read(path));
    *bytes.last_mut().unwrap() ^= 1;
    game.write(path, bytes);
    File::options().write(true).open(game.path(path)).unwrap().set_modified(modified).unwrap();
}

#[test]
fn incremental_and_full_builds_give_identical_bytes() {
    let seeds = std::env::var("WHYPACK_SEEDS").unwrap_or("1..4".to_owned());
    let (first, end) = seeds.split_once("..").expect("WHYPACK_SEEDS is a range, such as 100..200");
    for seed in first.parse::<u64>().unwrap()..end.parse().unwrap() {
        let mut player = Player::new(seed);
        player.build_and_compare();
        for turn in 0..30 {
            for _ in 0..player.rng.u8(1..4) {
                println!("seed {seed}, turn {turn}: {}", player.act());
            }
            player.build_and_compare();
        }
    }
}
