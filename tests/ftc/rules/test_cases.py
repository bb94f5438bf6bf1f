import json

import pytest

from ftc import cli
from tests.support import cases


@pytest.mark.parametrize("name", cases.NAMES)
def test_the_command_gives_the_worked_result(name, capsys):
    cli.main([str(cases.FTC / name), "--json"])
    assert cases.essence(json.loads(capsys.readouterr().out)) == cases.expected(cases.FTC / name)


def test_without_json_it_prints_windows_intervals_and_the_total(capsys):
    cli.main([str(cases.FTC / "threshold-exact"), "--minutes"])
    printed = capsys.readouterr().out
    for text in ("FTC Window opens", "within the allowance", "100.250", "0.401 MW over", "Total: $50.13 (provisional)"):
        assert text in printed
