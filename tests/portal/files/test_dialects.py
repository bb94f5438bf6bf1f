"""Random tags, orders, prices and reserves, saved in random ways, read the same as their clean files."""

import csv
import io
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ftc.commands.convert import Alone
from portal.core import clock
from portal.files.folder import read_bytes
from portal.files.options import Options
from tests.support import make
from tests.support.files import workbook, zipped

STEP = timedelta(minutes=30)
ISSUED = make.at("2025-01-20 09:00")
ROWS = {
    "tags": lambda at, n: {"tag_id": "Côte 1", "resource": "R", "start": at, "stop": at + STEP, "mw": abs(n)},
    "orders": lambda at, n: (
        {"order_id": "L1", "resource": "R", "kind": "limit", "channel": "phone", "issued_at": ISSUED}
        | {"start": at, "stop": at + STEP, "mw": abs(n)}
    ),
    "prices": lambda at, n: {"series": "lmp", "start": at, "price": n},
    "reserves": lambda at, n: {"time": at, "balancing_mw": n, "inc_max_mw": abs(n) + 1, "dec_max_mw": -abs(n) - 1},
}


def text(lines, delimiter=",", encoding="utf-8"):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(lines)
    return out.getvalue().encode(encoding)


def saved(records, random):
    """A file's suffix and bytes."""
    is_book, comma = random.random() < 0.25, random.random() < 0.5
    stamp = random.choice(["%F %H:%M", "%d-%b-%Y %H:%M:%S", "%F %I:%M %p", "%FT%H:%M%z"])

    def cell(value):
        if isinstance(value, datetime):
            return value.astimezone(clock.PACIFIC).replace(tzinfo=None) if is_book else clock.wall(value, stamp)
        if isinstance(value, Decimal) and not is_book:
            return f"{value:,.4f}".translate(str.maketrans(",.", ".,") if comma else {})
        return value

    columns = random.sample(list(records[0]), len(records[0]))
    spell = random.choice([str, str.upper, lambda name: f" {name.replace('_', ' ').title()} "])
    lines = [*[["Relevé"], []] * random.randrange(3), list(map(spell, columns))]
    for record in records:
        lines += [[cell(record[name]) for name in columns], *[[]] * (random.random() < 0.1)]
    if is_book:
        return "xlsx", workbook({"Cover": [["Sent on request"]], "Data": lines})
    data = text(lines, random.choice(",;\t|"), random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return random.choice([("csv", data), ("zip", zipped({"export.csv": data}))])


@pytest.mark.parametrize("table", ROWS)
@settings(max_examples=30)
@given(day=st.sampled_from(["2025-03-09", "2025-11-02", "2025-06-20"]), random=st.randoms(use_true_random=True))
def test_a_random_table_reads_the_same_however_it_was_saved(table, day, random):
    starts = [make.at(f"{day} 00:00").astimezone(UTC) + n * STEP for n in range(random.randint(8, 12))]
    records = [ROWS[table](at, Decimal(random.randint(-5000, 2_000_000)) / 1000) for at in starts]
    suffix, data = saved(records, random)
    clean = read_bytes("a.csv", text([records[0], *map(dict.values, records)]), Options(table=table), Alone())
    messy = read_bytes(f"b.{suffix}", data, Options(table=table), Alone())
    assert (messy.dataset, messy.understood[table].rows) == (clean.dataset, len(records))
