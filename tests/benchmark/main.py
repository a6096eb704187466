"""Runs the parts of the benchmark, and prints a Markdown table for each."""

import argparse
import os
import platform
from pathlib import Path

import features
import growth
import peers
import scaling
import textures
import web
from timing import Table

PARTS = [
    peers.versus,
    peers.painted,
    peers.atlases,
    web.web,
    textures.textures,
    textures.encoders,
    textures.pipe,
    scaling.tenfold,
    scaling.threads,
    scaling.layout,
    scaling.memory,
    features.pack,
    features.preview,
    features.cutoff,
    features.watch,
    features.remote,
    features.shards,
    growth.growth,
]


def hardware() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine())
    return f"{os.cpu_count()} cores of {model}, {platform.system()}"


def show(table: Table) -> None:
    heading, *rows = table
    for row in [heading, ["---"] * len(heading), *rows]:
        print(f"| {' | '.join(row)} |", flush=True)


def main() -> None:
    by_name = {part.__name__: part for part in PARTS}
    listing = "\n".join(f"  {name:10}{part.__doc__}" for name, part in by_name.items())
    parser = argparse.ArgumentParser(
        "tests/benchmark/run", epilog=listing, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument(
        "--only",
        nargs="+",
        default=["*"],
        metavar="GLOB",
        help="narrow growth to a step, a case or both: pack, 'failing*', hashed:rename",
    )
    arguments = parser.parse_args()
    names = arguments.parts or list(by_name)
    if unknown := [name for name in names if name not in by_name]:
        parser.error(f"there is no part named {unknown[0]}")
    print(hardware())
    failure = None
    for name in names:
        part = by_name[name]
        print(f"\n## {name}\n{part.__doc__}\n", flush=True)
        try:
            show(part(arguments.only) if part is growth.growth else part())
        except growth.PastLimit as past:
            show(past.table)
            failure = str(past)
    if failure:
        raise SystemExit(failure)


if __name__ == "__main__":
    main()
