"""Measured lines, and the Markdown tables that show them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

HEADER = ("Work", "Size", "Measured", "Baseline", "Comparison", "Peak memory", "Target", "Result")
NOISE = 1.25  # how much two runs of one thing may differ
FLAT, STEADY = 1.5, 2


@dataclass(frozen=True, slots=True)
class Line:
    work: str
    size: str
    measured: str
    baseline: str = ""
    comparison: str = ""
    peak_mb: int | None = None
    target: str = ""
    met: bool | None = None  # None where there is no target
    growth: tuple[int, float] | None = None  # how much data and how many seconds, to compare between sizes
    steady: float | None = None  # a cost that should hardly change with the size

    def cells(self) -> list[str]:
        memory, result = f"{self.peak_mb} MB" if self.peak_mb else "", "" if self.met is None else _verdict(self.met)
        return [self.work, self.size, self.measured, self.baseline, self.comparison, memory, self.target, result]


class MismatchError(Exception):
    """The work and its check gave different results, so the timing means nothing."""


def check_equal(what: str, found: object, expected: object) -> None:
    if not expected:
        raise MismatchError(f"{what}: there was nothing to compare")
    if found != expected:
        raise MismatchError(f"{what}: found {str(found)[:300]}, and expected {str(expected)[:300]}")


def time(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def head(cells: Sequence[str]) -> str:
    return f"{row(cells)}\n|{'---|' * len(cells)}"


def growth(lines: Sequence[Line]) -> Iterator[str]:
    """For work that ran at several sizes: its largest run against the one before."""
    runs: dict[str, list[tuple[int, float, int]]] = {}
    for line in lines:
        if line.growth and line.peak_mb:
            runs.setdefault(line.work, []).append((*line.growth, line.peak_mb))
    pairs = {work: sorted(each)[-2:] for work, each in runs.items() if len(each) > 1}
    if pairs:
        yield "\n" + head(
            ["Growth between the two largest sizes", "Data", "Time", "Memory", "Linear time", "Flat memory"]
        )
    for work, (small, large) in pairs.items():
        data, seconds, memory = (after / before for before, after in zip(small, large, strict=True))
        verdicts = _verdict(seconds <= data * NOISE), _verdict(memory <= FLAT)
        yield row([work, f"{data:.1f}x", f"{seconds:.1f}x", f"{memory:.1f}x", *verdicts])


def slowing(lines: Sequence[Line]) -> Iterator[str]:
    """For work that should cost the same at any size: each size against the one before."""
    runs: dict[str, list[tuple[str, float]]] = {}
    for line in lines:
        if line.steady:
            runs.setdefault(line.work, []).append((line.size, line.steady))
    steps = [(work, *pair) for work, each in runs.items() for pair in pairwise(each)]
    if steps:
        yield "\n" + head(["Slowing with size", "From", "To", "Time", f"Within {STEADY}x"])
    for work, (small, before), (large, after) in steps:
        yield row([work, small, large, f"{after / before:.1f}x", _verdict(after <= STEADY * before)])


def _verdict(met: bool) -> str:
    return "met" if met else "**missed**"
