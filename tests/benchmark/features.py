"""What packs, previews, cutoff, watch and the remote cost or save."""

import json
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from games import IMAGES, SPRITES, WHYPACK, Project, dab, project
from PIL import Image
from timing import BUILD, Case, Table, cold, cpu_time, from_cold, in_turns, once, settle, shown


def pack() -> Table:
    """A sprite edit with and without a pack of everything, and a plain copy of that pack."""
    with project() as loose, project() as art:
        art.configure(SPRITES, IMAGES, '"game": (inputs: ["@sprites", "@images"], step: Pack()),')
        settle(loose)
        settle(art)
        cases: list[Case] = [
            (loose, BUILD, lambda run: dab(loose.sprite, run)),
            (art, BUILD, lambda run: dab(art.sprite, run)),
            (art, ["cp", "--reflink=never", "dist/game.wpak", "copy.wpak"], lambda _: None),
        ]
        alone, packed, copy = in_turns(cases, 15)
        size = (art.dist / "game.wpak").stat().st_size
    heading = ["Edit", "Edit with the pack", f"Copy of its {size / 1e6:.0f} MB", "The pack's cost, in copies"]
    return [heading, [shown(alone), shown(packed), shown(copy), f"{(packed - alone) / copy:.1f}"]]


def preview() -> Table:
    """One sprite with an empty cache, beside a cold build."""
    with project() as art:
        sprite = [WHYPACK, "preview", str(art.sprite.relative_to(art.assets)), "-o", "seen.png"]
        whole, one = in_turns([from_cold(art), from_cold(art, sprite)])
    return [["Preview", "Cold build", "Share"], [shown(one), shown(whole), f"{one / whole:.1%}"]]


def cutoff() -> Table:
    """Every sprite saved again with the same pixels, beside a forced build of the atlases."""

    def save_again(run: int) -> None:
        for path in (art.assets / "sprites").rglob("*.png"):
            with Image.open(path) as image:
                pixels = image.convert("RGBA")
            pixels.save(path, compress_level=6, dpi=(100 + run, 100))

    with project() as art:
        settle(art)
        rescued, forced = in_turns([(art, [*BUILD, "sprites", *flag], save_again) for flag in ([], ["--force"])], 5)
    return [["With cutoff", "Without", "Saved"], [shown(rescued), shown(forced), f"{1 - rescued / forced:.0%}"]]


def saves(art: Project) -> list[float]:
    """Seconds from each save of a sprite, in a watch, until its page is replaced."""
    settle(art)
    page = art.dist / "sprites" / f"{art.sprite.parent.name}.png"
    draft = art.root / "draft.png"
    taken = []
    with subprocess.Popen([WHYPACK, "watch", "--json"], cwd=art.root, stdout=subprocess.PIPE, text=True) as watcher:
        reports = map(json.loads, watcher.stdout or [])
        next(reports)
        for run in range(15):
            time.sleep(0.5)
            dab(shutil.copyfile(art.sprite, draft), run)
            before = page.stat().st_ino
            saved = time.perf_counter()
            draft.replace(art.sprite)
            while page.stat().st_ino == before and watcher.poll() is None:
                time.sleep(0.001)
            taken.append(time.perf_counter() - saved)
            next(report for report in reports if report["work"]["written"])
        watcher.terminate()
    return taken


def watch() -> Table:
    """From the save of a sprite to its published page, with Wesnoth's art and with ten copies of it."""
    medians = []
    for copies in (1, 10):
        with project(copies=copies) as art:
            medians.append(median(saves(art)))
    one, ten = medians
    return [["The art", "Ten times the art", "Growth"], [shown(one), shown(ten), f"{ten / one:.1f}×"]]


NGINX = """daemon off; master_process off; pid {0}/pid; error_log {0}/errors; events {{}}
http {{
  access_log {0}/requests; client_max_body_size 0; client_body_temp_path {0}/body;
  proxy_temp_path {0}/p; fastcgi_temp_path {0}/f; uwsgi_temp_path {0}/u; scgi_temp_path {0}/s;
  server {{ listen 127.0.0.1:{1}; root {0}/files; dav_methods PUT; create_full_put_path on; }}
}}"""


@contextmanager
def nginx() -> Iterator[tuple[str, Path]]:
    """A server on loopback: its URL, and its log of requests."""
    with tempfile.TemporaryDirectory() as folder:
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        Path(folder, "nginx.conf").write_text(NGINX.format(folder, port))
        with subprocess.Popen(["nginx", "-c", f"{folder}/nginx.conf", "-e", f"{folder}/errors"]) as server:
            try:
                while server.poll() is None and not Path(folder, "pid").exists():
                    time.sleep(0.05)
                yield f"http://127.0.0.1:{port}/cache", Path(folder, "requests")
            finally:
                server.terminate()


def remote() -> Table:
    """A fresh checkout with BC7 pages: built, and fetched from nginx on loopback."""
    with project() as art, nginx() as (url, log):
        art.configure(SPRITES.replace("Atlas(", "Atlas(format: Ktx2(Bc7), "), IMAGES)
        built = cold(art, runs=1)
        once(art, [*BUILD, "--remote", url, "--remote-write"])
        earlier, runs = len(log.read_text().splitlines()), 5
        fetched = cold(art, [*BUILD, "--remote", url], runs)
        requests = (len(log.read_text().splitlines()) - earlier) // runs
    return [
        ["Built", "Fetched", "Ratio", "Requests"],
        [shown(built), shown(fetched), f"{built / fetched:.0f}×", f"{requests}"],
    ]


def shards() -> Table:
    """CPU time for Wesnoth's portraits in UASTC: whole, in 8 shards one after another, and the last build."""
    with project() as art, nginx() as (url, _):
        art.configure(IMAGES.replace("Image(", "Image(format: Ktx2(Uastc), "))
        whole = cpu_time(art, BUILD)
        writer = [*BUILD, "--remote", url, "--remote-write"]
        shares = [cpu_time(art, [*writer, "--shard", f"{number}/8"]) for number in range(1, 9)]
        last = cpu_time(art, [*BUILD, "--remote", url])
    figures = [f"{shown(seconds)}, {seconds / whole:.0%}" for seconds in (min(shares), max(shares), last)]
    return [["Whole", "Quickest shard", "Slowest shard", "Last build"], [shown(whole), *figures]]
