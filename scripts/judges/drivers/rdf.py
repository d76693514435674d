"""Parses RDF files with Oxigraph, so that no driver depends on kgsynth's reader."""

import gzip
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO, cast

import pyoxigraph as ox
import zstandard

PREFIXES = {
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
SYNTAXES = {
    ".jsonld": ox.RdfFormat.JSON_LD,
    ".nq": ox.RdfFormat.N_QUADS,
    ".nt": ox.RdfFormat.N_TRIPLES,
    ".owl": ox.RdfFormat.RDF_XML,
    ".rdf": ox.RdfFormat.RDF_XML,
    ".trig": ox.RdfFormat.TRIG,
}


def term(name: str) -> ox.NamedNode:
    """The IRI of a prefixed name, such as `owl:Thing`."""
    prefix, local = name.split(":")
    return ox.NamedNode(PREFIXES[prefix] + local)


TYPE, IMPORTS = term("rdf:type"), term("owl:imports")


def is_built_in(iri: str) -> bool:
    return iri.startswith(tuple(PREFIXES.values()))


def parse(path: Path, *, is_source: bool) -> Iterator[ox.Triple]:
    """The triples of a file, which may be compressed. An unknown extension means Turtle.

    Published sources have flaws, such as invalid IRIs, which pass here but not in kgsynth's output.
    A source also loses its `owl:imports`, which HermiT would download, and shares no blank node with a graph.
    """
    with ExitStack() as stack:
        stream: BinaryIO = stack.enter_context(path.open("rb"))
        if path.suffix == ".gz":
            stream = cast(BinaryIO, stack.enter_context(gzip.open(stream)))
        elif path.suffix == ".zst":
            stream = stack.enter_context(zstandard.open(stream))
        extension = Path(path.name.removesuffix(".gz").removesuffix(".zst")).suffix
        syntax = SYNTAXES.get(extension, ox.RdfFormat.TURTLE)
        base = path.resolve().as_uri() if is_source else None
        for quad in ox.parse(stream, syntax, base_iri=base, lenient=is_source, rename_blank_nodes=is_source):
            if not (is_source and quad.predicate == IMPORTS):
                yield quad.triple


def source(path: Path) -> list[ox.Triple]:
    """An ontology or a shapes graph."""
    return list(parse(path, is_source=True))


def graph(path: Path) -> list[ox.Triple]:
    """A generated graph, which must be flawless RDF."""
    return list(parse(path, is_source=False))


def store(triples: list[ox.Triple]) -> ox.Store:
    loaded = ox.Store()
    loaded.extend(ox.Quad(*triple) for triple in triples)
    return loaded


def select(data: ox.Store, query: str) -> list[ox.QuerySolution]:
    rows = data.query(query, prefixes=PREFIXES)
    assert isinstance(rows, ox.QuerySolutions)
    return list(rows)
