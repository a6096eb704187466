//! `Pack`: all inputs in one `.wpak` file. `specs/pack.md` is the format.

use std::collections::{BTreeMap, HashMap};
use std::io::Write;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::copy::refuse_lfs_pointer;
use super::picture::check_glob;
use crate::content::{Content, Piece};
use crate::glob::PatternSet;
use crate::hash::Hash;
use crate::media::versions;
use crate::step::{About, Action, BadSetting, Context, Group, Grouping, Input, Job, Listing, Step, Stop, Task};
use crate::trace::Carries;
use crate::{Diagnostic, names};

/// Gives all its inputs as one file, which `packer-reader` opens.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Pack {
    /// How each asset is compressed.
    codec: Codec,
    /// For Zstd and Auto, from 1 (quickest) to 19 (smallest).
    #[schemars(range(min = 1, max = 19))]
    level: u8,
    /// Globs of the assets that come first, so that a game boots with one read.
    preload: Vec<String>,
}

impl Default for Pack {
    fn default() -> Self {
        Self { codec: Codec::Auto, level: 6, preload: Vec::new() }
    }
}

/// How an asset is compressed.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
enum Codec {
    /// Zstd where it helps. Compressed media is left alone.
    Auto,
    /// Not at all.
    None,
    /// Small.
    Zstd,
    /// The quickest to read.
    Lz4,
}

const COMPRESSED: &[&str] = &[
    "png", "apng", "jpg", "jpeg", "webp", "gif", "avif", "ogg", "oga", "opus", "mp3", "m4a", "flac", "mp4", "webm",
    "ogv", "woff", "woff2", "zip", "gz", "zst", "wpak",
];

impl Pack {
    /// The action that compresses an input, unless it can go in as it is.
    fn squeeze(input: &Input) -> Option<Squeeze> {
        let Self { codec, level, .. } = *input.settings();
        let extension = names::split_extension(input.name()).1;
        let compressed = COMPRESSED.iter().any(|it| extension.eq_ignore_ascii_case(it));
        let codec = if codec == Codec::Auto && compressed { Codec::None } else { codec };
        let level = matches!(codec, Codec::Auto | Codec::Zstd).then_some(level);
        // The header needs the hash of the bytes, which a joined file has yet to give.
        (codec != Codec::None || input.content().is_joined()).then_some(Squeeze { codec, level })
    }

    /// The names of the inputs that come first, sorted.
    fn preloaded<'a>(&self, cx: &mut Context<'a>) -> Vec<&'a str> {
        let globs = PatternSet::new(self.preload.iter().filter_map(|glob| check_glob("preload", glob).ok()).collect());
        let mut is_used = vec![false; globs.patterns().len()];
        let mut names = Vec::new();
        for input in cx.group().inputs {
            if globs.matching(input.name()).inspect(|&glob| is_used[glob] = true).count() > 0 {
                names.push(input.name());
            }
        }
        for (glob, _) in globs.patterns().iter().zip(is_used).filter(|(_, is_used)| !is_used) {
            cx.warn(Diagnostic::warning("no_match", format!("`{}` in `preload` matches no asset", glob.text)));
        }
        names
    }
}

impl Step for Pack {
    const NAME: &'static str = "Pack";
    const VERSION: u32 = 1;
    const PATHS: &'static [&'static str] = &["preload"];
    const PER_INPUT: &'static [&'static str] = &["codec", "level"];

    fn schema() -> Option<Value> {
        super::schema_of::<Self>()
    }

    fn check(&self) -> Result<(), BadSetting> {
        if !(1..=19).contains(&self.level) {
            return Err(BadSetting::new("level", "`level` must be from 1 to 19"));
        }
        self.preload.iter().try_for_each(|glob| check_glob("preload", glob).map(drop))
    }

    fn codecs(&self) -> Vec<&'static str> {
        vec![versions::LZ4, versions::ZSTD]
    }

    fn grouping(&self) -> Grouping {
        Grouping::Whole
    }

    fn list(&self, group: &Group) -> Listing {
        Listing::Exactly(vec![format!("{}.wpak", group.block)])
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        let Group { block, inputs, .. } = cx.group();
        let preload = self.preloaded(cx);
        let squeezes: Vec<_> = inputs.iter().map(Self::squeeze).collect();
        let tasks =
            squeezes.iter().zip(inputs).filter_map(|(squeeze, input)| Some(Task::new((*squeeze)?).input(input)));
        let squeezed = cx.run_all(tasks.collect()).into_iter().collect::<Result<Vec<_>, _>>()?;
        let mut results = squeezed.iter().enumerate();
        let mut assets = Vec::new();
        let mut stored = Vec::new();
        for (input, squeeze) in inputs.iter().zip(&squeezes) {
            let About { kind, meta, .. } = input.about();
            if !meta.values().all(fits_a_header) {
                let error =
                    Diagnostic::error("bad_meta", "a pack's `meta` holds only integers, text, booleans and lists");
                return Err(cx.fail(error.with_path(input.name())));
            }
            let result = squeeze.and_then(|_| results.next());
            stored.push(result.map_or_else(|| input.content(), |(_, done)| done.parts[0].clone()));
            let squeezed = result.map(|(part, done)| (part, done.facts.clone()));
            assets.push(Asset { name: input.name(), kind, meta, squeezed });
        }
        let id = format!("{block}.wpak");
        let task = Task::new(Join { assets, preload })
            .for_output(&id)
            .inputs(inputs)
            .carrying(Carries::Pack(rooms(inputs, &stored)));
        let pack = cx.run(squeezed.iter().fold(task, |task, done| task.part(done, 0)));
        cx.output(&id, &pack, |()| About::new("file"));
        Ok(())
    }
}

/// The room that each input takes: its entry in the header, and its stored bytes, which equal assets share.
fn rooms(inputs: &[Input], stored: &[Content]) -> Vec<u64> {
    /// About what an entry takes besides its name.
    const ENTRY: u64 = 190;
    let mut sharers = HashMap::<Hash, u64>::new();
    for content in stored {
        *sharers.entry(content.hash).or_default() += 1;
    }
    let room = |(input, content): (&Input, &Content)| {
        ENTRY + input.name().len() as u64 + content.size / sharers[&content.hash]
    };
    inputs.iter().zip(stored).map(room).collect()
}

fn fits_a_header(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().all(fits_a_header),
        other => other.is_i64() || other.is_string() || other.is_boolean(),
    }
}

#[derive(Clone, Copy, Serialize)]
struct Squeeze {
    codec: Codec,
    level: Option<u8>,
}

/// The codec's name in the header, and the hash of the decoded bytes.
type Squeezed = (String, Hash);

impl Action for Squeeze {
    const NAME: &'static str = "compression";
    type Facts = Squeezed;

    fn codecs(&self) -> Vec<&'static str> {
        vec![if self.codec == Codec::Lz4 { versions::LZ4 } else { versions::ZSTD }]
    }

    fn memory(&self, input: &[u8]) -> u64 {
        input.len() as u64 * 2
    }

    fn run(&self, job: &mut Job) -> Result<Squeezed, Diagnostic> {
        refuse_lfs_pointer(job, 0)?;
        let bytes = job.input(0)?;
        let failed =
            |cause: &dyn std::error::Error| Diagnostic::error("encode_failed", format!("cannot compress it: {cause}"));
        let packed = match (self.codec, self.level) {
            (_, Some(level)) => Some(("zstd", zstd::bulk::compress(&bytes, level.into()).map_err(|it| failed(&it))?)),
            (Codec::Lz4, _) => {
                let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
                encoder.write_all(&bytes).map_err(|it| failed(&it))?;
                Some(("lz4", encoder.finish().map_err(|it| failed(&it))?))
            }
            _ => None,
        };
        // A gain under a twentieth is not worth the time that a game spends decoding.
        let packed = packed.filter(|(_, packed)| self.codec != Codec::Auto || packed.len() < bytes.len() / 20 * 19);
        match &packed {
            Some((_, packed)) => job.emit(packed),
            None => job.emit_input(0),
        }
        Ok((packed.map_or("none", |(codec, _)| codec).to_owned(), Hash::of(&bytes)))
    }
}

#[derive(Serialize)]
struct Join<'a> {
    /// One for each input, sorted by name.
    assets: Vec<Asset<'a>>,
    /// The names of those that come first, sorted.
    preload: Vec<&'a str>,
}

#[derive(Serialize)]
struct Asset<'a> {
    name: &'a str,
    kind: String,
    meta: BTreeMap<String, Value>,
    /// The part that holds its stored bytes, unless those are the input's.
    squeezed: Option<(usize, Squeezed)>,
}

/// The fields are in the order of their names, as the canonical form wants.
#[derive(Serialize)]
struct Listed<'a> {
    codec: &'a str,
    decoded_size: u64,
    hash: String,
    kind: &'a str,
    meta: &'a BTreeMap<String, Value>,
    name: &'a str,
    offset: u64,
    size: u64,
}

#[derive(Serialize)]
struct Header<'a> {
    assets: Vec<Listed<'a>>,
    preload: &'a [&'a str],
}

const ALIGN: u64 = 16;
const PRELUDE: u64 = 32;

impl Action for Join<'_> {
    const NAME: &'static str = "pack";
    type Facts = ();

    /// Only the header is stored. The rest of the file is bytes that the store has already.
    fn run(&self, job: &mut Job) -> Result<(), Diagnostic> {
        let mut order: Vec<(usize, &Asset)> = self.assets.iter().enumerate().collect();
        order.sort_by_cached_key(|(_, asset)| self.preload.binary_search(&asset.name).is_err());
        let mut payload = Vec::new();
        let mut end = 0u64;
        let mut placed = HashMap::new();
        let mut assets = Vec::new();
        for (index, Asset { name, kind, meta, squeezed, .. }) in order {
            let decoded = job.input_content(index);
            let (stored, codec, hash): (Content, &str, Hash) = match squeezed {
                Some((part, (codec, hash))) => (job.part_content(*part), codec, *hash),
                None => {
                    refuse_lfs_pointer(job, index).map_err(|error| error.with_path(name))?;
                    (decoded.clone(), "none", decoded.hash)
                }
            };
            let (codec, offset, size) = *placed.entry(hash).or_insert_with(|| {
                let offset = end.next_multiple_of(ALIGN);
                if offset > end {
                    payload.push(Piece::Zeros((offset - end) as u32));
                }
                payload.extend(stored.pieces().map(|(_, piece)| piece));
                end = offset + stored.size;
                (codec, offset, stored.size)
            });
            assets.push(Listed {
                codec,
                decoded_size: decoded.size,
                hash: hash.to_string(),
                kind,
                meta,
                name,
                offset,
                size,
            });
        }
        assets.sort_by_key(|asset| asset.name);
        let header = serde_json::to_vec(&Header { assets, preload: &self.preload }).expect("a header is JSON");
        let length = header.len() as u64;
        let start = (PRELUDE + length).next_multiple_of(ALIGN);
        let numbers = [&1u32.to_le_bytes()[..], &length.to_le_bytes(), &start.to_le_bytes()].concat();
        let mut head = [b"WPAK", &numbers[..], &Hash::of(&header).0[..8], &header].concat();
        head.resize(start as usize, 0);
        let head = job.store(&head);
        job.emit_joined(head.pieces().map(|(_, piece)| piece).chain(payload).collect());
        Ok(())
    }
}
