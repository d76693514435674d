"""How `owl` scales with threads, with size and with parts."""

import os
import re
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from scripts.bench.measure import Bench, Command, Figure, best, measure
from scripts.product import tool

ONE_RELATION = """@prefix owl: <http://www.w3.org/2002/07/owl#> .
<https://example.org/Page> a owl:Class .
<https://example.org/linksTo> a owl:ObjectProperty .
"""
MANY_THREADS = 64
MANY_PARTS = 256


@dataclass(frozen=True)
class Clocks:
    """CPU seconds, user and system."""

    total: float
    main: float
    busiest: float


def clocks(command: Command) -> Clocks:
    """Runs a command with its stdout in a pipe, whose reader is not counted."""
    with ExitStack() as stack:
        line = list(map(str, command))
        run = stack.enter_context(subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL))
        stack.enter_context(subprocess.Popen([tool("cat")], stdin=run.stdout, stdout=subprocess.DEVNULL))
        # A thread's clock goes with it, so all are read again and again. The process is left unreaped until
        # the main thread's has been read after its end.
        seconds, has_ended = {}, False
        while not has_ended:
            time.sleep(0.05)
            has_ended = os.waitid(os.P_PID, run.pid, os.WEXITED | os.WNOWAIT | os.WNOHANG) is not None
            for thread in Path(f"/proc/{run.pid}/task").iterdir():
                with suppress(OSError):
                    seconds[int(thread.name)] = int((thread / "schedstat").read_text().split()[0]) / 1e9
        _, status, usage = os.wait4(run.pid, 0)
    if status != 0:
        raise RuntimeError(f"{command} failed")
    return Clocks(usage.ru_utime + usage.ru_stime, seconds[run.pid], max(seconds.values()))


def threads_started(command: Command, log: Path) -> int:
    measure([tool("strace"), "-f", "--seccomp-bpf", "-e", "trace=clone,clone3", "-o", log, *command])
    return len(re.findall(r"clone.*= \d+$", log.read_text(), re.MULTILINE))


def owl(bench: Bench, triples: str, threads: int, compression: str = "zstd") -> Command:
    flags = ["--triples", triples, "--literal-share", "0", "--compress", compression]
    return [bench.kgsynth, "owl", *flags, "--threads", threads]


def threads_and_size(bench: Bench) -> Iterator[Figure]:
    single = bench.work / "one-relation.ttl"
    single.write_text(ONE_RELATION)
    for name, source in [("", []), (", one relation", [single])]:
        one, two = best([*owl(bench, "30M", 1), *source], [*owl(bench, "30M", 2), *source])
        yield Figure(f"Two threads against one{name}", one.seconds / two.seconds, "times", at_least=1.8)
    for triples in ["10M", "100M"]:
        peak = measure(owl(bench, triples, bench.threads)).peak_mib
        yield Figure(f"Peak memory at {triples} triples", peak, "MiB", at_most=128)


def many_parts(bench: Bench) -> Iterator[Figure]:
    folder, file = bench.work / "parts", bench.work / "kg"
    parts: Command = ["--parts", MANY_PARTS, "-o", folder]
    name = f"{MANY_THREADS} workers, {MANY_PARTS} parts"
    cut = clocks([*owl(bench, "200M", MANY_THREADS), *parts])
    shutil.rmtree(folder)
    whole = measure([*owl(bench, "200M", MANY_THREADS), "-o", file])
    file.unlink()
    started = threads_started([*owl(bench, "10M", MANY_THREADS), *parts], bench.work / "calls")
    shutil.rmtree(folder)
    each = whole.peak_mib / MANY_THREADS
    yield Figure(f"Peak memory with {MANY_THREADS} threads, for each", each, "MiB", at_most=16)
    yield Figure(f"{name}: the busiest thread's share", 100 * cut.busiest / cut.total, "%", at_most=2.22)
    yield Figure(f"{name}: the main thread's share", 100 * cut.main / cut.total, "%", at_most=2.22)
    # One more waits for signals.
    yield Figure(f"{name}: threads started", started, "threads", at_most=MANY_THREADS + 1)
    yield Figure(f"{name}: CPU time against one file", cut.total / whole.cpu, "times", at_most=1.25)


def one_stream(bench: Bench) -> Iterator[Figure]:
    file = bench.work / "kg"
    for compression, (place, path) in product(["zstd", "gzip"], [("a pipe", "-"), ("a file", str(file))]):
        run = clocks([*owl(bench, "100M", bench.threads, compression), "-o", path])
        file.unlink(missing_ok=True)
        serial, name = run.main / run.total, f"{compression} to {place}"
        yield Figure(f"Serial share, {name}", 100 * serial, "%", at_most=2)
        # The writer works while the workers do, so it is a ceiling and not a term of Amdahl's law.
        yield Figure(f"Projected bound on the speed-up, {name}", 1 / serial, "times")


def figures(bench: Bench) -> Iterator[Figure]:
    yield from threads_and_size(bench)
    yield from many_parts(bench)
    yield from one_stream(bench)
