"""Has Oxigraph infer all that some simple OWL rules give, and count the clashes in the result.

It serves where HermiT cannot: on graphs that span several shards, and on axioms that OWL 2 DL forbids
together. It knows hierarchies, domains, ranges and the axioms of properties, but not what a class expression
means, nor the ontology's own facts. Different names are different things.

Each table below maps a SPARQL pattern, which finds axioms in the ontology, to a piece of SPARQL over the
graph, in which `$p`, `$q`, `$c` and `$d` stand for what the pattern found.
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from string import Template

import pyoxigraph as ox

from scripts.judges.drivers import OutOfTime, rdf
from scripts.product import ROOT

PROPERTY_RULES = {
    "?p rdfs:subPropertyOf|owl:equivalentProperty|^owl:equivalentProperty ?q": "{?x $q ?y} WHERE {?x $p ?y}",
    "?p owl:inverseOf|^owl:inverseOf ?q": "{?y $q ?x} WHERE {?x $p ?y}",
    "?p a owl:SymmetricProperty": "{?y $p ?x} WHERE {?x $p ?y}",
    "?p a owl:TransitiveProperty": "{?x $p ?y} WHERE {?x $p+ ?y}",
}
END_RULES = {
    "?p rdfs:domain ?c": "{?x a $c} WHERE {SELECT DISTINCT ?x {?x $p ?y}}",
    "?p rdfs:range ?c": "{?y a $c} WHERE {SELECT DISTINCT ?y {?x $p ?y}}",
}
CLASS_RULES = {"?c rdfs:subClassOf|owl:equivalentClass|^owl:equivalentClass ?d": "{?x a $d} WHERE {?x a $c}"}
MEMBER = "owl:members/rdf:rest*/rdf:first"
# By the name that a clash is reported under.
CLASHES = {
    "functional $p": ("?p a owl:FunctionalProperty", "SELECT ?x {?x $p ?y} GROUP BY ?x HAVING(COUNT(*) > 1)"),
    "inverse functional $p": (
        "?p a owl:InverseFunctionalProperty",
        "SELECT ?y {?x $p ?y} GROUP BY ?y HAVING(COUNT(*) > 1)",
    ),
    "irreflexive $p": ("?p a owl:IrreflexiveProperty", "?x $p ?x"),
    "asymmetric $p": ("?p a owl:AsymmetricProperty", "?x $p ?y . ?y $p ?x"),
    "disjoint properties $p $q": (
        "{?p owl:propertyDisjointWith ?q} UNION "
        f"{{[] a owl:AllDisjointProperties ; {MEMBER} ?p, ?q FILTER(STR(?p) < STR(?q))}}",
        "?x $p ?y ; $q ?y",
    ),
    "disjoint classes $c $d": (
        "{?c owl:disjointWith ?d} UNION "
        f"{{[] a owl:AllDisjointClasses ; {MEMBER} ?c, ?d FILTER(STR(?c) < STR(?d))}} UNION "
        "{[] owl:disjointUnionOf ?list . ?list rdf:rest*/rdf:first ?c, ?d FILTER(STR(?c) < STR(?d))}",
        "?x a $c, $d",
    ),
}


def load_ontology(path: Path) -> ox.Store:
    """Blank nodes get IRIs, so that `[ owl:inverseOf :p ]` can be a predicate like any other."""
    triples = [
        [ox.NamedNode(f"urn:blank:{part.value}") if isinstance(part, ox.BlankNode) else part for part in each]
        for each in rdf.source(path)
    ]
    return rdf.store([ox.Triple(*parts) for parts in triples])


def axioms(ontology: ox.Store, pattern: str) -> Iterator[dict[str, str]]:
    """A literal or an invalid IRI in the place of a class or property cannot be in a generated graph."""
    for row in rdf.select(ontology, f"SELECT DISTINCT ?p ?q ?c ?d {{ {pattern} }}"):
        found = {name: row[name] for name in "pqcd" if row[name] is not None}
        try:
            yield {name: str(ox.NamedNode(value.value)) for name, value in found.items()}
        except ValueError:
            continue


def updates(ontology: ox.Store, rules: dict[str, str]) -> list[str]:
    return [
        "INSERT " + Template(rule).substitute(axiom)
        for pattern, rule in rules.items()
        for axiom in axioms(ontology, pattern)
    ]


def chain_updates(ontology: ox.Store) -> Iterator[str]:
    for chain in rdf.select(ontology, "SELECT * { ?p owl:propertyChainAxiom ?list }"):
        steps, cell = [], chain["list"]
        while rows := rdf.select(ontology, f"SELECT * {{ {cell} rdf:first ?step ; rdf:rest ?rest }}"):
            steps.append(str(rows[0]["step"]))
            cell = rows[0]["rest"]
        yield f"INSERT {{?x {chain['p']} ?y}} WHERE {{SELECT DISTINCT ?x ?y {{?x {'/'.join(steps)} ?y}}}}"


def repeat_until_closed(graph: ox.Store, rules: list[str]) -> None:
    while True:
        before = len(graph)
        for rule in rules:
            graph.update(rule)
        if len(graph) == before:
            return


def count_clashes(ontology_file: Path, graph_file: Path) -> dict[str, int]:
    ontology, graph = load_ontology(ontology_file), rdf.store(rdf.graph(graph_file))
    # No rule infers an edge from a type, so each stage needs only those before it.
    repeat_until_closed(graph, [*updates(ontology, PROPERTY_RULES), *chain_updates(ontology)])
    for rule in updates(ontology, END_RULES):
        graph.update(rule)
    repeat_until_closed(graph, updates(ontology, CLASS_RULES))
    counts = {}
    for name, (pattern, clash) in CLASHES.items():
        for axiom in axioms(ontology, pattern):
            [row] = rdf.select(graph, f"SELECT (COUNT(*) AS ?n) {{ {Template(clash).substitute(axiom)} }}")
            if count := int(row["n"].value):
                counts[Template(name).substitute(axiom)] = count
    return counts


def clashes(ontology: Path, graph: Path, seconds: float) -> dict[str, int]:
    """The number of clashes with each axiom that has any. Raises `OutOfTime`.

    A closure can be vast and an update cannot be interrupted, so the work is done in a process of its own.
    """
    command = [sys.executable, "-m", __name__, str(ontology.resolve()), str(graph.resolve())]
    try:
        found: dict[str, int] = json.loads(subprocess.check_output(command, cwd=ROOT, timeout=seconds))
    except subprocess.TimeoutExpired:
        raise OutOfTime("the rule closure", seconds) from None
    return found


if __name__ == "__main__":
    print(json.dumps(count_clashes(Path(sys.argv[1]), Path(sys.argv[2]))))
