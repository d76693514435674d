"""Runs pygraft-gen, whose commands and files `kgsynth pygraft` shares."""

import os
import subprocess
from pathlib import Path

from scripts.judges.drivers import NoAnswer, OutOfTime
from scripts.product import tool


def run(folder: Path, seconds: float, *arguments: str | Path) -> None:
    """Runs one command in `folder`. Raises `NoAnswer` if it fails, and `OutOfTime`."""
    command = [tool("pygraft"), *map(str, arguments)]
    # Its results follow the order of Python's sets. A plain traceback ends with the cause, on one line.
    environment = os.environ | {"PYTHONHASHSEED": "0", "TYPER_STANDARD_TRACEBACK": "1"}
    try:
        ended = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, text=True, timeout=seconds
        )
    except subprocess.TimeoutExpired:
        raise OutOfTime("pygraft-gen", seconds) from None
    if ended.returncode != 0:
        cause = (ended.stderr or ended.stdout).strip().rpartition("\n")[2]
        raise NoAnswer(f"pygraft-gen failed: {cause[:200]}")
