//! A small file of each format. A text has `§` where a hash belongs, which so marks every name that must be found.

/// A file's name, its text, and the paths in it.
pub const TEXTS: &[(&str, &str, &[&str])] = &[
    (
        "a.fnt",
        "info face=\"file=x.png\"\ncommon pages=2\npage id=0 file=\"é 0§.png\"\npage file=b§.png id=1\nchars count=0\n",
        &["b.png", "é 0.png"],
    ),
    (
        "a.xml",
        r#"<?xml version="1.0"?><font><info face="A & B"/><pages><page id='0' file='a&amp;b§.png'/></pages>
        <chars><char letter="<"/></chars></font>"#,
        &["a&b.png"],
    ),
    ("a.json", r#"{"pages": ["\u00e9\ud83d\ude00§.png"], "chars": [], "info": {"face": "x.png"}}"#, &["é😀.png"]),
    (
        "a.tmx",
        r#"<map><!-- <image source="old.png"/> --><tileset source="../t§.tsx"/><tileset><image source="t§.png"/></tileset>
        <group><imagelayer><image source="sky§.jpg"/></imagelayer></group><objectgroup><object template="o§.tx">
        <properties><property name="a" value="next§.tmx" type="file"/><property name="b" value="text.png"/></properties>
        </object></objectgroup></map>"#,
        &["../t.tsx", "next.tmx", "o.tx", "sky.jpg", "t.png"],
    ),
    ("a.tsx", r#"<tileset><tile id="0"><image source="..\art\a§.png"/></tile></tileset>"#, &["..\\art\\a.png"]),
    ("a.tx", r#"<template><tileset source="t§.tsx"/><object gid="1"/></template>"#, &["t.tsx"]),
    (
        "a.tmj",
        r#"{"tilesets": [{"source": "..\/t§.tsj"}, {"image": "t§.png", "name": "t.png"}],
        "layers": [{"layers": [{"image": "sky§.png"}, {"objects": [{"template": "o§.tj", "properties": [
        {"type": "file", "value": "hit§.wav"}, {"type": "file", "value": ""}, {"type": "string", "value": "no.png"},
        {"type": "list", "value": [{"type": "file", "value": "t§.png"}]}]}]}]}]}"#,
        &["../t.tsj", "hit.wav", "o.tj", "sky.png", "t.png"],
    ),
    ("a.tsj", r#"{"type": "tileset", "tiles": [{"id": 0, "image": "a§.png"}]}"#, &["a.png"]),
    ("old.json", r#"{"tilewidth": 8, "tiles": {"0": {"image": "a§.png"}}}"#, &["a.png"]),
    ("a.tj", r#"{"type": "template", "tileset": {"source": "t§.tsj"}, "object": {}}"#, &["t.tsj"]),
    ("a.world", r#"{"type": "world", "maps": [{"fileName": "a§.tmx"}]}"#, &["a.tmx"]),
    (
        "a.ldtk",
        r#"{"defs": {"tilesets": [{"relPath": "t§.png"}, {"relPath": null}]}, "levels": [{"bgRelPath": "sky§.png",
        "layerInstances": [{"__tilesetRelPath": "t§.png", "entityInstances": [{"fieldInstances": [
        {"__type": "Array<FilePath>", "__value": ["a§.ogg", null]}, {"__type": "String", "__value": "no.png"}]}]}]}],
        "worlds": [{"levels": [{"externalRelPath": "a/one§.ldtkl"}]}]}"#,
        &["a.ogg", "a/one.ldtkl", "sky.png", "t.png"],
    ),
    ("one.ldtkl", r#"{"externalRelPath": null, "layerInstances": [{"__tilesetRelPath": "t§.png"}]}"#, &["../t.png"]),
    (
        "a.atlas",
        "\nhero§.png\nsize: 8,8\nhead.png\n  xy: 0, 0\n \nhero 2§.webp\nsize: 8,8\nleg\nbounds:0,0,1,1\n",
        &["hero 2.webp", "hero.png"],
    ),
    ("a.atlas.txt", "pma: true\nhero§.png\nsize:8,8\n", &["hero.png"]),
    (
        "pixi.json",
        r#"{"frames": {"a.png": {}}, "meta": {"image": "a%20%C3%A9§.png?v=2", "related_multi_packs": ["100%§.json"]}}"#,
        &["100%.json", "a é.png"],
    ),
    ("phaser.json", r#"{"textures": [{"image": "a #1§.png", "frames": [{"filename": "b.png"}]}]}"#, &["a #1.png"]),
    ("aseprite.json", r#"{"frames": [], "meta": {"image": "art\\a§.png"}}"#, &["art\\a.png"]),
    ("createjs.json", r#"{"images": ["a§.png"], "frames": [[0, 0, 8, 8]]}"#, &["a.png"]),
    ("a_tex.json", r#"{"imagePath": "a_tex§.png", "SubTexture": []}"#, &["a_tex.png"]),
    ("sounds.json", r#"{"resources": ["a§.ogg", "a§.mp3"], "spritemap": {}}"#, &["a.mp3", "a.ogg"]),
    ("a.xml", r#"<TextureAtlas imagePath="a§.png"><SubTexture name="b.png"/></TextureAtlas>"#, &["a.png"]),
    ("a.pex", r#"<particleEmitterConfig><texture name="a§.png"/></particleEmitterConfig>"#, &["a.png"]),
    (
        "a.plist",
        r#"<?xml version="1.0"?><!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "PropertyList-1.0.dtd">
        <plist><dict><key>b.png</key><string>b.png</string><key>textureFileName</key>
        <string>a§.png</string></dict></plist>"#,
        &["a.png"],
    ),
    (
        "a.gltf",
        r#"{"asset": {"version": "2.0"}, "buffers": [{"uri": "a§.bin"}, {"uri": "data:text/plain;base64,AA=="}],
        "images": [{"uri": "maps/a%20b§.png"}, {"bufferView": 0}]}"#,
        &["a.bin", "maps/a b.png"],
    ),
    (
        "a.dae",
        "<COLLADA><image><init_from>a§.png</init_from></image><surface><init_from>a-id</init_from></surface></COLLADA>",
        &["a.png"],
    ),
    ("a.obj", "# mtllib old.mtl\nmtllib my a§.mtl b§.mtl\nv 0 0 0\n", &["b.mtl", "my a.mtl"]),
    ("a.mtl", "newmtl a.png\nmap_Kd -clamp on -s 1 -1 1 b§.png\n", &["b.png"]),
    ("b.mtl", "\tmap_Bump -bm 0.5 my b§.png\nnorm n§.png\n", &["my b.png", "n.png"]),
    (
        "a.css",
        "@import 'b§.css'; /* url(old.png) */ a { content: 'url(no.png)'; src: URL( \"f§.eot?#x\" ), url(a§.png), url(#id) }",
        &["a.png", "b.css", "f.eot"],
    ),
    ("items.json", r#"{"image": "a.png", "pages": ["b.png"], "meta": {"image": "c.png"}}"#, &[]),
    ("notes.json", "{ // no JSON", &[]),
    ("App.tsx", "<Image source={logo} />", &[]),
    ("strings.xml", r#"<strings><image source="a.png"/></strings>"#, &[]),
];

pub fn binary_font(pages: &str) -> Vec<u8> {
    let block = |kind: u8, content: &[u8]| [&[kind][..], &(content.len() as u32).to_le_bytes(), content].concat();
    [b"BMF\x03".to_vec(), block(1, b"\x03\xffx.png\0"), block(3, pages.as_bytes()), block(4, &[3; 20])].concat()
}

pub fn glb(uri: &str) -> Vec<u8> {
    let mut json = format!(r#"{{"asset":{{"version":"2.0"}},"images":[{{"uri":"{uri}"}}]}}"#).into_bytes();
    json.resize(json.len().next_multiple_of(4), b' ');
    let length = |length: usize| (length as u32).to_le_bytes();
    [
        &b"glTF\x02\0\0\0"[..],
        &length(json.len() + 32),
        &length(json.len()),
        b"JSON",
        &json,
        b"\x04\0\0\0BIN\0\xff\0\0\x01",
    ]
    .concat()
}
