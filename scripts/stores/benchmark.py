"""From an ontology to a table of each store's load time, right answers and queries per second.

usage: python -m scripts.stores.benchmark [ONTOLOGY ...] [--triples N] [--stores NAME ...] [--html FILE]

The stores are loaded and served one after another, and `kgsynth bench` runs the same workload against each.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from scripts.product import kgsynth
from scripts.stores.known import STORES
from scripts.stores.store import StoreError


def compare(args: argparse.Namespace, work: Path) -> None:
    graph, workload, seed = work / "graph", work / "workload", ["--seed", args.seed]
    kgsynth("owl", *args.ontology, "--triples", args.triples, *seed, "--parts", 4, "-o", graph / "kg.nt.gz")
    count = ["--count", args.count] if args.count else []
    limit = ["--limit", args.limit] if args.limit else []
    kgsynth("queries", graph, "-o", workload, *seed, *count, *limit)
    flags = [*seed, "--mixes", args.mixes, "--clients", args.clients, "--time-limit", args.time_limit]
    records = {name: work / f"{name}.json" for name in args.stores}
    print("| Store | Load, s | Triples/s | Queries | Queries/s | p50, ms | p95, ms |")
    print("|---|--:|--:|---|--:|--:|--:|")
    for name, record in records.items():
        store = STORES[name](work / name)
        seconds = store.load(sorted(graph.glob("*.gz")))
        with store.serve() as endpoint:
            _, results = endpoint.bench(workload, record, "--name", name, *flags)
        triples, summary = results["triples"], results["all"]
        if triples["fault"]:
            raise StoreError(f"{name}: {triples['fault']}")
        verdicts = [f"{n} {verdict.replace('_', ' ')}" for verdict, n in summary["queries"].items() if n]
        cells = [name, f"{seconds:.1f}", f"{triples['counted'] / seconds:,.0f}", ", ".join(verdicts)]
        cells.append(f"{summary['queries_per_second']:,.1f}")
        cells += [f"{summary['latency_ms'][p]:,.1f}" if summary["latency_ms"] else "" for p in ("p50", "p95")]
        print(f"| {' | '.join(cells)} |", flush=True)
    page = ["--html", args.html] if args.html else []
    print("\n" + kgsynth("bench", "--compare", *records.values(), *page), end="")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("ontology", nargs="*", type=Path, help="default: the built-in example")
    parser.add_argument("--stores", nargs="+", choices=STORES, default=list(STORES))
    parser.add_argument("--triples", default="1M")
    parser.add_argument("--seed", default="0")
    parser.add_argument("--count", help="as for `kgsynth queries`")
    parser.add_argument("--limit", help="as for `kgsynth queries`")
    parser.add_argument("--mixes", default="3")
    parser.add_argument("--clients", default="1")
    parser.add_argument("--time-limit", default="60", metavar="SECONDS")
    parser.add_argument("--html", type=Path, metavar="FILE", help="a page with the stores side by side")
    args = parser.parse_args()
    try:
        with tempfile.TemporaryDirectory() as folder:
            compare(args, Path(folder))
    except (StoreError, RuntimeError, TimeoutError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
