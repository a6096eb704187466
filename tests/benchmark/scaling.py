"""How time and memory grow with the art and shrink with threads."""

import random
import shutil

from games import WHYPACK, dab, project
from PIL import Image
from timing import BUILD, Table, cold, cold_with_peak, edits, from_cold, in_turns, once, settle, shown


def tenfold() -> Table:
    """Wesnoth's art, and ten different copies of it."""
    figures = []
    for copies in (1, 10):
        with project(copies=copies) as art:
            seconds, peak = cold_with_peak(art, runs=3)
            figures.append(({"cold": seconds} | edits(art, runs=5), peak))
    (one, small_peak), (ten, large_peak) = figures
    rows = [[name, shown(one[name]), shown(ten[name]), f"{ten[name] / one[name]:.1f}×"] for name in one]
    rows.append(["peak memory", f"{small_peak:.0f} MB", f"{large_peak:.0f} MB", f"{large_peak / small_peak:.1f}×"])
    return [["", "The art", "Ten times the art", "Growth"], *rows]


def threads() -> Table:
    """A cold build on one thread and on two."""
    with project() as art:
        one, two = in_turns([from_cold(art, [*BUILD, "--jobs", jobs]) for jobs in "12"], 11)
    return [["One thread", "Two threads", "Ratio"], [shown(one), shown(two), f"{one / two:.2f}×"]]


def layout() -> Table:
    """One atlas of 10,000 sprites: its first sheet with the sprites cached, and what decoding them adds."""
    with project() as art:
        sprites = sorted((art.assets / "sprites").rglob("*.png"))
        for index, path in enumerate(sprites[: 10_000 - len(sprites)]):
            dab(shutil.copyfile(path, path.with_name(f"again-{path.name}")), index)
        art.configure('"all": (inputs: ["sprites/**/*.png"], step: Atlas(rotate: true))')
        sheet = [WHYPACK, "preview", "all.json", "-o", "sheet.json"]
        whole = cold(art, sheet)
        settle(art)
        laid_out = sorted(once(art, [*sheet, "--set", f"all.max_size={2047 - run}"]) for run in range(5))[2]
    decoding = whole - laid_out
    return [
        ["Layout and sheet", "Decoding", "Ratio"],
        [shown(laid_out), shown(decoding), f"{laid_out / decoding:.2f}×"],
    ]


def memory() -> Table:
    """200 images of 4096×4096, at two scales, on 16 threads."""
    with project() as art:
        shutil.rmtree(art.assets / "images")
        (art.assets / "images").mkdir()
        blotches = Image.frombytes("RGBA", (64, 64), random.Random(1).randbytes(64 * 64 * 4))
        image = blotches.resize((4096, 4096), Image.Resampling.NEAREST)
        for index in range(200):
            image.putpixel((0, 0), (index, 0, 0, 255))
            image.save(art.assets / f"images/{index}.png", compress_level=1)
        seconds, peak = cold_with_peak(art, [*BUILD, "images", "--jobs", "16"], 1)
    return [["Time", "Peak memory"], [shown(seconds), f"{peak:.0f} MB"]]
