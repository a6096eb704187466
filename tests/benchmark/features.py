"""What packs, previews, cutoff, watch and the remote cost or save."""

import json
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from games import IMAGES, SPRITES, WHYPACK, dab, project
from PIL import Image
from timing import BUILD, Case, Table, cold, from_cold, in_turns, once, settle, shown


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


def watch() -> Table:
    """From the save of a sprite to the report of its published page."""
    with project() as art:
        settle(art)
        taken = []
        with subprocess.Popen([WHYPACK, "watch", "--json"], cwd=art.root, stdout=subprocess.PIPE, text=True) as watcher:
            reports = map(json.loads, watcher.stdout or [])
            next(reports)
            for run in range(15):
                time.sleep(0.3)
                dab(art.sprite, run)
                saved = time.perf_counter()
                next(report for report in reports if report["work"]["written"])
                taken.append(time.perf_counter() - saved)
            watcher.terminate()
    return [["Median", "Slowest of 15"], [shown(median(taken)), shown(max(taken))]]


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
