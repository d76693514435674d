"""Has independent programs rule on what kgsynth writes. See docs/testing.md.

Exit 1 means that a verdict failed, or that a trial skipped all its inputs.
"""

import argparse
import os
import shutil
import sys
import tempfile
import time
import traceback
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from scripts.judges import check, faults, mimic, ontologies, pygraft, shape_recipes, shapes
from scripts.judges.trial import Case, Input, Outcome, Request, Trial, Verdict, failed, verdicts
from scripts.product import binary

JUDGES: dict[str, Callable[[Request], Iterator[Input]]] = {
    "ontologies": ontologies.inputs,
    "check": check.inputs,
    "mimic": mimic.inputs,
    "pygraft": pygraft.inputs,
    "faults": faults.inputs,
    "shapes": shapes.inputs,
    "shape-recipes": shape_recipes.inputs,
}


class Job(NamedTuple):
    judge: str
    trial: Trial
    case: Case


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m scripts.judges", description=__doc__)
    parser.add_argument("judge", nargs="?", choices=JUDGES, help="default: all")
    parser.add_argument(
        "paths", nargs="*", type=Path, help="inputs, in place of the examples and random ones"
    )
    parser.add_argument("--corpus", type=Path, metavar="DIR", help="also its files; see docs/sources.md")
    parser.add_argument("--random", type=int, metavar="N", help="random inputs of each kind")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="of the random inputs")
    parser.add_argument("--only", nargs="+", metavar="TRIAL")
    parser.add_argument("--quick", action="store_true", help="one seed, and few random and corpus inputs")
    parser.add_argument("--seeds", type=int, metavar="N", help="for each input that is not random (3)")
    parser.add_argument("--seconds", type=int, default=120, metavar="N", help="limit of a reasoner or peer")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), metavar="N", help="trials at once")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a new folder, to keep inputs and graphs in")
    args = parser.parse_args()
    for path in [*args.paths, args.corpus]:
        if path and not path.exists():
            parser.error(f"{path} does not exist")
    if args.keep and args.keep.exists():
        parser.error(f"{args.keep} exists already")
    return args


def plan(args: argparse.Namespace, folder: Path) -> Iterator[Job]:
    paths, corpus = [path.resolve() for path in args.paths], args.corpus and args.corpus.resolve()
    usual_seeds = range(args.seeds or (1 if args.quick else 3))
    numbers = count()
    for judge in [args.judge] if args.judge else JUDGES:
        request = Request(folder / judge, paths, corpus, args.random, args.first, args.quick)
        for path, trials, seed in JUDGES[judge](request):
            seeds = usual_seeds if seed is None else range(seed, seed + 1)
            for trial in trials:
                if not args.only or trial.__name__ in args.only:
                    work = request.folder / f"{next(numbers)}-{path.name}-{trial.__name__}"
                    yield Job(judge, trial, Case(path, work, seeds, args.seconds, seed is not None))


def perform(job: Job, is_kept: bool) -> tuple[list[Verdict], float]:
    """The job's verdicts, and the seconds that it took."""
    start, found = time.monotonic(), []
    job.case.work.mkdir(parents=True)
    try:
        for verdict in verdicts(job.trial, job.case):
            found.append(verdict)
    except Exception:
        # One broken trial must not lose the verdicts of a long run.
        found.append(failed(traceback.format_exc()))
    if not is_kept:
        shutil.rmtree(job.case.work)
    return found, time.monotonic() - start


def judge_all(jobs: list[Job], workers: int, is_kept: bool) -> bool:
    """Prints each verdict and a summary, and says whether all is well."""
    counts: dict[str, Counter[Outcome]] = defaultdict(Counter)
    seconds: dict[str, float] = defaultdict(float)
    with ProcessPoolExecutor(workers) as pool:
        for job, (found, took) in zip(jobs, pool.map(partial(perform, is_kept=is_kept), jobs), strict=True):
            name = f"{job.judge} {job.trial.__name__}"
            counts[name].update(verdict.outcome for verdict in found)
            seconds[name] += took
            for outcome, said in found:
                print(f"{outcome.value:4} {name}, {job.case.input.name}: {said.strip()}", flush=True)
    print()
    for name, tally in counts.items():
        is_idle = not tally[Outcome.PASSED] and not tally[Outcome.FAILED]
        tally[Outcome.FAILED] += is_idle
        print(f"{name:22}{seconds[name]:5.0f} s  {summary(tally)}{': nothing was decided' * is_idle}")
    total = sum(counts.values(), Counter[Outcome]())
    print(summary(total))
    return not total[Outcome.FAILED]


def summary(tally: Counter[Outcome]) -> str:
    return ", ".join(f"{tally[outcome]} {outcome.name.lower()}" for outcome in Outcome)


def main() -> int:
    args = arguments()
    binary()
    with tempfile.TemporaryDirectory() as scratch:
        jobs = list(plan(args, (args.keep or Path(scratch)).resolve()))
        unknown = set(args.only or []) - {job.trial.__name__ for job in jobs}
        if unknown or not jobs:
            sys.exit(f"no input has the trial {', '.join(sorted(unknown))}" if unknown else "no input")
        return int(not judge_all(jobs, args.jobs, is_kept=bool(args.keep)))


if __name__ == "__main__":
    sys.exit(main())
