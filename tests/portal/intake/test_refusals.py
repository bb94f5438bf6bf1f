"""A refused upload's one question, a resource's other names, and several files or a paste at once."""

import gzip

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from portal.accounts.models import Token
from portal.audit.models import Entry
from portal.intake.models import Upload
from portal.records.models import OtherName, Resource
from tests.support import make
from tests.support.portal import assess, run_jobs
from tests.support.uploads import act, send

T = "2025-06-11 13:0"
TAGGED = f"Tag,Timestamp,Value\nRDG.NET,{T}0,5\nRDG.NET,{T}1,6\n"
INGEST = "/api/v1/ingest/meter/"


def question(page):
    asked = page.context["upload"].question
    return asked["text"], [label for _, label in asked["answers"]]


def answer(staff, url, text):
    """Press an answer's button, which also sends the settings so far."""
    return act(staff, url, staff.get(url).context["upload"].settings | {"answer": text})


def drop(staff, files):
    response = staff.post("/data/", {"file": [SimpleUploadedFile(name, text.encode()) for name, text in files.items()]})
    run_jobs()
    return staff.get(response.url)


@pytest.mark.parametrize(
    ("text", "asked", "labels"),
    [
        (f"Time,MW|{T}0,1", "Which plant or load is it for?", ["RIDGE"]),
        (f"Plant,Time,Gross MW,Net MW|RIDGE,{T}0,2,1", "Which column holds the values?", ["Gross MW", "Net MW"]),
        (f"Plant,Read at,MW|RIDGE,{T}0,1", "Which column gives “start”?", ["Read at"]),
        (f"Plant,Time,Value,UOM|RIDGE,{T}0,1,PU", "What unit are the values in?", ["MW", "kW", "MWh", "kWh"]),
        (f"Plant,Time (PST),MW|RIDGE,{T}0,1", "What zone are its times in?", ["Pacific", "Pacific Standard all year"]),
        (
            f"Plant,Time,MW,Channel|RIDGE,{T}0,1,In|RIDGE,{T}1,1,Out",
            "Which rows should be used?",
            ["Channel: In", "Channel: Out", "All, whatever “Channel” says"],
        ),
        (
            f"Plant,Time,MW|RIDGE,{T}0,1|RIDGE,{T}1,-999",
            "Is that value a reading?",
            ["No, -999 means that there is none", "Yes, it is real"],
        ),
    ],
)
def test_a_refusal_asks_one_question_whose_first_answer_reads_the_file(staff, text, asked, labels):
    page = staff.get(url := send(staff, "meter.csv", text.replace("|", "\n")))
    shown = page.context["upload"].question
    assert question(page) == (asked, labels)
    assert shown["rows"] == [[number, line.split(",")] for number, line in enumerate(text.split("|"), 1)]
    assert answer(staff, url, f"{shown['setting']}={shown['answers'][0][0]}").context["upload"].state == "previewed"


def test_a_file_that_fits_no_table_is_offered_the_likeliest_few(staff):
    asked, tables = question(staff.get(send(staff, "export.csv", "Customer,Month,Owed\nC,2025-06,5")))
    assert (asked, tables[0], len(tables)) == ("What does this file hold?", "Monthly invoices", 6)
    assert "it is empty" in staff.get(send(staff, "export.csv", "\n")).text


def test_a_file_that_lacks_only_its_plant_is_asked_only_that(staff):
    page = staff.get(send(staff, "export.csv", f"Tag ID,Start Time,Stop Time,Market MW,MW\n0012345,{T}0,{T}5,9,5"))
    assert question(page)[0] == "Which plant or load is it for?"
    assert page.context["upload"].settings == {"table": "profiles"}


def test_questions_come_one_at_a_time_and_an_answer_can_be_taken_back(staff):
    url = send(staff, "export.csv.gz", gzip.compress(f"<b>Report</b>\nTime,Gross kW,Net kW\n{T}0,2,1".encode()))
    page = staff.get(url)
    assert (question(page)[0], "<td>&lt;b&gt;Report" in page.text) == ("Which column holds the values?", True)
    assert question(answer(staff, url, "column=Gross kW"))[0] == "Which plant or load is it for?"
    assert answer(staff, url, "resource=RIDGE").context["upload"].state == "previewed"
    assert question(answer(staff, url, "column="))[0] == "Which column holds the values?"


def test_another_name_is_remembered_once_stored_and_until_it_is_forgotten(people, staff):
    url = send(staff, "pi.csv", TAGGED)
    assert question(staff.get(url)) == ("Which plant or load is “RDG.NET”?", ["RIDGE"])
    page = answer(staff, url, "name=RDG.NET=RIDGE")
    assert (page.context["upload"].state, OtherName.objects.count()) == ("previewed", 0)
    act(staff, url, {"confirm": page.context["upload"].attempt})
    assert Entry.objects.get(action="name.remembered").after == {"resource": "RIDGE"}

    wide = staff.get(send(staff, "next.csv", f"Time,RDG.NET\n{T}2,7")).context["preview"]
    assert [each["label"] for each in wide["series"]] == ["RIDGE"]
    row = {"resource": "rdg.net", "start": f"{T}3", "mw": 8}
    assert people.feed.api.post(INGEST, [row], "application/json").json()["added"] == 1
    staff.post("/data/mappings/", {"forget": "RDG.NET"})
    assert people.feed.api.post(INGEST, [row], "application/json").status_code == 400


def test_another_name_never_takes_a_token_or_a_customer_beyond_its_own_plants(people, staff, tmp_path):
    assess(make.resource("VALE", "Vale Power"))
    (tmp_path / "meter.csv").write_text(TAGGED)
    call_command("load", tmp_path / "meter.csv", "--name", "RDG.NET=RIDGE")
    staff.post("/data/mappings/", {"other": "M77", "resource": "VALE"})
    assert staff.post("/data/mappings/", {"other": "VALE", "resource": "RIDGE"}).status_code == 400
    Token.objects.update(resources=["RIDGE"])

    def post(name, query=""):
        return people.feed.api.post(INGEST + query, f"Plant,Time,MW\n{name},{T}5,1", "text/csv")

    assert [post("RDG.NET").status_code, post("M77").status_code, post("X", "?name=X=VALE").status_code] == [
        200,
        403,
        403,
    ]
    assert "VALE" not in post("M77").text
    bill = SimpleUploadedFile("bill.csv", f"resource,start,kwh,charge\nM77,{T}0,1,1".encode())
    page = people.owner.client.post("/bills/upload/", {"file": bill})
    assert (page.status_code, "VALE" in page.text, 'value="name=M77=RIDGE"' in page.text) == (400, False, True)


def test_the_ingest_route_filters_drops_sentinels_and_holds(people, staff):
    rows = f"Time,MW,Channel\n{T}0,5,Net\n{T}0,9,Gross\n{T}3,-1,Net\n{T}4,-2,Net\n{T}5,6,Net"
    query = "?resource=RIDGE&where=Channel=Net&missing=-1&missing=-2&between=hold"
    tally = people.feed.api.post(INGEST + query, rows, "text/csv").json()
    assert (tally["added"], "for at most 180 seconds" in " ".join(tally["notices"])) == (2, True)
    assert people.feed.api.post(f"{INGEST}?where=Net", rows, "text/csv").status_code == 400


def test_files_that_belong_together_are_one_upload_and_others_are_listed(staff):
    tables = {"meter.csv": f"resource,start,mw\nNEW,{T}0,1", "resources.csv": "resource,customer,kind\nNEW,Other,load"}
    page = drop(staff, tables)
    assert [table["name"] for table in page.context["preview"]["tables"]] == ["resources", "meter"]
    act(staff, page.request["PATH_INFO"], {"confirm": 1})
    assert Resource.objects.filter(name="NEW").exists()

    days = {f"scada_2025-06-{day}.csv": f"Time,MW\n2025-06-{day} 13:00,1" for day in (12, 13)}
    listed = drop(staff, days | {"other.csv": f"Time,RIDGE\n{T}0,1"}).context["page"]
    assert [(each.name, each.state) for each in listed] == [
        ("scada_2025-06-12 and 1 more.zip", "refused"),
        ("other.csv", "previewed"),
    ]
    assert answer(staff, listed[0].get_absolute_url(), "resource=RIDGE").context["preview"]["tables"][0]["rows"] == 2


def test_pasted_cells_are_read_as_a_file_and_an_empty_form_is_refused(staff):
    assert (staff.post("/data/", {"text": " "}).status_code, Upload.objects.count()) == (400, 0)
    url = staff.post("/data/", {"text": f"Time\tRIDGE\r\n{T}0\t1\r\n"}).url
    run_jobs()
    assert staff.get(url).context["preview"]["tables"][0]["added"] == 1
