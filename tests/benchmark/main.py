"""Runs the parts of the benchmark, and prints a Markdown table for each."""

import argparse
import os
import platform
from pathlib import Path

import features
import peers
import scaling

PARTS = [
    peers.versus,
    peers.painted,
    peers.atlases,
    scaling.tenfold,
    scaling.threads,
    scaling.layout,
    scaling.memory,
    features.pack,
    features.preview,
    features.cutoff,
    features.watch,
    features.remote,
]


def hardware() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine())
    return f"{os.cpu_count()} cores of {model}, {platform.system()}"


def main() -> None:
    by_name = {part.__name__: part for part in PARTS}
    listing = "\n".join(f"  {name:10}{part.__doc__}" for name, part in by_name.items())
    parser = argparse.ArgumentParser(
        "tests/benchmark/run", epilog=listing, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART")
    names = parser.parse_args().parts or list(by_name)
    if unknown := [name for name in names if name not in by_name]:
        parser.error(f"there is no part named {unknown[0]}")
    print(hardware())
    for name in names:
        print(f"\n## {name}\n{by_name[name].__doc__}\n", flush=True)
        heading, *rows = by_name[name]()
        for row in [heading, ["---"] * len(heading), *rows]:
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
