"""The sheets for Starling, Cocos and Unity, each read as its engine reads it, and AVIF as Pillow decodes it."""

import plistlib
import re
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

SIZES = {"a&b": (40, 13), "c;d#": (15, 44), "e": (31, 31), "f": (16, 41)}
PIVOT = (0.25, 0.75)


@pytest.fixture
def sprites(sources):
    """Noise inside margins of four different widths."""
    made = {}
    for seed, (name, (width, height)) in enumerate(SIZES.items()):
        made[f"{name}.png"] = sprite = np.zeros((height, width, 4), np.uint8)
        sprite[1:-4, 2:-3] = np.random.default_rng(seed).integers(0, 256, (height - 5, width - 5, 4)) | [0, 0, 0, 255]
        Image.fromarray(sprite).save(sources / f"{name}.png")
    return made


def page(path):
    return np.array(Image.open(path).convert("RGBA"))


def assert_sprite(sprite, cut, left, top):
    whole = np.zeros_like(sprite)
    whole[round(top) : round(top) + cut.shape[0], round(left) : round(left) + cut.shape[1]] = cut
    assert np.array_equal(whole, sprite)


def test_starling(sprites, convert):
    dist = convert(f"Atlas(sheet: Starling, pivot: {PIVOT})")
    atlas = ElementTree.parse(dist / "all.xml").getroot()
    assert sorted(it.get("name") for it in atlas) == sorted(sprites)
    for frame in atlas:
        sprite = sprites[frame.attrib.pop("name")]
        it = {key: float(value) for key, value in frame.attrib.items()}
        x, y, w, h = (int(it[key]) for key in ("x", "y", "width", "height"))
        assert_sprite(sprite, page(dist / atlas.get("imagePath"))[y : y + h, x : x + w], -it["frameX"], -it["frameY"])
        assert (it["frameHeight"], it["frameWidth"]) == sprite.shape[:2]
        assert (it["pivotX"] / it["frameWidth"], it["pivotY"] / it["frameHeight"]) == PIVOT


def numbers(text):
    return [float(it) for it in re.findall(r"-?[\d.]+", text)]


def test_cocos(sprites, convert):
    dist = convert(f"Atlas(sheet: Cocos, rotate: true, max_size: 56, pivot: {PIVOT})")
    sheet = plistlib.loads((dist / "all.plist").read_bytes())
    texture = page(dist / sheet["metadata"]["textureFileName"])
    assert sheet["metadata"]["format"] == 3 and numbers(sheet["metadata"]["size"]) == [*texture.shape[1::-1]]
    assert sheet["frames"].keys() == sprites.keys()
    assert {frame["textureRotated"] for frame in sheet["frames"].values()} == {False, True}
    for name, frame in sheet["frames"].items():
        x, y, w, h = map(int, numbers(frame["textureRect"]))
        cut = np.rot90(texture[y : y + w, x : x + h]) if frame["textureRotated"] else texture[y : y + h, x : x + w]
        (right, up), (width, height) = numbers(frame["spriteOffset"]), numbers(frame["spriteSourceSize"])
        assert_sprite(sprites[name], cut, (width - w) / 2 + right, (height - h) / 2 - up)
        assert numbers(frame["anchor"]) == [PIVOT[0], 1 - PIVOT[1]]


def test_unity(sprites, convert):
    dist = convert(f"Atlas(sheet: Unity, pivot: {PIVOT})")
    lines = [line for line in (dist / "all.tpsheet").read_text().splitlines() if line and not line.startswith("#")]
    header = dict(line[1:].split("=") for line in lines if line.startswith(":"))
    upwards = page(dist / header["texture"])[::-1]
    assert header["format"] == "40300" and header["size"] == "{1}x{0}".format(*upwards.shape)
    rows = [line.split(";") for line in lines if not line.startswith(":")]
    assert sorted(unquote(row[0]) for row in rows) == sorted(sprites)
    for name, *fields in rows:
        sprite = sprites[unquote(name)]
        (x, y, w, h), (across, up) = map(int, fields[:4]), map(float, fields[4:6])
        # The pivot of what is left must lie on that of the whole frame.
        left, top = PIVOT[0] * sprite.shape[1] - across * w, PIVOT[1] * sprite.shape[0] - (1 - up) * h
        assert_sprite(sprite, upwards[y : y + h, x : x + w][::-1], left, top)


def test_unity_has_the_borders_as_left_right_top_and_bottom(sprites, convert):
    assert "; 1;3;2;4\n" in (convert("Atlas(sheet: Unity, borders: (1, 2, 3, 4))") / "all.tpsheet").read_text()


@pytest.mark.parametrize("size", [(1, 1), (67, 45)])
def test_avif_keeps_colour_and_alpha(sources, convert, size):
    y, x = np.mgrid[: size[1], : size[0]]
    source = np.dstack([3 * x, 5 * y, 200 - x - y, np.clip(255 - 6 * (x - 10), 0, 255)]).astype(np.uint8)
    Image.fromarray(source).save(sources / "a.png")
    ours = page(convert("Image(format: Avif)") / "a.avif").astype(int)
    assert np.abs(ours[..., 3] - source[..., 3]).max() <= 1
    assert np.abs((ours - source)[..., :3] * source[..., 3:] / 255).mean() < 1.5
