"""Tiled's own renderer draws a rewritten map exactly as it draws the source."""

import base64
import gzip
import os
import subprocess

import numpy as np
import pytest
from PIL import Image

FLIPPED = 0xA000_0000
CELLS = np.array([1, 2, 3, 4, 5, 6 | FLIPPED, 0, 7, 8, 9 | FLIPPED, 10, 1], "<u4")
SOURCES = {
    "sets/outer.tsx": """<tileset name="outer" tilewidth="8" tileheight="8" margin="1" spacing="2" tilecount="6"
        columns="3"><image source="../art/outer.bmp" width="30" height="20"/></tileset>""",
    "sets/crate.tx": """<template><tileset firstgid="1" source="outer.tsx"/>
        <object name="crate" gid="5" width="8" height="8"/></template>""",
    "maps/a.tmx": f"""<map version="1.8" orientation="orthogonal" width="4" height="3" tilewidth="8" tileheight="8">
        <tileset firstgid="1" source="../sets/outer.tsx"/>
        <tileset firstgid="7" name="inner" tilewidth="8" tileheight="8" tilecount="4" columns="2">
          <image source="../art/inner.png" width="16" height="16"/></tileset>
        <imagelayer id="1" name="sky"><image source="../art/sky.bmp" width="32" height="24"/></imagelayer>
        <group id="2" name="all" opacity="0.75"><layer id="3" name="ground" width="4" height="3">
          <data encoding="base64" compression="gzip">{base64.b64encode(gzip.compress(CELLS.tobytes())).decode()}</data>
        </layer></group>
        <objectgroup id="4" name="things"><object id="1" template="../sets/crate.tx" x="12" y="20"/></objectgroup>
        </map>""",
}
PROJECT = """(blocks: {
    "art": (inputs: ["art/*"], step: Image(extrude: 2), overrides: {
        "art/outer.bmp": (cell: (8, 8), margin: 1, spacing: 2),
        "art/inner.png": (cell: (8, 8)),
    }),
    "maps": (inputs: ["maps/*", "sets/*", "@art"], step: Tilemap(SETTINGS)),
})"""


def tiled(folder, *command):
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "HOME": str(folder), "XDG_RUNTIME_DIR": str(folder)}
    subprocess.run(command, check=True, env=environment)


def rendered(folder, path):
    # The renderer reads no templates, so the editor detaches them for it.
    tiled(folder, "tiled", "--detach-templates", "--export-map", "tmx", path, folder / "seen.tmx")
    tiled(folder, "tmxrasterizer", "--no-smoothing", folder / "seen.tmx", folder / "seen.png")
    return np.array(Image.open(folder / "seen.png").convert("RGBA"))


@pytest.mark.parametrize("settings", ["", "engine: Phaser"])
@pytest.mark.parametrize("syntax", ["tmx", "tmj"])
def test_a_map_looks_as_it_did(tmp_path, sources, syntax, settings):
    for folder in ("art", "maps", "sets"):
        (sources / folder).mkdir()
    for name, text in SOURCES.items():
        (sources / name).write_text(text)
    for seed, (name, size) in enumerate({"outer.bmp": (20, 30), "inner.png": (16, 16), "sky.bmp": (24, 32)}.items()):
        Image.fromarray(np.random.default_rng(seed).integers(0, 256, (*size, 3), np.uint8)).save(sources / "art" / name)
    if syntax == "tmj":
        tiled(tmp_path, "tiled", "--export-map", "json", sources / "maps/a.tmx", sources / "maps/a.tmj")
        (sources / "maps/a.tmx").unlink()
    (tmp_path / "whypack.ron").write_text(PROJECT.replace("SETTINGS", settings))
    subprocess.run([os.environ["WHYPACK"], "-C", tmp_path, "build"], check=True)

    right = rendered(tmp_path, sources / f"maps/a.{syntax}")
    assert len(np.unique(right.reshape(-1, 4), axis=0)) > 700
    assert Image.open(tmp_path / "dist/art/inner.png").size == (24, 24)
    assert np.array_equal(rendered(tmp_path, tmp_path / f"dist/maps/a.{'tmj' if settings else syntax}"), right)
