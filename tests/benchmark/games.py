"""Real games' art from Debian, and scratch projects that hold it."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing import Pool
from pathlib import Path

from PIL import Image

HOME = Path(os.environ["BENCHMARK_DIR"])
WHYPACK = os.path.abspath(os.environ["WHYPACK"])


@dataclass(frozen=True)
class Game:
    """Folders of sprites and a folder of large images, with one of each to edit."""

    package: str
    sprites: str
    images: str
    sprite: str
    image: str

    def unpacked(self) -> Path:
        folder = HOME / self.package
        if not folder.exists():
            with tempfile.TemporaryDirectory(dir=HOME) as download:
                subprocess.run(["apt-get", "download", "-qq", self.package], cwd=download, check=True)
                subprocess.run(["dpkg", "-x", next(Path(download).glob("*.deb")), "files"], cwd=download, check=True)
                Path(download, "files").rename(folder)
        return folder / "usr/share/games"


WESNOTH = Game(
    "wesnoth-1.16-data",
    "wesnoth/1.16/data/core/images/units",
    "wesnoth/1.16/data/core/images/portraits",
    "orcs/grunt.png",
    "orcs/grunt.png",
)
SUPERTUX = Game(
    "supertux-data",
    "supertux2/images/creatures",
    "supertux2/images/background",
    "yeti/busted1.png",
    "block_snow/block-snow-top.png",
)

ATLAS = "per_folder: true, max_size: 2048, padding: 2, rotate: true"
SPRITES = f'"sprites": (inputs: ["sprites/**/*.png"], step: Atlas({ATLAS})),'
IMAGES = '"images": (inputs: ["images/**/*.png"], step: Image(scales: [1.0, 0.5])),'


class Project:
    """A folder with `assets/sprites` and `assets/images`."""

    def __init__(self, root: Path, game: Game) -> None:
        self.root, self.assets, self.dist = root, root / "assets", root / "dist"
        self.sprite, self.image = self.assets / "sprites" / game.sprite, self.assets / "images" / game.image

    def configure(self, *blocks: str) -> None:
        (self.root / "whypack.ron").write_text(f"(blocks: {{{' '.join(blocks)}}})")

    def forget(self) -> None:
        """Removes the outputs, and every tool's cache."""
        for name in ("dist", ".whypack", ".cache"):
            shutil.rmtree(self.root / name, ignore_errors=True)

    def output_bytes(self) -> int:
        return sum(path.stat().st_size for path in self.dist.rglob("*") if path.is_file())

    def page_area(self) -> int:
        return sum(width * height for width, height in map(size_of, (self.dist / "sprites").rglob("*.png")))


def size_of(path: Path) -> tuple[int, int]:
    with Image.open(path) as image:
        return image.size


def dab(path: Path, colour: int) -> None:
    """Paints the middle pixel, as the smallest edit that changes an output."""
    with Image.open(path) as source:
        image = source.convert("RGBA")
    image.putpixel((image.width // 2, image.height // 2), (colour & 255, colour >> 8 & 255, 77, 255))
    image.save(path, compress_level=6)


@contextmanager
def project(game: Game = WESNOTH, copies: int = 1) -> Iterator[Project]:
    """A scratch project with the game's PNG files. Each copy after the first differs from it in every file."""
    art = game.unpacked()
    with tempfile.TemporaryDirectory(dir=HOME) as root:
        made = Project(Path(root), game)
        copied: list[tuple[Path, int]] = []
        for name, source, pattern in (
            ("sprites", art / game.sprites, "*/**/*.png"),
            ("images", art / game.images, "**/*.png"),
        ):
            for path in source.glob(pattern):
                for copy in range(copies):
                    target = made.assets / name / f"{f'{copy}-' if copy else ''}{path.relative_to(source)}"
                    target.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, target)
                    copied += [(target, 1000 + copy)] if copy else []
        with Pool() as pool:
            pool.starmap(dab, copied)
        made.configure(SPRITES, IMAGES)
        yield made
