"""What all judges share. A judge pairs inputs with trials, and a trial gives verdicts on one input."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import NamedTuple

from scripts.judges.drivers import NoAnswer
from scripts.product import ROOT, ProductError

EXAMPLES = ROOT / "examples"


class Outcome(Enum):
    PASSED = "ok"
    FAILED = "FAIL"
    # Nothing was shown either way, as when random shapes cannot be satisfied.
    SKIPPED = "skip"


class Verdict(NamedTuple):
    outcome: Outcome
    said: str


def passed_if(condition: bool, said: str) -> Verdict:
    return Verdict(Outcome.PASSED if condition else Outcome.FAILED, said)


def passed(said: str) -> Verdict:
    return Verdict(Outcome.PASSED, said)


def failed(said: str) -> Verdict:
    return Verdict(Outcome.FAILED, said)


def skipped(said: str) -> Verdict:
    return Verdict(Outcome.SKIPPED, said)


@dataclass(frozen=True)
class Case:
    """What a trial is given."""

    input: Path
    # An empty folder of its own.
    work: Path
    # For kgsynth.
    seeds: range
    # For each run of an independent program.
    seconds: int
    # A random input may have no room for what is asked, which a real one is held to.
    is_random: bool = False

    @property
    def graph(self) -> Path:
        return self.work / "kg.nt"


Trial = Callable[[Case], Iterator[Verdict]]


class Input(NamedTuple):
    path: Path
    trials: Sequence[Trial]
    # The seed that a random input was made from. It is kgsynth's seed too.
    seed: int | None = None


@dataclass(frozen=True)
class Request:
    """Which inputs a judge is asked for."""

    # Where it writes those that it makes.
    folder: Path
    # Given on the command line, in place of the examples.
    paths: list[Path]
    corpus: Path | None
    random: int | None
    first: int
    is_quick: bool

    def random_seeds(self, quick: int, full: int) -> range:
        usual = 0 if self.paths else quick if self.is_quick else full
        return range(self.first, self.first + (usual if self.random is None else self.random))

    def from_corpus(self, name: str, quick: int) -> list[Path]:
        """The entries of one of the corpus's folders, or the `quick` smallest of them."""
        if not self.corpus or not (self.corpus / name).is_dir():
            return []
        entries = sorted((self.corpus / name).iterdir(), key=lambda entry: (size(entry), entry.name))
        return entries[:quick] if self.is_quick else entries

    def write(self, name: str, text: str) -> Path:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path


def size(path: Path) -> int:
    return sum(map(size, path.iterdir())) if path.is_dir() else path.stat().st_size


def verdicts(trial: Trial, case: Case) -> Iterator[Verdict]:
    """A trial fails if kgsynth or an independent program stops in a way that the trial did not expect."""
    try:
        yield from trial(case)
    except ProductError as error:
        yield failed(f"kgsynth failed: {error}")
    except (NoAnswer, SyntaxError) as error:
        yield failed(str(error))


def count_lines(graph: Path) -> tuple[int, int]:
    """The lines of an N-Triples file, and how many of them repeat another."""
    lines = graph.read_bytes().splitlines()
    return len(lines), len(lines) - len(set(lines))
