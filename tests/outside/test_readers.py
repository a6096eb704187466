"""Textures, WebP, sounds and Godot resources, read by decoders that share no code with their writers."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import godot_parser
import numpy as np
import pytest
import soundfile
import texture2ddecoder
from PIL import Image

HERE = Path(__file__).parent
ASSETS = HERE.parents[1] / "assets-fixtures/assets"
PICTURES = ["portraits/hero.png", "portraits/keeper.png"]

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:godot_parser")

READ_KTX2 = """
import { readFileSync } from "node:fs";
import { read } from "ktx-parse";
const file = read(readFileSync(process.argv[1]));
const levels = file.levels.map((level) => Buffer.from(level.levelData).toString("hex"));
console.log(JSON.stringify({ ...file, levels }));
"""


@pytest.fixture
def build(tmp_path):
    """Gives the example's sources to one block, and returns the output folder."""
    shutil.copytree(ASSETS, tmp_path / "assets")

    def run(glob, step):
        (tmp_path / "whypack.ron").write_text(f'(blocks: {{"all": (inputs: ["{glob}"], step: {step})}})')
        subprocess.run([os.environ["WHYPACK"], "-C", tmp_path, "build"], check=True)
        return tmp_path / "dist"

    return run


def rgba(path):
    return np.asarray(Image.open(path).convert("RGBA"), float)


def over_black(pixels):
    return np.concatenate([pixels[..., :3] * pixels[..., 3:] / 255, pixels[..., 3:]], axis=-1)


def decibels(power, noise):
    figure = 10 * np.log10(power / max(np.mean(noise**2), 1e-12))
    print(f"{figure:.1f} dB")
    return figure


def psnr(ours, wanted):
    return decibels(255**2, ours - wanted)


def ktx2(path, kind):
    """The header as ktx-parse reads it, and each level as texture2ddecoder decodes it."""
    file = json.loads(subprocess.check_output(["node", "--input-type=module", "-e", READ_KTX2, path], cwd=HERE))
    levels = []
    for index, blocks in enumerate(file["levels"]):
        width, height = (max(file[side] >> index, 1) for side in ["pixelWidth", "pixelHeight"])
        bgra = getattr(texture2ddecoder, f"decode_{kind.lower()}")(bytes.fromhex(blocks), width, height)
        levels.append(np.frombuffer(bgra, np.uint8).reshape(height, width, 4)[..., [2, 1, 0, 3]].astype(float))
    return file, levels


@pytest.mark.parametrize(
    ("kind", "vk_format", "floor"),
    [("Bc1", 134, 33), ("Bc3", 138, 33), ("Bc4", 139, 38), ("Bc5", 141, 38), ("Bc7", 146, 42)],
)
def test_textures_are_close_to_their_sources(build, kind, vk_format, floor):
    for name in PICTURES:
        dist = build(name, f"Image(format: Ktx2({kind}), mipmaps: true)")
        source = rgba(ASSETS / name)
        file, levels = ktx2((dist / name).with_suffix(".ktx2"), kind)
        channels = {"Bc4": 1, "Bc5": 2}.get(kind)
        assert (file["vkFormat"], file["dataFormatDescriptor"][0]["transferFunction"]) == (
            vk_format,
            1 if channels else 2,
        )
        assert levels[-1].shape == (1, 1, 4) and len(levels) == max(source.shape).bit_length()
        # Pillow has no sRGB form of BC1 or BC3.
        dist = build(name, f"Image(format: Dds({kind}), mipmaps: true, srgb: {json.dumps(kind == 'Bc7')})")
        dds = rgba((dist / name).with_suffix(".dds"))
        if kind == "Bc1":
            # texture2ddecoder gives BC1 no alpha, so Pillow's is checked, and then used for both.
            source[..., 3] = np.where(source[..., 3] < 128, 0, 255)
            assert np.array_equal(dds[..., 3], source[..., 3])
            levels[0][..., 3] = dds[..., 3]
        for ours in [levels[0], dds]:
            pair = [it[..., :channels] if channels else over_black(it) for it in [ours, source]]
            assert psnr(*pair) > floor


@pytest.mark.parametrize(("srgb", "grey"), [("true", 188), ("false", 128)])
def test_mipmaps_of_colour_are_mixed_in_linear_light(build, tmp_path, srgb, grey):
    Image.fromarray((np.indices((16, 16)).sum(axis=0) % 2 * 255).astype(np.uint8)).save(tmp_path / "assets/checks.png")
    _, levels = ktx2(
        build("checks.png", f"Image(format: Ktx2(Bc7), mipmaps: true, srgb: {srgb})") / "checks.ktx2", "Bc7"
    )
    assert len(levels) == 5 and all(np.abs(level[..., :3] - grey).max() <= 1 for level in levels[1:])


@pytest.mark.parametrize(
    ("settings", "suffix", "floor"),
    [
        ("format: WebpLossless", ".webp", 100),
        ("format: Png, effort: Smallest", ".png", 100),
        ("format: Webp", ".webp", 32),
        ("format: PalettePng", ".png", 42),
    ],
)
def test_pillow_reads_images_close_to_their_sources(build, settings, suffix, floor):
    dist = build("portraits/*", f"Image({settings})")
    for name in PICTURES:
        assert psnr(over_black(rgba((dist / name).with_suffix(suffix))), over_black(rgba(ASSETS / name))) > floor


@pytest.mark.parametrize("quality", [80, 95])
def test_pillow_reads_a_progressive_jpeg_as_it_reads_a_baseline_one(build, quality):
    step = f"Image(format: Jpeg, scales: [1.0, 0.37], quality: {quality}"
    baseline = {path: rgba(path) for path in build("portraits/*", f"{step})").rglob("*.jpg")}
    build("portraits/*", f"{step}, progressive: true)")
    assert len(baseline) >= 4
    for path, pixels in baseline.items():
        assert Image.open(path).info["progressive"] and np.array_equal(rgba(path), pixels)


def snr(ours, wanted):
    return decibels(np.mean(wanted**2), ours - wanted)


@pytest.mark.parametrize(("quality", "floor"), [(50, 18), (100, 28)])
def test_libsndfile_reads_ogg_close_to_its_source(build, quality, floor):
    dist = build("sounds/*", f"Audio(quality: {quality})")
    for name in ["coin", "wind"]:
        (ours, rate), (wanted, own) = (
            soundfile.read(it) for it in [dist / f"sounds/{name}.ogg", ASSETS / f"sounds/{name}.wav"]
        )
        assert (rate, ours.shape) == (own, wanted.shape) and snr(ours, wanted) > floor


@pytest.mark.parametrize(
    ("container", "samples", "floor"),
    [
        ("WAV", "PCM_U8", 100),
        ("WAVEX", "PCM_24", 80),
        ("WAV", "PCM_32", 80),
        ("WAVEX", "FLOAT", 80),
        ("RF64", "DOUBLE", 80),
        ("FLAC", "PCM_16", 100),
        ("OGG", "VORBIS", 80),
        ("MP3", "MPEG_LAYER_III", 80),
    ],
)
def test_sounds_that_libsndfile_writes_are_read_as_it_reads_them(build, tmp_path, container, samples, floor):
    source = tmp_path / f"assets/tones.{container.lower()}"
    soundfile.write(source, tones(44100), 44100, samples, format=container)
    ours, rate = soundfile.read(build("tones.*", "Audio(format: Wav)") / "tones.wav")
    assert rate == 44100 and snr(ours, soundfile.read(source)[0]) > floor


def tones(rate):
    return 0.5 * np.sin(2 * np.pi * np.outer(np.arange(rate) / rate, [440, 3000]))


@pytest.mark.parametrize("rate", [11025, 48000])
def test_resampled_tones_are_the_ideal_ones(build, tmp_path, rate):
    soundfile.write(tmp_path / "assets/tones.wav", tones(44100), 44100, "FLOAT")
    ours, _ = soundfile.read(build("tones.wav", f"Audio(format: Wav, rate: {rate})") / "tones.wav")
    assert len(ours) == rate and snr(ours[500:-500], tones(rate)[500:-500]) > 80


def resource(path):
    """A resource's sections. godot-parser does not know the `&` that marks a StringName in Godot 4."""
    return godot_parser.parse(path.read_text().replace('"name": &"', '"name": "'))


def restore(path, file, texture):
    """What an AtlasTexture draws: its region, inside its margin."""
    (page,) = [it for it in file.get_ext_resources() if it.id == texture["atlas"].id]
    (x, y, w, h), margin = texture["region"].args, texture.get("margin")
    left, top, wider, taller = margin.args if margin else [0] * 4
    whole = np.zeros((h + taller, w + wider, 4))
    whole[top : top + h, left : left + w] = rgba(path.parent / page.path)[y : y + h, x : x + w]
    return over_black(whole)


def test_godot_parser_reads_textures_and_animations_that_give_the_sources_back(build, tmp_path):
    folder = 'sprites/a "b" #é'
    (tmp_path / "assets/sprites/hero").rename(tmp_path / "assets" / folder)
    dist = build("sprites/**", "Atlas(sheet: Godot, per_folder: true, max_size: 64)")
    sources = {str(it.relative_to(tmp_path / "assets")): it for it in (tmp_path / "assets/sprites").rglob("*.png")}
    assert len(sources) > 30
    for name, source in sources.items():
        file = resource(path := dist / f"{name}.tres")
        assert np.array_equal(restore(path, file, file.find_section("resource")), over_black(rgba(source))), name

    file = resource(path := dist / 'all/a "b" #é.tres')
    (walk,) = [it for it in file.find_section("resource")["animations"] if it["name"] == f"{folder}/walk"]
    assert (walk["speed"], walk["loop"], len(walk["frames"])) == (10, True, 10) and len(file.get_ext_resources()) > 1
    for number, frame in enumerate(walk["frames"], 1):
        texture = file.find_sub_resource(id=frame["texture"].id)
        assert np.array_equal(restore(path, file, texture), over_black(rgba(sources[f"{folder}/walk_{number}.png"])))
