"""How much data each size of run has."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Size:
    name: str
    plants: int
    days: int
    file_rows: int  # in the meter file that is loaded
    history_days: int  # of the one plant whose reading is corrected


SIZES = {
    size.name: size
    for size in (
        Size("tiny", 2, 3, 30_000, 3),  # only to see that everything runs
        Size("tenth", 5, 365, 500_000, 36),
        Size("usual", 50, 365, 5_000_000, 365),
        # A table may have 30 million rows, so the file here is the usual fleet's whole year.
        Size("ten", 500, 365, 26_280_000, 3650),
    )
}
