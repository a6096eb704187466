"""GPU textures: what they add to a build, and each encoder beside others."""

import shutil
import struct
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import texture2ddecoder
import zstandard
from fidelity import Error, rgba
from games import HOME, SPRITES, WHYPACK, Project, dab, project
from peers import installed, node
from PIL import Image
from timing import BUILD, Table, cpu_time, from_cold, in_turns, settle, shown

KINDS = ["Bc7", "Astc4x4", "Etc2", "Uastc"]


def widen(path: Path, run: int) -> None:
    """Paints a pixel near the corner, so that the trimmed sprite has a new size and its page a new layout."""
    image = rgba(path)
    image.paste((0, 0, 0, 0), (0, 0, image.width, 1))
    image.putpixel((run % 5 * 4, 0), (run, 0, 77, 255))
    image.save(path)


def page_times(art: Project, settings: str) -> list[float]:
    art.configure(SPRITES.replace("Atlas(", f"Atlas({settings}, "))
    (cold,) = in_turns([from_cold(art)], 3)
    settle(art)
    (repainted,) = in_turns([(art, BUILD, lambda run: dab(art.sprite, run))], 11)
    original = art.sprite.read_bytes()
    (resized,) = in_turns([(art, BUILD, lambda run: widen(art.sprite, run))], 5)
    art.sprite.write_bytes(original)
    return [cold, repainted, resized]


def textures() -> Table:
    """Wesnoth's atlases with pages in each kind of texture, against PNG pages."""
    choices = [f"format: Ktx2({kind})" for kind in KINDS] + ["format: Ktx2(Uastc), mipmaps: true"]
    with project() as art:
        png = page_times(art, "format: Png")
        rows = [["`format: Png`", *map(shown, png)]]
        for settings in choices:
            times = zip(page_times(art, settings), png, strict=True)
            rows.append([f"`{settings}`", *(f"{shown(own)}, {own / base:.1f}×" for own, base in times)])
    return [["", "Cold", "A sprite repainted", "A sprite resized"], *rows]


def bundled(package: str, program: str) -> str:
    """One of the encoders that AssetPack installs."""
    return str(next((installed() / "node_modules/@gpu-tex-enc" / package / "bin").glob(program)))


def top_level(data: bytes) -> bytes:
    """The blocks of a KTX2, KTX or DDS file that has one level."""
    if data.startswith(b"DDS "):
        return data[148:]
    if data[1:7] == b"KTX 11":
        return data[68 + struct.unpack_from("<I", data, 60)[0] :]
    level = data[struct.unpack_from("<Q", data, 80)[0] :]
    return zstandard.decompress(level) if data[44] == 2 else level


def decoded(path: Path, kind: str, size: tuple[int, int]) -> Image.Image:
    if kind == "Uastc":
        with tempfile.TemporaryDirectory(dir=HOME) as folder:
            unpack = [bundled("basis", "linux-x64/basisu"), "-unpack", "-no_ktx", path]
            subprocess.run(unpack, cwd=folder, check=True, capture_output=True)
            return rgba(next(Path(folder).glob("*_rgba_ASTC_*.png")))
    decode = {
        "Bc7": texture2ddecoder.decode_bc7,
        "Astc4x4": lambda *level: texture2ddecoder.decode_astc(*level, 4, 4),
        "Etc2": texture2ddecoder.decode_etc2a8,
    }[kind]
    return Image.frombytes("RGBA", size, decode(top_level(path.read_bytes()), *size), "raw", "BGRA")


def judged(source: Image.Image, back: Image.Image) -> list[str]:
    """PSNR, and how many opaque or clear pixels are no longer so."""
    error = Error()
    error.add(back, source)
    alphas = zip(source.getchannel("A").tobytes(), back.getchannel("A").tobytes(), strict=True)
    return [f"{error.psnr():.1f} dB", f"{sum(was in (0, 255) and now != was for was, now in alphas):,}"]


@dataclass(frozen=True)
class Encoder:
    kind: str
    name: str
    output: str
    command: Callable[[str, str], list[str]]


def ours(kind: str, effort: str) -> Encoder:
    settings = ["--set", f"all.format=Ktx2({kind})", "--set", f"all.effort={effort}"]
    return Encoder(kind, f"whypack, `{effort}`", "dist/sheet.ktx2", lambda *_: [WHYPACK, "build", *settings])


def astcenc(preset: str) -> Encoder:
    return Encoder("Astc4x4", f"astcenc `{preset}`", "a.ktx", lambda *files: ["astcenc", "-cl", *files, "4x4", preset])


def basisu(level: int) -> Encoder:
    start = [bundled("basis", "linux-x64/basisu-sse"), "-uastc", "-ktx2", "-uastc_level", str(level)]
    return Encoder("Uastc", f"basisu, level {level}", "a.ktx2", lambda png, out: [*start, png, "-output_file", out])


def others() -> list[Encoder]:
    bc7enc = [bundled("bc", "linux/bc7enc"), "-g", "-q", "-C", "-u0"]
    etc_tool = bundled("etc", "linux/EtcTool")
    etc2comp = ["-format", "RGBA8", "-effort", "0", "-errormetric", "rgba"]
    return [
        Encoder("Bc7", "bc7enc `-u0`", "a.dds", lambda *files: [*bc7enc, *files]),
        astcenc("-fastest"),
        astcenc("-fast"),
        Encoder("Etc2", "Etc2Comp, 0", "./a.ktx", lambda png, out: [etc_tool, png, *etc2comp, "-output", out]),
        basisu(0),
        basisu(1),
    ]


def only_portraits(art: Project, columns: int, rows: int) -> Image.Image:
    """Leaves one source, `sheet.png`, with the first portraits of the orcs side by side."""
    side = 500
    sheet = Image.new("RGBA", (columns * side, rows * side))
    for index, path in enumerate(sorted(art.image.parent.glob("*.png"))[: columns * rows]):
        sheet.paste(rgba(path).crop((0, 0, side, side)), (index % columns * side, index // columns * side))
    shutil.rmtree(art.assets)
    art.assets.mkdir()
    sheet.save(art.assets / "sheet.png", compress_level=1)
    return sheet


def encoders() -> Table:
    """Six of Wesnoth's portraits as one texture, by each encoder: the whole command's CPU time, and the result."""
    contest = [ours(kind, effort) for kind in KINDS for effort in ("Normal", "Smallest")] + others()
    rows = []
    with project() as art:
        source = only_portraits(art, 3, 2)
        art.configure('"all": (inputs: ["*.png"], step: Image())')
        for encoder in sorted(contest, key=lambda it: KINDS.index(it.kind)):
            seconds = cpu_time(art, encoder.command("assets/sheet.png", encoder.output))
            back = decoded(art.root / encoder.output, encoder.kind, source.size)
            rows.append([encoder.kind, encoder.name, shown(seconds), *judged(source, back)])
    return [["Kind", "Encoder", "CPU time", "PSNR", "Opaque or clear pixels lost"], *rows]


def pipe() -> Table:
    """One portrait in all four kinds, beside AssetPack's `compress` with its defaults for each: CPU time."""
    with project() as art:
        only_portraits(art, 1, 1)
        formats = "[Ktx(Astc4x4), Dds(Bc7), Ktx2(Uastc), Ktx(Etc2)]"
        art.configure(f'"all": (inputs: ["*.png"], step: Image(formats: {formats}))')
        own, theirs = (cpu_time(art, command) for command in (BUILD, node("assetpack-textures.mjs")))
    return [["whypack", "AssetPack", "Ratio"], [shown(own), shown(theirs), f"{theirs / own:.0f}×"]]
