"""The Compose file's services as plain processes, with their own commands and variables. Only addresses change."""

import json
import os
import re
import shutil
import signal
import subprocess
from contextlib import contextmanager

import pytest
import yaml

from portal.config import program
from tests.support.cases import ROOT
from tests.support.services import wait_for

DOCKERFILE = (ROOT / "docker/Dockerfile").read_text()
BARE = {name: os.environ[name] for name in ("PATH", "HOME", "LANG") if name in os.environ}


def compose_config(folder, **values):
    """`docker-compose config`, with env.example filled in with those values."""
    if not shutil.which("docker-compose"):
        pytest.skip("docker-compose is not on the PATH.")
    shutil.copytree(ROOT / "docker", folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".env"))
    env = (folder / "env.example").read_text()
    for name, value in values.items():
        env, found = re.subn(rf"(?m)^{name}=.*", f"{name}={value}", env)
        assert found, name
    (folder / ".env").write_text(env)
    command = ["docker-compose", "-f", "compose.yaml", "config"]
    return subprocess.run(command, cwd=folder, env=BARE, capture_output=True, text=True)


class Stack:
    def __init__(self, folder, config, addresses):
        self.folder, self.services, self.addresses = folder, yaml.safe_load(config)["services"], addresses

    def local(self, text):
        either = "|".join(map(re.escape, self.addresses))
        return re.sub(rf"(?<![\w/.-])({either})(?!\w)|(?<=//)({either})", lambda found: self.addresses[found[0]], text)

    def env(self, name):
        image = dict(each.split("=") for each in re.search(r"(?m)^ENV (.*)", DOCKERFILE)[1].split())
        values = (image if "build" in self.services[name] else {}) | self.services[name]["environment"]
        caddys = {f"XDG_{each}_HOME": str(self.folder / "caddy") for each in ("DATA", "CONFIG")}
        return {name: self.local(value) for name, value in values.items()} | BARE | caddys

    def command(self, words):
        words = [self.local(word) for word in words]
        return [*program.COMMAND, *words[1:]] if words[0] == "touchline" else words

    def run(self, name, *words, **env):
        """As `docker compose exec` would."""
        return subprocess.run(
            self.command(words), env=self.env(name) | env, capture_output=True, text=True, timeout=120
        )

    def healthy(self, name):
        kind, *words = self.services[name]["healthcheck"]["test"]
        return self.run(name, *(["sh", "-c"] if kind == "CMD-SHELL" else []), *words).returncode == 0

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def lines(self, name):
        return [json.loads(line) for line in self.log(name).split("\n")[:-1]]  # the last may be half written

    @contextmanager
    def running(self, name):
        entry = json.loads(re.search(r"(?m)^ENTRYPOINT (.*)", DOCKERFILE)[1]) if "build" in self.services[name] else []
        command = self.command([*entry, *self.services[name]["command"]])
        with (self.folder / f"{name}.log").open("w") as log:
            process = subprocess.Popen(
                command, cwd=self.folder, env=self.env(name), stdout=subprocess.DEVNULL, stderr=log
            )
        try:
            yield process
        finally:
            process.send_signal(signal.SIGTERM)  # as `docker compose stop` does
            try:
                process.wait(60)
            finally:
                process.kill()

    def wait(self, name, process):
        wait_for(lambda: process.poll() is not None or self.healthy(name), name, 180)
        assert process.poll() is None, self.log(name)
