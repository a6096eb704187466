"""AssetPack's own default job: palette PNG or JPEG with WebP, at two scales, and MP3 with Ogg, under hashed names."""

import resource
import shutil
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from fidelity import psnr_by_format
from games import HOME, SUPERTUX, WHYPACK, Project
from peers import installed
from timing import BUILD, Table, once, shown

CONFIG = """import { pixiPipes } from '@assetpack/core/pixi';

export default { entry: './assets', output: './dist', cacheLocation: '.cache', pipes: pixiPipes({}) };
"""
# Each folder of the project, and the files of SuperTux that it gets: about as much as a small web game has.
CREATURES = ["crystallo", "mr_iceblock", "mr_tree", "owl", "plant", "snowball", "spidermite"]
FOLDERS = {
    **{f"{name}{{tps}}": [f"images/creatures/{name}/*.png"] for name in CREATURES},
    "backgrounds": ["images/background/antarctic/arctis2.png", "images/background/halloween/*.jpg"],
    "sounds": ["sounds/*.wav"],
    "music": ["music/misc/intro.ogg", "music/misc/invincible.ogg"],
}
RUNS = 3


@dataclass
class Contender:
    """One tool, with a copy of the project."""

    project: Project
    command: Sequence[str]
    seconds: list[float] = field(default_factory=list)
    cpu_seconds: list[float] = field(default_factory=list)

    def build_cold(self) -> None:
        self.project.forget()
        before = cpu_of_children()
        self.seconds.append(once(self.project, self.command))
        self.cpu_seconds.append(cpu_of_children() - before)

    def bytes_by_format(self) -> Counter[str]:
        sizes: Counter[str] = Counter()
        for path in filter(Path.is_file, self.project.dist.rglob("*")):
            sizes[path.suffix] += path.stat().st_size
        return sizes

    def psnr_by_format(self) -> dict[str, float]:
        return psnr_by_format(self.project.assets, self.project.dist / "manifest.json")


def cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def assetpack_project(root: Path) -> Project:
    project = Project(root, SUPERTUX)
    game = SUPERTUX.unpacked() / "supertux2"
    for folder, patterns in FOLDERS.items():
        (project.assets / folder).mkdir(parents=True)
        for pattern in patterns:
            for path in game.glob(pattern):
                shutil.copy(path, project.assets / folder)
    (root / ".assetpack.js").write_text(CONFIG)
    (root / "package.json").write_text('{"type": "module"}')
    (root / "node_modules").symlink_to(installed() / "node_modules")
    return project


def compare(our_project: Project, their_project: Project) -> Table:
    """Builds two copies of an AssetPack project in turns, ours as `init` imports it."""
    once(our_project, [WHYPACK, "init"])
    ours = Contender(our_project, BUILD)
    theirs = Contender(their_project, ["node_modules/.bin/assetpack"])
    for _ in range(RUNS):
        ours.build_cold()
        theirs.build_cold()

    rows = [["", "whypack", "AssetPack", "Ratio"]]
    times = {"cold": (ours.seconds, theirs.seconds), "cold, CPU time": (ours.cpu_seconds, theirs.cpu_seconds)}
    for name, taken in times.items():
        own, other = map(median, taken)
        rows.append([name, shown(own), shown(other), f"{other / own:.1f}×"])
    our_bytes = ours.bytes_by_format()
    their_bytes = theirs.bytes_by_format()
    sizes = {it: (our_bytes[it], their_bytes[it]) for it in (".png", ".webp", ".jpg", ".ogg", ".mp3") if our_bytes[it]}
    sizes["all output"] = (our_bytes.total(), their_bytes.total())
    for name, (own, other) in sizes.items():
        rows.append([name, f"{own / 1e3:,.0f} kB", f"{other / 1e3:,.0f} kB", f"{other / own:.2f}×"])
    their_psnr = theirs.psnr_by_format()
    for suffix, own in sorted(ours.psnr_by_format().items()):
        other = their_psnr[suffix]
        rows.append([f"PSNR of {suffix}", f"{own:.1f} dB", f"{other:.1f} dB", f"{own - other:+.1f} dB"])
    return rows


def web() -> Table:
    """AssetPack's default job, as `init` imports it, on some of SuperTux's art and sound."""
    with tempfile.TemporaryDirectory(dir=HOME) as folder:
        return compare(assetpack_project(Path(folder, "ours")), assetpack_project(Path(folder, "theirs")))
