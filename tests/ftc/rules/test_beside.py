"""BPA's supporting data beside our own. RIDGE is 12 MW over its limit of 100, which is $100 a minute."""

import json
import shutil

from hypothesis import given, settings

from ftc import cli
from ftc.rules import archive, beside, months
from ftc.rules.assessment import plants_of
from ftc.rules.beside import Supplied
from tests.ftc.rules.test_invoices import CASES, JUNE, OVER, REPLACEMENT
from tests.support import billing, make, scenarios

MONTH = months.minutes_of(JUNE)


def compared(*ours, meter=OVER, **theirs):
    (plant,) = plants_of(make.dataset(make.resource(), *ours, meter=meter, midc=billing.INDEX))
    _, found = beside.compare(plant, Supplied(**theirs), MONTH)
    return [(each.kind, each.worth, [tuple(contrast) for contrast in each.contrasts]) for each in found]


def test_times_levels_readings_and_the_index_are_each_priced_in_turn():
    found = compared(
        make.order("OURS", "13:13", ("13:20", "13:25", 100)),
        orders=[make.order("7731", "13:10", ("13:20", "13:25", 94))],
        readings=make.readings(("13:20", "13:23", 112), ("13:23", "13:25", 118)),
        prices={"midc": make.prices(("13:00", "14:00", 400))},
    )
    assert found == [
        (
            "Order times",
            300,
            [("Congestion limit OURS", "given at 13:13 PDT by signal", "given at 13:10 PDT by signal")],
        ),
        (
            "Order levels",
            250,
            [("Congestion limit OURS", "100 MW from 13:20 PDT to 13:25 PDT", "94 MW from 13:20 PDT to 13:25 PDT")],
        ),
        ("Readings", 100, [("Meter, 13:23 PDT to 13:25 PDT", "112 MW", "118 MW")]),
        ("Price index", 170, [("The hour from 13:00 PDT", "$40.00/MWh", "$400.00/MWh")]),
    ]


def test_the_same_facts_under_other_ids_are_no_difference():
    theirs = "BPAT_WINDCO0012345_PACW"
    ours, steps = make.curtailment("OURS", "12:00", ("13:00", "13:30", 100)), ("13:00", "13:30", 100)
    orders = [make.curtailment("BPA-1", "12:00", steps, tag_id=theirs, cause="other")]
    assert compared(make.tag(), ours, orders=orders, tags=[make.tag(tag_id=theirs)], readings=OVER) == []


def test_an_order_of_ours_is_dropped_only_where_bpas_data_covers_its_time():
    ours = billing.limit("13:20", "13:25"), billing.limit("14:20", "14:25", "L2")
    found = compared(*ours, orders=[billing.limit("15:20", "15:22")], readings=make.readings(("13:00", "14:00", 112)))
    assert [(kind, worth, "none" in its[0][1:]) for kind, worth, its in found] == [
        ("Orders on one side only", -500, True),
        ("Orders on one side only", 200, True),
    ]


def test_a_replacement_that_bpa_lacks_and_a_reading_that_we_lack_are_shown():
    cut = make.curtailment("C", "12:00", ("13:10", "13:25", 100))
    found = compared(
        *(make.tag(), REPLACEMENT, cut),
        meter=make.readings(("13:00", "13:23", 112)),
        tags=[make.tag(make.step("13:00", "14:00", 150))],
        readings=OVER,
    )
    assert found == [
        ("Tags", 300, [("Tag 0012399, 13:00 PDT to 13:25 PDT", "50 MW", "0 MW")]),
        ("Readings", 200, [("Meter, 13:23 PDT to 13:25 PDT", "no reading", "112 MW")]),
    ]


@settings(max_examples=25)
@given(seed=scenarios.seeds)
def test_the_worths_add_up_to_the_whole_difference(seed):
    ours, other = (scenarios.scenario(each, "2025-05-31 22:00") for each in (seed, seed + 1))
    (plant,), theirs = plants_of(ours), beside.supplied_in(other, ours.resources)["RIDGE"]
    replaced, found = beside.compare(plant, archive.unpack_supplied(archive.pack_supplied(theirs)), MONTH)
    before, after = (months.total(months.charges(months.judged([each], MONTH))) for each in (plant, replaced))
    assert sum(each.worth for each in found) == after - before
    assert beside.compare(plant, beside.supplied_in(ours, ours.resources)["RIDGE"], MONTH)[1] == []


def test_the_command_compares_a_folder_of_bpas(tmp_path, capsys):
    case = CASES / "invoice-ignores-replacement"
    theirs = shutil.copytree(case, tmp_path / "bpa", ignore=shutil.ignore_patterns("resources.csv", "invoices.csv"))
    (theirs / "tags.csv").write_text((case / "tags.csv").read_text().replace("Replaces 0012345", ""))
    cli.main([str(case), "--supporting-data", str(theirs), "--json"])
    found = json.loads(capsys.readouterr().out)["invoices"][0]["supporting_data"]
    assert (found["difference"], [each["worth"] for each in found["differences"]]) == ("0.00", ["4166.67"])
    cli.main([str(case), "--supporting-data", str(theirs)])
    assert "Tag 0012346's reason. Ours: Replaces 0012345. BPA's: none." in capsys.readouterr().out
