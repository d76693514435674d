"""Runs the README's way from nothing to a checked result, as its text gives it.

usage: python -m scripts.stores.readme

Only the port is changed, to one that is free, and Oxigraph is the one that is installed already.
"""

import os
import re
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from scripts.product import ROOT, binary, tool
from scripts.stores.store import free_ports

INSTALL = "pip install oxigraph\n"


def main() -> int:
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    [block] = [block for block in blocks if block.startswith(INSTALL)]
    script = block.removeprefix(INSTALL).replace(":7878", f":{free_ports(1)[0]}")
    with tempfile.TemporaryDirectory() as folder:
        for name, target in [("kgsynth", binary()), ("oxigraph", Path(tool("oxigraph")))]:
            Path(folder, name).symlink_to(target)
        variables = os.environ | {"PATH": folder + os.pathsep + os.environ["PATH"]}
        # A group of its own, so that the server that it leaves running can be stopped.
        with subprocess.Popen(["bash", "-ec", script], cwd=folder, env=variables, process_group=0) as shell:
            try:
                status = shell.wait()
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(shell.pid, signal.SIGTERM)
        return status or int("all right" not in Path(folder, "result.html").read_text())


if __name__ == "__main__":
    sys.exit(main())
