//! Loads a sheet, the sheets of its later pages and their images as one atlas.

use std::collections::BTreeMap;
use std::io;

use bevy_app::{App, Plugin};
use bevy_asset::io::Reader;
use bevy_asset::{AssetApp, AssetLoader, AssetPath, AssetServer, LoadContext, ReadAssetBytesError};
use bevy_reflect::TypePath;

use crate::sheet::{Link, Sheet, SheetError};
use crate::{Atlas, Page};

/// A plugin that loads sheets as [`Atlas`] assets.
///
/// It claims no extension. Bevy picks it by the handle's type, so other `.json` files go to the game's own loaders.
///
/// # Panics
///
/// If it is added before `AssetPlugin`, which is in `DefaultPlugins`.
#[derive(Debug, Clone, Copy, Default)]
pub struct AtlasPlugin;

impl Plugin for AtlasPlugin {
    fn build(&self, app: &mut App) {
        assert!(
            app.world().contains_resource::<AssetServer>(),
            "add `AtlasPlugin` after `AssetPlugin`, which is in `DefaultPlugins`"
        );
        app.init_asset::<Atlas>();
        app.register_asset_loader(AtlasLoader);
    }
}

/// Bevy puts the first sheet's path before each of these.
#[derive(Debug, thiserror::Error)]
enum LoadError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    FirstSheet(#[from] SheetError),
    #[error("cannot read the later page {path}: {cause}")]
    UnreadLaterSheet { path: AssetPath<'static>, cause: Box<ReadAssetBytesError> },
    #[error("in the later page {path}, {cause}")]
    BadLaterSheet { path: AssetPath<'static>, cause: SheetError },
}

#[derive(TypePath)]
struct AtlasLoader;

impl AssetLoader for AtlasLoader {
    type Asset = Atlas;
    type Settings = ();
    type Error = LoadError;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<Atlas, LoadError> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        let first = Sheet::parse(&bytes)?;

        let mut atlas = Atlas { pages: Vec::new(), frames: BTreeMap::new(), animations: BTreeMap::new() };
        add_page(&mut atlas, &first, context.path().clone(), context);
        for link in &first.meta.later_sheets {
            let path = follow(context.path(), link);
            let sheet = read_later_sheet(path.clone(), context).await?;
            add_page(&mut atlas, &sheet, path, context);
        }
        Ok(atlas)
    }
}

async fn read_later_sheet(path: AssetPath<'static>, context: &mut LoadContext<'_>) -> Result<Sheet, LoadError> {
    match context.read_asset_bytes(&path).await {
        Ok(bytes) => Sheet::parse(&bytes).map_err(|cause| LoadError::BadLaterSheet { path, cause }),
        Err(cause) => Err(LoadError::UnreadLaterSheet { path, cause: cause.into() }),
    }
}

/// Frames are not labelled assets, because their names can hold `#`, which starts a label in an asset path.
fn add_page(atlas: &mut Atlas, sheet: &Sheet, sheet_path: AssetPath<'_>, context: &mut LoadContext<'_>) {
    let page = Page {
        image: context.load(follow(&sheet_path, &sheet.meta.image)),
        layout: context.add_labeled_asset(format!("Layout{}", atlas.pages.len()), sheet.layout()),
    };
    let frames = sheet.frames(&page);
    atlas.animations.extend(sheet.animations(&frames));
    atlas.frames.extend(frames);
    atlas.pages.push(page);
}

/// The file that a sheet links to, in the same source. It is never parsed, since a `#` in it is no label.
fn follow(sheet: &AssetPath<'_>, link: &Link) -> AssetPath<'static> {
    let path = sheet.path().with_file_name(&link.0);
    AssetPath::from_path_buf(path).with_source(sheet.source().clone_owned())
}
