"""What `kgsynth bench` itself costs, against a stub that sends ready-made replies from memory.

The plain reader is curl, which fetches the same replies over one connection and throws them away.
"""

import json
import socketserver
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from xxhash import xxh3_64_intdigest

from scripts.bench.measure import Bench, Command, Figure, Run, best, measure
from scripts.product import tool

SUBJECT = "https://example.org/kg/E"


def reply(bindings: list[str]) -> bytes:
    body = f'{{"head":{{"vars":["s","o"]}},"results":{{"bindings":[{",".join(bindings)}]}}}}'.encode()
    return b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%b" % (len(body), body)


@contextmanager
def stub(rows: int) -> Iterator[str]:
    """Serves an IRI and a string in each row, whatever the query, and gives its URL."""
    row = '{"s":{"type":"uri","value":"%s%d"},"o":{"type":"literal","value":"name %d"}}'
    answer = reply([row % (SUBJECT, n, n) for n in range(rows)])
    count = reply([f'{{"count":{{"type":"literal","value":"{rows}"}}}}'])

    class Handler(socketserver.StreamRequestHandler):
        disable_nagle_algorithm = True

        def handle(self) -> None:
            length = 0
            for line in self.rfile:
                if line.lower().startswith(b"content-length:"):
                    length = int(line[15:])
                elif line == b"\r\n":
                    self.wfile.write(count if b"COUNT" in self.rfile.read(length) else answer)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{server.server_address[1]}/"
        finally:
            server.shutdown()


def mix(value: int) -> int:
    value = (value + 0x9E3779B97F4A7C15) % 2**64
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    value = (value ^ value >> 27) * 0x94D049BB133111EB % 2**64
    return value ^ value >> 31


def workload(folder: Path, rows: int) -> Path:
    """One query whose answer is the stub's. The digest is computed here, so each reply is checked in full."""
    digest = 0
    for n in range(rows):
        # The ids of src/examine/queries/term.rs.
        iri = xxh3_64_intdigest(f"{SUBJECT}{n}".encode()) | 1
        text = xxh3_64_intdigest(f"name {n}".encode()) & ~15 | 6
        digest += mix(mix(mix(0) ^ iri) ^ text)
    record: dict[str, Any] = json.loads((folder / "workload" / "workload.json").read_text())
    answer = {"variables": ["s", "o"], "digest": f"{digest % 2**64:016x}", "kept": None}
    query = record["queries"][0] | {"sparql": "SELECT *\nWHERE { ?s ?p ?o }", "rows": rows, "answer": answer}
    path = folder / "stub.json"
    path.write_text(json.dumps(record | {"triples": rows, "triples_by_value": rows, "queries": [query]}))
    return path


def costs(bench: Bench, rows: int, times: int) -> list[Run]:
    """Those of kgsynth and of curl, each reading the reply so many times."""
    with stub(rows) as url:
        own: Command = [bench.kgsynth, "bench", workload(bench.work, rows), "--endpoint", url]
        plain = [tool("curl"), "-sf", "--noproxy", "*", "-d", "query=x", f"{url}?[1-{times}]"]
        return best([*own, "--warm-up", 0, "--mixes", times], plain)


def figures(bench: Bench) -> Iterator[Figure]:
    measure([bench.kgsynth, "owl", "--triples", 1000, "-o", bench.work / "kg.nt"])
    measure([bench.kgsynth, "queries", bench.work / "kg.nt", "-o", bench.work / "workload"])
    times = 20_000
    own, plain = costs(bench, 10, times)
    yield Figure("Replies of 10 rows, one client", times / own.seconds, "queries/s")
    yield Figure("Against curl, which checks nothing", plain.seconds / own.seconds, "times", at_least=0.5)
    rows = 2_000_000
    (small, _), (own, plain) = costs(bench, 10_000, 1), costs(bench, rows, 1)
    yield Figure("A reply of 2M rows, read and checked", rows / own.seconds / 1e6, "M rows/s")
    yield Figure("The same, read by curl", rows / plain.seconds / 1e6, "M rows/s")
    yield Figure("Peak memory for it", own.peak_mib, "MiB")
    yield Figure("Against that for 10k rows", own.peak_mib / small.peak_mib, "times", at_most=1.2)
