"""Scaled and encoded pictures, judged by Pillow and texture2ddecoder."""

import json
import math
import os
import struct
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
import texture2ddecoder
from PIL import Image, ImageChops, ImageDraw, ImageFilter, ImageStat

Build = Callable[..., Path]


@pytest.fixture
def build(tmp_path: Path) -> Build:
    """Gives some pictures to a step, and returns the output folder."""

    def run(step: str, **pictures: Image.Image) -> Path:
        (tmp_path / "assets").mkdir(exist_ok=True)
        for name, picture in pictures.items():
            picture.save(tmp_path / "assets" / f"{name}.png")
        (tmp_path / "whypack.ron").write_text(f'(blocks: {{"all": (inputs: ["**"], step: {step})}})')
        subprocess.run([os.environ["WHYPACK"], "-C", tmp_path, "build", "--quiet"], check=True)
        return tmp_path / "dist"

    return run


def levels(path: Path, kind: str) -> Iterator[Image.Image]:
    """Each mip level of a DDS file."""
    data = path.read_bytes()
    height, width, _, _, count = struct.unpack_from("<5I", data, 12)
    decode = getattr(texture2ddecoder, f"decode_{kind.lower()}")
    at = 148
    for level in range(count):
        size = (max(width >> level, 1), max(height >> level, 1))
        length = -(-size[0] // 4) * -(-size[1] // 4) * (8 if kind in ("Bc1", "Bc4") else 16)
        yield Image.frombytes("RGBA", size, decode(data[at : at + length], *size), "raw", "BGRA")
        at += length


def pixels(picture: Image.Image) -> list[tuple[int, ...]]:
    return list(struct.iter_unpack("4B", picture.convert("RGBA").tobytes()))


def gap(a: Image.Image, b: Image.Image) -> int:
    return max(ImageChops.difference(a, b).tobytes())


def disc(*colours: tuple[int, int, int]) -> Image.Image:
    """A disc with a soft rim, in stripes of these colours."""
    art = Image.new("RGBA", (64, 64))
    art.putdata([(*colours[at % 64 // 3 % len(colours)], 0) for at in range(64 * 64)])
    alpha = Image.new("L", art.size)
    ImageDraw.Draw(alpha).ellipse((7, 7, 56, 56), fill=255)
    art.putalpha(alpha.filter(ImageFilter.BoxBlur(1)))
    return art


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("Box", Image.Resampling.BOX),
        ("Bilinear", Image.Resampling.BILINEAR),
        ("CatmullRom", Image.Resampling.BICUBIC),
        ("Lanczos3", Image.Resampling.LANCZOS),
    ],
)
def test_scaling_agrees_with_pillows_floats(build: Build, ours: str, theirs: Image.Resampling) -> None:
    art = disc((200, 120, 60), (60, 100, 180))
    dist = build(f"Image(scales: [0.5, 0.75, 2.0], filter: {ours})", a=art)
    for scale in (0.5, 0.75, 2):
        result = Image.open(dist / f"a@{scale}x.png")
        planes = []
        for products in zip(*[(r * a, g * a, b * a, a) for r, g, b, a in pixels(art)], strict=True):
            plane = Image.new("F", art.size)
            plane.putdata(products)
            planes.append([it for (it,) in struct.iter_unpack("f", plane.resize(result.size, theirs).tobytes())])
        for pixel, (*colour, alpha) in zip(pixels(result), zip(*planes, strict=True), strict=True):
            assert abs(pixel[3] - min(max(alpha, 0), 255)) <= 0.51
            if alpha >= 1:
                right = [min(max(product / alpha, 0), 255) for product in colour]
                assert all(abs(a - b) <= 1.5 for a, b in zip(pixel, right, strict=False)), (scale, pixel, right)


@pytest.mark.parametrize(
    ("kind", "bands", "within"),
    [("Bc1", "RGB", 1), ("Bc3", "RGBA", 1), ("Bc4", "R", 0), ("Bc5", "RG", 0), ("Bc7", "RGBA", 0)],
)
def test_every_flat_level_comes_back_from_a_texture(build: Build, kind: str, bands: str, within: int) -> None:
    swatches = Image.new("RGBA", (16, 16))
    swatches.putdata([(n, 255 - n, n * 7 % 256, n * 3 % 256 if "A" in bands else 255) for n in range(256)])
    art = swatches.resize((64, 64), Image.Resampling.NEAREST)
    path = build(f"Image(format: Dds({kind}), srgb: false)", a=art) / "a.dds"
    for result in (next(levels(path, kind)), Image.open(path).convert("RGBA")):
        assert max(gap(result.getchannel(band), art.getchannel(band)) for band in bands) <= within


@pytest.mark.parametrize(("kind", "within"), [("Bc1", 2), ("Bc3", 1), ("Bc7", 2)])
def test_a_flat_shape_keeps_its_colour_in_every_mip_level(build: Build, kind: str, within: int) -> None:
    path = build(f"Image(format: Dds({kind}), mipmaps: true)", a=disc((203, 122, 61))) / "a.dds"
    for level in levels(path, kind):
        # This decoder gives BC1's clear pixels as opaque black.
        for pixel in (it for it in pixels(level) if it[3] >= 16 and (kind != "Bc1" or any(it[:3]))):
            assert max(abs(a - b) for a, b in zip(pixel, (203, 122, 61), strict=False)) <= within


@pytest.mark.parametrize("kind", ["Bc3", "Bc7"])
def test_data_under_alpha_0_has_its_share_of_a_mip_level(build: Build, kind: str) -> None:
    art = Image.new("RGBA", (8, 8))
    art.putdata([(200, 100, 0, 0), (0, 100, 200, 255)] * 32)
    path = build(f"Image(format: Dds({kind}), srgb: false, mipmaps: true)", a=art) / "a.dds"
    for level in list(levels(path, kind))[1:]:
        assert gap(level, Image.new("RGBA", level.size, (100, 100, 100, 128))) <= 1


@pytest.mark.parametrize("colours", [[(255, 40, 20)], [(255, 40, 20), (20, 60, 255), (250, 250, 250)]])
@pytest.mark.parametrize("form", ["Webp", "PalettePng, colors: 8, dither: true", "Dds(Bc3)", "Dds(Bc7)"])
def test_premultiplied_clear_pixels_add_nothing(build: Build, form: str, colours: list[tuple[int, int, int]]) -> None:
    art = disc(*colours)
    (path,) = build(f"Image(format: {form}, premultiply: true, mark_srgb: false)", a=art).glob("a.*")
    result = Image.open(path).convert("RGBA")
    assert all(max(ours) <= 2 for ours, own in zip(pixels(result), pixels(art), strict=True) if own[3] == 0)
    multiplied = Image.frombytes("RGBA", art.size, art.convert("RGBa").tobytes())
    assert max(ImageStat.Stat(ImageChops.difference(result, multiplied)).mean) < (2 if len(colours) == 1 else 16)


@pytest.mark.parametrize("extrude", [0, 1])
def test_sprites_keep_to_themselves_in_the_first_mip_levels(build: Build, extrude: int) -> None:
    colours = {"r": (255, 0, 0), "g": (0, 255, 0), "b": (0, 0, 255), "w": (255, 255, 255), "y": (255, 255, 0)}
    sprites = {name: Image.new("RGB", (9 + 5 * at, 30 - 3 * at), colours[name]) for at, name in enumerate(colours)}
    dist = build(f"Atlas(format: Dds(Bc3), mipmaps: true, extrude: {extrude})", **sprites)
    frames = json.loads((dist / "all.json").read_text())["frames"]
    for number, level in enumerate(list(levels(dist / "all.dds", "Bc3"))[:3]):
        for name, colour in colours.items():
            x, y, w, h = (frames[f"{name}.png"]["frame"][key] / (1 << number) for key in "xywh")
            right, bottom = math.ceil(x + w), math.ceil(y + h)
            # Filtering reaches one pixel past the frame. Past the page, a crop is clear.
            reach = level.crop((x - 1, y - 1, right + 1, bottom + 1))
            assert {pixel[:3] for pixel in pixels(reach) if pixel[3]} == {colour}, (number, name)
            if extrude:
                assert {pixel[3] for pixel in pixels(level.crop((x, y, right, bottom)))} == {255}


@pytest.mark.parametrize("progressive", ["false", "true"])
@pytest.mark.parametrize("place", [0, 1])
def test_jpeg_keeps_thin_colour_wherever_it_lies(build: Build, progressive: str, place: int) -> None:
    art = Image.new("RGB", (32, 32))
    art.putdata([(255, 0, 0) if at % 4 == place else (0, 0, 255) for at in range(32 * 32)])
    dist = build(f"Image(format: Jpeg, quality: 85, progressive: {progressive})", across=art, down=art.rotate(90))
    for name in ("across", "down"):
        mean = ImageStat.Stat(Image.open(dist / f"{name}.jpg")).mean
        assert mean == pytest.approx([64, 0, 191], abs=14)


def test_16_bit_heights_are_scaled_as_pillow_scales_them(build: Build) -> None:
    heights = Image.frombytes("I;16", (64, 64), struct.pack("<4096H", *(9000 + at * 37 % 20011 for at in range(4096))))
    dist = build("Image(srgb: false, scales: [1.0, 0.75])", a=heights)
    assert Image.open(dist / "a.png").tobytes() == heights.tobytes()
    right = struct.iter_unpack("f", heights.convert("F").resize((48, 48), Image.Resampling.BICUBIC).tobytes())
    ours = struct.iter_unpack("<H", Image.open(dist / "a@0.75x.png").tobytes())
    assert max(abs(a - b) for (a,), (b,) in zip(ours, right, strict=True)) <= 0.51
