"""docker/, tried with no container engine."""

import html
import ipaddress
import json
import os
import re
import secrets
import shutil
import signal
import socket
import ssl
import time
from contextlib import ExitStack, closing
from http.client import HTTPConnection, HTTPSConnection
from itertools import islice, pairwise
from urllib.parse import urljoin, urlsplit

import psycopg
import pyotp
import pytest
import requests
import yaml
from django.urls import reverse

from tests.deploy.stack import DOCKERFILE, Stack, compose_config
from tests.support import cases, collecting, provider, services, smtp, tls
from tests.support.services import free_port, wait_for
from tests.support.signin import CHOSEN
from tests.support.site import children, processes

pytestmark = [pytest.mark.once, pytest.mark.slow]
SECRETS = {name: secrets.token_hex(32) for name in ("SECRET_KEY", "POSTGRES_PASSWORD", "REDIS_PASSWORD")}
REQUIRED = SECRETS | {"TOUCHLINE_HOST": "portal.test", "PROXY_TLS": "internal"}
METRICS_TOKEN = secrets.token_hex(16)
CLIENT = "127.0.0.7"  # still this machine, but not the proxy's address


@pytest.mark.parametrize("missing", SECRETS)
def test_no_secret_has_a_default(tmp_path, missing):
    done = compose_config(tmp_path, **{name: value for name, value in REQUIRED.items() if name != missing})
    assert (done.returncode > 0, f"set {missing} in .env" in done.stderr) == (True, True)


def test_only_the_proxy_is_published_or_believed_and_the_image_is_not_root(tmp_path):
    found = yaml.safe_load(compose_config(tmp_path, **REQUIRED).stdout)["services"]
    assert [name for name, service in found.items() if "ports" in service] == ["proxy"]
    assert found["web"]["environment"]["TRUSTED_PROXIES"] == found["proxy"]["networks"]["edge"]["ipv4_address"]
    assert found["web"]["volumes"] == found["worker"]["volumes"]
    assert int(re.search(r"(?m)^USER (\d+)", DOCKERFILE.rpartition("FROM ")[2])[1]) > 0


def test_the_proxys_network_has_ipv6_so_that_docker_passes_on_each_clients_address(tmp_path):
    edge = yaml.safe_load(compose_config(tmp_path, **REQUIRED).stdout)["networks"]["edge"]
    subnets = [ipaddress.ip_network(each["subnet"]) for each in edge["ipam"]["config"]]
    assert (edge["enable_ipv6"], [(each.version, each.is_private) for each in subnets]) == (
        True,
        [(4, True), (6, True)],
    )


def _neighbours(ending, folder):
    """Start a mail server and a sign-on provider, both behind TLS. Return them, and the settings that name them."""
    authority = tls.Authority(folder / "neighbours.pem")
    postbox = ending.enter_context(smtp.running("smtp+tls", authority.server_context()))
    sso = ending.enter_context(tls.serving(provider.Provider(), authority))
    sso.issuer = sso.issuer.replace("http:", "https:")
    env = {"EMAIL_URL": postbox.url, "SSL_CERT_FILE": authority.path, "REQUESTS_CA_BUNDLE": authority.path}
    env |= {"OIDC_ISSUER": sso.issuer, "OIDC_CLIENT_ID": provider.CLIENT_ID}
    return postbox, sso, env | {"OIDC_CLIENT_SECRET": provider.CLIENT_SECRET}


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    if not (shutil.which("caddy") and shutil.which("wget")):
        pytest.skip("caddy and wget are not both on the PATH.")
    folder, (https, web, redis, check) = tmp_path_factory.mktemp("stack"), (str(free_port()) for _ in range(4))
    with ExitStack() as ending:
        database = urlsplit(ending.enter_context(services.postgres()))
        with psycopg.connect(database._replace(path="/postgres").geturl(), autocommit=True) as connection:
            connection.execute("CREATE DATABASE touchline")
        values = {"POSTGRES_PASSWORD": database.password, "TOUCHLINE_HOST": f"localhost:{https}"}
        config = compose_config(folder, **REQUIRED | values, METRICS_TOKEN=METRICS_TOKEN)
        assert config.returncode == 0, config.stderr
        ports = {"8000": web, "6379": redis, "5432": str(database.port), "2020": check}
        hosts = {"redis:6379": redis, "postgres:5432": database.port}
        addresses = {name: f"127.0.0.1:{port}" for name, port in hosts.items()} | ports
        addresses["tcp4/web:8000"] = f"tcp4/localhost:{web}"
        addresses |= {"0.0.0.0": "127.0.0.1", "172.29.71.2": "127.0.0.1", "/data": str(folder / "data")}
        made = Stack(folder, config.stdout, addresses | {"/etc/caddy/Caddyfile": str(folder / "Caddyfile")})
        on_loopback = "{\n\tdefault_bind 127.0.0.1 [::1]\n\tauto_https disable_redirects"
        (folder / "Caddyfile").write_text(made.local((folder / "Caddyfile").read_text()).replace("{", on_loopback, 1))
        made.services["redis"]["command"] += ["--bind", "127.0.0.1"]
        made.postbox, made.sso, neighbours = _neighbours(ending, folder)
        for name in ("web", "worker", "live"):
            made.services[name]["environment"] |= neighbours
        made.url, made.tls_port, made.web_port = f"https://localhost:{https}", int(https), int(web)
        made.authority = str(folder / "caddy/caddy/pki/authorities/local/root.crt")

        assert not any(made.healthy(name) for name in ("redis", "proxy", "web"))
        # All at once on an empty database, as at the first `up`.
        names = "redis", "proxy", "web", "worker", "live", "scheduler"
        made.processes = {name: ending.enter_context(made.running(name)) for name in names}
        wait_for(lambda: "Listening" in made.log("web") or made.processes["web"].poll() is not None, "web", 180)
        for name, process in made.processes.items():
            made.wait(name, process)
        assert made.healthy("postgres")
        yield made


@pytest.fixture
def browser(stack):
    with requests.Session() as session:
        session.trust_env, session.verify = False, stack.authority
        yield session


def add_user(stack, name, *options):
    done = stack.run("web", "touchline", "adduser", name, *options)
    assert done.returncode == 0, done.stderr
    return [line.split()[-1] for line in done.stdout.splitlines()[1:3]]


def metric(stack, browser, name):
    # A new connection each time, so that any of the web processes may answer.
    headers = {"Authorization": f"Bearer {METRICS_TOKEN}", "Connection": "close"}
    text = browser.get(f"http://127.0.0.1:{stack.web_port}/metrics", headers=headers).text
    return sum(float(line.split()[-1]) for line in text.splitlines() if line.startswith(f"touchline_{name}"))


def logged(stack, response, name="web"):
    wanted = response.headers["X-Request-ID"]
    return wait_for(lambda: [line for line in stack.lines(name) if line.get("request_id") == wanted], "the log")


def test_production_passes_djangos_checks_and_refuses_the_demo(stack):
    done = stack.run("web", "touchline", "check", "--deploy", "--fail-level", "WARNING")
    assert (done.returncode, "no issues (0 silenced)" in done.stdout) == (0, True), done.stderr
    assert "never runs in production" in stack.run("web", "touchline", "serve", "--demo").stderr


def test_the_first_admin_reaches_the_status_page_only_with_a_second_factor(stack, browser):
    def post(page, form):
        return browser.post(page.url, form | {"csrfmiddlewaretoken": browser.cookies["touchline_csrf"]})

    browser.headers["Origin"] = stack.url
    link = stack.run("web", "touchline", "firstadmin", "ada").stdout.split()[-1]
    enrolment = post(browser.get(link), CHOSEN)
    assert "/sign-in/" in browser.get(f"{stack.url}/status/").url
    key = re.search(r'id="key">([^<]+)', enrolment.text)[1].replace(" ", "")
    post(enrolment, {"code": pyotp.TOTP(key).now()})
    status = browser.get(f"{stack.url}/status/").text
    assert ("Redis is up" in status, "Fault." in status, "No scheduler" in status) == (True, False, False)
    assert [each.secure for each in browser.cookies] == [True] * 3
    assert not any(link.partition("key=")[2] in stack.log(name) for name in stack.processes)


def test_only_the_proxy_can_speak_for_a_client(stack):
    def ask(connection):
        claims = {"X-Forwarded-For": "192.0.2.9", "X-Forwarded-Proto": "https", "Host": f"localhost:{stack.tls_port}"}
        with closing(connection):
            connection.request("GET", "/sign-in/", headers=claims)
            response = connection.getresponse()
        return response.status, logged(stack, response)[-1]["address"], "Strict-Transport-Security" in response.headers

    trusting, source = ssl.create_default_context(cafile=stack.authority), (CLIENT, 0)
    proxied = HTTPSConnection("localhost", stack.tls_port, source_address=source, context=trusting)
    assert ask(proxied) == (200, CLIENT, True)
    assert ask(HTTPConnection("127.0.0.1", stack.web_port, source_address=source)) == (301, CLIENT, False)
    over_ipv6 = HTTPSConnection("localhost", stack.tls_port)
    over_ipv6.sock = trusting.wrap_socket(
        socket.create_connection(("::1", stack.tls_port)), server_hostname="localhost"
    )
    assert ask(over_ipv6) == (200, "::1", True)


def test_static_files_pass_the_proxy_compressed_and_cached_for_good(stack, browser):
    name = re.search(r"/static/site\.\w+\.css", browser.get(f"{stack.url}/sign-in/").text)[0]
    sent = browser.get(stack.url + name)
    assert (sent.headers["Content-Encoding"], "immutable" in sent.headers["Cache-Control"]) == ("gzip", True)
    assert sent.content == (cases.ROOT / "static/site.css").read_bytes()


def test_a_reset_arrives_by_smtp_and_its_reader_then_uses_single_sign_on(stack, browser):
    def post(path, **form):
        form["csrfmiddlewaretoken"] = browser.cookies["touchline_csrf"]
        return browser.post(urljoin(stack.url, path), form, headers={"Origin": stack.url})

    def through_the_provider(path):
        address = html.unescape(re.search(rf'{stack.sso.issuer}/authorize[^"]+', post(path).text)[0])
        return browser.get(stack.sso.authorize(address))

    assert stack.run("web", "touchline", "load", str(cases.FTC / "reload" / "resources.csv")).returncode == 0
    add_user(stack, "analyst", "--role", "analyst", "--customer", "Ridge Wind LLC", "--email", "analyst@example.test")
    browser.get(f"{stack.url}/sign-in/")
    post(reverse("forgotten-password"), email="analyst@example.test")
    letter = wait_for(lambda: stack.postbox.letters, "the email")[0]
    assert letter["To"] == "analyst@example.test"
    post(browser.get(re.search(rf"{stack.url}/welcome/\S+", letter.get_content())[0]).url, **CHOSEN)
    assert "is linked to" in through_the_provider("/account/sso/").text
    post(reverse("sign-out"))
    assert "/sign-in/" in browser.get(f"{stack.url}/account/").url
    assert "<b>analyst</b>" in through_the_provider("/sign-in/sso/").text
    assert not any(smtp.PASSWORD in stack.log(name) for name in stack.processes)


def test_a_post_becomes_a_charge_and_a_stream_passes_the_proxy_as_it_is_made(stack, browser):
    _, token = add_user(stack, "feed", "--role", "feed")
    for table in ("resources", "tags", "meter", "orders"):
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "text/csv"}
        body = (cases.FTC / "reload" / f"{table}.csv").read_bytes()
        posted = browser.post(f"{stack.url}/api/v1/ingest/{table}/", body, headers=headers)
        assert posted.status_code == 200, posted.text
    assert all(line["job"] for line in logged(stack, posted, "worker"))

    password, _ = add_user(stack, "operator", "--role", "operator", "--customer", "Ridge Wind LLC")
    browser.get(f"{stack.url}/sign-in/")
    form = {"username": "operator", "password": password, "csrfmiddlewaretoken": browser.cookies["touchline_csrf"]}
    browser.post(f"{stack.url}/sign-in/", form, headers={"Origin": stack.url})
    wait_for(lambda: browser.get(f"{stack.url}/api/v1/charges/").json()["total"] == "1666.67", "the charge")

    live = re.search(r'"(/live/[^"]*)"', browser.get(f"{stack.url}/advisor/").text)[1]
    with browser.get(stack.url + live, headers={"Accept": "text/event-stream"}, stream=True, timeout=60) as stream:
        lines = (line.removeprefix(b"data: ") for line in stream.iter_lines(chunk_size=None) if line)
        frames = ((json.loads(line)["now"], time.time() * 1000) for line in islice(lines, 20))
        # Twice running, a frame arrives before the next is made. From a buffer they would come in batches.
        prompt = (arrived < made for (_, arrived), (made, _) in pairwise(frames))
        assert (True, True) in pairwise(prompt)
        assert metric(stack, browser, "streams") == 1
    wait_for(lambda: metric(stack, browser, "streams") == 0, "the stream to end")
    assert not any(secret in stack.log(name) for secret in (token, password) for name in stack.processes)


def test_the_collector_idles_until_it_has_a_file_and_then_posts_through_the_proxy(stack, browser):
    _, token = add_user(stack, "collector", "--role", "feed")
    stack.services["collector"]["environment"]["TOUCHLINE_TOKEN"] = token
    home = stack.folder / "data"
    (home / "drop.csv").write_text("series,start,price,seconds\nlmp,2024-01-01 00:00,31,300\n")
    with stack.running("collector"):
        wait_for(lambda: "Waiting for a sound file" in stack.log("collector"), "the collector", 180)
        before = metric(stack, browser, 'requests_total{method="POST"')
        collecting.write(home, collecting.files("drop.csv", "prices"), url=stack.url, ca_file=stack.authority)
        wait_for(lambda: metric(stack, browser, 'requests_total{method="POST"') > before, "its post", 180)
    assert "Collecting from Plant" in stack.log("collector")


def test_metrics_add_up_every_web_process_and_outlive_one(stack, browser):
    def ask():
        assert browser.get(
            f"http://127.0.0.1:{stack.web_port}/status/", allow_redirects=False, headers=closed
        ).is_redirect

    closed, name = {"Connection": "close"}, 'requests_total{method="GET",route="none",status="301"}'
    before, pair = metric(stack, browser, name), children(stack.processes["web"])
    for paused in pair:  # so that the other one must answer
        os.kill(paused, signal.SIGSTOP)
        try:
            ask()
        finally:
            os.kill(paused, signal.SIGCONT)
    os.kill(pair[0], signal.SIGKILL)
    wait_for(lambda: len(set(children(stack.processes["web"])) - {pair[0]}) == 2, "another web process")
    assert (len(pair), metric(stack, browser, name) - before) == (2, 2)
    assert metric(stack, browser, 'processes{role="scheduler"}') == 1


def test_each_service_stops_cleanly_and_the_proxy_logs_no_link(stack, browser):
    pair = children(stack.processes["web"])
    for name in ("web", "worker", "live", "scheduler"):
        stack.processes[name].terminate()
    for name in ("web", "worker", "live", "scheduler"):
        assert stack.processes[name].wait(60) == 0, stack.log(name)
        assert not [line for line in stack.lines(name) if line["level"] == "error"]
    assert not set(pair) & set(processes())
    assert browser.get(f"{stack.url}/reset/private-link/", headers={"Referer": "private-link"}).status_code == 502
    wait_for(lambda: "502" in str([line.get("status") for line in stack.lines("proxy")]), "the proxy's log")
    assert "private-link" not in stack.log("proxy")
