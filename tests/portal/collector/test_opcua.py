"""OPC UA, against asyncua's real server."""

import re
from types import SimpleNamespace

import pytest
from asyncua import Server, ua
from asyncua.crypto import cert_gen
from cryptography.x509.oid import ExtendedKeyUsageOID

from portal.collector import rows
from portal.collector.sources import opcua
from tests.support import sources
from tests.support.cases import ROOT
from tests.support.collecting import faults, point, read_once, reading, spooled, write
from tests.support.services import free_port, wait_for

pytestmark = [pytest.mark.slow, pytest.mark.once]
KW, STATE = "ns=2;s=NetKW", "ns=2;s=WindState"


@pytest.fixture(scope="module")
def scada(tmp_path_factory):
    folder, url = tmp_path_factory.mktemp("scada"), f"opc.tcp://127.0.0.1:{free_port()}"

    async def start():
        server = Server()
        await server.init()
        server.set_endpoint(url)
        for name in ("server", "other"):
            made = folder / f"{name}.pem", folder / f"{name}.der", server.get_application_uri(), "localhost"
            await cert_gen.setup_self_signed_certificate(*made, [ExtendedKeyUsageOID.SERVER_AUTH], {})
        await server.load_certificate(folder / "server.der")
        await server.load_private_key(folder / "server.pem")
        await server.register_namespace("urn:plant")
        for node, value in ((KW, 98500.0), (STATE, 0)):
            await server.nodes.objects.add_variable(node, "2:Value", value)
        await server.start()
        return server

    def set_value(node, value, at, status=ua.StatusCodes.Good):
        given = ua.DataValue(ua.Variant(value), ua.StatusCode(status), rows.instant(at))
        run(server.write_attribute_value(ua.NodeId.from_string(node), given))

    with sources.event_loop() as run:
        server = run(start())
        yield SimpleNamespace(url=url, folder=folder, set=set_value, run=run, server=server)
        run(server.stop())


def source(scada, *points, **more):
    return {"kind": "opcua", "url": scada.url, "points": [point(KW, scale=0.001), *points], "seconds": 1} | more


def test_only_the_holder_of_the_servers_certificate_is_read(tmp_path, scada, monkeypatch):
    monkeypatch.setattr(opcua, "TIMEOUT_SECONDS", 1)  # the server cannot read the greeting, and never answers
    found, report = read_once(write(tmp_path, source(scada, server_certificate=str(scada.folder / "other.der"))))
    assert (found, "Is server_certificate this server's own" in report["faults"][0]) == ([], True)
    monkeypatch.setattr(opcua, "TIMEOUT_SECONDS", 120)
    found, report = read_once(write(tmp_path, source(scada, server_certificate=str(scada.folder / "server.der"))))
    assert ({row["mw"] for row in found}, report["faults"]) == ({"98.500"}, [])
    assert (tmp_path / "sources.spool/opcua-key.pem").stat().st_mode & 0o077 == 0


def test_values_keep_their_times_and_bad_quality_or_a_lost_server_is_a_gap(tmp_path, scada, monkeypatch):
    monkeypatch.setattr(opcua, "TIMEOUT_SECONDS", 120)
    others = point(STATE, "state", "signals"), point("ns=2;s=Typo", resource="VALE"), point("Typo", resource="DALE")
    with reading(write(tmp_path, source(scada, *others))) as made:
        wait_for(lambda: spooled(made, "meter") and spooled(made, "signals"), "the first values")
        assert all(each in faults(made) for each in ("BadNodeIdUnknown", "it is not a node id"))
        scada.set(STATE, -2, at := rows.now() + 1)
        limit = wait_for(lambda: [row for row in spooled(made, "signals") if row["state"] == "-2"], "the Limit")[0]
        # On a busy machine a repeat may have been made first, and the change then follows it by a millisecond.
        assert limit["time"] in (rows.iso(at), rows.iso(at - 1)) or re.search(r"0\.001000", limit["time"])

        scada.set(KW, 1.0, rows.now(), ua.StatusCodes.UncertainLastUsableValue)
        wait_for(lambda: "its quality is UncertainLastUsableValue" in faults(made), "the quality")
        scada.set(KW, 7000.0, rows.now())
        wait_for(lambda: spooled(made, "meter")[-1]["mw"] == "7.000", "the good value")
        assert {row["mw"] for row in spooled(made, "meter")} == {"98.500", "7.000"}

        scada.run(scada.server.bserver.stop())
        wait_for(lambda: "it cannot be read" in faults(made), "the loss")
        lost = rows.now()
        wait_for(lambda: rows.now() > lost + 2000, "time to pass")
        assert max(entry.row.stop for entry in made.spool.waiting()) <= lost


def test_the_collector_calls_nothing_that_writes_to_a_device():
    text = "".join(path.read_text() for path in ROOT.glob("portal/collector/sources/*.py"))
    calls = set(re.findall(r"\.(\w+)\(", text))
    writers = r"write_(?!bytes)|set_value|set_attr|call_method|publish|will_set|post$|delete|remove$|rename|unlink"
    assert "subscribe_data_change" in calls
    assert [each for each in calls if re.match(writers, each)] == []
