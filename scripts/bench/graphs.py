"""N-Quads in many named graphs against N-Triples of the same triples: rate and memory."""

from collections.abc import Iterator

from scripts.bench.measure import Bench, Command, Figure, best, measure

TRIPLES = 50_000_000
FLAGS = ["--graphs 1000", "--graph-per entity"]


def figures(bench: Bench) -> Iterator[Figure]:
    def owl(triples: int, compression: str, flags: str = "") -> Command:
        output = ["--compress", compression, *flags.split()]
        return [bench.kgsynth, "owl", "--triples", triples, "--threads", bench.threads, *output]

    for compression, extension in [("zstd", "zst"), ("gzip", "gz")]:
        plain, *others = best(*(owl(TRIPLES, compression, flags) for flags in ["", *FLAGS]))
        yield Figure(f".nt.{extension}", TRIPLES / plain.seconds / 1e6, "M triples/s")
        for flags, run in zip(FLAGS, others, strict=True):
            name = f"`{flags}`, .nq.{extension} against that"
            yield Figure(name, plain.seconds / run.seconds, "times", at_least=0.8)
    peak = measure(owl(10**9, "zstd", "--graph-per entity")).peak_mib
    yield Figure("Peak memory at 1B triples, with a graph for each entity", peak, "MiB", at_most=128)
