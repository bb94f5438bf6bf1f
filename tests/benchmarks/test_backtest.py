"""The back-test measures what the page shows, and the manual's figures are its own."""

import numpy as np

from benchmarks import backtest
from portal.core.series import Series
from tests.support.cases import ROOT


def test_the_manual_gives_the_errors_on_simulated_ramps():
    manual = (ROOT / "docs" / "operators" / "projection.md").read_text()
    measured = {row.split(" | ")[1]: row for row in backtest.rows("", backtest.simulated(500, 60))}
    del measured["No steady pace"]
    assert len(measured) == 5
    assert [row for row in measured.values() if row.removeprefix("|  ") not in manual] == []


def test_on_a_straight_fall_the_pace_is_nearly_exact_and_staying_put_is_not(tmp_path):
    rows = (f"2025-06-10T{13 + n // 60}:{n % 60:02}:00-07:00,{1000 - n}" for n in range(120))
    (path := tmp_path / "meter.csv").write_text("\n".join(["start,mw", *rows]))
    readings = backtest.read_meter(path)
    trial = backtest.Trial(readings, readings.start.item(30), 500_000, (readings.start.item(30),))
    count, (mw, _, wrong) = backtest.mean_errors([trial])["Over, falling"]
    # The pace runs from now, and the last reading is an average that is half a minute old.
    assert (count, mw, wrong) == (1, [11, 0.5, 0.5], [0, 0, 0])


def test_no_limit_is_imagined_near_a_gap_in_the_readings():
    starts = np.arange(0, 3 * 3600, 300)
    whole = Series(starts, starts + 300, np.full(len(starts), 100_000))
    assert [each.given for each in backtest.metered(whole)] == [1800, 3600, 5400, 7200]
    assert [each.given for each in backtest.metered(whole.take(starts != 3000))] == [5400, 7200]
