"""How much data each size of run has."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Size:
    name: str
    plants: int
    days: int
    file_rows: int  # in the meter file that is loaded
    history_days: int  # of the one plant whose reading is corrected
    telemetry_days: int  # of 4-second readings and ACKs, for every plant

    def __str__(self) -> str:
        return f"{self.plants} plants, {self.days} days"


SIZES = {
    size.name: size
    for size in (
        Size("tiny", 2, 3, 30_000, 3, 1),  # only to see that everything runs
        Size("tenth", 5, 365, 500_000, 36, 365),
        Size("young", 50, 36, 500_000, 36, 36),  # the usual fleet, with a tenth of its history
        Size("usual", 50, 365, 5_000_000, 365, 365),
        # A table may have 30 million rows, so the file here is the usual fleet's whole year.
        # A year of this fleet's telemetry would take too long to make.
        Size("ten", 500, 365, 26_280_000, 3650, 0),
    )
}
