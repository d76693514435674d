"""`kgsynth check` and `kgsynth stats` on 10M triples, beside `oxigraph load` of the same file."""

import shutil
from collections.abc import Iterator

from scripts.bench.measure import Bench, Figure, best, measure
from scripts.product import tool

TRIPLES = 10_000_000
# The first has chains, keys and cardinalities, and the second has the most axioms.
ONTOLOGIES = ["owl2bench-rl.owl", "dbpedia-2014.owl"]


def figures(bench: Bench) -> Iterator[Figure]:
    graph, store = bench.work / "kg.nt", bench.work / "store"
    for name in ONTOLOGIES:
        ontology = bench.corpus / "ontologies" / name
        measure([bench.kgsynth, "owl", ontology, "--triples", TRIPLES, "-o", graph])
        flags = ["--ontology", str(ontology), "--threads", str(bench.threads)]
        [ours] = best([bench.kgsynth, "check", graph, *flags], rounds=2)
        yield Figure(f"{name}: check", TRIPLES / 1e6 / ours.seconds, "M triples/s")
        yield Figure(f"{name}: peak memory", ours.peak_mib, "MiB", at_most=1536)
        if name == ONTOLOGIES[0]:
            [stats] = best([bench.kgsynth, "stats", graph, "--threads", bench.threads], rounds=2)
            yield Figure(f"{name}: stats", TRIPLES / 1e6 / stats.seconds, "M triples/s")
            yield Figure(f"{name}: peak memory of stats", stats.peak_mib, "MiB", at_most=1536)
            shutil.rmtree(store, ignore_errors=True)
            theirs = measure([tool("oxigraph"), "load", "--location", store, "--file", graph])
            shutil.rmtree(store)
            yield Figure(f"{name}: speed against `oxigraph load`", theirs.seconds / ours.seconds, "times", 1)
            yield Figure(f"{name}: the same in CPU time", theirs.cpu / ours.cpu, "times", at_least=1)
    graph.unlink()
