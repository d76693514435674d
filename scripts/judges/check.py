"""Judges `kgsynth check`: it passes generated graphs, and agrees with HermiT on graphs damaged at random."""

import json
import re
from collections.abc import Iterator
from random import Random
from typing import Any

import pyoxigraph as ox

from scripts import product
from scripts.judges.drivers import NoAnswer, closure, hermit, rdf
from scripts.judges.inputs.ontologies import dl_ontology, property_ontology
from scripts.judges.trial import EXAMPLES, Case, Input, Request, Verdict, failed, passed, passed_if, skipped

# The XML Schema datatypes that OWL 2 leaves out. HermiT lets their literals be anything.
BEYOND_OWL = re.compile(r"(XMLSchema#|xsd:)(date|time|g[A-Z]\w+|\w*[dD]uration)\b")
# For each seed, a graph is damaged once for each of these. False stands for --no-unique-names.
UNIQUE_NAMES = [True, True, False]
INDIVIDUAL, OBJECT_PROPERTY, DATA_PROPERTY, ANNOTATION_PROPERTY = (
    rdf.term(f"owl:{name}")
    for name in ["NamedIndividual", "ObjectProperty", "DatatypeProperty", "AnnotationProperty"]
)


def generate(case: Case, *flags: str | int) -> bool:
    """False if kgsynth calls the ontology inconsistent. The judge `ontologies` rules on that."""
    try:
        product.kgsynth("owl", case.input, *flags, "-o", case.graph)
    except product.ProductError as error:
        if "inconsistent" not in str(error):
            raise
        return False
    return True


def check(case: Case, are_unique: bool) -> dict[str, Any]:
    flags = [] if are_unique else ["--no-unique-names"]
    ended = product.run("check", case.graph, "--ontology", case.input, "--json", *flags)
    if ended.returncode not in (0, 1):
        raise product.ProductError(ended.stderr)
    report: dict[str, Any] = json.loads(ended.stdout)
    return report


def damage(graph: list[ox.Triple], rng: Random) -> ox.Triple:
    """A triple made of the graph's own terms, with the right sort of value for its predicate."""
    subject, predicate, value = rng.choice(graph)
    other = rng.choice(graph).subject
    if predicate == rdf.TYPE:
        ends = [(other, value)]
    elif isinstance(value, ox.Literal):
        literal = rng.choice([each for _, _, each in graph if isinstance(each, ox.Literal)])
        ends = [(other, value), (subject, literal)]
    else:
        ends = [(value, subject), (subject, subject), (subject, other), (other, value)]
    subject, value = rng.choice(ends)
    return ox.Triple(subject, predicate, value)


def is_consistent(case: Case, graph: list[ox.Triple], are_unique: bool, node: str = "") -> bool:
    """HermiT's verdict on the graph as `check` reads it, and on `node`, which need be in no triple."""
    ontology = rdf.source(case.input)
    # HermiT takes an undeclared property, such as an import's, for an annotation.
    declared = {s for s, _, o in ontology if o in (OBJECT_PROPERTY, DATA_PROPERTY, ANNOTATION_PROPERTY)}
    declarations = [
        ox.Triple(p, rdf.TYPE, DATA_PROPERTY if isinstance(o, ox.Literal) else OBJECT_PROPERTY)
        for _, p, o in graph
        if p not in declared and not rdf.is_built_in(p.value)
    ]
    # For `check`, the names of the ontology's own individuals are unique too.
    names = hermit.individuals(graph + [each for each in ontology if each.object == INDIVIDUAL])
    if node.startswith("<"):
        names.add(ox.NamedNode(node[1:-1]))
    return hermit.is_consistent(ontology + graph + declarations, case.seconds, names, are_unique)


def confirm_clash(case: Case, finding: dict[str, Any], are_unique: bool) -> Verdict:
    """The triples that `check` gives for a clash must suffice."""
    example = finding["examples"][0]
    triples = [quad.triple for quad in ox.parse("\n".join(example["triples"]), ox.RdfFormat.N_TRIPLES)]
    try:
        if not is_consistent(case, triples, are_unique, example["node"]):
            return passed(f"a clash ({finding['kind']}), which HermiT confirms")
    except NoAnswer:
        # The closure can confirm a clash, but knows too little to deny one.
        evidence = case.work / "evidence.nt"
        ox.serialize(triples, evidence, ox.RdfFormat.N_TRIPLES)
        if are_unique and closure.clashes(case.input, evidence, case.seconds):
            return passed(f"a clash ({finding['kind']}), which the rule closure confirms")
        raise
    if BEYOND_OWL.search(finding["axiom"] + json.dumps(example)):
        return skipped("a clash in a datatype that HermiT does not know")
    return failed(f"HermiT sees no clash in {json.dumps(finding)}")


def confirm_no_clash(case: Case, report: dict[str, Any], are_unique: bool) -> Verdict:
    """`check` must find all that the rule closure does, and all that HermiT does unless it admits a gap."""
    if are_unique and (clashes := closure.clashes(case.input, case.graph, case.seconds)):
        return failed(f"only the rule closure finds {clashes}")
    try:
        if is_consistent(case, rdf.graph(case.graph), are_unique):
            return passed("no clash, which HermiT confirms")
    except NoAnswer as error:
        if are_unique:
            return passed(f"no clash, and the rule closure finds none; {error}")
        raise
    if report["not_fully_checked"]:
        return skipped("a clash that only HermiT finds, with axioms reported as not fully checked")
    return failed("everything was checked, and yet HermiT finds a clash")


def generated(case: Case) -> Iterator[Verdict]:
    """There is no clash in a graph that kgsynth generated."""
    if not generate(case, "--triples", "50k", "--seed", case.seeds[0]):
        yield skipped("kgsynth calls the ontology inconsistent")
        return
    findings = check(case, are_unique=True)["findings"]
    yield passed_if(not findings, f"the graph has {json.dumps(findings[0]) if findings else 'no clash'}")


def damaged(case: Case) -> Iterator[Verdict]:
    """A few random triples are added to a small graph, and `check` must be right about the result."""
    for seed in range(case.seeds.start * len(UNIQUE_NAMES), case.seeds.stop * len(UNIQUE_NAMES)):
        rng, are_unique = Random(f"{case.input.name} {seed}"), UNIQUE_NAMES[seed % len(UNIQUE_NAMES)]
        is_made = generate(case, "--entities", 12, "--triples", 40, "--seed", seed)
        if not (is_made and (graph := rdf.graph(case.graph))):
            yield skipped("kgsynth makes no graph to damage")
            return
        graph += [damage(graph, rng) for _ in range(rng.choice([1, 2, 4, 8]))]
        ox.serialize(graph, case.graph, ox.RdfFormat.N_TRIPLES)
        report = check(case, are_unique)
        try:
            if report["findings"]:
                outcome, said = confirm_clash(case, rng.choice(report["findings"]), are_unique)
            else:
                outcome, said = confirm_no_clash(case, report, are_unique)
        except NoAnswer as error:
            outcome, said = skipped(str(error))
        yield Verdict(outcome, f"seed {seed}: {said}")


def inputs(request: Request) -> Iterator[Input]:
    real = [*(request.paths or [EXAMPLES / "ontology.ttl"]), *request.from_corpus("ontologies", quick=2)]
    for path in real:
        yield Input(path, [generated, damaged])
    for seed in request.random_seeds(quick=3, full=50):
        yield Input(request.write(f"dl-{seed}.ttl", dl_ontology(seed)), [generated, damaged], seed)
        if not request.is_quick:
            path = request.write(f"properties-{seed}.ttl", property_ontology(seed))
            yield Input(path, [generated, damaged], seed)
