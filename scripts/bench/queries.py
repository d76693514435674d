"""What a workload with answers costs: against loading the graph into Oxigraph, and at a large size."""

import shutil
from collections.abc import Iterator

from scripts.bench.measure import Bench, Figure, measure
from scripts.product import tool


def figures(bench: Bench) -> Iterator[Figure]:
    graph, parts, store = bench.work / "kg.nt", bench.work / "parts", bench.work / "db"
    options = ["--threads", str(bench.threads), "-o", str(bench.work / "queries")]
    measure([bench.kgsynth, "owl", "--triples", "10M", "-o", graph])
    ours = measure([bench.kgsynth, "queries", graph, *options])
    load = measure([tool("oxigraph"), "load", "--location", store, "--file", graph])
    shutil.rmtree(store)
    graph.unlink()
    yield Figure("The default workload for 10M triples, with answers", ours.seconds, "s")
    yield Figure("Against `oxigraph load` of that file", ours.seconds / load.seconds, "times", at_most=0.5)
    yield Figure("Its peak memory", ours.peak_mib, "MiB", at_most=2048)

    measure([bench.kgsynth, "owl", "--triples", "300M", "--parts", 8, "-o", parts / "kg.nt.zst"])
    large = measure([bench.kgsynth, "queries", parts, *options])
    shutil.rmtree(parts)
    yield Figure("For 300M triples, from `.nt.zst` parts", large.seconds, "s")
    yield Figure("Its peak memory", large.peak_mib, "MiB", at_most=2048)
