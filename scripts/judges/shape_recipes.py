"""Judges `kgsynth shacl --recipe`: any recipe is refused at a line, or gives a graph that conforms."""

import re
from collections.abc import Iterator
from typing import Any

from scripts.judges.inputs.shape_recipes import ONTOLOGY, recipe
from scripts.judges.inputs.shapes import shapes
from scripts.judges.shapes import finds_what_is_listed, shacl
from scripts.judges.trial import Case, Input, Request, Verdict
from scripts.product import ProductError

ENTITIES = 40
IMPLIED = ["types", "none", "types,inverses,superproperties"]


def grant(case: Case, lines: list[str], *flags: str | float) -> dict[str, Any]:
    """Strikes out each line that kgsynth refuses, or for a table all its lines, until it writes a graph."""
    path = case.work / "recipe.toml"
    while True:
        path.write_text("\n".join(lines))
        try:
            return shacl(case, "--recipe", str(path), *flags)
        except ProductError as error:
            place = re.search(r"recipe\.toml:(\d+):", str(error))
            if not place or int(place[1]) == 1 or not lines[int(place[1]) - 1]:
                raise
            start = int(place[1]) - 1
        end = start + 1
        if lines[start].startswith("["):
            end = next((at for at in range(end, len(lines)) if lines[at].startswith("[")), len(lines))
        elif lines[start].startswith("per ="):
            end += 1
        lines[start:end] = [""] * (end - start)


def random(case: Case) -> Iterator[Verdict]:
    """pySHACL finds just what is listed, and no triple comes twice. Every fourth seed asks for violations."""
    seed = case.seeds[0]
    is_broken = seed % 4 == 3
    lines = recipe(seed, case.input.read_text().removesuffix(ONTOLOGY)).splitlines()
    flags = ["--implied", IMPLIED[seed % 3], *(["--violations", "0.2"] if is_broken else [])]
    yield finds_what_is_listed(
        case,
        lambda: grant(case, lines, "--entities", ENTITIES, "--seed", seed, *flags),
        is_broken,
        preface=lambda report: f"{len(report['achieved']['recipe'])} wishes, ",
    )


def inputs(request: Request) -> Iterator[Input]:
    for seed in request.random_seeds(quick=40, full=500):
        yield Input(request.write(f"shapes-{seed}.ttl", shapes(seed) + ONTOLOGY), [random], seed)
