"""Loads graphs into real stores, and has `kgsynth bench` check every answer of their workloads.

usage: python -m scripts.stores.check [--stores NAME ...] [--triples N] [--graph 'ARGUMENTS' ...]
                                      [--file GRAPH ...] [--count N] [--updates N] [--time-limit SECONDS]
                                      [--keep DIR]

Each generated graph goes in as gzip parts, and by pipe if the loader reads one. The store must count the
triples that the report states and give no warning. It then gets the updates, alone and, for the first graph,
beside readers. Named graphs are also tried with their union as the default graph. The graphs come from the
built-in examples, unless --graph gives others, such as 'owl pizza.owl --seed 3' or 'owl --graph-per entity',
or --file gives real ones. A store that lacks a few triples, and one in which some are changed, must be found
out. Exit 1 means a failure.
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
from scripts.stores.store import Endpoint, Store, StoreError

AWKWARD = Path(__file__).with_name("awkward.ttl")
ONCE = ["--warm-up", "0", "--mixes", "1"]
BESIDE_READERS = ["--update-share", "0.2", "--clients", "2"]

Verdict = tuple[bool, str]


@dataclass(frozen=True)
class Subject:
    """A graph and its workload. `arguments` generate it, unless it is a given file."""

    label: str
    files: list[Path]
    workload: Path
    arguments: list[str] | None = None
    triples: int | None = None

    def record(self) -> dict[str, Any]:
        record: dict[str, Any] = json.loads((self.workload / "workload.json").read_text())
        return record

    def has_graphs(self) -> bool:
        return bool(self.record().get("has_graphs"))


@dataclass(frozen=True)
class Settings:
    work: Path
    keep: Path
    triples: str
    query_flags: list[str]
    time_limit: str


def given(file: Path, settings: Settings) -> Subject:
    workload = Path(tempfile.mkdtemp(prefix=f"{file.name}-", dir=settings.keep))
    kgsynth("queries", file, "-o", workload, *settings.query_flags)
    if file.suffix != ".zst":
        return Subject(file.name, [file.resolve()], workload)
    # No loader reads zstd.
    plain = Path(tempfile.mkdtemp(dir=settings.work), file.stem)
    with file.open("rb") as packed, plain.open("wb") as out:
        ZstdDecompressor().copy_stream(packed, out)
    return Subject(file.name, [plain], workload)


def generated(arguments: list[str], settings: Settings) -> Subject:
    label = " ".join(Path(argument).name for argument in arguments)
    arguments = [*arguments, "--triples", settings.triples]
    parts = Path(tempfile.mkdtemp(dir=settings.work))
    workload = Path(tempfile.mkdtemp(prefix=re.sub(r"\W+", "-", label) + "-", dir=settings.keep))
    has_graphs = any(argument.startswith(("--graphs", "--graph-per")) for argument in arguments)
    kgsynth(*arguments, "--parts", 4, "-o", parts / ("kg.nq.gz" if has_graphs else "kg.nt.gz"))
    kgsynth("queries", parts, "-o", workload, *settings.query_flags)
    count = json.loads((parts / "kg.manifest.json").read_text())["triples"]
    return Subject(label, sorted(parts.glob("*.gz")), workload, arguments, count)


def bench(store: Store, workload: Path, record: Path, *flags: str) -> tuple[bool, dict[str, Any]]:
    name = type(store).__name__
    with store.serve() as endpoint:
        return endpoint.bench(workload, record, "--name", name, *ONCE, *flags)


def same_count(results: dict[str, Any], triples: int | None, way: str) -> Verdict:
    """A generated graph has no equal values that a store could merge, so its count must be exact."""
    count = results["triples"]
    passed = not count["fault"] and triples in (None, count["counted"])
    return passed, f"{way}: the store counts {count['counted']} of {triples or count['expected']} triples"


def tally(items: list[dict[str, Any]], what: str) -> Verdict:
    faults = [item for item in items if item["verdict"] != "right"]
    lines = [f"{item['name']} is {item['verdict']}: {item.get('message')}" for item in faults[:20]]
    said = f"{len(items) - len(faults)} of {len(items)} {what} are right"
    return not faults, "\n       ".join([said, *lines])


def updated(updates: dict[str, Any], way: str) -> Iterator[Verdict]:
    yield tally(updates["requests"], f"updates {way}")
    count, state, right = updates["triples"], updates["store"]["state"], updates["answers"]["right"]
    faults = updates["faults"] + (updates["readers"]["faults"] if updates["readers"] else [])
    passed = bool(count) and not count["fault"] and state == "as_it_began" and right > 0 and not faults
    lines = [f"{query['name']} is {query['verdict']}: {query.get('message')}" for query in faults[:20]]
    said = f"after them, the store is {state.replace('_', ' ')} and {right} answers are right"
    yield passed, "\n       ".join([said, *lines])


def by_files(store: Store, subject: Subject, settings: Settings, has_readers: bool) -> Iterator[Verdict]:
    name, has_updates = type(store).__name__, "updates" in subject.record()

    def run(endpoint: Endpoint, suffix: str, way: str, *beside: str) -> Iterator[Verdict]:
        flags = endpoint.update_flags() if has_updates else []
        if beside and not flags:
            return
        record = subject.workload / f"{name.lower()}{suffix}.json"
        limit = ["--time-limit", settings.time_limit]
        _, results = endpoint.bench(subject.workload, record, "--name", name, *ONCE, *limit, *flags, *beside)
        if not beside:
            yield same_count(results, subject.triples, way)
            yield tally(results["queries"], "answers")
        if flags:
            yield from updated(results["updates"], "beside readers" if beside else "alone")

    store.load(subject.files)
    with store.serve() as endpoint:
        yield from run(endpoint, "", "files")
        if has_readers:
            yield from run(endpoint, "-readers", "files", *BESIDE_READERS)
    if subject.has_graphs() and (union := store.serve_union()):
        with union as endpoint:
            yield from run(endpoint, "-union", "with the union as the default graph")


def by_pipe(store: Store, subject: Subject, arguments: list[str], settings: Settings) -> Iterator[Verdict]:
    # Named graphs went in as N-Quads before.
    syntax = "trig" if subject.has_graphs() else "nt"
    command = [str(binary()), *arguments, "--format", syntax]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as generator:
        assert generator.stdout
        store.load(generator.stdout, syntax)
    # The graph is that of the parts, so one query will do.
    record = subject.record()
    (store.folder / "workload.json").write_text(json.dumps(record | {"queries": record["queries"][:1]}))
    _, results = bench(
        store, store.folder, store.folder / "results.json", "--time-limit", settings.time_limit
    )
    yield same_count(results, subject.triples, f"pipe of {syntax}")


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


def trials(name: str, subjects: list[Subject], settings: Settings) -> Iterator[tuple[str, Iterator[Verdict]]]:
    for number, subject in enumerate(subjects):
        store = STORES[name](settings.work / name / f"files-{number}")
        if subject.has_graphs() and not store.reads_quads:
            continue
        # Readers double the time, and what they show depends little on the graph.
        yield subject.label, by_files(store, subject, settings, has_readers=number == 0)
        if store.reads_stdin and subject.arguments:
            store = STORES[name](settings.work / name / f"pipe-{number}")
            yield subject.label, by_pipe(store, subject, subject.arguments, settings)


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
    parser.add_argument("--count", metavar="N", help="as for `kgsynth queries`")
    parser.add_argument("--updates", default="30", metavar="N", help="likewise; 0 for none")
    parser.add_argument("--time-limit", default="60", metavar="SECONDS", help="as for `kgsynth bench`")
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="for each workload, with each store's results"
    )
    args = parser.parse_args()
    is_default, failures = not (args.graph or args.file), 0
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        keep = args.keep or work
        keep.mkdir(parents=True, exist_ok=True)
        flags = ["--count", args.count] if args.count else []
        flags += ["--updates", args.updates] if args.updates != "0" else []
        settings = Settings(work, keep, args.triples, flags, args.time_limit)
        if is_default:
            kgsynth("owl", "--triples", "5k", "-o", work / "release.nt")
            args.graph, args.file = [["owl", "--graphs", "20"], ["owl"], ["shacl"]], [AWKWARD]
            args.graph += [["mimic", str(work / "release.nt")], ["shacl", "--graph-per", "entity"]]
        subjects = [generated(arguments, settings) for arguments in args.graph]
        subjects += [given(file, settings) for file in args.file]
        for name in args.stores:
            extra = controls(name, work / name) if is_default else iter(())
            for label, trial in chain(trials(name, subjects, settings), extra):
                for passed, said in caught(trial):
                    print("ok  " if passed else "FAIL", f"{name}, {label}: {said}", flush=True)
                    failures += not passed
    print(f"{failures} failures")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
