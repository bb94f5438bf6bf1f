"""Bad input, reported by place and cause."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from portal.files import limits

MOST_PROBLEMS = 20


@dataclass(frozen=True, slots=True)
class Problem:
    file: str
    cause: str
    row: int | None = None
    column: str | None = None
    answers: tuple[str, ...] = field(default=(), compare=False)  # likely values for the option that it asks for

    def __str__(self) -> str:
        place = [self.file, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        return printable(f"{', '.join(part for part in place if part)}: {self.cause}")


class InputError(Exception):
    """The input was refused, and none of it was used."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = problems
        lines = [str(problem) for problem in problems]
        if len(problems) >= MOST_PROBLEMS:
            lines.append(f"Stopped after {MOST_PROBLEMS} problems. There may be more.")
        super().__init__("\n".join(lines))


def printable(text: str) -> str:
    """Escape whatever a terminal would act on."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quoted(text: str) -> str:
    return f'"{text[:60]}…"' if len(text) > 60 else f'"{text}"'


def asking(file: str, cause: str, option: str, answers: Iterable[str], column: str | None = None) -> InputError:
    """Return a refusal that asks for an option, and lists its likely values."""
    some = tuple(answer[:200] for answer in islice(answers, 30))
    listed = ", ".join(f'"{answer}"' for answer in some)
    return InputError(Problem(file, f"{cause}. Give --{option} with one of {listed}", column=column, answers=some))


def not_plain(file: str) -> InputError:
    """Return the refusal of a meter table that is too large to hold in memory, and cannot be read in chunks."""
    rows = f"{limits.HELD_ROWS:,} readings, {limits.HELD_ROWS_OF_A_RESOURCE:,} of one resource"
    cause = f"a meter table in this layout may have at most {rows}, and {limits.HELD_BYTES >> 20} MB in a file"
    advice = "Split it by time, or save it as a CSV of resource, start and mw, which may be far larger"
    return InputError(Problem(file, f"{cause}. {advice}"))


def plural(noun: str, count: int) -> str:
    return f"{noun}s" if count > 1 else noun
