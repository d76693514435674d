"""Compares Oxigraph's speed on mimics and on the real graph: the SimplexKG paper's third experiment.

usage: python -m scripts.stores.likeness FOLDER [--methods NAME ...] [--seeds N] [--rounds N]

FOLDER holds one folder for each series of releases, whose file names sort from oldest to newest. The newest
is held out, and each method mimics the others at its size. docs/stores.md defines the figures. Exit 1 means
that the first method does not have the lowest error.
"""

import argparse
import json
import math
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from pyoxigraph import QueryResultsFormat, QueryTriples, RdfFormat, Store

from scripts.product import kgsynth
from scripts.stores.oxigraph import Oxigraph

QUERIES = 64
# Each query is timed with this many draws of its constants, so that one hub does not decide its speed.
DRAWS = 8
LIMIT = 1000
# A quick query is sent again until it has used this much.
REPEAT_SECONDS = 0.001
REAL = "real graph"


class Subject:
    """A graph in a store of its own, and the workload with constants from that graph."""

    def __init__(self, graph: Path, workload: Path, folder: Path, seed: int) -> None:
        Oxigraph(folder).load([graph])
        self.store = Store.read_only(str(folder / "db"))
        kgsynth(
            "queries", graph, "--like", workload, "--no-answers", "--seed", seed, "-o", folder / "queries"
        )
        lines = (folder / "queries" / "queries.txt").read_text().splitlines()
        self.texts = [lines[start : start + DRAWS] for start in range(0, len(lines), DRAWS)]
        self.least: dict[str, float] = {}

    def run(self, query: int) -> None:
        """Keeps each text's least CPU time, since cold caches and other work can only add to it."""
        for text in dict.fromkeys(self.texts[query]):
            times: list[float] = []
            while sum(times) < REPEAT_SECONDS:
                times.append(self.seconds(text))
            self.least[text] = min(self.least.get(text, math.inf), *times)

    def seconds(self, text: str) -> float:
        started = time.thread_time()
        solutions = self.store.query(text)
        if isinstance(solutions, QueryTriples):
            solutions.serialize(format=RdfFormat.N_TRIPLES)
        else:
            solutions.serialize(format=QueryResultsFormat.TSV)
        return time.thread_time() - started

    def take_rates(self) -> list[float]:
        """Queries per second for each query, from the runs since the last call."""
        least, self.least = self.least, {}
        return [1 / statistics.mean(least[text] for text in texts) for texts in self.texts]


def nrmse(rates: Sequence[float], real: Sequence[float]) -> float:
    return math.dist(rates, real) / math.sqrt(len(real)) / statistics.mean(real)


def log_error(rates: Sequence[float], real: Sequence[float]) -> float:
    """Slow queries weigh as much here as fast ones. 1 means a factor of two."""
    return math.dist(list(map(math.log2, rates)), list(map(math.log2, real))) / math.sqrt(len(real))


def repeated_workload(graph: Path, folder: Path, seed: int) -> Path:
    """The record of a workload that lists each query once for each draw, for `--like` to fill."""
    kgsynth(
        "queries", graph, "-o", folder, "--no-answers", "--count", QUERIES, "--limit", LIMIT, "--seed", seed
    )
    path = folder / "workload.json"
    record = json.loads(path.read_text())
    record["queries"] = [
        query | {"name": f"{query['name']}-{draw}"} for query in record["queries"] for draw in range(DRAWS)
    ]
    path.write_text(json.dumps(record))
    return path


def prepare(
    releases: list[Path], work: Path, args: argparse.Namespace
) -> tuple[Subject, dict[str, list[Subject]]]:
    """The held-out graph, and by name those to compare with it."""
    *earlier, held_out = releases
    model, graph = work / "model.json", work / "kg.nt"
    workload = repeated_workload(held_out, work / "workload", args.workload)
    kgsynth("mimic", *earlier, "--save-model", model)
    size = ["--entities", json.loads(kgsynth("stats", held_out, "--json"))["resources"]]
    seeds = range(1, args.seeds + 1)
    subjects: dict[str, list[Subject]] = {method: [] for method in args.methods}
    for method, mimics in subjects.items():
        for seed in seeds:
            kgsynth("mimic", "--model", model, "--method", method, "--seed", seed, *size, "-o", graph)
            mimics.append(Subject(graph, workload, work / f"{method}-{seed}", seed))
    subjects[f"{REAL}, other constants"] = [
        Subject(held_out, workload, work / f"real-{seed}", seed) for seed in seeds
    ]
    subjects[f"{REAL}, same queries"] = [Subject(held_out, workload, work / "twin", 0)]
    return Subject(held_out, workload, work / "real", 0), subjects


def measure(subjects: list[Subject], rounds: int) -> dict[Subject, list[float]]:
    # The graphs take turns on each query, so that a busy spell falls on all alike.
    for _ in range(rounds):
        for query in range(len(subjects[0].texts)):
            for subject in random.sample(subjects, len(subjects)):
                subject.run(query)
    return {subject: subject.take_rates() for subject in subjects}


def experiment(releases: list[Path], work: Path, args: argparse.Namespace) -> bool:
    real, groups = prepare(releases, work, args)
    everything = [real, *(subject for group in groups.values() for subject in group)]
    runs = [measure(everything, args.rounds) for _ in range(args.runs)]
    rate = statistics.mean(runs[0][real])
    print(f"\n{releases[0].parent.name}: {len(real.texts)} queries, on average {rate:,.0f} a CPU second\n")
    print("| Graph | NRMSE | Between runs | Between seeds | Log error |\n|---|--:|--:|--:|--:|")
    errors = {}
    for name, group in groups.items():
        table = [[nrmse(run[subject], run[real]) for subject in group] for run in runs]
        by_run = [statistics.mean(row) for row in table]
        by_seed = [statistics.mean(column) for column in zip(*table, strict=True)]
        logs = statistics.mean(log_error(run[subject], run[real]) for run in runs for subject in group)
        errors[name] = statistics.mean(by_run)
        print(f"| {name} | {errors[name]:.3f} | {span(by_run)} | {span(by_seed)} | {logs:.2f} |", flush=True)
    return bool(min(args.methods, key=errors.__getitem__) == args.methods[0])


def span(values: Sequence[float]) -> str:
    return f"{min(values):.3f} to {max(values):.3f}" if len(values) > 1 else ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--methods", nargs="+", default=["stars", "bpbc", "ba", "ws"])
    parser.add_argument("--seeds", type=int, default=3, help="graphs from each method")
    parser.add_argument("--runs", type=int, default=2, help="measurements of all graphs")
    parser.add_argument("--rounds", type=int, default=2, help="times that a run sends each query")
    parser.add_argument("--workload", type=int, default=0, help="the seed that picks predicates and classes")
    args = parser.parse_args()
    verdicts = []
    for series in sorted(path for path in args.corpus.iterdir() if path.is_dir()):
        with tempfile.TemporaryDirectory() as folder:
            verdicts.append(experiment(sorted(series.iterdir()), Path(folder), args))
    return int(not (verdicts and all(verdicts)))


if __name__ == "__main__":
    sys.exit(main())
