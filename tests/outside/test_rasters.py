"""Raster sources, judged by libjpeg-turbo, libwebp and LittleCMS."""

import io
import json
import subprocess

import numpy as np
import profiles
import pytest
from PIL import Image, ImageCms, ImageOps, ImageSequence
from profiles import ADOBE, P3, SRGB, SRGB_CURVE, gamma, grey, lut, matrix, parametric, table

SAMPLINGS = ["1x1", "2x1", "1x2", "2x2", "4x1", "3x2", "2x2,2x1,1x2", "1x1,2x2,1x1", "1x2,1x2,1x2"]
SCANS = {
    "one": "0 1 2;",
    "separate": "0; 1; 2;",
    "mixed": "0; 1 2;",
    "progressive": "0 1 2: 0 0 0 1; 0: 1 63 0 1; 1: 1 63 0 0; 2: 1 63 0 0; 0: 1 63 1 0; 0 1 2: 0 0 1 0;",
    "progressive-separate": "0: 0 0 0 0; 1: 0 0 0 0; 2: 0 0 0 0; 0: 1 63 0 0; 1: 1 63 0 0; 2: 1 63 0 0;",
    "progressive-mixed": "0: 0 0 0 0; 1 2: 0 0 0 0; 0: 1 63 0 0; 1: 1 63 0 0; 2: 1 63 0 0;",
}
PROFILES = {
    "Display P3": ("RGB", matrix(P3, SRGB_CURVE, version=4)),
    "Adobe RGB": ("RGB", matrix(ADOBE, gamma(2.2))),
    "linear": ("RGB", matrix(SRGB, table([]))),
    "curve as a table": ("RGB", matrix(ADOBE, table(np.linspace(0, 1, 12000) ** 1.8))),
    "curve of three numbers": ("RGB", matrix(P3, parametric(2.0, 1.1, -0.1))),
    "curve of four numbers": ("RGB", matrix(P3, parametric(2.0, 0.94, 0.05, 0.02))),
    "curve of seven numbers": ("RGB", matrix(P3, parametric(2.2, 0.9, 0.09, 0.2, 0.1, 0.02, 0.0))),
    "lut8": ("RGB", lut(3, 1, b"Lab ")),
    "lut16 to Lab": ("RGB", lut(3, 2, b"Lab ")),
    "lut16 to XYZ": ("RGB", lut(3, 2, b"XYZ ")),
    "lutAToB": ("RGB", profiles.lut_a_to_b()),
    "grey": ("L", grey(gamma(1.8))),
    "grey as lightness": ("L", grey(gamma(1.0), b"Lab ")),
    "inks": ("CMYK", lut(4, 2, b"Lab ")),
}


def noise(mode, width=48, height=40, seed=1):
    samples = np.random.default_rng(seed).integers(0, 256, (height, width, len(mode)), np.uint8)
    return Image.frombytes(mode, (width, height), samples.tobytes())


def gap(ours, wanted):
    """The largest difference in a sample. Colour counts as far as it shows."""
    samples = [np.asarray(image.convert("RGBA").convert("RGBa"), int) for image in (ours, wanted)]
    assert samples[0].shape == samples[1].shape
    return np.abs(samples[0] - samples[1]).max()


def in_srgb(image, profile):
    # Left to itself, LittleCMS would answer from a coarse table.
    flags = ImageCms.Flags.NOOPTIMIZE
    return ImageCms.profileToProfile(image, io.BytesIO(profile), ImageCms.createProfile("sRGB"), 0, "RGB", flags=flags)


def test_jpegs_of_any_sampling_and_order_of_scans(sources, convert):
    noise("RGB", 13, 9).resize((101, 75), Image.Resampling.BICUBIC).save(sources.parent / "a.ppm")
    for order, script in SCANS.items():
        (sources.parent / "scans").write_text(script)
        for sampling in SAMPLINGS:
            for name, options in {"plain": [], "restarts": ["-restart", "3B"]}.items():
                file = sources / f"{order} {sampling} {name}.jpg"
                command = ["cjpeg", "-quality", "90", "-sample", sampling, "-scans", "scans", *options]
                subprocess.run([*command, "-outfile", file, "a.ppm"], cwd=sources.parent, check=True)
    for name in ("rgb", "grayscale"):
        for sampling in ("1x1", "2x2"):
            command = ["cjpeg", f"-{name}", "-sample", sampling, "-outfile", sources / f"{name} {sampling}.jpg"]
            subprocess.run([*command, sources.parent / "a.ppm"], check=True)
    noise("CMYK").save(sources / "inks.jpg")
    dist = convert("Image(format: Png)")
    gaps = {file.name: gap(Image.open(dist / f"{file.stem}.png"), Image.open(file)) for file in sources.iterdir()}
    assert not {name: size for name, size in gaps.items() if size > 6}


@pytest.mark.parametrize("name", PROFILES)
def test_profiles_convert_as_in_littlecms(sources, convert, name):
    mode, profile = PROFILES[name]
    extension = "jpg" if mode == "CMYK" else "png"
    noise(mode).save(sources / f"a.{extension}", icc_profile=profile, quality=100)
    stored = Image.open(sources / f"a.{extension}")
    ours = Image.open(convert("Image(format: Png)") / "a.png")
    # JPEG decoders differ by a level of ink.
    assert gap(ours, in_srgb(stored, profile)) <= (4 if mode == "CMYK" else 2)
    assert gap(ours, stored) > 8


def test_each_format_carries_its_profile_to_the_output(sources, convert):
    # This one is long enough to take two segments of a JPEG.
    profile = PROFILES["curve as a table"][1]
    flat = Image.new("RGB", (16, 16), (60, 160, 90))
    flat.save(sources / "a.jpg", icc_profile=profile, quality=100)
    flat.save(sources / "b.png", icc_profile=profile)
    flat.save(sources / "c.webp", icc_profile=profile, lossless=True)
    flat.quantize().save(sources / "d.png", icc_profile=profile)
    dist = convert("Image()")
    for name in ("a.jpg", "b.png", "c.png", "d.png"):
        ours = Image.open(dist / name)
        assert "icc_profile" not in ours.info
        assert gap(ours, in_srgb(flat, profile)) <= 3, name
    assert gap(Image.open(convert("Image(srgb: false)") / "b.png"), flat) == 0


def test_a_profile_that_is_srgb_in_effect_changes_no_byte(sources, convert):
    steps = np.linspace(0, 1, 1024)
    curve = table(np.where(steps < 0.04045, steps / 12.92, ((steps + 0.055) / 1.055) ** 2.4))
    built_in = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    for name, profile in {"none": None, "table": matrix(SRGB, curve), "lcms": built_in}.items():
        for extension in ("png", "jpg"):
            noise("RGB").save(sources / f"{name}.{extension}", icc_profile=profile)
    dist = convert("Image()")
    for extension in ("png", "jpg"):
        assert len({file.read_bytes() for file in dist.glob(f"*.{extension}")}) == 1


def test_png_and_webp_are_turned_upright(sources, convert):
    for turn in range(1, 9):
        exif = Image.Exif()
        exif[0x112] = turn
        noise("RGBA").save(sources / f"p{turn}.png", exif=exif)
        noise("RGBA").save(sources / f"w{turn}.webp", exif=exif, lossless=True)
    dist = convert("Image()")
    for file in sources.iterdir():
        assert gap(Image.open(dist / f"{file.stem}.png"), ImageOps.exif_transpose(Image.open(file))) == 0, file.name


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.webp", {"lossless": True}),
        ("a.webp", {"quality": 60, "minimize_size": True}),
        ("a.webp", {"allow_mixed": True}),
        ("a.png", {}),
        ("a.apng", {"disposal": 1}),
        ("a.png", {"disposal": 2}),
    ],
)
def test_animations_give_every_frame_and_its_duration(sources, convert, name, options):
    frames = []
    for step in range(5):
        frame = Image.new("RGBA", (48, 40))
        frame.paste(noise("RGBA", 20, 20), (2, 2))
        frame.paste(noise("RGB", 9, 7, step), (7 * step + 1, 5 * step + 3))
        frames.append(frame)
    durations = [40, 70, 250, 30, 1000]
    frames[0].save(sources / name, save_all=True, append_images=frames[1:], duration=durations, **options)
    dist = convert("Atlas(trim: false)")
    sheet = json.loads((dist / "all.json").read_text())
    assert sheet["animations"] == {"a": [f"{name}#{step}" for step in range(5)]}
    page = Image.open(dist / "all.png")
    for step, wanted in enumerate(ImageSequence.Iterator(Image.open(sources / name))):
        frame = sheet["frames"][f"{name}#{step}"]
        x, y, w, h = (frame["frame"][key] for key in "xywh")
        assert gap(page.crop((x, y, x + w, y + h)), wanted) <= 1
        assert frame["duration"] == durations[step]
