"""Whether ten times the files costs at most twelve times the CPU time and the memory.

Each step gets two synthetic projects, one ten times the other, and each case is run in both. A step's cases that are
past the limit are run again in new projects, and the least cost at each size counts, since noise only ever adds.
"""

import math
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from fnmatch import fnmatch
from pathlib import Path

from games import HOME, WHYPACK
from synthetic import STEPS, Sources, Step, Synthetic
from timing import Table

LIMIT = 12
ATTEMPTS = 3
# A command is stopped at these, so that quadratic cost takes neither an hour nor the machine.
MOST_SECONDS = 20
MOST_BYTES = 2 << 30


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float

    def least(self, other: "Cost") -> "Cost":
        return Cost(min(self.seconds, other.seconds), min(self.megabytes, other.megabytes))

    def __str__(self) -> str:
        return "stopped" if self == UNBOUNDED else f"{self.seconds * 1e3:.0f} ms and {self.megabytes:.0f} MB"


UNBOUNDED = Cost(math.inf, math.inf)


@dataclass(frozen=True)
class Growth:
    small: Cost
    large: Cost

    def is_stopped(self) -> bool:
        return UNBOUNDED in (self.small, self.large)

    def ratios(self) -> list[float]:
        return [self.large.seconds / self.small.seconds, self.large.megabytes / self.small.megabytes]

    def is_past_limit(self) -> bool:
        return self.is_stopped() or max(self.ratios()) > LIMIT

    def __str__(self) -> str:
        figures = "stopped" if self.is_stopped() else " / ".join(f"{ratio:.1f}" for ratio in self.ratios())
        return f"**{figures}**" if self.is_past_limit() else figures


class Stopped(Exception):
    """A command reached `MOST_SECONDS` or `MOST_BYTES`."""


class PastLimit(Exception):
    """Some case grew too fast. It carries the table, which is still to be printed."""

    def __init__(self, table: Table, cases: Sequence[str]) -> None:
        super().__init__("\n".join([f"past the limit of {LIMIT}×:", *cases]))
        self.table = table


def set_limits() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS + 1))
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def run(project: Synthetic, *args: str) -> Cost:
    """The cost of one command. `time` gives the peak, which in a child of Python would start from Python's own."""
    peak = project.root / "peak"
    errors = project.root / "errors"
    command = ["time", "--quiet", f"--output={peak}", "--format=%M", WHYPACK, *args]
    with errors.open("wb") as stderr, (project.root / "answer").open("wb") as stdout:
        child = subprocess.Popen(command, cwd=project.root, stdout=stdout, stderr=stderr, preexec_fn=set_limits)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode != (1 if project.sources is Sources.LFS_POINTERS else 0):
        said = errors.read_text(errors="replace")
        if child.returncode - 128 in (signal.SIGXCPU, signal.SIGKILL) or "memory allocation of" in said:
            raise Stopped
        raise SystemExit(f"{project.step.name}: whypack {' '.join(args)} gave {child.returncode}:\n{said[-2000:]}")
    return Cost(usage.ru_utime + usage.ru_stime, int(peak.read_text()) * 1024 / 1e6)


def widest_output(project: Synthetic) -> str:
    """An output that every source feeds, where the step has one."""
    run(project, "outputs")
    ids = (project.root / "answer").read_text().splitlines()
    return next((name for name in ids if name.startswith("it")), ids[0])


def cold(project: Synthetic) -> Cost:
    project.forget()
    return run(project, "build")


def edited(project: Synthetic) -> Cost:
    project.edit()
    return run(project, "build")


def dry_run(project: Synthetic) -> Cost:
    project.edit()
    return run(project, "build", "--dry-run")


def preview(project: Synthetic) -> Cost:
    output = widest_output(project)
    project.edit()
    return run(project, "preview", output, "-o", "seen")


def renamed(project: Synthetic, *flags: str) -> Cost:
    project.rename()
    return run(project, "build", *flags)


def why(project: Synthetic) -> Cost:
    """Of an output with as many causes as it can have."""
    if not project.renames:
        renamed(project)
    return run(project, "why", f"dist/{widest_output(project)}")


def failing(project: Synthetic, *flags: str) -> Cost:
    project.break_all()
    return run(project, "build", *flags)


def mended(project: Synthetic) -> Cost:
    if project.sources is Sources.GOOD:
        failing(project)
    project.edit_all()
    return run(project, "build")


def overridden(project: Synthetic) -> Cost:
    project.override_each()
    return run(project, "build")


def overridden_no_op(project: Synthetic) -> Cost:
    overridden(project)
    return run(project, "build")


class Start(Enum):
    """What a case needs of a project. Each implies the ones before it."""

    ANY = auto()
    BUILT_ONCE = auto()
    UP_TO_DATE = auto()
    # Its stamps are old enough to be trusted, as they are between an artist's edits.
    AT_REST = auto()


@dataclass(frozen=True)
class Case:
    name: str
    start: Start
    measure: Callable[[Synthetic], Cost]

    def suits(self, step: Step) -> bool:
        return step.override is not None or not self.name.startswith("overrides")


# Those that start at rest come before any that rewrites every file, so that one wait serves them all.
CASES = [
    Case("cold", Start.ANY, cold),
    Case("no-op", Start.AT_REST, lambda project: run(project, "build")),
    Case("edit", Start.AT_REST, edited),
    Case("dry-run", Start.AT_REST, dry_run),
    Case("preview", Start.AT_REST, preview),
    Case("outputs", Start.AT_REST, lambda project: run(project, "outputs")),
    Case("stats", Start.AT_REST, lambda project: run(project, "stats")),
    Case("verify", Start.AT_REST, lambda project: run(project, "verify")),
    Case("rename", Start.UP_TO_DATE, renamed),
    Case("rename-json", Start.UP_TO_DATE, lambda project: renamed(project, "--json")),
    Case("why", Start.UP_TO_DATE, why),
    Case("failing", Start.BUILT_ONCE, failing),
    Case("failing-json", Start.BUILT_ONCE, lambda project: failing(project, "--json")),
    Case("mended", Start.BUILT_ONCE, mended),
    Case("gc", Start.UP_TO_DATE, lambda project: run(project, "gc", "--max-size", "1kB")),
    Case("overrides", Start.UP_TO_DATE, overridden),
    Case("overrides-no-op", Start.BUILT_ONCE, overridden_no_op),
    Case("clean", Start.UP_TO_DATE, lambda project: run(project, "clean")),
]


class Pair:
    """A step's two projects."""

    def __init__(self, folder: str, step: Step) -> None:
        sizes = (step.files, step.files * 10)
        self.projects = [Synthetic(Path(tempfile.mkdtemp(dir=folder)), step, files) for files in sizes]
        self.has_waited = False

    def prepare(self, start: Start) -> None:
        if start is Start.ANY:
            return
        for project in self.projects:
            if start is Start.BUILT_ONCE and (project.root / "dist").exists():
                continue
            if project.sources is Sources.LFS_POINTERS:
                project.edit_all()
            project.configure()
            run(project, "build")
        if start is Start.AT_REST and not self.has_waited:
            time.sleep(2.1)
            self.has_waited = True
            self.prepare(Start.UP_TO_DATE)


def measure(step: Step, cases: Sequence[Case]) -> dict[str, Growth]:
    found = {}
    with tempfile.TemporaryDirectory(dir=HOME) as folder:
        pair = None
        for case in cases:
            pair = pair or Pair(folder, step)
            costs = [UNBOUNDED, UNBOUNDED]
            try:
                pair.prepare(case.start)
                for index, project in enumerate(pair.projects):
                    costs[index] = case.measure(project)
            except Stopped:
                # What it left half done would fall to the next case.
                pair = None
            found[case.name] = Growth(*costs)
    return found


def least_growth(step: Step, cases: Sequence[Case]) -> dict[str, Growth]:
    least = measure(step, cases)
    for _ in range(ATTEMPTS - 1):
        doubtful = [case for case in cases if least[case.name].is_past_limit() and not least[case.name].is_stopped()]
        for name, again in measure(step, doubtful).items():
            least[name] = Growth(least[name].small.least(again.small), least[name].large.least(again.large))
    return least


def is_wanted(step: Step, case: Case, only: Sequence[str]) -> bool:
    names = (step.name, case.name, f"{step.name}:{case.name}")
    return case.suits(step) and any(fnmatch(name, pattern) for pattern in only for name in names)


def growth(only: Sequence[str] = ("*",)) -> Table:
    """What ten times the files costs, as CPU time / peak memory. It fails past 12×."""
    for pattern in only:
        if not any(is_wanted(step, case, [pattern]) for step in STEPS for case in CASES):
            raise SystemExit(f"no step or case of growth matches {pattern}")
    columns: dict[str, dict[str, Growth]] = {}
    for step in STEPS:
        if cases := [case for case in CASES if is_wanted(step, case, only)]:
            print(f"{step.name}: {step.files:,} and {step.files * 10:,} files", file=sys.stderr, flush=True)
            columns[step.name] = least_growth(step, cases)

    table = [["", *columns]]
    for case in CASES:
        cells = [str(column.get(case.name, "")) for column in columns.values()]
        if any(cells):
            table.append([case.name, *cells])
    past = [
        f"  {step}:{case}: {found.small}, then {found.large}"
        for step, column in columns.items()
        for case, found in column.items()
        if found.is_past_limit()
    ]
    if past:
        raise PastLimit(table, past)
    return table
