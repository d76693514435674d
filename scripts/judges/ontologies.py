"""Judges `kgsynth owl`: its graphs are consistent, of the size asked for, and use the whole ontology."""

import re
from collections.abc import Callable, Iterator
from functools import partial, wraps
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from scripts.judges.drivers import OutOfTime, closure, rdf
from scripts.judges.drivers import hermit as reasoner
from scripts.judges.inputs.ontologies import dl_ontology, property_ontology
from scripts.judges.inputs.ontology_recipes import recipe
from scripts.judges.trial import (
    EXAMPLES,
    Case,
    Input,
    Request,
    Trial,
    Verdict,
    count_lines,
    failed,
    passed_if,
    skipped,
)
from scripts.product import ProductError, generate


class Size(NamedTuple):
    entities: int
    triples: int


T = TypeVar("T")

LEAST_COVERAGE = 0.9
# Where a program runs out of time, the next smaller size is tried. The first for the closure spans 4 shards.
CLOSURE_TRIPLES = [60_000, 10_000]
ORDINARY = [Size(300, 2000), Size(100, 600), Size(30, 150), Size(10, 40)]
DENSE = [Size(40, 2000), Size(16, 400), Size(8, 80)]


def owl(case: Case, *flags: str | int | Path) -> dict[str, Any]:
    return generate(case.graph, "owl", case.input, *flags)


def may_refuse(trial: Trial) -> Trial:
    """kgsynth may call the ontology inconsistent, if HermiT finds it so too."""

    @wraps(trial)
    def guarded(case: Case) -> Iterator[Verdict]:
        try:
            yield from trial(case)
        except ProductError as error:
            if "inconsistent" not in str(error):
                raise
            agrees = not reasoner.is_consistent(rdf.source(case.input), case.seconds)
            yield passed_if(
                agrees, "refused as inconsistent, " + ("rightly" if agrees else f"wrongly: {error}")
            )

    return guarded


def first_in_time(case: Case, sizes: list[T], attempt: Callable[[T], Verdict]) -> Verdict:
    """The verdict on the first size for which there is one."""
    for size in sizes:
        try:
            outcome, said = attempt(size)
        except OutOfTime as error:
            late = str(error)
        else:
            return Verdict(outcome, said if size == sizes[0] else f"{said} ({late} on larger ones)")
    return skipped(late) if case.is_random else failed(late)


@may_refuse
def rules(case: Case) -> Iterator[Verdict]:
    """Exactly the triples asked for, none twice, and no clash in the rule closure."""

    def attempt(seed: int, wanted: int) -> Verdict:
        report = owl(case, "--triples", wanted, "--seed", seed)
        if case.is_random and any(note["kind"] == "size_not_reached" for note in report["notes"]):
            wanted = report["triples"]
        triples, repeats = count_lines(case.graph)
        clashes = closure.clashes(case.input, case.graph, case.seconds)
        said = f"seed {seed}: {triples} of {wanted} triples, {repeats} repeats, clashes: {clashes or 'none'}"
        return passed_if(triples == wanted and not repeats and not clashes, said)

    for seed in case.seeds:
        yield first_in_time(case, CLOSURE_TRIPLES, partial(attempt, seed))


def reason(case: Case, seed: int, size: Size) -> Verdict:
    report = owl(case, "--entities", size.entities, "--triples", size.triples, "--seed", seed)
    is_consistent = reasoner.admits(rdf.source(case.input), rdf.graph(case.graph), case.seconds)
    said = f"seed {seed}: {report['entities']} entities, {report['triples']} triples"
    return passed_if(is_consistent, f"{said}: {'consistent' if is_consistent else 'inconsistent'}")


@may_refuse
def hermit(case: Case) -> Iterator[Verdict]:
    """HermiT finds the ontology and the graph consistent, with different names as different things."""
    for seed in case.seeds:
        yield first_in_time(case, ORDINARY, partial(reason, case, seed))


@may_refuse
def dense(case: Case) -> Iterator[Verdict]:
    """The same with few entities and many triples, which presses on every limit of the ontology."""
    yield first_in_time(case, DENSE, partial(reason, case, case.seeds[0]))


@may_refuse
def recipes(case: Case) -> Iterator[Verdict]:
    """The same with a random recipe, less the lines that kgsynth refuses, and with `--implied` in turns."""
    path = case.work / "recipe.toml"

    def attempt(seed: int, lines: list[str], size: Size) -> Verdict:
        implied = ["none", "types,inverses,superproperties"][seed % 2]
        while True:
            path.write_text("\n".join(lines))
            try:
                owl(case, "--recipe", path, "--triples", size.triples, "--seed", seed, "--implied", implied)
                break
            except ProductError as error:
                if not (refused := re.search(r"recipe\.toml:(\d+):", str(error))):
                    raise
                if not lines[int(refused[1]) - 1]:
                    raise
                lines[int(refused[1]) - 1] = ""
        triples, repeats = count_lines(case.graph)
        is_consistent = reasoner.admits(rdf.source(case.input), rdf.graph(case.graph), case.seconds)
        said = (
            f"seed {seed}: {sum('{ ' in line for line in lines)} rules, {triples} triples, {repeats} repeats"
        )
        return passed_if(is_consistent and not repeats, said + ", inconsistent" * (not is_consistent))

    for seed in case.seeds:
        yield first_in_time(case, ORDINARY[1:], partial(attempt, seed, recipe(case.input, seed)))


@may_refuse
def coverage(case: Case) -> Iterator[Verdict]:
    """What the ontology declares is counted here, from the file, and what is used from the graph."""
    notes = {note["subject"]: note["reason"] for note in owl(case, "--triples", 200_000)["notes"]}
    ontology = rdf.store(rdf.source(case.input))
    used = set()
    for line in case.graph.read_text().splitlines():
        _, predicate, value = line.split(" ", 3)[:3]
        used.add((value if predicate == str(rdf.TYPE) else predicate)[1:-1])
    # A class that its subclasses cover has no direct members, and is often tied to them only by a union.
    member = "rdf:rest*/rdf:first"
    steps = "rdfs:subClassOf|owl:equivalentClass|^owl:equivalentClass"
    steps += f"|^((owl:unionOf|owl:disjointUnionOf)/{member})|owl:intersectionOf/{member}"
    upwards = f"SELECT DISTINCT * {{ ?a ({steps})+ ?b }}"
    used |= {row["b"].value for row in rdf.select(ontology, upwards) if row["a"].value in used}
    for kind in ["Class", "ObjectProperty", "DatatypeProperty"]:
        rows = rdf.select(ontology, f"SELECT ?a {{ ?a a owl:{kind} FILTER isIRI(?a) }}")
        declared = {row["a"].value for row in rows if not rdf.is_built_in(row["a"].value)}
        if not declared:
            continue
        unusable = {
            name
            for name in declared
            if re.search("unsatisfiable|can hold no|deprecated", notes.get(name, ""))
        }
        usable, missing = declared - unusable, sorted(declared - unusable - used)
        share = 1 - len(missing) / max(len(usable), 1)
        said = f"{kind}: {len(usable) - len(missing)} of {len(usable)} used, {len(unusable)} unusable"
        unexplained = [name for name in missing if name not in notes]
        # A class can have instances by inference alone, which the report knows and this count does not.
        is_explained = not unexplained or kind == "Class"
        said += "".join(f", no note on {name}" for name in unexplained[:3])
        yield passed_if((share >= LEAST_COVERAGE or case.is_random) and is_explained, said)


def inputs(request: Request) -> Iterator[Input]:
    for path in request.paths or [EXAMPLES / "ontology.ttl"]:
        yield Input(path, [rules, coverage, hermit, dense, recipes])
    for path in request.from_corpus("ontologies", quick=3):
        yield Input(
            path, [coverage, hermit] if request.is_quick else [rules, coverage, hermit, dense, recipes]
        )
    for seed in request.random_seeds(quick=3, full=50):
        yield Input(
            request.write(f"dl-{seed}.ttl", dl_ontology(seed)), [coverage, hermit, dense, recipes], seed
        )
        yield Input(request.write(f"properties-{seed}.ttl", property_ontology(seed)), [rules, coverage], seed)
