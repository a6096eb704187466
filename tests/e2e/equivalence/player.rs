//! Makes random moves in a project: edits, settings, commands, and meddling with whypack's own folders.

use std::fs::{self, File};

use fastrand::Rng;
use image::ImageFormat;

use super::game::{CHOICES, PROFILES, Profile, blocks_text, written};
use super::journal::Event;
use super::referee::{Referee, Request};
use super::state::State;
use crate::support::pictures::{decode, encode, noise, png};
use crate::support::sounds::saw;
use crate::support::{Project, Report, tree};

/// Sources of every kind that the example game has, and where each may be put.
const BORROWED: &[(&str, &str)] = &[
    ("sprites/monsters/ghost.aseprite", "units/orcs/ghost.aseprite"),
    ("sprites/items/coin.gif", "units/elves/coin.gif"),
    ("ui/panel.9.png", "units/ui/panel.9.png"),
    ("title/emblem.ora", "units/elves/emblem.ora"),
    ("data/monsters.ron", "data/monsters.ron"),
];

const SVG: &str =
    r#"<svg xmlns="http://www.w3.org/2000/svg" width="20" height="14"><circle cx="9" cy="7" r="$r"/></svg>"#;

const TEMPLATE: &str = "$r {{ pages | tojson }} {{ animations | tojson }}";
const MAP: &str = r#"<map width="1" height="1" tilewidth="4" tileheight="4">
    <tileset firstgid="1" name="a" tilewidth="4" tileheight="4"><image source="../tiles/set.png"/></tileset>
    <layer name="a" width="1" height="1"><data encoding="csv">$r</data></layer></map>"#;

pub struct Player {
    game: Project,
    rng: Rng,
    referee: Referee,
    /// An option for each of `CHOICES`.
    chosen: Vec<usize>,
    profile: Profile,
    /// Earlier bytes of sources, to go back to.
    undo: Vec<(String, Vec<u8>)>,
}

impl Player {
    pub fn new(seed: u64) -> Self {
        let game = Project::small_game();
        game.write("assets/notes/todo.txt", "more orcs").write("assets/sounds/hum.wav", hum(0));
        game.write("assets/data/rules.json", "[0]").write("assets/colors.hex", "000000\nffffff\n");
        game.write("assets/sheet.txt.jinja", TEMPLATE).write("assets/maps/cave.tmx", MAP.replace("$r", "0"));
        game.write(
            "assets/fonts/face.ttf",
            fs::read(Project::example_root().join("assets/fonts/lantern.ttf")).unwrap(),
        );
        game.write("assets/fonts/words.txt", "B").write("assets/tiles/set.png", png(0, 8, 8));
        game.write("assets/tiles/spare.png", png(1, 8, 4));
        game.write("assets/effects/jump.wav", hum(0)).write("assets/effects/land.wav", hum(1));
        let player = Self {
            game,
            rng: Rng::with_seed(seed),
            referee: Referee::default(),
            chosen: vec![0; CHOICES.len()],
            profile: Profile::Default,
            undo: Vec::new(),
        };
        player.configure();
        player
    }

    pub fn faults(&self) -> &[String] {
        &self.referee.faults
    }

    pub fn take_turn(&mut self) {
        for _ in 0..self.rng.u8(1..6) {
            match self.rng.u8(..20) {
                0..7 => self.edit_sources(),
                7..9 => {
                    // A consumer that lags behind several builds of its input must still name the causes of them all.
                    self.edit_sources();
                    self.build_part();
                }
                9..12 => self.run_command(),
                12..15 => self.meddle(),
                15..19 => self.change_setting(),
                _ => self.change_profile(),
            }
        }
    }

    /// Ends a turn with a whole build, which must agree with a clean one, a preview and a dry run.
    pub fn build_and_compare(&mut self) {
        let profile = self.profile.args();
        let previewed =
            self.rng.bool().then(|| self.pick(&["units/orcs.png", "units/elves.png", "icons.png", "game.wpak"]));
        let preview = previewed.map(|id| {
            println!("  preview {id}");
            (id, self.game.run(&[&["preview", id, "-o", "seen"], profile].concat()))
        });
        let plan = self.rng.bool().then(|| self.game.build(&[&["--dry-run"], profile].concat()));
        let jobs = self.pick(&["1", "2", "8"]);
        let report = self.build(None, &["--jobs", jobs], None);

        self.game.assert_clean_bytes(profile);
        match preview {
            Some((id, run)) if self.game.exists(&format!("dist/{id}")) => {
                run.success();
                assert!(self.game.read("seen") == self.game.read(&format!("dist/{id}")), "the preview of {id} differs");
            }
            // An atlas may have its pages in other formats only.
            Some((_, run)) => _ = run.exits(1),
            None => {}
        }
        if let Some(plan) = plan {
            assert_foreseen(&plan, &report);
        }
        // Which outputs there are to ask about must not steer the moves.
        self.referee.ask_why(&self.game, &mut self.rng.fork());
    }

    fn build(&mut self, block: Option<&'static str>, flags: &[&str], torn: Option<&'static str>) -> Report {
        let state = State::read(&self.game, self.profile.effective(written(&self.chosen)));
        let flags = [flags, self.profile.args()].concat();
        self.referee.build(&self.game, Request { state, block, flags: &flags, torn })
    }

    fn build_part(&mut self) {
        let block = self.pick(&["units", "units", "cards", "icons", "inner", "list", "levels"]);
        self.build(Some(block), &[], None);
    }

    fn configure(&self) {
        let blocks = blocks_text(&written(&self.chosen));
        self.game.write("whypack.ron", format!("(blocks: {{\n{blocks}}}, profiles: {{ {PROFILES} }})"));
    }

    fn change_setting(&mut self) {
        // The first choice has the most options, so it is taken more often.
        let at = self.rng.usize(..CHOICES.len() + 2).saturating_sub(2);
        self.choose_again(at);
    }

    fn choose_again(&mut self, at: usize) {
        let choice = &CHOICES[at];
        self.chosen[at] = self.rng.usize(..choice.options.len());
        println!("  set {} ({:?}) to `{}`", choice.block, choice.place, choice.options[self.chosen[at]]);
        self.configure();
    }

    fn change_profile(&mut self) {
        self.profile = match self.profile {
            Profile::Default => Profile::Release,
            Profile::Release => Profile::Default,
        };
        println!("  profile {:?}", self.profile);
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    /// A file under a folder of the project whose path passes the test.
    fn any(&mut self, folder: &str, test: impl Fn(&str) -> bool) -> Option<String> {
        let paths: Vec<String> = tree(&self.game.path(folder)).into_keys().filter(|path| test(path)).collect();
        self.rng.fork().choice(paths).map(|path| format!("{folder}/{path}"))
    }

    fn any_png(&mut self) -> String {
        let is_plain = |path: &str| !path.ends_with(".9.png") && !path.starts_with("tiles/");
        self.any("assets", |path| path.ends_with(".png") && is_plain(path)).unwrap()
    }

    /// Only files that the test added may go, so that no block is ever left with nothing.
    fn any_added(&mut self) -> Option<String> {
        self.any("assets", |path| path.contains("/n") || BORROWED.iter().any(|(_, to)| *to == path))
    }

    fn new_stem(&mut self) -> String {
        let folder = self.pick(&["units/orcs", "units/elves", "units/orcs/boss", "units/imps", "units", "cards"]);
        format!("assets/{folder}/n{}", self.rng.u8(..6))
    }

    fn picture(&mut self) -> Vec<u8> {
        use ImageFormat::{Bmp, Jpeg, Png, WebP};
        let format = self.pick(&[Png, Png, Jpeg, WebP, Bmp]);
        encode(&noise(self.rng.u64(..), self.rng.u32(7..40), self.rng.u32(7..40), self.rng.u32(..3)), format)
    }

    /// Paints a patch inside the widest margin, so that the trimmed size stays. It is large enough to show at every
    /// scale and in every format.
    fn repainted(&mut self, path: &str) -> Vec<u8> {
        let mut pixels = decode(&self.game.read(path));
        image::imageops::replace(&mut pixels, &noise(self.rng.u64(..), 3, 3, 0), 2, 2);
        encode(&pixels, ImageFormat::Png)
    }

    fn write(&mut self, verb: &str, path: &str, bytes: impl AsRef<[u8]>) {
        println!("  {verb} {path}");
        if self.game.exists(path) {
            self.undo.push((path.to_owned(), self.game.read(path)));
        }
        self.game.write(path, bytes);
    }

    fn remove(&self, path: &str) {
        println!("  remove {path}");
        self.game.remove(path);
    }

    fn edit_sources(&mut self) {
        let png = self.any_png();
        let stem = self.new_stem();
        let new_png = format!("{stem}.png");
        let kind = self.pick(&[
            "add", "add", "paint", "paint", "paint", "resize", "resave", "copy", "move", "delete", "undo", "borrow",
            "draw", "disguise", "other", "other", "other", "other",
        ]);
        match (kind, self.any_added()) {
            ("paint", _) => {
                let bytes = self.repainted(&png);
                self.write(kind, &png, bytes);
            }
            ("resize", _) => {
                let bytes = self.picture();
                self.write(kind, &png, bytes);
            }
            ("resave", _) => self.write(kind, &png, encode(&decode(&self.game.read(&png)), ImageFormat::Qoi)),
            ("copy", _) => self.write(&format!("copy {png} to"), &new_png, self.game.read(&png)),
            ("move", Some(old)) if old.ends_with(".png") => {
                let bytes = self.game.read(&old);
                self.remove(&old);
                self.write("put it at", &new_png, bytes);
            }
            ("delete", Some(old)) => self.remove(&old),
            ("undo", _) => {
                if let Some((path, bytes)) = self.undo.pop() {
                    println!("  undo the edit of {path}");
                    self.game.write(&path, bytes);
                }
            }
            ("borrow", _) => {
                let (from, to) = self.pick(BORROWED);
                let bytes = fs::read(Project::example_root().join("assets").join(from)).unwrap();
                self.write(kind, &format!("assets/{to}"), bytes);
            }
            ("draw", _) => {
                let radius = self.rng.u8(2..7).to_string();
                self.write(kind, &format!("{stem}v.svg"), SVG.replace("$r", &radius));
            }
            ("disguise", _) => disguise(&self.game, "assets/levels/one.txt"),
            ("other", _) => self.edit_other_source(),
            _ => {
                let bytes = self.picture();
                self.write("add", &new_png, bytes);
            }
        }
    }

    fn edit_other_source(&mut self) {
        let number = self.rng.u8(..3);
        let spaces = " ".repeat(self.rng.usize(..3));
        let count = u32::from(number) + 1;
        match self.rng.u8(..8) {
            0 => self.write("edit", "assets/sounds/hum.wav", hum(number)),
            1 => self.write("edit", "assets/data/rules.json", format!("[{spaces}{number}]")),
            2 => self.write("edit", "assets/sheet.txt.jinja", TEMPLATE.replace("$r", &number.to_string())),
            3 => {
                let picture = if spaces.is_empty() { "spare.png" } else { "set.png" };
                self.write(
                    "edit",
                    "assets/maps/cave.tmx",
                    MAP.replace("$r", &number.to_string()).replace("set.png", picture),
                );
            }
            4 => self.write("edit", "assets/tiles/set.png", png(spaces.len() as u64, 8, 4 * count)),
            5 => self.write("edit", "assets/fonts/words.txt", format!("{spaces}{number}")),
            6 => self.write("edit", "assets/effects/jump.wav", saw(16_000, 256 * count, 20 + spaces.len() as u32)),
            _ => self.write("edit", "assets/colors.hex", format!("000000\nffffff\n{number}04080\n")),
        }
    }

    /// Runs a command that is not a plain, whole build.
    fn run_command(&mut self) {
        let kind = self.pick(&["gc", "invalidate", "trial", "part", "force", "no-cache", "break"]);
        let block = self.pick(&[None, None, Some("units"), Some("icons")]);
        match kind {
            "gc" => {
                self.run(&["gc", "--max-size", "1KB"]);
                self.referee.note(Event::Collected);
            }
            "invalidate" => {
                let block = block.unwrap_or("cards");
                self.run(&["invalidate", block]);
                self.referee.note(Event::Invalidated(block));
            }
            "trial" => {
                println!("  try another padding");
                let trial = |id| {
                    self.game.run(
                        &[&["preview", id, "-o", "seen", "--set", "units.padding=7"], self.profile.args()].concat(),
                    )
                };
                let page = trial("units/orcs.png");
                // The one setting that leaves the atlas no PNG gives it this page.
                if page.stderr.contains("no output and no input has this name") {
                    trial("units/orcs.etc2.ktx").success();
                } else {
                    page.success();
                }
            }
            "part" => self.build_part(),
            "force" => _ = self.build(block, &["--force"], None),
            "no-cache" => _ = self.build(block, &["--no-cache"], None),
            _ => {
                let torn =
                    self.pick(&["cards/torn.png", "cards/ace.png", "units/orcs/torn.png", "units/orcs/grunt.png"]);
                println!("  tear assets/{torn}, for one build");
                self.build(None, &[], Some(torn));
            }
        }
    }

    fn run(&self, args: &[&str]) {
        println!("  $ whypack {}", args.join(" "));
        self.game.run(args).success();
    }

    /// Edits an output and then changes its block, which often leaves it stale.
    fn adopt(&mut self) {
        let block = self.pick(&["cards", "sounds", "levels"]);
        if let Some(output) = self.any(&format!("dist/{block}"), |_| true) {
            println!("  overwrite {output}");
            self.game.write(&output, "an hour of work");
        }
        self.choose_again(CHOICES.iter().position(|choice| choice.block == block).unwrap());
    }

    /// Does something to the output folder, the cache or the whole project, behind whypack's back.
    fn meddle(&mut self) {
        let output = self.any("dist", |id| !id.starts_with('.')).unwrap();
        match self.pick(&["junk", "adopt", "adopt", "disguise", "lose", "forget", "empty", "move", "move"]) {
            "junk" => {
                println!("  overwrite {output}");
                self.game.write(&output, "junk");
            }
            "adopt" => self.adopt(),
            "disguise" => disguise(&self.game, &output),
            "lose" => self.remove(&output),
            "forget" if self.game.exists(".whypack") => {
                self.remove(".whypack");
                self.referee.forget();
            }
            "empty" if self.game.exists(".whypack/store") => {
                self.remove(".whypack/store");
                self.referee.note(Event::StoreDeleted);
            }
            _ => {
                println!("  move the project's folder");
                let elsewhere = Project::empty();
                fs::remove_dir(elsewhere.root()).unwrap();
                fs::rename(self.game.root(), elsewhere.root()).unwrap();
                self.game = elsewhere;
            }
        }
    }
}

fn assert_foreseen(plan: &Report, report: &Report) {
    for status in ["fresh", "restored", "removed"] {
        let real = report.having(status);
        assert!(plan.having(status).iter().all(|id| real.contains(id)), "the plan was wrong about what is {status}");
    }
}

fn hum(pitch: u8) -> Vec<u8> {
    saw(16_000, 512, 20 + u32::from(pitch))
}

/// Gives a file other bytes under its old size, time and inode.
fn disguise(game: &Project, path: &str) {
    println!("  disguise {path}");
    let modified = game.path(path).metadata().unwrap().modified().unwrap();
    let mut bytes = game.read(path);
    *bytes.last_mut().unwrap() ^= 1;
    game.write(path, bytes);
    File::options().write(true).open(game.path(path)).unwrap().set_modified(modified).unwrap();
}
