//! The project that is played: its blocks, the settings to choose from, and its project file.

use std::collections::{BTreeMap, BTreeSet};

use self::Place::{Field, Override, Step};

pub struct Block {
    pub name: &'static str,
    pub step: &'static str,
    inputs: &'static str,
}

pub const BLOCKS: &[Block] = &[
    Block { name: "units", step: "Atlas", inputs: r#""units/**""# },
    Block { name: "cards", step: "Image", inputs: r#""cards/**""# },
    Block { name: "icons", step: "Atlas", inputs: r#""@cards:**/*.png""# },
    Block { name: "levels", step: "Copy", inputs: r#""levels/**""# },
    Block { name: "sounds", step: "Audio", inputs: r#""sounds/*""# },
    Block { name: "data", step: "Data", inputs: r#""data/*""# },
    Block { name: "fonts", step: "Font", inputs: r#""fonts/*.ttf""# },
    Block { name: "effects", step: "AudioSprite", inputs: r#""effects/*""# },
    Block { name: "tiles", step: "Image", inputs: r#""tiles/*""# },
    Block { name: "maps", step: "Tilemap", inputs: r#""maps/*", "@tiles""# },
    Block { name: "list", step: "Manifest", inputs: r#""@units", "@sounds", "@data""# },
    Block { name: "inner", step: "Pack", inputs: r#""@levels", "@sounds", "@data""# },
    Block { name: "game", step: "Pack", inputs: r#""@units", "@icons", "@inner""# },
    Block { name: "notes", step: "Copy", inputs: r#""notes/*""# },
];

impl Block {
    pub fn named(name: &str) -> &'static Self {
        BLOCKS.iter().find(|block| block.name == name).unwrap_or_else(|| panic!("there is no block {name}"))
    }

    pub fn takes(&self, other: &Self) -> bool {
        self.inputs.contains(&format!("@{}", other.name))
    }

    /// Its name, and the name of every block that it depends on.
    pub fn with_upstream(&self) -> BTreeSet<&'static str> {
        let mut names = BTreeSet::from([self.name]);
        for input in BLOCKS.iter().filter(|other| self.takes(other)) {
            names.extend(input.with_upstream());
        }
        names
    }

    /// The one block that reads a source.
    pub fn reading(source: &str) -> &'static Self {
        match source.split_once('/') {
            Some((folder, _)) => Self::named(folder),
            None if source == "colors.hex" => Self::named("cards"),
            None => Self::named("units"),
        }
    }

    /// The group that a source or an output of this block belongs to, which fails on its own.
    pub fn group<'a>(&self, path: &'a str) -> &'a str {
        let stem = path.split(['/', '.', '@', '-']).nth(1).unwrap_or_default();
        match self.name {
            "units" if ["orcs", "elves", "imps", "ui"].contains(&stem) => stem,
            "cards" => stem,
            _ => "",
        }
    }
}

/// Where in a block a setting is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Step,
    Override(&'static str),
    /// Beside `step`. Two have the names that reasons give them: `inputs` is one more input, and `blocks: absent`
    /// leaves the block out.
    Field,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub block: &'static str,
    pub name: &'static str,
    pub place: Place,
}

/// Values, as RON.
pub type Settings = BTreeMap<Key, &'static str>;

/// Sets of settings for one place, of which the project has one at a time. Semicolons part the settings of a set.
pub struct Choice {
    pub block: &'static str,
    pub place: Place,
    pub options: &'static [&'static str],
}

impl Choice {
    pub fn apply(&self, option: usize, settings: &mut Settings) {
        for (name, value) in self.options[option].split("; ").filter_map(|setting| setting.split_once(": ")) {
            settings.insert(Key { block: self.block, name, place: self.place }, value);
        }
    }
}

const fn choice(block: &'static str, place: Place, options: &'static [&'static str]) -> Choice {
    Choice { block, place, options }
}

pub const CHOICES: &[Choice] = &[
    choice(
        "units",
        Step,
        &[
            "padding: 2",
            "padding: 0",
            "rotate: true",
            "max_size: 128",
            "trim: false; extrude: 1",
            "bleed: true; power_of_two: true",
            "scales: [1.0, 0.5]",
            "format: PalettePng; colors: 16",
            "formats: [Png, Ktx2(Bc1)]; mipmaps: true",
            "sheet: Phaser",
            "formats: [Ktx(Etc2), Ktx(Bc3)]; sheet: Phaser4",
            "sheet: LibGdx",
            "sheet: Godot",
            "sheet: Starling",
            "sheet: Cocos",
            r#"template: "sheet.txt.jinja""#,
            "frame_names: Relative; frame_extension: false",
            "trim_margin: 1",
            "source_scale: 2.0",
            "animations: false",
        ],
    ),
    choice("units", Override("units/orcs/**"), &["", "trim: false"]),
    choice("units", Override("units/*/{n1,grunt}.*"), &["", "pivot: (0.5, 1.0)"]),
    choice(
        "cards",
        Step,
        &[
            "scales: [1.0, 0.5]",
            "scales: [0.25]",
            "max_size: 12",
            "formats: [Png, Jpeg]",
            "formats: [Png, Avif]",
            "formats: [Png, Webp, Dds(Bc3)]",
            r#"formats: [Png, Indexed4]; palette: "colors.hex"; nearest_color: true"#,
            "formats: [Png, Ktx(Etc2)]; kind_in_name: true; engine: Pixi; scales: [1.0, 0.5]",
            "premultiply: true",
            "scale_in_name: true; source_scale: 2.0",
        ],
    ),
    choice("cards", Field, &["", "publish: false", "cache: Off", "keep_states: 1"]),
    choice("icons", Field, &["", "cache: Memory"]),
    choice("levels", Field, &["", r#"inputs: "!levels/two.txt""#]),
    choice("game", Step, &["", "codec: Zstd", "codec: None", r#"preload: ["inner.wpak"]"#]),
    choice("sounds", Step, &["format: Wav", "format: Pcm16; rate: 8000", "normalize: -3.0; quality: 20"]),
    choice("fonts", Step, &["format: Bitmap", "format: Msdf; size: 12", "format: Bitmap; size: 16"]),
    choice("effects", Step, &["", "gap_ms: 5", "sheet: Howler", "rate: 8000"]),
    choice("tiles", Step, &["extrude: 1", "extrude: 2"]),
    choice("maps", Step, &["", "engine: Phaser"]),
    choice("list", Step, &["targets: [Rust]", "targets: [TypeScript, Rust]", "targets: [Rust]; hash: true"]),
    choice("notes", Field, &["blocks: absent", ""]),
];

const FIXED: &[Choice] = &[
    choice("units", Step, &["per_folder: true"]),
    choice("icons", Step, &["max_size: 256"]),
    choice("fonts", Step, &[r#"characters: "A"; characters_from: ["fonts/*.txt"]"#]),
    choice("effects", Step, &["formats: [Wav]"]),
    choice("tiles", Step, &["cell: (4, 4)"]),
    choice("inner", Step, &["codec: Lz4"]),
    choice("inner", Field, &["publish: false"]),
];

pub const PROFILES: &str = r#""release": { "*": (tries: 9, level: 12), "cards": (filter: Lanczos3) }"#;

/// What the profile `release` comes to.
const RELEASE: &[Choice] = &[
    choice("units", Step, &["tries: 9"]),
    choice("icons", Step, &["tries: 9"]),
    choice("inner", Step, &["level: 12"]),
    choice("game", Step, &["level: 12"]),
    choice("cards", Step, &["filter: Lanczos3"]),
];

#[derive(Clone, Copy, Debug)]
pub enum Profile {
    Default,
    Release,
}

impl Profile {
    pub fn args(self) -> &'static [&'static str] {
        match self {
            Self::Default => &[],
            Self::Release => &["--profile", "release"],
        }
    }

    /// The settings that a build sees, given those that the blocks spell out.
    pub fn effective(self, mut settings: Settings) -> Settings {
        if let Self::Release = self {
            RELEASE.iter().for_each(|choice| choice.apply(0, &mut settings));
        }
        // A default that is spelt out is no change.
        settings.retain(|key, value| key.name != "padding" || *value != "2");
        settings
    }
}

/// The settings that the blocks spell out, with one option taken from each of `CHOICES`.
pub fn written(chosen: &[usize]) -> Settings {
    let mut settings = Settings::new();
    FIXED.iter().for_each(|choice| choice.apply(0, &mut settings));
    CHOICES.iter().zip(chosen).for_each(|(choice, &option)| choice.apply(option, &mut settings));
    settings
}

/// The entries of `blocks` in a project file.
pub fn blocks_text(settings: &Settings) -> String {
    BLOCKS.iter().filter_map(|block| block_text(block, settings)).collect()
}

fn block_text(block: &Block, settings: &Settings) -> Option<String> {
    let mut inputs = block.inputs.to_owned();
    let mut step = String::new();
    let mut overrides = String::new();
    let mut fields = String::new();
    for (key, value) in settings.iter().filter(|(key, _)| key.block == block.name) {
        match (key.place, key.name) {
            (Field, "blocks") => return None,
            (Field, "inputs") => inputs += &format!(", {value}"),
            (Field, name) => fields += &format!("{name}: {value}, "),
            (Step, name) => step += &format!("{name}: {value}, "),
            (Override(glob), name) => overrides += &format!(r#""{glob}": ({name}: {value}), "#),
        }
    }
    let Block { name, step: kind, .. } = block;
    Some(format!("\"{name}\": (inputs: [{inputs}], step: {kind}({step}), overrides: {{{overrides}}}, {fields}),\n"))
}
