"""What several test files share."""

import os
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest


@pytest.fixture
def sources(tmp_path: Path) -> Path:
    """An empty source folder."""
    folder = tmp_path / "assets"
    folder.mkdir()
    return folder


@pytest.fixture
def convert(sources: Path) -> Callable[[str], Path]:
    """Gives every source to one step, and returns the output folder."""

    def run(step: str) -> Path:
        (sources.parent / "whypack.ron").write_text(f'(blocks: {{"all": (inputs: ["**"], step: {step})}})')
        subprocess.run([os.environ["WHYPACK"], "-C", sources.parent, "build"], check=True)
        return sources.parent / "dist"

    return run
