"""What `--checksum` costs where zstd is handed its matches, and so never sees the text."""

from collections.abc import Iterator

from scripts.bench.measure import Bench, Command, Figure, best

TRIPLES = 50_000_000


def figures(bench: Bench) -> Iterator[Figure]:
    owl: Command = [bench.kgsynth, "owl", "--triples", TRIPLES, "--threads", bench.threads]
    for name, share in [("no literals", 0), ("with literals", 0.3)]:
        fast: Command = [*owl, "--literal-share", share, "--compress", "zstd"]
        plain, summed, ordinary = best(fast, [*fast, "--checksum"], [*fast, "--level", 1], rounds=5)
        yield Figure(f"CPU time with `--checksum`, {name}", summed.cpu / plain.cpu, "times")
        yield Figure(f"CPU time with `--level 1`, {name}", ordinary.cpu / plain.cpu, "times")
