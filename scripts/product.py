"""Finds and runs the kgsynth binary, and finds the commands that were installed beside this Python."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent


def binary() -> Path:
    """`$KGSYNTH`, or else the release build of this checkout."""
    path = Path(os.environ.get("KGSYNTH", ROOT / "target" / "release" / "kgsynth")).resolve()
    if not path.is_file():
        sys.exit(f"{path} does not exist: run `cargo build --release`, or set KGSYNTH")
    return path


def tool(name: str) -> str:
    """A command from this Python's environment, or else from PATH."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    return shutil.which(name, path=path) or sys.exit(f"`{name}` is not installed")


class ProductError(RuntimeError):
    """kgsynth ended with an error. The message is its stderr."""


def run(*arguments: str | float | Path, cwd: Path | None = None) -> subprocess.CompletedProcess[str]:
    """Runs the binary, whatever its exit code. The judges' planted faults take the place of this function."""
    return subprocess.run([binary(), *map(str, arguments)], cwd=cwd, capture_output=True, text=True)


def kgsynth(*arguments: str | float | Path, cwd: Path | None = None) -> str:
    """Runs the binary, which must succeed, and returns its stdout."""
    ended = run(*arguments, cwd=cwd)
    if ended.returncode != 0:
        raise ProductError(ended.stderr or f"exit code {ended.returncode}")
    return ended.stdout


def generate(graph: Path, *arguments: str | float | Path) -> dict[str, Any]:
    """Runs a generator that writes `graph`, and returns its report."""
    report = graph.with_suffix(".json")
    kgsynth(*arguments, "-o", graph, "--report", report)
    found: dict[str, Any] = json.loads(report.read_text())
    return found
