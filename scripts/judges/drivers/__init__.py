"""Thin drivers of independent programs. They know nothing of kgsynth, and never touch the network."""


class NoAnswer(Exception):
    """The program refused its input, or ran out of time."""


class OutOfTime(NoAnswer):
    """A smaller input may get an answer."""

    def __init__(self, program: str, seconds: float) -> None:
        super().__init__(f"{program} gave no answer in {seconds} s")
