"""A tag's two screens, copied as text."""

import shutil

import pytest

from portal.core import clock
from portal.files import folder
from portal.files.errors import InputError
from portal.files.options import Options
from portal.files.reading import Known
from tests.support import cases, downloads, make, uploads
from tests.support.portal import standing, store

TITLES = """Energy and Transmission Profiles MW (out of)\t\t\t
\tEnergy\tTransmission\t\t
Start Time\t2025-06-10 00:00\t2025-06-10 00:00\tMW Reservation Trans Total
Stop Time\t2025-06-11 00:00\t2025-06-11 00:00\tEnter
"""
PROFILE = """Date\tStart\tStop\tGen\tBPAT\t\t
\t\t\tMW\tTrans\t14711\tMW
6/10\t00:00\t15:12\t65\t65\t65\t65
6/10\t15:12\t15:27\t53\t65\t65\t53
6/10\t15:27\t16:00\t37\t65\t65\t37
6/10\t16:00\t00:00\t65\t65\t65\t65
Display MWH Total:\t\t\t1,542\t1,560\t1,560\t1,542
"""
HISTORY = """
Approval Status History\t\t\t
Req ID\tRequest\tCompany\tType\tOrigin\tAction\tAction Time (PDT)\tUser
1\tCurtailment\tBPAT\tCA\tINT\tCREATE\t2025-06-10 15:12:55\tWD.OATI
1\tCurtailment\tBPAT\tCA\tINT\tAPPROVE\t2025-06-10 15:12:56\tWD.OATI
1\tCurtailment\t\t\t\tAPPROVED\t2025-06-10 15:12:56\t
"""
TAG = f"Tag ID: {make.TAG}\n"
BOTH = TAG + TITLES + PROFILE + HISTORY


class Plants(Known):
    def __init__(self, *names):
        self.names = names

    def resources(self):
        return self.names


def read(text, plants=("RIDGE",), **options):
    return folder.read_bytes("pasted.txt", text.encode(), Options(**options), Plants(*plants))


def rows(reading):
    return [
        (clock.wall(row.start), clock.wall(row.stop), row.market_kw // 1000, row.kw // 1000)
        for row in reading.dataset.profiles
    ]


@pytest.mark.parametrize(
    "copied",
    [
        BOTH,
        BOTH.replace("\t", "  "),
        BOTH.replace("\t", " ").replace("\n", "\r\n"),
        BOTH.replace(",", "").replace("\t", ","),
        f"Profile of {make.TAG}\n{HISTORY}\n{PROFILE}",
    ],
    ids=["tabs", "spaces", "single spaces", "commas", "history first, which gives the year"],
)
def test_both_screens_are_read_however_they_were_copied(copied):
    reading = read(copied)
    assert rows(reading)[1:] == [
        ("2025-06-10 15:12 PDT", "2025-06-10 15:27 PDT", 65, 53),
        ("2025-06-10 15:27 PDT", "2025-06-10 16:00 PDT", 65, 37),
        ("2025-06-10 16:00 PDT", "2025-06-11 00:00 PDT", 65, 65),
    ]
    assert [(row.tag_id, row.company, row.action, row.at) for row in reading.dataset.approvals][1:] == [
        (make.TAG, "BPAT", "APPROVE", make.at("15:12:56")),
        (make.TAG, "", "APPROVED", make.at("15:12:56")),
    ]
    notices = " ".join(reading.notices)
    assert "took the transmission column for market_mw" in notices
    assert "final state" in notices
    assert "missing" not in notices


def test_each_screen_is_read_alone_with_the_year_and_tag_given_once():
    assert len(read(HISTORY, tag=make.TAG).dataset.approvals) == 3
    bare = "Date Start Stop MW Trans\n12/31  23:00  00:00  50  65\n1/01  00:00  01.30  40  65\n"
    assert rows(read(bare, tag=make.TAG, year="2024")) == [
        ("2024-12-31 23:00 PST", "2025-01-01 00:00 PST", 65, 50),
        ("2025-01-01 00:00 PST", "2025-01-01 01:30 PST", 65, 40),
    ]


@pytest.mark.parametrize(
    "copied",
    [
        "9/03  15:12  15:27  53  65",
        "Date Start Stop MW Trans|9/03/25 15:12 15:27 53 65",
        "Date Start Stop MW Trans|2025-09-03 15:12 15:27 53 65",
        "Date Start Stop Trans MW|9/03 15:12 15:27 65 53",
        "Date Start Stop MWh MW Trans|9/03 15:12 15:27 13 53 65",
        "Date Start Stop (UTC) MW Trans|9/03 22:12 22:27 53 65",
        "All times are in Mountain Time|Date Start Stop MW Trans|9/03 16:12 16:27 53 65",
        "Start Time 2025-09-03 00:00 UTC|Date Start Stop MW Trans|9/03 22:12 22:27 53 65",
        "State: Implemented|Reason: all times UTC|Date Start Stop MW Trans|9/03 15:12 15:27 53 65",
    ],
)
def test_a_row_reads_the_same_however_its_screen_is_headed(copied):
    reading = read(copied.replace("|", "\n"), tag=make.TAG, year="2025")
    assert rows(reading) == [("2025-09-03 15:12 PDT", "2025-09-03 15:27 PDT", 65, 53)]


def test_a_reason_that_names_another_tag_is_not_taken_for_the_tag():
    (row, *_) = read(f"Reason: replaces BPAT_WINDCO_0099999_PACW\nCause: OCBR\n{BOTH}").dataset.profiles
    assert (row.tag_id, row.reason, row.cause) == (make.TAG, "replaces BPAT_WINDCO_0099999_PACW", "ocbr")


def test_a_market_column_comes_before_the_transmission():
    reading = read(TAG + "Year: 2025\nDate\tStart\tStop\tTrans\tMarket Level\tCurrent\n6/10\t13:00\t14:00\t90\t65\t50")
    assert [row[2:] for row in rows(reading)] == [(65, 50)]
    assert "transmission" not in " ".join(reading.notices)


@pytest.mark.parametrize(("day", "hours"), [("3/09", 23), ("11/02", 25)])
def test_a_day_on_which_the_clocks_change_agrees_with_its_total(day, hours):
    reading = read(f"{TAG}Year: 2025\nDate Start Stop MW Trans\n{day} 00:00 00:00 10 10\nTotal: {hours}0 {hours}0")
    (row,) = reading.dataset.profiles
    assert (row.stop - row.start).total_seconds() == hours * 3600
    assert "missing" not in " ".join(reading.notices)


def test_a_row_that_was_not_copied_is_missed():
    notices = read(BOTH.replace("6/10\t15:27\t16:00\t37\t65\t65\t37\n", "")).notices
    assert any("come to 1,521 MWh, and its total says 1,542" in notice for notice in notices)


@pytest.mark.parametrize(
    ("copied", "options", "cause"),
    [
        (TITLES + PROFILE, {}, "Give --tag"),
        (TAG + PROFILE, {}, "Give --year"),
        (TAG + PROFILE, {"year": "25"}, "not a year"),
        (BOTH, {"tag": "0099999"}, "that --tag gives"),
        (BOTH, {"plants": ["RIDGE", "VALE"]}, "Give --resource"),
        (BOTH.replace("15:27\t16:00", "15:27\t16"), {}, "row 10: .* does not begin with a date"),
        (BOTH.replace("\t53\t65", "\t5x\t65"), {}, "row 9, column mw"),
        (BOTH + PROFILE, {}, "a second profile"),
        (TAG + TITLES + "Date Start Stop MW\n6/10 13:00 14:00 50", {}, "one column of MW"),
        (BOTH.replace("(PDT)", "(CDT)"), {}, "Give --timezone"),
        ("Time Zone: MS\n" + BOTH, {}, "Give --timezone"),
        ("Composite State: Denied\n" + BOTH, {}, '"Denied", and every row here counts'),
    ],
)
def test_what_is_left_open_is_asked(copied, options, cause):
    with pytest.raises(InputError, match=cause):
        read(copied, **options)


def test_the_screens_in_a_folder_give_the_charge_of_the_tables(tmp_path, capsys):
    for table in ("resources", "meter"):
        shutil.copy(cases.FTC / "profile-with-history" / f"{table}.csv", tmp_path)
    (tmp_path / "profiles.txt").write_text(BOTH)
    assert downloads.ftc(tmp_path, capsys)["total"] == "5491.66"


def test_the_screens_are_uploaded_together_and_the_tag_is_asked_for(own):
    store(make.resource(), meter=make.readings(("15:00", "16:00", 60)))
    admin = own.admin.client
    url = uploads.send(admin, "pasted.txt", TITLES + PROFILE + HISTORY)
    assert 'name="typed-tag"' in admin.get(url).text
    page = uploads.act(admin, url, {"typed-tag": make.TAG})
    uploads.act(admin, url, {"confirm": page.context["upload"].attempt})
    (order,) = standing()[0].current.assessment().orders
    assert order.approved_at == make.at("15:12:56")
