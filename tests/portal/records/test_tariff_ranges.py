from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from portal.core.tariff import PARAMETERS, RATE_FLOOR
from portal.files import folder
from portal.records import queries
from portal.records.models import TariffValue
from tests.support import downloads, make

DEAR = make.tariff("rate_floor", "2025-01-01", "50000")


def test_each_built_in_value_is_in_its_range():
    for parameter in PARAMETERS.values():
        for _, value, _ in parameter.built_in:
            assert parameter.check(value) == parameter.parse(value)


def test_no_number_may_be_a_thousand_times_its_built_in_value():
    numeric = [each for each in PARAMETERS.values() if each.built_in[-1][1][0].isdigit()]
    assert len(numeric) > 30
    for parameter in numeric:
        with pytest.raises(ValueError, match=r"from [\d.]+ to \d"):
            parameter.check(f"{float(parameter.built_in[-1][1]) * 1000:.0f}")


@pytest.mark.parametrize(
    ("parameter", "value", "said"),
    [
        ("index_multiple", "150", "must be from 0.1 to 10. The built-in value is 1.5"),
        ("level1_percent", "0.9", "must be from 50 to 150"),
        ("response_minutes", "600", "must be from 0 to 60"),
    ],
)
def test_a_post_in_the_wrong_unit_is_refused_with_the_range(people, parameter, value, said):
    row = {"parameter": parameter, "start": "2025-01-01", "value": value}
    response = people.feed.api.post("/api/v1/ingest/tariff/", [row], "application/json")
    assert (response.status_code, TariffValue.objects.count()) == (400, 0)
    assert said in response.json()["detail"]


def test_load_refuses_what_the_offline_reader_points_out(db, tmp_path):
    (tmp_path / "tariff.csv").write_text("parameter,start,value\nrate_floor,2025-01-01,50000")
    with pytest.raises(CommandError, match=r'row 2, column value: "50000" for rate_floor must be from 1 to 10,000'):
        call_command("load", tmp_path)
    assert "is unusual" in folder.read(tmp_path).notices[0]


def test_a_download_with_a_value_out_of_range_verifies_and_loads(db, tmp_path):
    limit = make.order("L1", "12:00", ("13:20", "13:25", 100))
    dataset = make.dataset(make.resource(), make.tag(), limit, DEAR, meter=make.readings(("13:20", "13:25", 112)))
    path = downloads.write(tmp_path / "d.zip", downloads.bundle(dataset))
    assert downloads.differences(path) == []
    call_command("load", path, stdout=StringIO(), stderr=StringIO())
    assert queries.tariff().at(RATE_FLOOR, 30_000_000) == 50000
