"""Judges the judges: each trial is run against a kgsynth with a planted fault, and must fail for that reason.

The real binary runs, and its output is then altered before the trial sees it. The inputs are those on
which the same trials pass in their own judges.
"""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from subprocess import CompletedProcess
from unittest.mock import patch

import pyoxigraph as ox

from scripts import product
from scripts.judges import check, mimic, ontologies, pygraft, shapes
from scripts.judges.drivers import closure, rdf
from scripts.judges.inputs.shapes import shapes as random_shapes
from scripts.judges.trial import EXAMPLES, Case, Input, Outcome, Request, Trial, Verdict, passed_if, verdicts

PREFIXES = rdf.PREFIXES | {
    "": "urn:planted:",
    "ex": "https://example.org/schema#",
    "s": "https://schema.org/",
}


@dataclass
class Output:
    """One finished run of kgsynth."""

    ended: CompletedProcess[str]
    cwd: Path | None

    def file(self, pattern: str = "") -> Path:
        """The one that `-o` named, or the one in the pygraft project that matches."""
        if self.cwd:
            return next(pygraft.project(self.cwd).glob(pattern))
        return Path(self.ended.args[self.ended.args.index("-o") + 1])


def ntriples(turtle: str) -> str:
    header = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in PREFIXES.items())
    return "".join(f"{quad.triple} .\n" for quad in ox.parse(header + turtle, ox.RdfFormat.TURTLE))


def swap_in(turtle: str, output: Output) -> None:
    """Puts triples in the place of the graph's last ones, so that its size stays right."""
    lines, added = output.file("kg.*").read_text().splitlines(keepends=True), ntriples(turtle)
    output.file("kg.*").write_text("".join(lines[: -added.count("\n")]) + added)


def repeat_triple(output: Output) -> None:
    swap_in(output.file().read_text().partition("\n")[0], output)


def drop_lines(text: str, output: Output, pattern: str = "") -> None:
    lines = output.file(pattern).read_text().splitlines(keepends=True)
    output.file(pattern).write_text("".join(line for line in lines if text not in line))


def refuse(output: Output) -> None:
    output.ended.returncode, output.ended.stderr = 2, "error: the ontology is inconsistent"


def set_in_json(changes: dict[str, object], output: Output) -> None:
    output.ended.stdout = json.dumps(json.loads(output.ended.stdout) | changes)


def add_row(output: Output) -> None:
    answers = json.loads(output.ended.stdout)["answers"]
    for query in answers["queries"]:
        query["rows"] += 1
    set_in_json({"answers": answers}, output)


def drop_evidence(output: Output) -> None:
    findings = json.loads(output.ended.stdout)["findings"]
    for finding in findings:
        finding["examples"][0]["triples"] = []
    set_in_json({"findings": findings}, output)


def forget_violation(output: Output) -> None:
    listed = output.file().with_suffix(".violations.csv")
    listed.write_text("".join(listed.read_text().splitlines(keepends=True)[:-1]))


def use_baseline(output: Output) -> None:
    """Makes the graph again, by the method that is least like its source."""
    arguments = output.ended.args[1:]
    if "stars" in arguments:
        product.kgsynth(*("ws" if each == "stars" else each for each in arguments))


def empty_class(output: Output) -> None:
    with output.file("schema.nt").open("a") as schema:
        schema.write(ntriples(f"<{pygraft.SYNTHETIC}C1> rdfs:subClassOf owl:Nothing ."))


def rename_key(pattern: str, key: str, output: Output) -> None:
    output.file(pattern).write_text(output.file(pattern).read_text().replace(f'"{key}"', '"renamed"'))


@dataclass(frozen=True)
class Fault:
    name: str
    trial: Trial
    # The command whose runs it spoils.
    command: str
    plant: Callable[[Output], None]
    # A regular expression for the verdict that must fail.
    complaint: str
    # How many the trial may take to meet the fault.
    seeds: int = 1

    @property
    def __name__(self) -> str:
        """A fault is a trial itself, and trials go by their functions' names."""
        return "planted"

    def __call__(self, case: Case) -> Iterator[Verdict]:
        real_run, first = product.run, case.seeds.start

        def faulty_run(*arguments: str | float | Path, cwd: Path | None = None) -> CompletedProcess[str]:
            ended = real_run(*arguments, cwd=cwd)
            if arguments[0] == self.command:
                self.plant(Output(ended, cwd))
            return ended

        with patch.object(product, "run", faulty_run):
            found = verdicts(self.trial, replace(case, seeds=range(first, first + self.seeds)))
            is_caught = any(
                each.outcome is Outcome.FAILED and re.search(self.complaint, each.said) for each in found
            )
        yield passed_if(
            is_caught, f"{self.trial.__name__} {'catches' if is_caught else 'misses'} {self.name}"
        )


# The first is a clash only if names are unique, and the second only after inference.
TWO_EMPLOYERS = partial(swap_in, ":a ex:worksFor :b, :c .")
MARRIED_TO_SELF = partial(swap_in, ":a ex:spouse :a .")
BLIND = partial(set_in_json, {"findings": [], "not_fully_checked": []})
ONTOLOGY_FAULTS = [
    Fault("an inferred loop", ontologies.rules, "owl", MARRIED_TO_SELF, "irreflexive"),
    Fault("a repeated triple", ontologies.rules, "owl", repeat_triple, " 1 repeats"),
    Fault("too few triples", ontologies.rules, "owl", partial(drop_lines, "#price>"), r"5\d+ of 60000"),
    Fault("an unused property", ontologies.coverage, "owl", partial(drop_lines, "#cites>"), "no note on"),
    Fault("two values of a functional property", ontologies.hermit, "owl", TWO_EMPLOYERS, ": inconsistent"),
    Fault(
        "a value out of range",
        ontologies.dense,
        "owl",
        partial(swap_in, ":a ex:rating 6 ."),
        ": inconsistent",
    ),
    Fault("a wrong refusal", ontologies.hermit, "owl", refuse, "wrongly"),
    Fault("a clash in a generated graph", check.generated, "owl", MARRIED_TO_SELF, "irreflexive"),
    Fault("a clash that the closure finds", check.damaged, "check", BLIND, "only the rule closure", 10),
    Fault("a clash that only HermiT finds", check.damaged, "check", BLIND, "yet HermiT finds", 10),
    Fault("a finding without its triples", check.damaged, "check", drop_evidence, "HermiT sees no clash", 10),
]
SHAPES_FAULTS = [
    Fault("a missing value", shapes.conforms, "shacl", partial(drop_lines, "/isbn>"), "MinCount"),
    Fault("an unused class", shapes.conforms, "shacl", partial(drop_lines, "/Review>"), "3 of 4 target"),
    Fault("an unlisted violation", shapes.violations, "shacl", forget_violation, "99 listed, 100 found"),
    Fault("a repeated triple", shapes.size, "shacl", repeat_triple, " 1 repeats"),
]
RANDOM_SHAPES_FAULT = Fault(
    "an unlisted violation", shapes.random, "shacl", forget_violation, "found in.*Component"
)
# It must be odd, to ask for violations, and its shapes must be satisfiable.
RANDOM_SHAPES_SEED = 1
SERIES_FAULTS = [
    Fault("a wrong figure", mimic.stats, "stats", partial(set_in_json, {"max_in": 0}), "max_in is"),
    Fault("a wrong count", mimic.answers, "stats", add_row, "rows, not"),
    Fault("an unlike graph", mimic.methods, "mimic", use_baseline, "stars structuredness"),
    Fault("an unlike graph", mimic.scale, "mimic", use_baseline, "times the size"),
]
CONFIGURATION_FAULTS = [
    Fault("an unsatisfiable class", pygraft.hermit, "pygraft", empty_class, ": inconsistent"),
    Fault(
        "a renamed field",
        pygraft.takeover,
        "pygraft",
        partial(rename_key, "kg_info.json", "num_triples"),
        "same fields",
    ),
]
EXTRACTION_FAULTS = [
    Fault("a renamed table", trial, "pygraft", partial(rename_key, "class_info.json", "classes"), complaint)
    for trial, complaint in [(pygraft.metadata, "classes.* differ"), (pygraft.handover, "pygraft-gen failed")]
]

# Each clash needs other rules of the closure: an ontology, a graph, and the clash that they have.
INFERRED_CLASHES = [
    (":p rdfs:subPropertyOf :q . :q a owl:FunctionalProperty .", ":a :p 1 ; :q 2 .", "functional"),
    (
        ":q owl:equivalentProperty :p ; a owl:InverseFunctionalProperty .",
        ":a :p :c . :b :p :c .",
        "inverse_functional",
    ),
    (":p a owl:TransitiveProperty, owl:IrreflexiveProperty .", ":a :p :b . :b :p :a .", "irreflexive"),
    (
        ":p rdfs:subPropertyOf [ owl:inverseOf :q ] . :q a owl:AsymmetricProperty .",
        ":a :p :b ; :q :b .",
        "asymmetric",
    ),
    (
        ":p a owl:SymmetricProperty ; owl:propertyDisjointWith :q .",
        ":a :p :b . :b :q :a .",
        "disjoint_properties",
    ),
    (
        ":q owl:propertyChainAxiom (:p :r :p) . [] a owl:AllDisjointProperties ; owl:members (:s :t :q) .",
        ":a :p :b ; :t :d . :b :r :c . :c :p :d .",
        "disjoint_properties",
    ),
    (
        ":p rdfs:domain :A . :A rdfs:subClassOf :B . :B owl:disjointWith :C .",
        ":a a :C ; :p 1 .",
        "disjoint_classes",
    ),
    (
        ":p rdfs:range :A . :B owl:equivalentClass :A . [] a owl:AllDisjointClasses ; owl:members (:B :C) .",
        ":a :p :b . :b a :C .",
        "disjoint_classes",
    ),
    (":A owl:disjointUnionOf (:B :C) .", ":a a :B, :C .", "disjoint_classes"),
]


def inference(case: Case) -> Iterator[Verdict]:
    """The closure is the one reasoner here whose rules are our own, so each rule is shown to fire."""
    ontology = case.work / "ontology.nt"
    for axioms, facts, clash in INFERRED_CLASHES:
        ontology.write_text(ntriples(axioms))
        case.graph.write_text(ntriples(facts))
        found = closure.clashes(ontology, case.graph, case.seconds)
        is_right = len(found) == 1 and next(iter(found)).startswith(clash)
        yield passed_if(is_right, f"the closure finds {found or 'no clash'}")


def inputs(request: Request) -> Iterator[Input]:
    yield Input(EXAMPLES / "ontology.ttl", ONTOLOGY_FAULTS)
    yield Input(Path(closure.__file__), [inference])
    yield Input(EXAMPLES / "shapes.ttl", SHAPES_FAULTS)
    path = request.write("random.ttl", random_shapes(RANDOM_SHAPES_SEED))
    yield Input(path, [RANDOM_SHAPES_FAULT], RANDOM_SHAPES_SEED)
    yield Input(mimic.example_series(request), SERIES_FAULTS)
    yield Input(pygraft.example_configuration(request), CONFIGURATION_FAULTS)
    yield Input(pygraft.example_ontology(request), EXTRACTION_FAULTS)
