from datetime import date

from portal.core import clock
from portal.web.charts import Axis
from portal.web.templatetags import figures
from tests.support.make import at


def test_a_time_on_another_day_is_given_its_date_and_year():
    assert figures.time_near(at("13:05"), at("23:59")) == "13:05 PDT"
    assert figures.time_near(at("2024-06-10 13:05:30"), at("13:00")) == "Jun 10, 2024, 13:05:30 PDT"


def test_a_short_date_leaves_out_only_this_pacific_year(monkeypatch):
    monkeypatch.setattr("django.utils.timezone.now", lambda: at("2025-12-31 23:30"))
    assert figures.short_day(date(2025, 6, 10)) == "Jun 10"
    assert figures.short_day(date(2026, 1, 1)) == "Jan 1, 2026"


def test_a_chart_names_its_days():
    def title(start, stop):
        return Axis(clock.down(at(start)), clock.down(at(stop))).layout()["title"]["text"]

    assert title("22:00", "2025-06-11 00:00") == "Jun 10, 2025, Pacific time (PDT)"
    assert title("2025-12-31 23:00", "2026-01-01 01:00") == "Dec 31, 2025 – Jan 1, 2026, Pacific time (PST)"
    assert title("2025-11-02 00:00", "2025-11-02 03:00") == "Nov 2, 2025, Pacific time"
