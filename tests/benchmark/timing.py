"""Whole-process timings. Each figure is a median."""

import os
import resource
import subprocess
import time
from collections.abc import Callable, Sequence
from statistics import median

from games import WHYPACK, Project, dab

Table = list[list[str]]
BUILD = [WHYPACK, "build"]


def once(project: Project, command: Sequence[str]) -> float:
    began = time.perf_counter()
    done = subprocess.run(command, cwd=project.root, capture_output=True, text=True, check=False)
    taken = time.perf_counter() - began
    if done.returncode:
        raise SystemExit(f"{' '.join(command)} failed:\n{done.stderr[-2000:]}")
    return taken


Case = tuple[Project, Sequence[str], Callable[[int], object]]


def in_turns(cases: Sequence[Case], runs: int = 7) -> list[float]:
    """Seconds for each command, after its untimed preparation. They take turns, so that noise falls on all alike."""
    taken: list[list[float]] = [[] for _ in cases]
    for run in range(runs):
        for index, (project, command, before) in enumerate(cases):
            before(run * len(cases) + index)
            taken[index].append(once(project, command))
    return [median(times) for times in taken]


def timed(project: Project, command: Sequence[str], before: Callable[[int], object], runs: int = 7) -> float:
    return in_turns([(project, command, before)], runs)[0]


def from_cold(project: Project, command: Sequence[str] = BUILD) -> Case:
    return project, command, lambda _: project.forget()


def cold(project: Project, command: Sequence[str] = BUILD, runs: int = 5) -> float:
    return in_turns([from_cold(project, command)], runs)[0]


def cold_with_peak(project: Project, command: Sequence[str] = BUILD, runs: int = 5) -> tuple[float, float]:
    """Seconds, and the most megabytes that any run held. A child of Python would start from Python's own peak."""
    log = project.root / "peaks"
    log.unlink(missing_ok=True)
    seconds = cold(project, ["time", "--append", f"--output={log}", "--format=%M", *command], runs)
    return seconds, max(map(int, log.read_text().split())) * 1024 / 1e6


def cpu_time(project: Project, command: Sequence[str]) -> float:
    """Seconds on all cores together, for a command that starts with no cache."""
    project.forget()
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    once(project, command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def settle(project: Project, command: Sequence[str] = BUILD) -> None:
    """Lets the disk and the files' stamps come to rest, as they do between an artist's edits."""
    once(project, command)
    os.sync()
    time.sleep(2.5)
    once(project, command)


def edits(project: Project, command: Sequence[str] = BUILD, runs: int = 7) -> dict[str, float]:
    """Seconds for each kind of incremental build."""
    settle(project, command)
    original = project.sprite.read_bytes()

    def edit_then_undo(run: int) -> None:
        dab(project.sprite, 100 + run)
        once(project, command)
        project.sprite.write_bytes(original)

    return {
        "no-op": timed(project, command, lambda _: None, runs * 2 + 1),
        "one sprite edited": timed(project, command, lambda run: dab(project.sprite, run), runs),
        "that edit undone": timed(project, command, edit_then_undo, runs),
        "one large image edited": timed(project, command, lambda run: dab(project.image, run), runs),
    }


def shown(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1e3:.{0 if seconds >= 0.1 else 1}f} ms"
