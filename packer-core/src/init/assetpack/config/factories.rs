//! What AssetPack's functions give: pipes, with the defaults that `assetSettings` would be laid over.

use serde_json::{Value, json};

use crate::init::assetpack::options::{Fields, merge};
use crate::init::assetpack::pipes;

/// None for a function that is no pipe of AssetPack's.
pub fn call(function: &str, options: &Value) -> Option<Value> {
    let scales = json!({"resolutions": {"default": 1, "low": 0.5}});
    Some(match function {
        "pixiPipes" => pixi_pipes(options),
        "texturePacker" => {
            let mut options = spread(&json!({}), options);
            options["resolutionOptions"] = spread(&scales, &options["resolutionOptions"]);
            pipe(pipes::ATLAS, &options)
        }
        "mipmap" => pipe(pipes::MIPMAP, &spread(&scales, options)),
        "spineAtlasMipmap" => pipe(pipes::SPINE_MIPMAP, &spread(&scales, options)),
        "compress" => pipe(pipes::COMPRESS, &compression(options)),
        "audio" => pipe(pipes::AUDIO, &spread(&sounds(), options)),
        "ffmpeg" => pipe(pipes::FFMPEG, options),
        "texturePackerCompress" => pipe(pipes::ATLAS_COMPRESS, options),
        "spineAtlasCompress" => pipe(pipes::SPINE_COMPRESS, options),
        "pixiManifest" => pipe(pipes::MANIFEST, options),
        "cacheBuster" => pipe(pipes::HASH, &Value::Null),
        "json" => pipe(pipes::JSON, &Value::Null),
        "webfont" => pipe(pipes::WEBFONT, &Value::Null),
        "sdfFont" => pipe("sdf-font", options),
        "msdfFont" => pipe("msdf-font", options),
        "spineAtlasCacheBuster" => pipe("spine-cache-buster", options),
        "texturePackerCacheBuster" => pipe("texture-packer-cache-buster", options),
        "spineAtlasManifestMod" => pipe("spine-atlas-manifest", options),
        "texturePackerManifestMod" => pipe("texture-packer-manifest", options),
        _ => return None,
    })
}

fn pipe(name: &str, options: &Value) -> Value {
    json!({"name": name, "options": spread(&json!({}), options)})
}

/// `{...under, ...over}`
fn spread(under: &Value, over: &Value) -> Value {
    let fields = [under, over].into_iter().filter_map(Value::as_object).flatten();
    fields.map(|(key, value)| (key.clone(), value.clone())).collect::<Fields>().into()
}

/// `true` stands for a format's defaults, and an object adds to them.
fn compression(options: &Value) -> Value {
    let mut options = spread(&json!({}), options);
    let defaults = [("png", json!({"quality": 90})), ("jpg", json!({})), ("webp", json!({"quality": 80}))];
    for (format, default) in defaults {
        if options[format] != false && options[format] != "skip" {
            options[format] = spread(&default, &options[format]);
        }
    }
    options
}

fn sounds() -> Value {
    let output = |extension: &str, bitrate: u32, rate: u32| json!({"formats": [extension], "options": {"audioBitrate": bitrate, "audioChannels": 1, "audioFrequency": rate}});
    json!({"inputs": [".mp3", ".ogg", ".wav"], "outputs": [output(".mp3", 96, 48_000), output(".ogg", 32, 22_050)]})
}

fn pixi_pipes(given: &Value) -> Value {
    let mut options =
        json!({"texturePacker": {"texturePacker": {"nameStyle": "short"}}, "manifest": {"createShortcuts": true}});
    merge(&mut options, &spread(&json!({}), given));
    let resolutions = Some(&given["resolutions"]).filter(|it| !it.is_null());
    let scales = json!({"resolutions": resolutions.unwrap_or(&json!({"default": 1, "low": 0.5}))});
    let mut packer = spread(&json!({}), &options["texturePacker"]);
    let mut sizes = spread(&json!({}), &packer["resolutionOptions"]);
    sizes["resolutions"] = spread(&scales["resolutions"], &sizes["resolutions"]);
    packer["resolutionOptions"] = sizes;

    let mut calls = vec![
        ("webfont", &Value::Null),
        ("audio", &options["audio"]),
        ("texturePacker", &packer),
        ("mipmap", &scales),
        ("spineAtlasMipmap", &scales),
        ("json", &Value::Null),
        ("pixiManifest", &options["manifest"]),
    ];
    if options["compression"] != false {
        calls.extend(
            ["compress", "spineAtlasCompress", "texturePackerCompress"].map(|it| (it, &options["compression"])),
        );
    }
    if options["cacheBust"] != false {
        calls.push(("cacheBuster", &Value::Null));
    }
    let mut pipes: Vec<Value> = calls.into_iter().filter_map(|(function, options)| call(function, options)).collect();
    let mut unknown = given.as_object().cloned().unwrap_or_default();
    unknown.retain(|key, _| {
        !["audio", "cacheBust", "compression", "manifest", "resolutions", "texturePacker"].contains(&&**key)
    });
    if !unknown.is_empty() {
        pipes.push(pipe(pipes::PIXI, &unknown.into()));
    }
    pipes.into()
}
