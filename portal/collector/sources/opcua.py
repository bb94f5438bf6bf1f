"""An OPC UA server's variables, by subscription."""

import asyncio
import socket
from collections import defaultdict
from pathlib import Path

from asyncua import ua
from asyncua.client.client import Client
from asyncua.common.node import Node
from asyncua.common.subscription import DataChangeNotif
from asyncua.crypto import cert_gen, security_policies, uacrypto
from asyncua.crypto.validator import CertificateValidator, CertificateValidatorOptions
from asyncua.ua.uaerrors import UaError, UaStringParsingError
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import ExtendedKeyUsageOID
from filelock import FileLock

from portal.collector import https, points, rows
from portal.collector.outlet import Outlet
from portal.collector.points import Connection
from portal.collector.settings import Opcua, Point

PUBLISH_MILLISECONDS = 500
TIMEOUT_SECONDS = 10
QUEUED = 10  # values of one variable that the server keeps between two notifications
CERTIFICATE_DAYS = 3650


def run(source: Opcua, outlet: Outlet) -> None:
    asyncio.run(_follow(source, outlet))


async def _follow(source: Opcua, outlet: Outlet) -> None:
    client = Client(source.url, TIMEOUT_SECONDS, watchdog_intervall=TIMEOUT_SECONDS)
    client.name = client.description = "Touchline collector"
    client.session_timeout = 60_000  # a server has few sessions to give, and keeps a killed client's for this long
    if source.username:
        client.set_user(source.username)
        client.set_password(source.password or "")
    advice = await _secure(client, source, outlet.plan.spool) if source.server_certificate else ""
    try:
        await client.connect()
    except (UaError, TimeoutError, ConnectionError) as error:
        is_down = isinstance(error, ConnectionRefusedError)
        raise ConnectionError(https.cause(error) + ("" if is_down else advice)) from None
    try:
        with points.connected(source, outlet) as connection:
            listener = Listener(source, connection)
            await listener.subscribe(client)
            while connection.tick():
                await asyncio.sleep(1)
                state = await client.nodes.server_state.read_value()
                if listener.ended or state != ua.ServerState.Running:
                    raise ConnectionError(listener.ended or "the server is not running")
                connection.prove()
    finally:
        await client.disconnect()


async def _secure(client: Client, source: Opcua, folder: Path) -> str:
    """Sign and encrypt, with only the holder of the server's certificate. Return advice for if that fails."""
    certificate, key = (source.certificate, source.private_key) if source.private_key else _own_certificate(folder)
    assert certificate
    names = (await uacrypto.load_certificate(certificate)).extensions.get_extension_for_class(
        x509.SubjectAlternativeName
    )
    client.application_uri = names.value.get_values_for_type(x509.UniformResourceIdentifier)[0]
    client.certificate_validator = CertificateValidator(CertificateValidatorOptions.TIME_RANGE)
    policy = getattr(security_policies, f"SecurityPolicy{source.security}")
    await client.set_security(policy, certificate, key, server_certificate=str(source.server_certificate))
    return f". Is server_certificate this server's own, and does the server trust {certificate}?"


def _own_certificate(folder: Path) -> tuple[Path, Path]:
    """Return the collector's certificate and key, which are made at first use."""
    certificate, key = folder / "opcua-certificate.der", folder / "opcua-key.pem"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with FileLock(folder / "opcua.lock"):
        if not certificate.exists():
            private, host = cert_gen.generate_private_key(), socket.gethostname()
            names = [x509.UniformResourceIdentifier(f"urn:{host}:touchline"), x509.DNSName(host)]
            use = [ExtendedKeyUsageOID.CLIENT_AUTH]
            made = cert_gen.generate_self_signed_app_certificate(
                private, "Touchline collector", {}, names, use, CERTIFICATE_DAYS
            )
            key.touch(mode=0o600)
            key.write_bytes(cert_gen.dump_private_key_as_pem(private))
            certificate.write_bytes(made.public_bytes(Encoding.DER))
    return certificate, key


class Listener:
    def __init__(self, source: Opcua, connection: Connection) -> None:
        self.source, self.connection, self.ended = source, connection, ""
        self.points: dict[ua.NodeId, list[Point]] = defaultdict(list)
        self.stamps: dict[ua.NodeId, int] = {}  # each variable's latest

    async def subscribe(self, client: Client) -> None:
        for point in self.source.points:
            try:
                self.points[ua.NodeId.from_string(point.point)].append(point)
            except UaStringParsingError:
                self.connection.lose(point, "it is not a node id such as ns=2;s=NetKW")
        subscription = await client.create_subscription(PUBLISH_MILLISECONDS, self)
        nodes = list(map(client.get_node, self.points))
        results = await subscription.subscribe_data_change(
            nodes, queuesize=QUEUED, sampling_interval=ua.Double(PUBLISH_MILLISECONDS)
        )
        assert isinstance(results, list)
        for its, result in zip(self.points.values(), results, strict=True):
            for point in its if isinstance(result, ua.StatusCode) else ():
                self.connection.lose(point, f"the server answered {getattr(result, 'name', result)}")

    def datachange_notification(self, node: Node, val: object, data: DataChangeNotif) -> None:
        given, latest = data.monitored_item.Value, self.stamps.get(node.nodeid)
        at = (given.SourceTimestamp or given.ServerTimestamp) if self.source.source_times else None
        stamp = rows.milliseconds(at) if at else None
        self.stamps[node.nodeid] = max(stamp or 0, latest or 0)
        # The first value was set before we connected. Some servers also keep a value's old time when it is good again.
        if latest is None or (stamp and stamp == latest):
            stamp = None
        for point in self.points[node.nodeid]:
            if given.StatusCode and not given.StatusCode.is_good():
                self.connection.lose(point, f"its quality is {given.StatusCode.name}", stamp)
            else:
                self.connection.take(point, val, stamp)

    def status_change_notification(self, status: ua.StatusChangeNotification) -> None:
        self.ended = f"the subscription ended with {status.Status.name}"
