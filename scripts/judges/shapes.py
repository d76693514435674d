"""Judges `kgsynth shacl`: pySHACL finds its graphs valid, or finds just the violations that it lists."""

import csv
from collections.abc import Callable, Iterator
from typing import Any

from scripts.judges.drivers import NoAnswer
from scripts.judges.drivers.shacl import Result, validate
from scripts.judges.inputs.shapes import shapes
from scripts.judges.trial import EXAMPLES, Case, Input, Request, Verdict, count_lines, passed_if, skipped
from scripts.product import ProductError, generate

ENTITIES = 1000
RATE = 0.1
# It spans several shards.
TRIPLES = 100_000


def shacl(case: Case, *flags: str | float) -> dict[str, Any]:
    return generate(case.graph, "shacl", case.input, *flags)


def listed(case: Case) -> set[Result]:
    with case.graph.with_suffix(".violations.csv").open(newline="") as rows:
        return {Result(row["focus"], row["constraint"]) for row in csv.DictReader(rows)}


def some_of(results: set[Result]) -> str:
    return "".join(f"; {focus} {component}" for focus, component in sorted(results)[:3])


def has_lost_target_node(report: dict[str, Any]) -> bool:
    """A target node of random shapes is there to be validated even if the graph says nothing of it."""
    return any(note["subject"].endswith((" for :x", " for :y", " for :z")) for note in report["notes"])


def conforms(case: Case) -> Iterator[Verdict]:
    """No result, no triple twice, and instances of each target class but the unsatisfiable or deprecated."""
    for seed in case.seeds:
        report = shacl(case, "--entities", ENTITIES, "--seed", seed)
        found = validate(case.input, case.graph)
        triples, repeats = count_lines(case.graph)
        resting = {note["subject"] for note in report["notes"] if note["reason"] == "it is deprecated"}
        excused = sum(note["kind"] == "unsatisfiable" for note in report["notes"])
        excused += len(resting & found.target_classes)
        targets, filled = len(found.target_classes), len(found.target_classes & found.classes_with_instances)
        is_full = (
            triples > 0 and report["entities"] == ENTITIES and filled >= max(targets - excused, targets > 0)
        )
        said = f"seed {seed}: {len(found.results)} results in {triples} triples, {repeats} repeats, "
        said += f"{filled} of {targets} target classes used, {excused} excused"
        yield passed_if(is_full and not found.results and not repeats, said + some_of(found.results))


def violations(case: Case) -> Iterator[Verdict]:
    """pySHACL finds the listed nodes at fault, each for the listed constraint, and no others."""
    shacl(case, "--entities", ENTITIES, "--violations", RATE)
    found, ours = validate(case.input, case.graph).results, listed(case)
    said = f"{len(ours)} listed, {len(found)} found, {len({each.component for each in ours})} components"
    yield passed_if(found == ours and len(ours) == ENTITIES * RATE, said + some_of(found ^ ours))


def size(case: Case) -> Iterator[Verdict]:
    """Within 1% of the triples asked for, as many as reported, and none twice."""
    reported = shacl(case, "--triples", TRIPLES)["triples"]
    triples, repeats = count_lines(case.graph)
    is_right = abs(triples - TRIPLES) <= TRIPLES / 100 and triples == reported and not repeats
    yield passed_if(is_right, f"{triples} of {TRIPLES} triples, {reported} reported, {repeats} repeats")


def finds_what_is_listed(
    case: Case,
    write: Callable[[], dict[str, Any]],
    is_broken: bool,
    preface: Callable[[dict[str, Any]], str] = lambda _: "",
) -> Verdict:
    """Has pySHACL rule on a graph from random shapes. `write` makes the graph and returns its report."""
    try:
        report = write()
    except ProductError as error:
        if "no shape can be satisfied" not in str(error):
            raise
        return skipped("kgsynth calls the shapes unsatisfiable")
    if has_lost_target_node(report):
        return skipped("kgsynth calls the shape of a target node unsatisfiable")
    try:
        found = validate(case.input, case.graph).results
    except NoAnswer as error:
        return skipped(str(error))
    ours, (triples, repeats) = listed(case) if is_broken else set(), count_lines(case.graph)
    said = f"{preface(report)}{len(ours)} listed, {len(found)} found in {triples} triples, {repeats} repeats"
    return passed_if(found == ours and not repeats, said + some_of(found ^ ours))


def random(case: Case) -> Iterator[Verdict]:
    """Validity alone, since random shapes may rule out a size or a class. Odd seeds ask for violations."""
    seed = case.seeds[0]
    is_broken = seed % 2 == 1
    flags = ["--violations", "0.3"] if is_broken else []
    yield finds_what_is_listed(case, lambda: shacl(case, "--entities", 30, "--seed", seed, *flags), is_broken)


def inputs(request: Request) -> Iterator[Input]:
    for path in [*(request.paths or [EXAMPLES / "shapes.ttl"]), *request.from_corpus("shapes", quick=6)]:
        yield Input(path, [conforms, violations, size])
    for seed in request.random_seeds(quick=40, full=500):
        yield Input(request.write(f"shapes-{seed}.ttl", shapes(seed)), [random], seed)
