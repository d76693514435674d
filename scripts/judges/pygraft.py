"""Judges `kgsynth pygraft`: its graphs are consistent, and it shares folders with pygraft-gen both ways.

An input is a configuration in JSON, an ontology, or a project folder that pygraft-gen wrote.
"""

import json
import shutil
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pyoxigraph as ox

from scripts.judges.drivers import NoAnswer, closure, pygraft_gen, rdf
from scripts.judges.drivers import hermit as reasoner
from scripts.judges.inputs.configurations import configuration
from scripts.judges.inputs.ontologies import property_ontology
from scripts.judges.trial import EXAMPLES, Case, Input, Request, Trial, Verdict, passed_if, skipped
from scripts.product import kgsynth

CONFIG = "pygraft.config.json"
SYNTHETIC = "http://pygraf.t/"
SMALL = {"num_entities": 200, "num_triples": 600}
# The configuration and three files of metadata.
EXTRACTED_FILES = 4


def read(file: Path) -> dict[str, Any]:
    found: dict[str, Any] = json.loads(file.read_text())
    return found


def configure(source: Path, folder: Path, *, is_small: bool) -> None:
    """Writes a configuration to `folder`, with a seed, for N-Triples, and with no check of the graph."""
    config = read(source)
    config["general"] |= {"rdf_format": "nt", "rng_seed": config["general"]["rng_seed"] or 1}
    config["kg"]["check_kg_consistency"] = False
    if is_small:
        # pygraft-gen refuses a depth that the classes do not reach. At depth 1, an ontology with one top
        # class gets no entity that its relations can join.
        depth = min(2, config["schema"]["classes"]["max_hierarchy_depth"])
        config["kg"] |= SMALL | {"avg_specific_class_depth": float(depth)}
    (folder / CONFIG).write_text(json.dumps(config))


def project(folder: Path) -> Path:
    [only] = (folder / "output_pygraft").iterdir()
    return only


def edges(graph: Path) -> list[ox.Triple]:
    return [triple for triple in rdf.graph(graph) if triple.predicate != rdf.TYPE]


def hermit(case: Case) -> Iterator[Verdict]:
    """The graph gets a new instance of each class and a new triple of each relation, so one verdict of
    `consistent` also shows that none is unsatisfiable. HermiT refuses property axioms outside OWL 2 DL."""
    kgsynth("pygraft", "build", case.input, cwd=case.work)
    folder = project(case.work)
    [schema], [file] = folder.glob("schema.*"), folder.glob("kg.*")
    classes = read(folder / "class_info.json")["classes"]
    relations = read(folder / "relation_info.json")["relations"]
    probes = [(f"urn:x:{name}", rdf.TYPE.value, SYNTHETIC + name) for name in classes]
    probes += [(f"urn:s:{name}", SYNTHETIC + name, f"urn:o:{name}") for name in relations]
    graph = rdf.graph(file) + [ox.Triple(*map(ox.NamedNode, probe)) for probe in probes]
    is_consistent, made = reasoner.admits(rdf.source(schema), graph, case.seconds), len(edges(file))
    said = f"{len(classes)} classes, {len(relations)} relations, {made} triples"
    yield passed_if(
        is_consistent and made > 0, f"{said}: {'consistent' if is_consistent else 'inconsistent'}"
    )


def takeover(case: Case) -> Iterator[Verdict]:
    """From a folder of pygraft-gen's, our `kg` makes the triples asked for, with no clash, and writes the
    same fields to kg_info.json."""
    if case.input.is_dir():
        folder = case.work / "output_pygraft" / case.input.name
        folder.mkdir(parents=True)
        for file in case.input.iterdir():
            shutil.copyfile(file, folder / file.name)
        configure(case.input / CONFIG, case.work, is_small=False)
    else:
        configure(case.input, case.work, is_small=True)
        try:
            pygraft_gen.run(case.work, case.seconds, "build", CONFIG)
        except NoAnswer as error:
            yield skipped(str(error))
            return
        folder = project(case.work)
    graph, info = folder / "kg.nt", folder / "kg_info.json"
    their_fields = {key: set(fields) for key, fields in read(info).items()}
    graph.unlink(missing_ok=True)
    info.unlink()
    kgsynth("pygraft", "kg", CONFIG, cwd=case.work)
    our_fields = {key: set(fields) for key, fields in read(info).items()}
    yield passed_if(our_fields == their_fields, "kg_info.json must have the same fields")
    asked, made = read(case.work / CONFIG)["kg"], edges(graph)
    numbers = {int(end.value.rpartition("E")[2]) for end in reasoner.individuals(made)}
    is_right = len(made) == asked["num_triples"] and numbers <= set(range(1, asked["num_entities"] + 1))
    said = f"{len(made)} of {asked['num_triples']} triples, between E{min(numbers)} and E{max(numbers)}"
    yield passed_if(is_right, said)
    # A folder that `extract` wrote may have come without its ontology, which is then in the corpus.
    in_corpus = case.input.parent.parent.glob(f"ontologies/{case.input.name}.*")
    for ontology in [*folder.glob("schema.*"), *in_corpus]:
        clashes = closure.clashes(ontology, graph, case.seconds)
        yield passed_if(not clashes, f"clashes with {ontology.name}: {clashes or 'none'}")


def prepare(case: Case, folder: Path, run: Callable[..., object]) -> None:
    """Makes a project in `folder` with `schema` or `extract`, of the tool that `run` runs."""
    folder.mkdir()
    if case.input.suffix == ".json":
        configure(case.input, folder, is_small=True)
        run("schema", CONFIG)
    else:
        run("extract", case.input)
        configure(folder / CONFIG, folder, is_small=True)


def handover(case: Case) -> Iterator[Verdict]:
    """pygraft-gen's `kg` goes on from our `schema` or `extract`, wherever it can go on from its own."""
    ours, theirs = case.work / "ours", case.work / "theirs"
    prepare(case, ours, partial(kgsynth, "pygraft", cwd=ours))
    if not read(project(ours) / "relation_info.json")["relations"]:
        yield skipped("there is no relation to make triples of")
        return
    try:
        pygraft_gen.run(ours, case.seconds, "kg", CONFIG)
    except NoAnswer as error:
        try:
            prepare(case, theirs, partial(pygraft_gen.run, theirs, case.seconds))
            pygraft_gen.run(theirs, case.seconds, "kg", CONFIG)
        except NoAnswer as own_error:
            # It refuses many random ontologies, and then may stop sooner on its own files than on ours.
            if case.is_random or str(own_error) == str(error):
                yield skipped(f"on its own files too, {own_error}")
                return
        raise
    made = read(project(ours) / "kg_info.json")["statistics"]["num_triples"]
    yield passed_if(made > 0, f"pygraft-gen made {made} triples")


def metadata(case: Case) -> Iterator[Verdict]:
    """Every table and statistic equals the one that pygraft-gen extracts, and so does the configuration."""
    ours, theirs = case.work / "ours", case.work / "theirs"
    ours.mkdir()
    theirs.mkdir()
    kgsynth("pygraft", "extract", case.input, cwd=ours)
    try:
        pygraft_gen.run(theirs, case.seconds, "extract", case.input)
    except NoAnswer as error:
        yield skipped(str(error))
        return
    files = [file.relative_to(theirs) for file in sorted(theirs.rglob("*.json"))]
    pairs = [(read(ours / file), read(theirs / file)) for file in files]
    differing = [key for a, b in pairs for key in a | b if a.get(key) != b.get(key)]
    said = f"{', '.join(differing)} differ" if differing else f"{len(files)} files are equal"
    yield passed_if(len(files) == EXTRACTED_FILES and not differing, said)


def trials_for(path: Path) -> list[Trial]:
    if path.is_dir():
        return [takeover]
    return [hermit, takeover, handover] if path.suffix == ".json" else [metadata, handover]


def example_ontology(request: Request) -> Path:
    """pygraft-gen needs a header, which the example lacks."""
    return request.write("ontology.ttl", (EXAMPLES / "ontology.ttl").read_text() + "ex: a owl:Ontology .\n")


def example_configuration(request: Request) -> Path:
    """The one that `init` writes, at a size for HermiT."""
    request.folder.mkdir(parents=True, exist_ok=True)
    kgsynth("pygraft", "init", "json", cwd=request.folder)
    configure(request.folder / CONFIG, request.folder, is_small=True)
    return request.folder / CONFIG


def inputs(request: Request) -> Iterator[Input]:
    real = request.paths or [example_configuration(request), example_ontology(request)]
    for path in [
        *real,
        *request.from_corpus("pygraft", quick=3),
        *request.from_corpus("ontologies", quick=1),
    ]:
        yield Input(path, trials_for(path))
    for seed in request.random_seeds(quick=1, full=30):
        path = request.write(f"configuration-{seed}.json", json.dumps(configuration(seed)))
        yield Input(path, trials_for(path), seed)
        path = request.write(f"properties-{seed}.ttl", property_ontology(seed))
        yield Input(path, trials_for(path), seed)
