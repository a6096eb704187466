"""How close the pictures in an output folder are to their sources, whichever tool wrote them."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PIL import Image, ImageChops, ImageStat


@dataclass
class Error:
    """Squared differences, with the pictures drawn over black and over white."""

    squares: float = 0
    samples: int = 0

    def add(self, result: Image.Image, source: Image.Image) -> None:
        for ground in ("black", "white"):
            drawn = [Image.alpha_composite(Image.new("RGBA", it.size, ground), it) for it in (result, source)]
            self.squares += sum(ImageStat.Stat(ImageChops.difference(*drawn)).sum2[:3])
            self.samples += source.width * source.height * 3

    def psnr(self) -> float:
        return 10 * math.log10(255**2 * self.samples / max(self.squares, 1))


def rgba(path: Path) -> Image.Image:
    with Image.open(path) as image:
        return image.convert("RGBA")


def restored(page: Image.Image, frame: dict[str, Any]) -> Image.Image:
    """A frame of a PixiJS sheet, turned back and with its margins."""
    x, y, width, height = (frame["frame"][key] for key in "xywh")
    if frame["rotated"]:
        cut = page.crop((x, y, x + height, y + width)).transpose(Image.Transpose.ROTATE_90)
    else:
        cut = page.crop((x, y, x + width, y + height))
    whole = Image.new("RGBA", (frame["sourceSize"]["w"], frame["sourceSize"]["h"]))
    whole.paste(cut, (frame["spriteSourceSize"]["x"], frame["spriteSourceSize"]["y"]))
    return whole


def full_size(manifest: Path) -> Iterator[tuple[str, Path]]:
    """Each file at scale 1 that a PixiJS manifest lists, after the longest alias of its asset."""
    for bundle in json.loads(manifest.read_text())["bundles"]:
        for asset in bundle["assets"]:
            for entry in asset["src"]:
                url = (entry if isinstance(entry, str) else entry["src"]).replace("%40", "@")
                if not re.search(r"@[\d.]+x", url):
                    yield max(asset["alias"], key=len), manifest.parent / url


def psnr_by_format(sources: Path, manifest: Path) -> dict[str, float]:
    """PSNR over all frames and images at scale 1, for each extension. Frames are named after their files."""
    by_alias = {re.sub(r"\{.*?\}", "", str(path.relative_to(sources))): path for path in sources.rglob("*")}
    errors: dict[str, Error] = defaultdict(Error)
    for alias, path in full_size(manifest):
        source = by_alias[alias]
        if source.is_dir():
            sheet = json.loads(path.read_text())
            page_path = path.parent / sheet["meta"]["image"]
            page = rgba(page_path)
            for name, frame in sheet["frames"].items():
                errors[page_path.suffix].add(restored(page, frame), rgba(next(source.rglob(name))))
        elif path.suffix in (".png", ".webp", ".jpg"):
            errors[path.suffix].add(rgba(path), rgba(source))
    return {suffix: error.psnr() for suffix, error in errors.items()}
