"""Generating 30M compressed triples, beside the standard tools only compressing the same text."""

import os
import subprocess
from collections.abc import Iterator
from typing import IO

from scripts.bench.measure import Bench, Command, Figure, best, measure
from scripts.product import tool

TRIPLES = 30_000_000
ROUNDS = 2


def start(command: Command, stdin: IO[bytes] | None = None) -> subprocess.Popen[bytes]:
    line = list(map(str, command))
    return subprocess.Popen(line, stdin=stdin, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


def drain(command: Command, stdin: IO[bytes] | None = None) -> tuple[float, int]:
    """The user CPU seconds of a command, and the bytes that it writes."""
    with start(command, stdin) as run:
        pipe = run.stdout
        assert pipe is not None
        size = sum(len(block) for block in iter(lambda: pipe.read(1 << 20), b""))
        _, status, usage = os.wait4(run.pid, 0)
    if status != 0:
        raise RuntimeError(f"{command} failed")
    return usage.ru_utime, size


def compress(text: Command, compressor: Command) -> tuple[float, int]:
    """The text comes by pipe, as 3 GB of it would not stay in the page cache."""
    with start(text) as source:
        cost = drain(compressor, source.stdout)
    if source.returncode != 0:
        raise RuntimeError(f"{text} failed")
    return cost


def figures(bench: Bench) -> Iterator[Figure]:
    owl: Command = [bench.kgsynth, "owl", "--triples", TRIPLES, "--threads", bench.threads]
    edges: Command = [*owl, "--literal-share", 0]
    rivals: list[tuple[str, str, str, Command, float]] = [
        (".nt.zst", "zstd", "zstd -1", [tool("zstd"), "-1", f"-T{bench.threads}"], 1.5),
        (".nt.gz", "gzip", "pigz -1", [tool("pigz"), "-1", "-p", bench.threads], 1),
    ]
    for name, compression, rival, theirs, aim in rivals:
        ours: Command = [*edges, "--compress", compression]
        rounds = [(measure(ours).seconds, *compress(edges, theirs)) for _ in range(ROUNDS)]
        we, user, size = map(min, zip(*rounds, strict=True))
        they = user / bench.threads
        yield Figure(f"Generate {name}", TRIPLES / we / 1e6, "M triples/s")
        yield Figure(f"Only compress with {rival}", TRIPLES / they / 1e6, "M triples/s")
        yield Figure(f"Speed against {rival}", they / we, "times", at_least=aim)
        yield Figure(f"Size against {rival}", drain(ours)[1] / size, "times", at_most=1)
    without, literals = best([*edges, "--compress", "zstd"], [*owl, "--compress", "zstd"])
    yield Figure("Generate .nt.zst with literals", TRIPLES / literals.seconds / 1e6, "M triples/s")
    yield Figure(
        "Speed with literals against without", without.seconds / literals.seconds, "times", at_least=0.5
    )
