import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from portal.core.series import Series, overlay
from portal.records import blocks


@st.composite
def series(draw):
    rows, at = [], 86_390
    for gap, length, value in draw(
        st.lists(st.tuples(st.integers(0, 3), st.sampled_from([1, 2, 7, 60]), st.integers(-1, 1)))
    ):
        rows.append((at + gap, at + gap + length, value))
        at += gap + length
    return Series.of(rows)


def by_second(values):
    return {second: value for start, stop, value in values.rows() for second in range(start, stop)}


@given(series(), series())
def test_new_values_win_their_seconds_and_every_changed_second_is_reported(stored, incoming):
    result, old, new = overlay(stored, incoming), by_second(stored), by_second(incoming)
    assert by_second(result.merged) == old | new
    assert np.all(result.merged.start[1:] >= result.merged.stop[:-1])
    pairs = zip(stored.take(result.replaced).rows(), result.changed.take(result.replaced_by).rows(), strict=True)
    reported = {second for a, b in pairs for second in range(max(a[0], b[0]), min(a[1], b[1]))}
    assert reported == {second for second in new if old.get(second, new[second]) != new[second]}
    assert not overlay(result.merged, incoming).changed


@given(series())
def test_blocks_give_back_each_reading_and_its_origin(readings):
    sourced = blocks.Sourced(readings, np.arange(len(readings)) // 3 + 2**40)
    again = blocks.join(
        blocks.decode(key[0], blocks.encode(key[0], part)) for key, part in blocks.split(sourced).items()
    )
    assert (again.series, again.origin.tolist()) == (readings, sourced.origin.tolist())


def test_an_average_rounds_half_away_from_zero():
    assert Series.of([(0, 2, 1), (2, 4, 2), (60, 62, -1), (62, 64, -2)]).minute_averages(0, 2).tolist() == [2, -2]
