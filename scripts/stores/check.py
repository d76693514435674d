"""Loads graphs into real stores, and has `kgsynth bench` check every answer of their workloads.

usage: python -m scripts.stores.check [--stores NAME ...] [--triples N] [--graph 'ARGUMENTS' ...]
                                      [--file GRAPH ...] [--keep DIR]

Each generated graph goes in as gzip parts, and by pipe if the loader reads one. The store must count the
triples that the report states and give no warning. The graphs come from the built-in examples, unless --graph
gives others, such as 'owl pizza.owl --seed 3', or --file gives real ones. A store that lacks a few triples,
and one in which some are changed, must be found out. Exit 1 means a failure.
"""

import argparse
import json
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from zstandard import ZstdDecompressor

from scripts.product import binary, kgsynth
from scripts.stores.known import STORES
from scripts.stores.store import Store, StoreError

AWKWARD = Path(__file__).with_name("awkward.ttl")

Verdict = tuple[bool, str]


@dataclass(frozen=True)
class Subject:
    """A graph and its workload. `arguments` generate it, unless it is a given file."""

    label: str
    files: list[Path]
    workload: Path
    arguments: list[str] | None = None
    triples: int | None = None


def given(file: Path, work: Path, keep: Path) -> Subject:
    workload = Path(tempfile.mkdtemp(prefix=f"{file.name}-", dir=keep))
    kgsynth("queries", file, "-o", workload)
    if file.suffix != ".zst":
        return Subject(file.name, [file.resolve()], workload)
    # No loader reads zstd.
    plain = Path(tempfile.mkdtemp(dir=work), file.stem)
    with file.open("rb") as packed, plain.open("wb") as out:
        ZstdDecompressor().copy_stream(packed, out)
    return Subject(file.name, [plain], workload)


def generated(arguments: list[str], triples: str, work: Path, keep: Path) -> Subject:
    label = " ".join(Path(argument).name for argument in arguments)
    arguments = [*arguments, "--triples", triples]
    parts = Path(tempfile.mkdtemp(dir=work))
    workload = Path(tempfile.mkdtemp(prefix=re.sub(r"\W+", "-", label) + "-", dir=keep))
    kgsynth(*arguments, "--parts", 4, "-o", parts / "kg.nt.gz")
    kgsynth("queries", parts, "-o", workload)
    count = json.loads((parts / "kg.manifest.json").read_text())["triples"]
    return Subject(label, sorted(parts.glob("*.gz")), workload, arguments, count)


def bench(store: Store, workload: Path, record: Path) -> tuple[bool, dict[str, Any]]:
    name = type(store).__name__
    with store.serve() as endpoint:
        return endpoint.bench(workload, record, "--name", name, "--warm-up", 0, "--mixes", 1)


def same_count(results: dict[str, Any], triples: int | None, way: str) -> Verdict:
    """A generated graph has no equal values that a store could merge, so its count must be exact."""
    count = results["triples"]
    passed = not count["fault"] and triples in (None, count["counted"])
    return passed, f"{way}: the store counts {count['counted']} of {triples or count['expected']} triples"


def by_files(store: Store, subject: Subject) -> Iterator[Verdict]:
    store.load(subject.files)
    _, results = bench(store, subject.workload, subject.workload / f"{type(store).__name__.lower()}.json")
    yield same_count(results, subject.triples, "files")
    queries = results["queries"]
    faults = [query for query in queries if query["verdict"] != "right"]
    lines = [f"{query['name']} is {query['verdict']}: {query.get('message')}" for query in faults]
    said = f"{len(queries) - len(faults)} of {len(queries)} answers are right"
    yield not faults, "\n       ".join([said, *lines])


def by_pipe(store: Store, subject: Subject, arguments: list[str]) -> Iterator[Verdict]:
    command = [str(binary()), *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as generator:
        assert generator.stdout
        store.load(generator.stdout)
    # The graph is that of the parts, so one query will do.
    record = json.loads((subject.workload / "workload.json").read_text())
    (store.folder / "workload.json").write_text(json.dumps(record | {"queries": record["queries"][:1]}))
    yield same_count(bench(store, store.folder, store.folder / "results.json")[1], subject.triples, "pipe")


def damaged(short: Store, changed: Store) -> Iterator[Verdict]:
    """Shows that the wrong graph would be noticed, whether or not it has the right size."""
    graph, workload = short.folder / "kg.nt", short.folder / "workload"
    kgsynth("owl", "--triples", 2000, "-o", graph)
    kgsynth("queries", graph, "-o", workload)
    lines = graph.read_text().splitlines(keepends=True)

    def trial(store: Store, lines: list[str]) -> tuple[bool, str | None, int]:
        graph.write_text("".join(lines))
        store.load([graph])
        passed, results = bench(store, workload, store.folder / "results.json")
        return passed, results["triples"]["fault"], results["all"]["queries"]["wrong"]

    passed, fault, wrong = trial(short, [line for n, line in enumerate(lines) if n % 700])
    yield not passed and bool(fault), f"three triples missing: {fault}; {wrong} wrong answers"
    moved = [line if n % 100 else line.replace(">", "-moved>", 1) for n, line in enumerate(lines)]
    passed, fault, wrong = trial(changed, moved)
    yield not passed and not fault and wrong > 0, f"20 triples changed: {wrong} wrong answers"


def bad_file(first: Store, second: Store) -> Iterator[Verdict]:
    """Shows that a parser's complaint would be noticed, with two files that differ in one quote."""
    file = first.folder / "file.nt"
    file.write_text('<urn:x:a> <urn:x:p> "one" .\n<urn:x:a> <urn:x:p> "two" .\n')
    first.load([file])
    file.write_text(file.read_text().replace('two"', "two"))
    try:
        second.load([file])
        yield False, "it is not noticed"
    except StoreError:
        yield True, "it is noticed"


def trials(name: str, subjects: list[Subject], work: Path) -> Iterator[tuple[str, Iterator[Verdict]]]:
    for number, subject in enumerate(subjects):
        yield subject.label, by_files(store := STORES[name](work / f"files-{number}"), subject)
        if store.reads_stdin and subject.arguments:
            yield subject.label, by_pipe(STORES[name](work / f"pipe-{number}"), subject, subject.arguments)


def controls(name: str, work: Path) -> Iterator[tuple[str, Iterator[Verdict]]]:
    yield "a damaged graph", damaged(STORES[name](work / "short"), STORES[name](work / "changed"))
    yield "a syntax error", bad_file(STORES[name](work / "good"), STORES[name](work / "bad"))


def caught(trial: Iterator[Verdict]) -> Iterator[Verdict]:
    try:
        yield from trial
    except (StoreError, TimeoutError) as error:
        yield False, str(error)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--stores", nargs="+", choices=STORES, default=list(STORES))
    parser.add_argument("--triples", default="10k")
    parser.add_argument("--graph", action="append", type=shlex.split, metavar="ARGUMENTS", default=[])
    parser.add_argument("--file", nargs="+", action="extend", type=Path, metavar="GRAPH", default=[])
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="for each workload, with each store's results"
    )
    args = parser.parse_args()
    is_default, failures = not (args.graph or args.file), 0
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        keep = args.keep or work
        keep.mkdir(parents=True, exist_ok=True)
        if is_default:
            kgsynth("owl", "--triples", "5k", "-o", work / "release.nt")
            args.graph, args.file = [["owl"], ["shacl"], ["mimic", str(work / "release.nt")]], [AWKWARD]
        subjects = [generated(arguments, args.triples, work, keep) for arguments in args.graph]
        subjects += [given(file, work, keep) for file in args.file]
        for name in args.stores:
            extra = controls(name, work / name) if is_default else iter(())
            for label, trial in chain(trials(name, subjects, work / name), extra):
                for passed, said in caught(trial):
                    print("ok  " if passed else "FAIL", f"{name}, {label}: {said}", flush=True)
                    failures += not passed
    print(f"{failures} failures")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
