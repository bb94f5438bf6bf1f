"""The worked cases of tag values and the charges other than FTC, and short ways to write their facts."""

import json
import re
from datetime import datetime
from decimal import Decimal

from portal.core import facts
from tests.support import make
from tests.support.cases import ROOT

CASES = ROOT / "tests" / "cases"
KEYS = {"tags": "intervals", "deviation": "hours", "offset": "shares", "intertie": "hours"}
EVERY_CASE = [(command, path.name) for command in KEYS for path in sorted((CASES / command).iterdir())]


def matches(command, folder, rows):
    """Both sides, cut down to the keys that the case pins down, with equal instants and decimals made equal."""

    def plain(value):
        if isinstance(value, str) and re.fullmatch(r"-?\d+(\.\d+)?", value):
            return f"{(Decimal(value) + 0).normalize():f}"
        return datetime.fromisoformat(value).timestamp() if re.match(r"\d{4}-.*T", str(value)) else value

    expected = json.loads((folder / "expected.json").read_text())[KEYS[command]]
    names = list(expected[0]) if expected else ["start"]
    ours, theirs = (sorted(str([plain(row[name]) for name in names]) for row in side) for side in (rows, expected))
    assert ours == theirs


def gas(*spans, kind="generator", scheduled=200, lmp=60, first="2025-06-09 00:00", last="2025-06-13 00:00"):
    """RIDGE on a flat schedule, with hourly readings from (start, stop, MW) spans."""
    schedule = make.tag(make.step(first, last, scheduled))
    dataset = make.dataset(make.resource(kind=kind), schedule, meter=make.readings(*spans, seconds=3600))
    if lmp is not None:
        dataset.prices[facts.PriceSeries.LMP] = make.prices((first, last, lmp))
    return dataset


def trade(direction="import", reason="tagging_error", rt=80, pd=50, bias=5, miso=False, during=None, name="T1"):
    """100 MW fail from 13:00 to 14:00."""
    span = make.at("13:00"), make.at("14:00")
    about = name, "Ridge Wind LLC", "NY", facts.Flow(direction)
    step = facts.Transaction(*about, *span, 120_000, 20_000, facts.FailureReason(reason), miso)
    prices = {"ieso_rt": rt, "ieso_pd": pd, "ieso_bias": bias}
    return facts.Dataset(
        transactions=[step],
        prices={facts.PriceSeries(n): make.prices(("13:00", "14:00", p)) for n, p in prices.items() if p is not None},
        conditions=[facts.Condition(facts.GridCondition(during), *span)] if during else [],
    )


def shared_offset(cents=100_00, ridge=10, vale=20):
    span = make.at("00:00"), make.at("2025-06-12 00:00")
    demand = [("Ridge Wind LLC", span[0], ridge), ("Vale Power", span[0], vale), ("Alder PUD", span[0], "7.777")]
    return facts.Dataset(
        offsets=[facts.Offset(*span, cents)],
        demand=[facts.Demand(name, at, make.kw(mwh) * 1000) for name, at, mwh in demand],
    )
