"""A new command or setting cannot be left out of the manual."""

import re

from django.core.management import get_commands

from portal.site import cli
from tests.support.cases import ROOT


def test_every_command_is_in_the_usage_and_the_manual():
    ours = {name for name, app in get_commands().items() if app.partition(".")[0] in ("portal", "ftc", "windstate")}
    assert ours | set(cli.OFFLINE) == set(re.findall(r"(?m)^  (\w+)", cli.USAGE))
    assert ours <= set(re.findall(r"`\./run (\w+)", (ROOT / "docs/running/commands.md").read_text()))


def test_every_setting_is_in_the_manual():
    source = "".join(path.read_text() for path in ROOT.glob("portal/**/*.py"))
    read = set(re.findall(r'(?:environ\.get|environment\.\w+)\("([A-Z_]+)"', source))
    read |= set(re.findall(r"\$\{([A-Z_]+)", (ROOT / "docker/compose.yaml").read_text()))
    assert {"SECRET_KEY", "PORT", "PROXY_TLS"} <= read
    pages = [(ROOT / "docs/running" / name).read_text() for name in ("settings.md", "deployment.md")]
    assert read <= set(re.findall(r"`([A-Z_]+)`", "".join(pages)))
