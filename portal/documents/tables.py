"""Facts as the tables of the folder format, which read back as the same facts."""

from collections.abc import Iterator, Sequence

from portal.core.facts import Dataset
from portal.documents.cells import Cell
from portal.files.tables import SCHEMAS

Rows = Iterator[Sequence[Cell]]


def written(facts: Dataset, name: str) -> tuple[Sequence[str], Rows]:
    """Return one table's header and rows."""
    spec = SCHEMAS[name]
    if spec.omits_last_column(facts):
        return spec.columns[:-1], (row[:-1] for row in spec.write(facts))
    return spec.columns, iter(spec.write(facts))
