use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use packer_core::Diagnostic;
use packer_reader::{Asset, Pack, Value};
use serde::Serialize;

use crate::context::{Context, Outcome};
use crate::ui::{Table, words};

/// List the assets in a pack
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  whypack ls dist/game.wpak --check")]
pub struct Args {
    /// A .wpak file
    pack: PathBuf,
    /// Read every asset, and exit 1 if one is damaged
    #[arg(long)]
    check: bool,
}

#[derive(Serialize)]
struct Listing<'a> {
    schema: u32,
    ok: bool,
    assets: Vec<Entry<'a>>,
    diagnostics: Vec<Diagnostic>,
}

#[derive(Serialize)]
struct Entry<'a> {
    name: &'a str,
    kind: &'a str,
    codec: &'a str,
    size: u64,
    decoded_size: u64,
    hash: &'a str,
    preload: bool,
    meta: BTreeMap<&'a str, serde_json::Value>,
}

impl<'a> Entry<'a> {
    fn new(asset: &'a Asset, preload: bool) -> Self {
        let Asset { name, kind, codec, size, decoded_size, hash, meta, .. } = asset;
        let json = |value: &Value| value.to_string().parse().unwrap_or_default();
        let meta = meta.iter().map(|(key, value)| (&**key, json(value))).collect();
        Self { name, kind, codec, size: *size, decoded_size: *decoded_size, hash, preload, meta }
    }

    fn notes(&self) -> String {
        let size =
            self.meta.get("width").zip(self.meta.get("height")).map(|(width, height)| format!("{width}×{height}"));
        size.into_iter().chain(self.preload.then(|| "preload".to_owned())).collect::<Vec<_>>().join(", ")
    }
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let bad = |cause| Diagnostic::error("bad_pack", cause).with_path(args.pack.display());
    let pack = Pack::open(&args.pack).map_err(bad)?;
    let preload: BTreeSet<&String> = pack.preload().iter().collect();
    let assets: Vec<_> = pack.assets().iter().map(|asset| Entry::new(asset, preload.contains(&asset.name))).collect();
    let checked = assets.iter().filter(|_| args.check);
    let diagnostics: Vec<_> = checked.filter_map(|asset| pack.read(asset.name).err()).map(bad).collect();
    let listing = Listing { schema: 1, ok: diagnostics.is_empty(), assets, diagnostics };
    context.ui.answer(&listing, |text| {
        let mut table = Table::new(["name", "kind", ">size", ">stored", "codec", "notes"]);
        for asset in &listing.assets {
            let [name, kind, codec] = [asset.name, asset.kind, asset.codec].map(str::to_owned);
            table.row([name, kind, words::size(asset.decoded_size), words::size(asset.size), codec, asset.notes()]);
        }
        table.write(text);
        text.end();
        let decoded = listing.assets.iter().fold(0, |sum: u64, asset| sum.saturating_add(asset.decoded_size));
        text.plain(format_args!("{} of {}", words::count(listing.assets.len(), "asset"), words::size(decoded)));
        if let Ok(file) = args.pack.metadata() {
            text.plain(format_args!(", in a pack of {}", words::size(file.len())));
        }
        text.plain(if args.check && listing.ok { "; every hash is right" } else { "" }).end();
    });
    context.ui.diagnostics(&listing.diagnostics);
    Ok(listing.ok)
}
