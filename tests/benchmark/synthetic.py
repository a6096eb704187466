"""Projects of one step and any number of tiny files, in which the engine's own work outweighs the codecs'."""

import io
import random
import shutil
import wave
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from PIL import Image

FILES_IN_A_FOLDER = 50
LFS_POINTER = "version https://git-lfs.github.com/spec/v1\noid sha256:{:064x}\nsize 1\n"


def text(seed: int) -> bytes:
    return f'{{ "seed": {seed} }}'.encode()


def level(seed: int) -> bytes:
    return f'{{ "layers": [], "tilesets": [], "nextobjectid": {seed} }}'.encode()


def sprite(seed: int) -> bytes:
    chance = random.Random(seed)
    width = chance.randrange(4, 12)
    height = chance.randrange(4, 12)
    file = io.BytesIO()
    Image.frombytes("RGB", (width, height), chance.randbytes(width * height * 3)).save(file, "PNG", compress_level=0)
    return file.getvalue()


def sound(seed: int) -> bytes:
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((1, 2, 8000, 0, "NONE", ""))
        writer.writeframes(random.Random(seed).randbytes(128))
    return file.getvalue()


@dataclass(frozen=True)
class Step:
    """The block `it`, and the sources that it is given."""

    name: str
    step: str
    extension: str
    content: Callable[[int], bytes]
    # What an override can set for one file, if the step has any such setting.
    override: str | None
    # `@files` is a `Copy` of the sources.
    inputs: str = "art/**"
    # In the smaller project.
    files: int = 1000


PIVOT = "pivot: (0.5, 1.0)"
CAT = 'Command(run: ["cat", "{input}"], outputs: ["{name}"], stdout: true)'
STEPS = [
    Step("copy", "Copy()", "txt", text, None),
    Step("image", "Image()", "png", sprite, "max_size: 3"),
    Step("atlas", "Atlas()", "png", sprite, PIVOT),
    Step("per-folder", "Atlas(per_folder: true)", "png", sprite, PIVOT),
    Step("godot", "Atlas(sheet: Godot)", "png", sprite, PIVOT, files=500),
    Step("css", "Atlas(sheet: Css)", "png", sprite, PIVOT),
    Step("audio", "Audio(format: Wav)", "wav", sound, "channels: 2"),
    Step("audio-sprite", "AudioSprite(formats: [Wav], gap_ms: 1)", "wav", sound, "looping: true"),
    Step("tilemap", "Tilemap(engine: Phaser)", "json", level, None),
    Step("data", "Data()", "json", text, "syntax: Json"),
    Step("manifest", "Manifest(targets: [Pixi, Rust])", "txt", text, 'bundle: "boot"', "@files"),
    Step("hashed", "Manifest(hash: true)", "txt", text, 'bundle: "boot"', "@files", files=500),
    Step("pack", "Pack()", "txt", text, "level: 3"),
    Step("command", CAT, "txt", text, 'timeout: "5m"', files=300),
]


class Sources(Enum):
    GOOD = auto()
    LFS_POINTERS = auto()


class Synthetic:
    """One such project, and the changes that can be made to it."""

    def __init__(self, root: Path, step: Step, files: int) -> None:
        self.root = root
        self.step = step
        self.files = files
        self.sources = Sources.GOOD
        self.renames = 0
        self.seeds = iter(range(10**9))
        for index in range(0, files, FILES_IN_A_FOLDER):
            self.path(index).parent.mkdir(parents=True)
        self.configure()
        self.edit_all()

    def name(self, index: int) -> str:
        return f"art/take{self.renames}-set{index // FILES_IN_A_FOLDER}/item_{index:06}.{self.step.extension}"

    def path(self, index: int) -> Path:
        return self.root / "assets" / self.name(index)

    def configure(self, overrides: str = "") -> None:
        blocks = f'"it": (inputs: ["{self.step.inputs}"], step: {self.step.step}, overrides: {{{overrides}}}),'
        if self.step.inputs == "@files":
            blocks += '"files": (inputs: ["art/**"], step: Copy(), publish: false),'
        (self.root / "whypack.ron").write_text(f"(blocks: {{{blocks}}})")

    def override_each(self) -> None:
        self.configure("".join(f'"{self.name(index)}": ({self.step.override}),\n' for index in range(self.files)))

    def edit(self, index: int = 0) -> None:
        self.path(index).write_bytes(self.step.content(next(self.seeds)))

    def edit_all(self) -> None:
        for index in range(self.files):
            self.edit(index)
        self.sources = Sources.GOOD

    def break_all(self) -> None:
        """As in a checkout without Git LFS, which fails every step."""
        for index in range(self.files):
            self.path(index).write_text(LFS_POINTER.format(next(self.seeds)))
        self.sources = Sources.LFS_POINTERS

    def rename(self) -> None:
        """Renames every folder, since renaming one would be the same work at any size."""
        firsts = range(0, self.files, FILES_IN_A_FOLDER)
        folders = [self.path(index).parent for index in firsts]
        self.renames += 1
        for index, folder in zip(firsts, folders, strict=True):
            folder.rename(self.path(index).parent)

    def forget(self) -> None:
        for name in ("dist", ".whypack"):
            shutil.rmtree(self.root / name, ignore_errors=True)
