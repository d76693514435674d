"""Random recipes for any ontology. Many of their lines are wishes that the ontology forbids."""

import random
from pathlib import Path

from scripts.judges.drivers import rdf

COUNTS = ["", "", ", share = 0.5", ", count = 2", ", count = '0..3'"]
VALUES = [
    "values = [0, 1, 7]",
    "values = ['a', 'b']",
    "values = [true, false]",
    "range = '1..9'",
    "range = '0.5..99.5'",
    "range = '2020-01-01..2020-12-31'",
    "text = 'x{n}'",
    "kind = 'word'",
    "unique = true",
]


def declared(ontology: Path, *kinds: str) -> list[list[str]]:
    data = rdf.store(rdf.source(ontology))
    rows = [rdf.select(data, f"SELECT ?a {{ ?a a owl:{kind} FILTER isIRI(?a) }}") for kind in kinds]
    return [sorted(row["a"].value for row in some if not rdf.is_built_in(row["a"].value)) for some in rows]


def link(rng: random.Random, classes: list[str], individuals: list[str]) -> str:
    if individuals and rng.random() < 0.15:
        return f"values = {rng.sample(individuals, min(2, len(individuals)))}"
    manner = rng.choice(["", "", "", ", tree = true", ", incoming = 1", ", incoming = '0..1'", ", skew = 1"])
    within = rng.choice(["", "", f", within = '{rng.choice(classes)}'"])
    return f"to = '{rng.choice(classes)}'{manner}{within}"


def recipe(ontology: Path, seed: int) -> list[str]:
    """One wish on each line, so that a refused one can be taken out."""
    rng = random.Random(seed)
    kinds = ["Class", "ObjectProperty", "DatatypeProperty", "NamedIndividual"]
    classes, links, values, individuals = declared(ontology, *kinds)
    classes = rng.sample(classes, min(len(classes), 6))
    lines = ["version = 1", rng.choice(["", "", "others = 'omit'"])]
    for name in classes:
        table = f"class.'{name}'"
        lines.append(
            rng.choice(["", f"{table}.count = {rng.randint(2, 6)}", f"{table}.iri = 'c{len(lines)}-{{n}}'"])
        )
        for key in rng.sample(links, min(len(links), 3)):
            lines.append(f"{table}.'{key}' = {{ {link(rng, classes, individuals)}{rng.choice(COUNTS)} }}")
        for key in rng.sample(values, min(len(values), 2)):
            lines.append(f"{table}.'{key}' = {{ {rng.choice(VALUES)}{rng.choice(COUNTS)} }}")
    return lines
