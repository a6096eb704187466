//! `Manifest`: a list of its inputs for a game to load by, and the inputs under content-hashed names.

mod aliases;
mod assets;
mod bundles;
mod constants;
mod data;
mod hashed;
mod order;
mod phaser;
mod pictures;
mod pixi;
mod shared_frames;
mod textures;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::aliases::Alias;
use self::assets::{Asset, File};
use self::bundles::BundleNames;
use super::engine::Engine;
use super::picture::check_glob;
use super::text::Text;
use crate::Diagnostic;
use crate::step::{About, BadSetting, Context, Group, Grouping, Input, Listing, Step, Stop, Task};

/// Lists its inputs for an engine or a compiler, and can give them content-hashed names.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Manifest {
    /// What to write.
    targets: Vec<Target>,
    /// Whether each input is given again, with a hash of its content in its name.
    hash: bool,
    /// With `hash`, whether an input keeps its name all the same. Use it in an override.
    keep_name: bool,
    /// The bundle that an asset is loaded with. Unset, it is the asset's top folder.
    bundle: Option<String>,
    /// Globs of folders and files, such as "{m}", of which each is a bundle. Assets under none go to `default`.
    bundles: Vec<String>,
    /// What those bundles are called.
    bundle_names: BundleNames,
    /// Whether an input is an asset. If not, it is still given under its hashed name. Use it in an override.
    listed: bool,
    /// For PixiJS: the names that each asset has besides its path, where no other would have the same.
    aliases: Vec<Alias>,
    /// For PixiJS: whether each asset has its tags as its `data`.
    tag_data: bool,
    /// For PixiJS: globs of sources and their folders, each with more `data` for their assets. A later one wins.
    data: Vec<(String, data::Data)>,
}

impl Default for Manifest {
    fn default() -> Self {
        Self {
            targets: vec![Target::Pixi],
            hash: false,
            keep_name: false,
            bundle: None,
            bundles: Vec::new(),
            bundle_names: BundleNames::Short,
            listed: true,
            aliases: Vec::new(),
            tag_data: false,
            data: Vec::new(),
        }
    }
}

/// The settings that shape a manifest's text. The first does so only with `hash`.
const SHAPING: &[&str] = &["keep_name", "bundle", "bundles", "bundle_names", "listed", "aliases", "tag_data", "data"];

/// What a manifest is for.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
enum Target {
    /// A PixiJS Assets manifest.
    Pixi,
    /// A Phaser asset pack for each scale.
    Phaser,
    /// Rust constants.
    Rust,
    /// TypeScript constants.
    TypeScript,
}

impl Target {
    fn id(self, stem: &str) -> String {
        format!("{stem}.{}", ["json", "pack.json", "rs", "ts"][self as usize])
    }

    fn engine(self) -> Option<Engine> {
        match self {
            Self::Pixi => Some(Engine::Pixi),
            Self::Phaser => Some(Engine::Phaser),
            Self::Rust | Self::TypeScript => None,
        }
    }

    fn is_code(self) -> bool {
        matches!(self, Self::Rust | Self::TypeScript)
    }
}

impl Step for Manifest {
    const NAME: &'static str = "Manifest";
    const VERSION: u32 = 4;
    const PER_INPUT: &'static [&'static str] = &["bundle", "keep_name", "listed"];
    const PATHS: &'static [&'static str] = &["bundles"];

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn check(&self) -> Result<(), BadSetting> {
        if self.targets.is_empty() {
            return Err(BadSetting::new("targets", "`targets` needs one target at least"));
        }
        if (0..self.targets.len()).any(|at| self.targets[..at].contains(&self.targets[at])) {
            return Err(BadSetting::new("targets", "`targets` has a target twice"));
        }
        if self.bundle.as_deref() == Some("") {
            return Err(BadSetting::new("bundle", "a bundle needs a name"));
        }
        self.data.iter().try_for_each(|(glob, _)| check_glob("data", glob).map(drop))?;
        self.bundles.iter().try_for_each(|glob| check_glob("bundles", glob).map(drop))
    }

    fn grouping(&self) -> Grouping {
        Grouping::Whole
    }

    fn renames(&self, _: &Input) -> bool {
        self.hash && !self.keep_name
    }

    fn list(&self, group: &Group) -> Listing {
        let ids = self.targets.iter().map(|target| target.id(group.block)).collect();
        match self {
            Self { hash: true, .. } => Listing::AtLeast { ids, prefix: String::new() },
            _ if self.targets.contains(&Target::Phaser) => {
                Listing::AtLeast { ids, prefix: format!("{}@", group.block) }
            }
            _ => Listing::Exactly(ids),
        }
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        cx.names_by(&["hash", "keep_name"]);
        let inputs = cx.group().inputs;
        let mut files: Vec<File> = inputs.iter().map(File::new).collect();
        assets::lend_textures(&mut files);
        if self.hash {
            hashed::rename(cx, &mut files)?;
        } else if !self.targets.iter().all(|target| target.is_code()) {
            for source in inputs.iter().filter(|input| input.upstream().is_none()) {
                let warning = Diagnostic::warning("listed_source", "the manifest lists it, and does not publish it");
                cx.warn(warning.with_path(source.name()).with_help("give the manifest a `Copy()` block that takes it"));
            }
        }
        let bundles = bundles::assign(self, &cx.group(), &mut files);
        let assets = assets::gather(&files).map_err(|errors| cx.fail_all(errors))?;
        for (file, bundle) in assets::loaded_with(&assets, &files) {
            cx.bundles(file, bundle);
        }
        if self.targets.contains(&Target::Pixi) {
            shared_frames::warn(cx, &files)?;
        }
        let engines = Vec::from_iter(self.targets.iter().filter_map(|target| target.engine()));
        engines.iter().for_each(|&engine| textures::warn(cx, &assets, engine));
        pictures::warn(cx, &assets, &engines);
        let mut outcome = Ok(());
        for &target in &self.targets {
            outcome = outcome.and(self.write(cx, target, &files, &assets, &bundles));
        }
        outcome
    }
}

impl Manifest {
    fn write<'a>(
        &self,
        cx: &mut Context<'a>,
        target: Target,
        files: &[File<'a>],
        assets: &[Asset],
        bundles: &[String],
    ) -> Result<(), Stop> {
        let block = cx.group().block;
        let mut sheets = Vec::new();
        let texts = match target {
            Target::Pixi => vec![pixi::write(cx, self, assets, bundles)?],
            Target::Phaser => phaser::write(block, assets).map_err(|errors| cx.fail_all(errors))?,
            Target::Rust | Target::TypeScript => {
                sheets = constants::read_sheets(cx, files)?;
                vec![constants::write(cx, target, files, assets, &sheets)?]
            }
        };
        let settings = serde_json::json!({"hash": self.hash});
        for Written { stem, text, told } in texts {
            let id = target.id(&stem);
            if cx.wants(&id) {
                let task =
                    Task::new(Text::new(&text, &settings)).variant(target as u8).named_by(&["targets"]).for_output(&id);
                let task = task.deriving("text_hash", if self.hash { SHAPING } else { &SHAPING[1..] });
                let task = told.into_iter().fold(task, |task, (input, told)| task.listing(input, told));
                let written = cx.run(sheets.iter().fold(task, Task::after));
                cx.output(&id, &written, |()| About::new("manifest"));
            }
        }
        Ok(())
    }
}

/// One file of a manifest.
struct Written<'a> {
    /// Its id without the target's extension.
    stem: String,
    text: String,
    /// Each input that it tells of, with a brief hash of what it tells, but for the bundle.
    told: Vec<(&'a Input, u64)>,
}
