"""The built-in `lubm` recipe against the built-in example: rate, memory, and a part of a trillion."""

from collections.abc import Iterator

from scripts.bench.measure import Bench, Command, Figure, best, measure

TRIPLES = 50_000_000
TRILLION = 10**12


def figures(bench: Bench) -> Iterator[Figure]:
    def owl(triples: int, *flags: str | int) -> Command:
        return [
            bench.kgsynth,
            "owl",
            "--triples",
            triples,
            "--compress",
            "zstd",
            "--threads",
            bench.threads,
            *flags,
        ]

    recipe, parts = ["--recipe", "lubm"], TRILLION // TRIPLES
    example, lubm, part = best(
        owl(TRIPLES), owl(TRIPLES, *recipe), owl(TRILLION, *recipe, "--parts", parts, "--part", parts // 2)
    )
    yield Figure("The built-in example, .nt.zst", TRIPLES / example.seconds / 1e6, "M triples/s")
    yield Figure("`lubm`, .nt.zst", TRIPLES / lubm.seconds / 1e6, "M triples/s")
    yield Figure("`lubm` against the example", example.seconds / lubm.seconds, "times", at_least=0.75)
    yield Figure(
        "A part of a trillion, against a whole graph of its size", part.cpu / lubm.cpu, "times", at_most=1.5
    )
    yield Figure(
        "Peak memory of `lubm` at 1B triples", measure(owl(10**9, *recipe)).peak_mib, "MiB", at_most=128
    )
