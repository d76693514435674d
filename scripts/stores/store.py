"""What the stores have in common: loading by command, and a SPARQL endpoint on loopback."""

import json
import signal
import socket
import subprocess
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import IO, Any
from urllib.parse import urlencode

from scripts.product import run

LOOPBACK = "127.0.0.1"
START_SECONDS = 180


Command = Sequence[str | Path]


class StoreError(Exception):
    """A store failed, warned or refused."""


@dataclass(frozen=True)
class Endpoint:
    port: int
    path: str
    default_graph: str | None = None
    update_path: str | None = None

    def url(self) -> str:
        graph = f"?{urlencode({'default-graph-uri': self.default_graph})}" if self.default_graph else ""
        return f"http://{LOOPBACK}:{self.port}{self.path}{graph}"

    def update_flags(self) -> list[str]:
        """What has `bench` send updates, if the store takes any."""
        return (
            ["--update-endpoint", f"http://{LOOPBACK}:{self.port}{self.update_path}"]
            if self.update_path
            else []
        )

    def is_up(self) -> bool:
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        try:
            with closing(HTTPConnection(LOOPBACK, self.port, timeout=START_SECONDS)) as connection:
                connection.request("POST", self.path, urlencode({"query": "ASK {}"}), headers)
                return connection.getresponse().status == 200
        except OSError:
            return False

    def bench(self, workload: Path, record: Path, *flags: str | float | Path) -> tuple[bool, dict[str, Any]]:
        """Runs `kgsynth bench`. Returns whether the store passed, and the results, which stay in `record`."""
        ended = run("bench", workload, "--endpoint", self.url(), "--json", record, *flags)
        if ended.returncode not in (0, 1):
            raise StoreError(ended.stderr)
        return ended.returncode == 0, json.loads(record.read_text())


class Store(ABC):
    """A database in a folder of its own. It is loaded first and served afterwards."""

    reads_stdin = True
    reads_quads = True

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True)
        self.folder = folder.resolve()

    @abstractmethod
    def load(self, source: Sequence[Path] | IO[bytes], syntax: str = "nt") -> float:
        """Loads files, or `syntax` from a pipe, and returns the seconds. A warning is an error."""

    @abstractmethod
    def serve(self) -> AbstractContextManager[Endpoint]:
        """Starts the store, and stops it on leaving."""

    def serve_union(self) -> AbstractContextManager[Endpoint] | None:
        """Likewise, with the union of the named graphs as the default graph, if the store can do that."""
        return None


def run_loader(command: Command, stdin: IO[bytes] | None = None) -> tuple[float, list[str]]:
    """The seconds that a command took, and the lines that it wrote."""
    started = time.perf_counter()
    ended = subprocess.run(
        command, stdin=stdin or subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    said = ended.stdout.decode(errors="replace")
    if ended.returncode != 0:
        raise StoreError(f"{command[0]} exited with {ended.returncode}:\n{said[-2000:]}")
    return time.perf_counter() - started, said.splitlines()


def refuse_warnings(lines: Sequence[str]) -> None:
    if lines:
        raise StoreError(f"the loader wrote {len(lines)} warnings:\n" + "\n".join(lines[:5]))


def free_ports(count: int) -> list[int]:
    listeners = [socket.create_server((LOOPBACK, 0)) for _ in range(count)]
    ports = [listener.getsockname()[1] for listener in listeners]
    for listener in listeners:
        listener.close()
    return ports


@contextmanager
def server(command: Command, folder: Path, endpoint: Endpoint) -> Iterator[Endpoint]:
    """Runs a server in `folder`, from when it answers until the block is left."""
    # By default SIGTERM would end Python at once and leave the server running.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    log = folder / "server.log"
    with log.open("wb") as out:
        process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=out, stderr=out)
    try:
        deadline = time.monotonic() + START_SECONDS
        while not endpoint.is_up():
            if process.poll() is not None or time.monotonic() > deadline:
                raise StoreError(f"{command[0]} did not start:\n{log.read_text(errors='replace')[-2000:]}")
            time.sleep(0.1)
        yield endpoint
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
