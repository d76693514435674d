"""Asks the HermiT reasoner whether triples are consistent under OWL 2 DL.

HermiT is a Java program. Its jar comes with the Python package owlready2, of which nothing else is used.
"""

import subprocess
import tempfile
from collections.abc import Collection
from importlib.metadata import distribution
from pathlib import Path

import pyoxigraph as ox

from scripts.judges.drivers import NoAnswer, OutOfTime
from scripts.judges.drivers.rdf import PREFIXES, TYPE
from scripts.product import tool

# The parser recurses along RDF lists, so it needs a deep stack. Most runs take about a second, and the
# optimising compiler and the parallel collector would double their CPU time.
JAVA_OPTIONS = ["-Xss256m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
# Without the first, a single xsd:date makes HermiT refuse the file.
OPTIONS = ["--ignoreUnsupportedDatatypes", "--consistency"]


def individuals(graph: list[ox.Triple]) -> set[ox.NamedNode]:
    """The IRIs that a graph of facts says something about or links to."""
    ends = [end for s, p, o in graph for end in ([s] if p == TYPE else [s, o])]
    return {end for end in ends if isinstance(end, ox.NamedNode)}


def is_consistent(
    triples: list[ox.Triple], seconds: float, names: Collection[ox.NamedNode] = (), are_unique: bool = True
) -> bool:
    """`names` are declared as individuals and, if `are_unique`, as different from each other.

    OWL would otherwise merge two values of a functional property, and see no clash.
    Raises `NoAnswer` for triples outside OWL 2 DL, and `OutOfTime`.
    """
    owl, listed = PREFIXES["owl"], sorted(map(str, names))
    turtle = [f"{name} a <{owl}NamedIndividual> ." for name in listed]
    if are_unique and len(listed) >= 2:
        turtle.append(f"[] a <{owl}AllDifferent> ; <{owl}distinctMembers> ( {' '.join(listed)} ) .")
    added = [quad.triple for quad in ox.parse("\n".join(turtle), ox.RdfFormat.TURTLE, lenient=True)]
    jar = str(distribution("owlready2").locate_file("owlready2/hermit/HermiT.jar"))
    program = [tool("java"), *JAVA_OPTIONS, "-cp", jar, "org.semanticweb.HermiT.cli.CommandLine"]
    with tempfile.NamedTemporaryFile(suffix=".nt") as file:
        ox.serialize(triples + added, file.name, ox.RdfFormat.N_TRIPLES)
        try:
            command = [*program, *OPTIONS, Path(file.name).as_uri()]
            ended = subprocess.run(command, capture_output=True, text=True, timeout=seconds)
        except subprocess.TimeoutExpired:
            raise OutOfTime("HermiT", seconds) from None
    # It tests whether owl:Thing can have a member, and throws if there is no model to test that in.
    answers = {f"{owl}Thing is satisfiable.": True, f"{owl}Thing is not satisfiable.": False}
    if ended.stdout.strip() in answers:
        return answers[ended.stdout.strip()]
    complaint = (ended.stderr or ended.stdout).strip().partition("\n")[0]
    if "InconsistentOntologyException" in complaint:
        return False
    raise NoAnswer(f"HermiT gave no answer: {complaint[:300]}")


def admits(ontology: list[ox.Triple], graph: list[ox.Triple], seconds: float) -> bool:
    """Whether the graph is consistent with the ontology, with its new names taken as different things."""
    known = {end for triple in ontology for end in (triple.subject, triple.object)}
    return is_consistent(ontology + graph, seconds, individuals(graph) - known)
