"""Oxigraph, from the PyPI package `oxigraph`."""

import re
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO

from scripts.product import tool
from scripts.stores.store import LOOPBACK, Endpoint, Store, free_ports, refuse_warnings, run_loader, server

# The loader exits with 0 after a syntax error, so all that it says beyond this counts as a warning.
ROUTINE = re.compile(r"\d+ triples loaded in |If you plan to run a read-heavy|Some files like Wikidata dumps")


class Oxigraph(Store):
    def load(self, source: Sequence[Path] | IO[bytes], syntax: str = "nt") -> float:
        location = ["--location", str(self.folder / "db")]
        command = [tool("oxigraph"), "load", *location]
        if isinstance(source, Sequence):
            seconds, said = run_loader([*command, "--file", *source])
        else:
            seconds, said = run_loader([*command, "--format", syntax], source)
        refuse_warnings([line for line in said if not ROUTINE.match(line)])
        return seconds + run_loader([tool("oxigraph"), "optimize", *location])[0]

    def serve(self, *flags: str) -> AbstractContextManager[Endpoint]:
        [port] = free_ports(1)
        command = [tool("oxigraph"), "serve", "--location", "db", "--bind", f"{LOOPBACK}:{port}", *flags]
        return server(command, self.folder, Endpoint(port, "/query", update_path="/update"))

    def serve_union(self) -> AbstractContextManager[Endpoint]:
        return self.serve("--union-default-graph")
