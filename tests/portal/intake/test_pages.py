import io
import zipfile
from unittest import mock

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from ftc.charges.models import Version
from portal.accounts.models import User
from portal.audit.models import Entry
from portal.intake.models import Mapping, Upload
from portal.records.models import Correction, Import, Order, Resource
from tests.support import make
from tests.support.files import workbook, zipped
from tests.support.portal import assess, issue, standing
from tests.support.uploads import act, send

ODD = "Export of June\nRead at;Out (kW);Flag\n" + "".join(
    f"10.06.2025 13:{minute};{kw};ok\n"
    for minute, kw in [(20, 100000), (21, 100000), (22, "Bad"), (23, 112000), (26, 900000)]
)
SETTINGS = {"table": "meter", "resource": "RIDGE", "map_start": "Read at"}


def test_a_preview_stores_nothing_and_is_what_confirming_then_does(people, staff):
    issue(people.staff.user)
    url = send(staff, "<b>.csv", ODD)
    assert "Set “Table” to one of" in staff.get(url).text
    act(staff, url, {"table": "meter"})
    counts = [model.objects.count() for model in (Import, Version, Entry)]
    page = act(staff, url, SETTINGS)
    shown = page.context["preview"]
    assert counts == [model.objects.count() for model in (Import, Version, Entry)]
    assert (shown["tables"][0]["unit"], shown["correction_count"], "<b>.csv" in page.text) == ("kW", 3, False)
    assert ("900 MW at" in shown["series"][0]["beyond"], shown["series"][0]["gaps"][:23]) == (
        True,
        "2. The longest is 2 min",
    )
    assert [(each["before"], each["after"], each["issued"]) for each in shown["charges"]] == [(500_00, 300_00, True)]

    assert act(staff, url, {"confirm": 1, "beyond": "on"}).context["upload"].state == "previewed", "an old page"
    for _ in range(2):
        act(staff, url, {"confirm": 3, "beyond": "on", "reason": "A meter was swapped.", "save_as": "Historian"})
    assert (standing()[0].current.cents, Correction.objects.count()) == (300_00, 3)
    assert (Upload.objects.get().origin, staff.get(f"{url}file/").content) == (Import.objects.last(), ODD.encode())
    again = staff.get(send(staff, "july.csv", ODD, mapping=Mapping.objects.get().pk))
    assert "all of it is already stored" in again.text


def test_a_mapping_can_be_deleted(staff):
    kept, gone = (Mapping.objects.create(name=name, settings=SETTINGS) for name in ("Kept", "Gone"))
    assert "Header for start: <b>Read at</b>" in staff.get("/data/mappings/").text
    for _ in range(2):
        staff.post("/data/mappings/", {"delete": gone.pk})
    assert (list(Mapping.objects.all()), Entry.objects.get(action="mapping.deleted").before) == ([kept], SETTINGS)


def test_the_history_has_uploads_loads_and_feeds(people, staff, tmp_path):
    act(staff, send(staff, "a.csv", "Time,RIDGE\n2025-06-11 13:00,1"), {"confirm": 1})
    (tmp_path / "meter.csv").write_text("Time,RIDGE\n2025-06-11 13:01,1")
    call_command("load", tmp_path / "meter.csv")
    for mw in (1, 2):  # telemetry, and then a correction
        people.feed.api.post("/api/v1/ingest/meter/", f"Time,RIDGE\n2025-06-11 13:02,{mw}", "text/csv")

    def listed(query):
        return [
            (row["way"], row["tables"].get("meter")) for row in staff.get(f"/api/v1/imports/?{query}").json()["results"]
        ]

    usual = [("feed", "1 corrected"), ("load", "1 added"), ("upload", "1 added"), ("other", "60 added")]
    assert (listed(""), listed("way=telemetry")) == (usual, [usual[0], ("feed", None), *usual[1:]])
    assert [listed(f"way={way}") for way, _ in usual] == [[each] for each in usual]
    assert listed("words=METER.csv") == [usual[1]]
    assert Upload.objects.get().get_absolute_url() in staff.get("/data/imports/").text


def test_the_table_is_known_by_its_headers_and_a_zip_by_its_files(staff):
    shown = staff.get(send(staff, "export.csv", "Time,RIDGE\n2025-06-11 13:00,1")).context["preview"]
    assert [table["name"] for table in shown["tables"]] == ["meter"]
    asking = staff.get(send(staff, "a.csv", "Date,Hour,HOEP,OR\n2025-06-10,1,2,3"))
    assert ("Set “Column of values” to" in asking.text, '<option value="HOEP">' in asking.text) == (True, True)
    assert asking.context["upload"].question["answers"] == [["HOEP", "HOEP"], ["OR", "OR"]]
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("resources.csv", "resource,customer,kind\nNEW,Newcomer,load")
        archive.writestr("prices.csv", "series,start,price\nmidc,2025-06-10 13:00,1000")
    page = staff.get(send(staff, "both.ZIP", data.getvalue()))
    assert (page.context["preview"]["cents"], Resource.objects.count()) == (1000_00, 1)


def test_a_zip_of_oasis_files_is_known_by_what_it_holds(staff):
    head = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,NODE,LMP_TYPE,MW\n"
    row = "2025-06-{0}T08:00:00-00:00,2025-06-{0}T09:00:00-00:00,A,LMP,30"
    days = zipped({f"202506{day}_PRC_LMP_DAM_v12.csv": head + row.format(day) for day in (10, 11)})
    shown = staff.get(send(staff, "download.zip", days)).context["preview"]
    assert [(each["label"], each["values"]) for each in shown["series"]] == [("lmp prices", 2)]


def test_a_workbook_with_a_sheet_for_each_plant_is_opened_once(staff):
    assess(make.resource("VALE", "Vale Power"))
    book = workbook({name: [["Time", "MW"], ["2025-06-11 13:00", 1]] for name in ("RIDGE", "VALE")})
    with mock.patch("openpyxl.load_workbook", wraps=openpyxl.load_workbook) as opening:
        shown = staff.get(send(staff, "June.xlsx", book)).context["preview"]
    assert ([each["label"] for each in shown["series"]], opening.call_count) == (["RIDGE", "VALE"], 1)


@pytest.mark.parametrize(
    ("name", "contents", "cause"),
    [
        ("meter.csv", "resource,start,mw\nRIDGE,2025-06-10 13:00,x", "meter.csv, row 2, column mw"),
        ("meter.xlsx", b"PK\x03\x04 rubbish", "meter.xlsx: this is not"),
        ("a.zip", "not one", "a.zip: this is not a ZIP"),
    ],
)
def test_a_refused_file_says_why_and_cannot_be_confirmed(staff, name, contents, cause):
    upload = act(staff, send(staff, name, contents), {"confirm": 1}).context["upload"]
    assert (upload.state, upload.problems[0].startswith(cause)) == ("refused", True)


def test_a_file_past_the_limit_is_not_kept(people, monkeypatch):
    monkeypatch.setattr("portal.intake.forms.MOST_BYTES", 10)
    page = people.staff.client.post("/data/", {"file": SimpleUploadedFile("a.csv", b"x" * 11)})
    assert (page.status_code, "Use the load command" in page.text, Upload.objects.count()) == (400, True, 0)


def test_a_phoned_order_is_entered_released_and_never_replaced_by_accident(staff):
    form = {"resource": "RIDGE", "order_id": "P1", "kind": "limit", "mw": "100", "issuer": "Desk 2"}
    form |= {"issued_at": "2025-06-10 13:30", "start": "2025-06-10 13:40"}
    assert "needs the tag" in staff.post("/data/orders/", form | {"kind": "curtailment"}).text
    assert [staff.post("/data/orders/", form).status_code for _ in range(2)] == [302, 400]
    act(staff, f"/data/orders/{Order.objects.get(is_open=True).pk}/", form | {"stop": "2025-06-10 13:45"})
    assert [each.current.cents for each in standing()] == [500_00, 500_00]


def test_a_customer_its_plant_and_its_user_need_no_shell(staff, client):
    assert [staff.post("/data/customers/", {"name": n}).status_code for n in ("Alder  PUD", "alder pud")] == [302, 400]
    plant = {"resource": "ALDER", "customer": "Alder PUD", "kind": "load", "capacity_mw": "1.234"}
    assert [staff.post("/data/plants/", plant).status_code for _ in range(2)] == [302, 400]
    row = Resource.objects.get(name="ALDER", capacity_kw=1234)
    account = {"username": "alder", "role": "analyst", "customer": row.customer_id}
    assert "needs a customer" in staff.post("/data/users/", account | {"customer": ""}).text
    made = staff.post("/data/users/", account).context["made"]
    assert client.login(username="alder", password=made.password)
    assert client.get("/api/v1/resources/").json()["count"] == 1

    moved = plant | {"customer": "Vale Power"}
    assert "tick the box" in staff.post(f"/data/plants/{row.pk}/", moved).text
    staff.post(f"/data/plants/{row.pk}/", moved | {"move": "on"})
    assert client.get("/api/v1/resources/").json()["count"] == 0
    staff.post(f"/data/users/{User.objects.get(username='alder').pk}/", account)
    assert client.get("/api/v1/resources/").status_code == 401
    assert Entry.objects.get(action="account.changed").after == {"is_active": "False"}


def test_staff_cannot_lock_themselves_out(people):
    people.staff.client.post(f"/data/users/{people.staff.user.pk}/", {"role": "feed"})
    assert people.staff.client.get("/data/users/").status_code == 200
