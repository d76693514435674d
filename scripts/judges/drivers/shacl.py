"""Asks pySHACL which nodes of a graph break SHACL Core constraints."""

import logging
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pyoxigraph as ox
import pyshacl
import rdflib
from pyshacl.errors import ShapeRecursionWarning
from rdflib.namespace import OWL, RDF, RDFS, SH, XSD

from scripts.judges.drivers import NoAnswer, rdf

# Both log a traceback for each ill-formed literal or refused shape, which `validate` reports anyway.
for name in ["rdflib.term", "pyshacl-validate"]:
    logging.getLogger(name).disabled = True


class Result(NamedTuple):
    """A focus node, and the constraint component that it fails."""

    focus: str
    component: str


@dataclass(frozen=True)
class Report:
    # Of any severity.
    results: set[Result]
    # An empty graph conforms to most shapes, so a report also says what there was to validate.
    target_classes: set[str]
    classes_with_instances: set[str]


def convert(term: object) -> rdflib.term.Node:
    if isinstance(term, ox.NamedNode):
        return rdflib.URIRef(term.value)
    if isinstance(term, ox.BlankNode):
        return rdflib.BNode(term.value)
    assert isinstance(term, ox.Literal)
    # rdflib takes "a" and "a"^^xsd:string for two terms, which in RDF 1.1 are one.
    if term.language or term.datatype.value == str(XSD.string):
        return rdflib.Literal(term.value, lang=term.language)
    return rdflib.Literal(term.value, datatype=term.datatype.value)


def to_rdflib(triples: Iterable[ox.Triple]) -> rdflib.Graph:
    graph = rdflib.Graph()
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for triple in triples:
            graph.add((convert(triple.subject), convert(triple.predicate), convert(triple.object)))
    return graph


def core_shapes(path: Path) -> rdflib.Graph:
    """Less `sh:sparql`, and less the lists that only another file defines, which pySHACL cannot load."""
    shapes = to_rdflib(rdf.source(path))
    shapes.remove((None, SH.sparql, None))
    for operator in [SH["and"], SH["or"], SH.xone]:
        for members in set(shapes.objects(None, operator)) - {RDF.nil}:
            if (members, None, None) not in shapes:
                shapes.remove((None, operator, members))
    return shapes


def target_classes(shapes: rdflib.Graph) -> set[str]:
    """Those that a shape names, and the shapes that are classes themselves."""
    classes = {*shapes.subjects(RDF.type, RDFS.Class), *shapes.subjects(RDF.type, OWL.Class)}
    implicit = classes.intersection(shapes.subjects(RDF.type, SH.NodeShape))
    return {str(each) for each in implicit.union(shapes.objects(None, SH.targetClass))}


def validate(shapes_file: Path, graph_file: Path) -> Report:
    """Raises `NoAnswer` if pySHACL cannot load the shapes, or fails on the graph."""
    shapes, graph = core_shapes(shapes_file), to_rdflib(rdf.graph(graph_file))
    # pySHACL adds triples of its own to the shapes.
    targets = target_classes(shapes)
    try:
        # It warns, at length, each time that it stops going round a cycle of shapes.
        with warnings.catch_warnings(action="ignore", category=ShapeRecursionWarning):
            _, report, text = pyshacl.validate(graph, shacl_graph=shapes)
    # Its own errors are RuntimeErrors. Comparing some pairs of literals raises a TypeError in rdflib.
    except (RuntimeError, TypeError) as error:
        raise NoAnswer(f"pySHACL gave no answer: {str(error)[:200]}") from None
    if not isinstance(report, rdflib.Graph):
        raise NoAnswer(f"pySHACL gave no answer: {text[:200]}")
    results = {
        Result(str(report.value(each, SH.focusNode)), str(report.value(each, SH.sourceConstraintComponent)))
        for each in report.objects(None, SH.result)
    }
    stated = set(graph.objects(None, RDF.type))
    filled = {str(above) for each in stated for above in graph.transitive_objects(each, RDFS.subClassOf)}
    return Report(results, targets, filled)
