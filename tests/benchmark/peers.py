"""The same job in whypack and in other tools."""

import shutil
import subprocess
from pathlib import Path

from games import HOME, SUPERTUX, WESNOTH, Game, Project, project
from timing import BUILD, Table, cold, cold_with_peak, edits, in_turns, once, settle, shown

PACKAGES = ["@assetpack/core@1.7.0", "free-tex-packer-core@0.3.9"]


def installed() -> Path:
    """The folder whose node_modules holds the other tools."""
    folder = HOME / "node"
    if not (folder / "package-lock.json").exists():
        subprocess.run(["npm", "install", "--silent", "--prefix", folder, *PACKAGES], check=True)
    return folder


def node(script: str) -> list[str]:
    """The command for one of the scripts here, with the packages that it imports."""
    return ["node", shutil.copy(Path(__file__).with_name(script), installed())]


def beside_ninja(art: Project) -> list[str]:
    """A no-op, and ninja's for one file that is made from all the sources."""
    names = (
        str(path.relative_to(art.root)).replace("$", "$$").replace(" ", "$ ") for path in art.assets.rglob("*.png")
    )
    (art.root / "build.ninja").write_text(f"rule touch\n  command = touch $out\nbuild done: touch {' '.join(names)}\n")
    once(art, ["ninja"])
    settle(art)
    ours, ninja = in_turns([(art, command, lambda _: None) for command in (BUILD, ["ninja"])], 51)
    return ["no-op, beside ninja", shown(ours), f"ninja: {shown(ninja)}", f"{ninja / ours:.2f}×"]


def beside_assetpack(game: Game) -> Table:
    figures = []
    for command, runs in ((BUILD, 7), (node("assetpack.mjs"), 1)):
        with project(game) as art:
            seconds, peak = cold_with_peak(art, command, runs)
            sizes = {"peak memory": (peak, "MB"), "page area": (art.page_area() / 1e6, "MP")}
            sizes["output"] = (art.output_bytes() / 1e6, "MB")
            figures.append(({"cold": seconds} | edits(art, command, max(runs, 3)), sizes))
    (ours, our_sizes), (theirs, their_sizes) = figures
    rows = [[name, shown(ours[name]), shown(theirs[name]), f"{theirs[name] / ours[name]:.0f}×"] for name in ours]
    for name, (size, unit) in our_sizes.items():
        other = their_sizes[name][0]
        rows.append([name, f"{size:.4g} {unit}", f"{other:.4g} {unit}", f"{other / size:.2f}×"])
    with project(game) as art:
        rows.append(beside_ninja(art))
    return [["", "whypack", "AssetPack", "Ratio"], *rows]


def versus() -> Table:
    """Battle for Wesnoth's pixel art, in atlases, and its portraits, at two scales."""
    return beside_assetpack(WESNOTH)


def painted() -> Table:
    """The same job on SuperTux's painted creatures and backgrounds."""
    return beside_assetpack(SUPERTUX)


def atlases() -> Table:
    """Only Wesnoth's atlases, cold, beside free-tex-packer-core."""
    rows = [["", "Time", "Page area", "Output"]]
    with project() as art:
        for name, command, runs in (
            ("whypack", [*BUILD, "sprites"], 5),
            ("whypack, `tries: 200`", [*BUILD, "sprites", "--set", "sprites.tries=200"], 1),
            ("free-tex-packer-core", node("free-tex-packer.mjs"), 1),
        ):
            seconds = cold(art, command, runs)
            rows.append([name, shown(seconds), f"{art.page_area() / 1e6:.2f} MP", f"{art.output_bytes() / 1e6:.1f} MB"])
    return rows
