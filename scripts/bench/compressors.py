"""Generating 20M compressed triples from real inputs, beside the standard tools only compressing them."""

import os
import subprocess
from collections.abc import Iterator
from typing import IO

from scripts.bench.measure import Bench, Command, Figure, measure
from scripts.bench.page import RATE
from scripts.product import tool

TRIPLES = 20_000_000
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
    """The text comes by pipe, as 2 GB of it would not stay in the page cache."""
    with start(text) as source:
        cost = drain(compressor, source.stdout)
    if source.returncode != 0:
        raise RuntimeError(f"{text} failed")
    return cost


def costs(text: Command, compression: str, rival: Command) -> tuple[float, float, float]:
    """Our user CPU seconds and the rival's, and our size over the rival's."""
    rounds = [(*drain([*text, "--compress", compression]), *compress(text, rival)) for _ in range(ROUNDS)]
    ours, our_size, theirs, their_size = map(min, zip(*rounds, strict=True))
    return ours, theirs, our_size / their_size


def figures(bench: Bench) -> Iterator[Figure]:
    model = bench.work / "swdf.json"
    measure(
        [bench.kgsynth, "mimic", *sorted((bench.corpus / "versions/swdf").iterdir()), "--save-model", model]
    )
    inputs: list[tuple[str, Command, float]] = [
        ("the built-in example", ["owl"], 1.75),
        ("lubm", ["owl", "--recipe", "lubm"], 1.75),
        ("FOAF", ["owl", bench.corpus / "ontologies/foaf.ttl"], 1.75),
        ("DCAT-AP 2.1.1", ["shacl", bench.corpus / "shapes/dcat-ap-2.1.1.ttl"], 1.25),
        ("a mimic of SWDF", ["mimic", "--model", model], 1.25),
    ]
    size: Command = ["--triples", TRIPLES, "--threads", 1]
    for name, arguments, aim in inputs:
        text = [bench.kgsynth, *arguments, *size]
        ours, theirs, ratio = costs(text, "zstd", [tool("zstd"), "-1", "--single-thread"])
        yield Figure(f"Generate {name}", TRIPLES / ours / 1e6, RATE)
        yield Figure("Only compress it with zstd -1", TRIPLES / theirs / 1e6, RATE)
        yield Figure("Speed against zstd -1", theirs / ours, "times", at_least=aim)
        yield Figure("Size against zstd -1", ratio, "times", at_most=1)
    ours, theirs, ratio = costs([bench.kgsynth, "owl", *size], "gzip", [tool("pigz"), "-1", "-p", 1])
    yield Figure("The built-in example as .nt.gz: speed against pigz -1", theirs / ours, "times", at_least=1)
    yield Figure("Size against pigz -1", ratio, "times", at_most=1)
