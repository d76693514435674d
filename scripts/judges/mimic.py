"""Judges `kgsynth mimic` and `kgsynth stats`: a series is learnt without its last release, the target.

An input is a folder of releases whose names sort from oldest to newest. On the corpus, the trials `methods`
and `scale` print the rows of the tables in docs/mimic.md.
"""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import pyoxigraph as ox

from scripts.judges.drivers import rdf
from scripts.judges.drivers.structure import Figures, mean_relative_error, measure, structuredness_error
from scripts.judges.inputs.releases import releases
from scripts.judges.trial import Case, Input, Request, Verdict, passed_if
from scripts.product import ProductError, kgsynth

METHODS = ["stars", "bpbc", "bpuc", "upbc", "upuc", "ba", "ws"]
MAX_STRUCTUREDNESS_ERROR = 0.03
MAX_RELATIVE_ERROR = 0.15
# For the series that the SimplexKG paper has too, where its bpbc has an error of 0.184.
MAX_BPBC_ERROR = {"isc": 0.2}
EXAMPLE = "example"
SCALE = 100
MOST_ROWS = 200_000


class Series:
    """A model of all releases but the last, and the figures of that one."""

    def __init__(self, case: Case) -> None:
        *learnt, held_out = sorted(case.input.iterdir())
        self.case, self.model, self.target = case, case.work / "model.json", measure(held_out)
        kgsynth("mimic", *learnt, "--save-model", self.model)

    def mimic(self, method: str, scale: int = 1) -> list[Figures]:
        """The figures of a graph for each seed."""
        graph, entities = self.case.work / "kg.nt.zst", int(self.target["resources"]) * scale
        runs = []
        for seed in self.case.seeds:
            flags: list[str | int] = ["--method", method, "--seed", seed, "--entities", entities]
            kgsynth("mimic", "--model", self.model, *flags, "-o", graph)
            runs.append(measure(graph))
            if runs[-1]["resources"] != entities:
                raise ProductError(f"{method} made {runs[-1]['resources']:.0f} entities, not {entities}")
        return runs


def stats(case: Case) -> Iterator[Verdict]:
    """`kgsynth stats` gives the figures that DuckDB does."""
    newest = max(case.input.iterdir())
    ours, theirs = json.loads(kgsynth("stats", newest, "--json")), measure(newest)
    wrong = [key for key, value in theirs.items() if not math.isclose(ours[key], value, rel_tol=1e-9)]
    said = "".join(f"; {key} is {theirs[key]}, not {ours[key]}" for key in wrong)
    yield passed_if(not wrong, f"{len(theirs) - len(wrong)} of {len(theirs)} figures agree{said}")


def as_written(triple: ox.Triple) -> ox.Triple:
    """Hides a datatype from Oxigraph, which would store `1.0` as `1`."""
    value = triple.object
    if isinstance(value, ox.Literal) and not value.language:
        value = ox.Literal(value.value, datatype=ox.NamedNode(value.datatype.value + "-as-written"))
    return ox.Triple(triple.subject, triple.predicate, value)


def answers(case: Case) -> Iterator[Verdict]:
    """The queries of `kgsynth stats --against` have the rows that Oxigraph finds."""
    oldest, newest = min(case.input.iterdir()), max(case.input.iterdir())
    queries = json.loads(kgsynth("stats", oldest, "--against", newest, "--json"))["answers"]["queries"]
    for graph, key in [(oldest, "rows"), (newest, "against_rows")]:
        triples = list(rdf.parse(graph, is_source=True))
        typed, written = rdf.store(triples), rdf.store([as_written(triple) for triple in triples])
        asked = [query for query in queries if not query["estimated"] and query[key] <= MOST_ROWS]
        wrong = []
        for query in asked:
            counting = query["sparql"].replace("SELECT *", "SELECT (COUNT(*) AS ?rows)", 1)
            rows = int(rdf.select(typed if query["family"] == "order" else written, counting)[0][0].value)
            if rows != query[key]:
                wrong.append(f"; {query['description']} has {rows} rows, not {query[key]}")
        said = f"{len(asked) - len(wrong)} of {len(asked)} counts agree in {graph.name}{''.join(wrong)}"
        yield passed_if(bool(asked) and not wrong, said)


def methods(case: Case) -> Iterator[Verdict]:
    """All make the entities asked for, `stars` is near the target, and `bpbc` beats the baselines."""
    series = Series(case)
    structuredness, relative = {}, {}
    for method in METHODS:
        runs = series.mimic(method)
        structuredness[method] = mean(structuredness_error(run, series.target) for run in runs)
        relative[method] = mean(mean_relative_error(run, series.target) for run in runs)
        is_near = (
            structuredness[method] <= MAX_STRUCTUREDNESS_ERROR and relative[method] <= MAX_RELATIVE_ERROR
        )
        said = (
            f"structuredness error {structuredness[method]:.3f}, mean relative error {relative[method]:.3f}"
        )
        yield passed_if(is_near or method != "stars", f"{method:5} {said}")
    claims = [("structuredness error", structuredness), ("mean relative error", relative)]
    # The example's degrees are nearly even, which suits Watts-Strogatz and is unlike the paper's graphs.
    for name, errors in claims[:1] if case.input.name == EXAMPLE else claims:
        is_better = errors["bpbc"] < min(errors["ba"], errors["ws"])
        yield passed_if(is_better, f"bpbc must beat both baselines in {name}")
    if limit := MAX_BPBC_ERROR.get(case.input.name):
        yield passed_if(structuredness["bpbc"] <= limit, f"bpbc may have a structuredness error of {limit}")


def scale(case: Case) -> Iterator[Verdict]:
    """A much larger graph keeps the target's structure for each entity, and its hubs do not shrink."""
    series = Series(case)
    runs, target = series.mimic("stars", SCALE), series.target
    large = {key: mean(run[key] for run in runs) for key in target}
    change = large["structuredness"] - target["structuredness"]
    said = f"at {SCALE} times the size, structuredness {change:+.3f}"
    yield passed_if(abs(change) <= MAX_STRUCTUREDNESS_ERROR, said)
    for key in ["edges", "node_triangles", "edge_triangles"]:
        change = (large[key] / SCALE - target[key]) / max(target[key], 1)
        yield passed_if(abs(change) <= MAX_RELATIVE_ERROR, f"{key} per entity {change:+.1%}")
    for key in ["max_in", "max_out"]:
        yield passed_if(large[key] >= target[key], f"{key} {large[key] / max(target[key], 1):.1f} times")


def example_series(request: Request) -> Path:
    """Graphs of growing size from the example shapes."""
    folder = request.folder / EXAMPLE
    folder.mkdir(parents=True)
    for number, entities in enumerate([2400, 2700, 3000]):
        kgsynth("shacl", "--entities", entities, "-o", folder / f"{number}.nt")
    return folder


def random_series(request: Request, seed: int) -> Path:
    for number, text in enumerate(releases(seed)):
        release = request.write(f"series-{seed}/{number}.ttl", text)
    return release.parent


def inputs(request: Request) -> Iterator[Input]:
    for path in [*(request.paths or [example_series(request)]), *request.from_corpus("versions", quick=1)]:
        yield Input(path, [stats, answers, methods, scale])
    for seed in request.random_seeds(quick=1, full=10):
        yield Input(random_series(request, seed), [stats, answers, methods, scale], seed)
