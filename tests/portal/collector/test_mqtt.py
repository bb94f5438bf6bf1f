"""MQTT, against a private Mosquitto."""

import signal

import pytest

from portal.collector import rows
from tests.support.collecting import faults, point, read_once, reading, spooled, write
from tests.support.services import wait_for
from tests.support.sources import publish

pytestmark = [pytest.mark.slow, pytest.mark.once]
SIGNALS = [
    point("link", column, "signals", field=field, time_field="at", quality_field="quality")
    for column, field in (("state", "values.state"), ("dec_target_mw", "values.target"))
]


def source(broker, *points, **more):
    return {"kind": "mqtt", "url": broker.url, "points": list(points), "seconds": 1, "hold_seconds": 3600} | more


def test_numbers_and_fields_are_read_and_a_bad_message_stops_only_its_point(tmp_path, mosquitto):
    def link(at, quality="Good", **values):
        publish(broker, {"link": {"at": at, "quality": quality, "values": values}})

    with mosquitto(tmp_path) as broker:
        publish(broker, {"kw": "-98500"})
        link(rows.now() - 9000, state=0, target=120)
        with reading(write(tmp_path, source(broker, point("kw", scale=0.001, sign=-1), *SIGNALS))) as made:
            assert wait_for(lambda: spooled(made, "meter"), "a reading")[0]["mw"] == "98.500"
            publish(broker, {"kw": "n/a"})
            wait_for(lambda: '"n/a" is not a number' in faults(made), "the fault")
            link(at := rows.now(), state=-2)
            limit = wait_for(lambda: [row for row in spooled(made, "signals") if row["state"] == "-2"], "the Limit")
            assert (limit[0]["dec_target_mw"], limit[0]["time"] >= rows.iso(at)) == ("120.000", True)
            link(rows.now() + 1, "Bad", state=0)
            wait_for(lambda: "its quality is Bad" in faults(made), "the quality")
            assert spooled(made, "signals")[-1]["state"] == "-2"


@pytest.mark.parametrize("loss", ["killed", "frozen", "offline"])
def test_a_lost_broker_or_device_leaves_a_gap_and_not_a_flat_line(tmp_path, mosquitto, loss):
    with mosquitto(tmp_path) as broker:
        publish(broker, {"mw": "5", "status": "online"})
        with reading(write(tmp_path, source(broker, point("mw"), status_topic="status"))) as made:
            wait_for(lambda: spooled(made), "a reading")
            if loss == "frozen":
                broker.process.send_signal(signal.SIGSTOP)
            else:
                broker.stop() if loss == "killed" else publish(broker, {"status": "offline"})
                wait_for(lambda: faults(made), "the fault")
            lost = rows.now()
            wait_for(lambda: rows.now() > lost + 3000, "time to pass")
            if loss != "offline":
                broker.stop()
                broker.start()
            publish(broker, {"status": "online", "mw": "7"})
            wait_for(lambda: spooled(made)[-1]["mw"] == "7.000" and not faults(made), "its return")
            assert max(e.row.stop for e in made.spool.waiting() if e.row.cells["mw"] != "7.000") <= lost + 1000
            assert made.outlets[0].status.report()["gaps"]


def test_a_broker_is_read_over_tls_only_if_its_certificate_is_trusted(tmp_path, mosquitto, authority):
    with mosquitto(tmp_path, authority.issue()) as broker:
        publish(broker, {"mw": {"value": 5}}, ca_file=authority.path)
        assert "CERTIFICATE_VERIFY_FAILED" in read_once(write(tmp_path, source(broker, point("mw"))))[1]["faults"][0]
        found, _ = read_once(write(tmp_path, source(broker, point("mw"), ca_file=authority.path)))
    assert {row["mw"] for row in found} == {"5.000"}
