from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ftc.notices import rules
from tests.support.make import at


@pytest.mark.parametrize(
    ("event", "window", "deadline"),
    [
        ("12:30", "13:00", "13:00"),
        ("12:55:30", "13:00", "13:05:30"),
        ("2025-11-02 01:55-07:00", "2025-11-02 01:00-07:00", "2025-11-02 01:05-08:00"),
        ("2025-03-09 01:55", "2025-03-09 01:00", "2025-03-09 03:05"),
    ],
)
def test_a_notice_is_due_by_the_later_of_the_window_and_ten_minutes_after_the_event(event, window, deadline):
    assert rules.notice_deadline(at(event), at(window)) == at(deadline)


@given(st.integers(0, 10**11), st.lists(st.integers(0, 200_000), min_size=1, max_size=4), st.booleans())
def test_each_share_is_within_a_cent_and_together_they_never_pass_the_penalty(cents, parts, whole):
    parts = [*parts, rules.WHOLE - sum(parts)] if whole else parts
    shares = rules.shares(cents, parts)
    assert all(abs(got - Fraction(cents * part, rules.WHOLE)) < 1 for got, part in zip(shares, parts, strict=True))
    assert sum(shares) == cents if whole else sum(shares) <= cents


def test_the_odd_cent():
    assert rules.shares(101, [500_000, 500_000]) == [51, 50]
    assert rules.shares(101, [500_000]) == [51]
    assert rules.shares(2, [333_333] * 3) == [1, 1, 0], "rounding each would pass the penalty"
    with pytest.raises(ValueError, match="more than 100%"):
        rules.shares(100, [500_000, 500_001])
