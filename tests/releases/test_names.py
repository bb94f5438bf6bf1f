"""Every name that a release offered still works, with the arguments that it took."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.releases import names
from tests.support.cases import ROOT
from tests.support.portal import environment

RECORDS = sorted(Path(__file__).parent.glob("*/names.txt"))
OTHERS = ("command ", "route ", "task ", "job ")


def broken(line):
    name, _, recorded = line.partition(" ")
    try:
        found = names.resolve(name)
    except (ImportError, AttributeError) as error:
        return f"{name}: {error}"
    if recorded and not names.accepts(found, recorded):
        return f"{name} took ({recorded}), and takes ({names.parameters(found)})"
    return None


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.parent.name)
def test_its_python_names_take_the_same_calls(record):
    lines = [line for line in record.read_text().splitlines() if not line.startswith(OTHERS)]
    assert len(lines) >= 9
    assert list(filter(None, map(broken, lines))) == []


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.parent.name)
def test_its_commands_flags_routes_tasks_and_jobs_remain(record):
    lines = {line for line in record.read_text().splitlines() if line.startswith(OTHERS)}
    assert {line.split()[0] for line in lines} == {each.strip() for each in OTHERS}
    assert lines - set(names.other_names()) == set()


def test_each_module_that_was_released_whole_can_be_imported_from_its_package():
    """A new process does it, because importing a module by its whole name would make the other form work."""
    modules = [line for line in RECORDS[0].read_text().splitlines() if "." in line and not {":", " "} & set(line)]
    imports = ["from {} import {}".format(*name.rsplit(".", 1)) for name in modules]
    code = "\n".join(["import django; django.setup()", *imports])
    subprocess.run(
        [sys.executable, "-c", code], check=True, cwd=ROOT, env=environment(DJANGO_SETTINGS_MODULE="portal.settings")
    )


def test_a_released_path_gives_the_very_same_objects():
    from ftc.statements import book, ftc_kind
    from ftc.statements.book import Book

    from ftc.charges import ftc_kind as moved
    from portal.billing.statements import subledger

    assert (book, ftc_kind, Book) == (subledger, moved, subledger.Subledger)
    assert (subledger.__name__, subledger.__spec__.name) == ("portal.billing.statements.subledger",) * 2
    with pytest.raises(ModuleNotFoundError):
        import ftc.statements.never_released  # noqa: F401


@pytest.mark.parametrize(
    ("now", "works"),
    [
        (lambda a, b=0, more=0, *, c=0: None, True),
        (lambda a, more=0, b=0, *, c=0: None, False),
        (lambda a, b, *, c=0: None, False),
        (lambda a, b=0, *, renamed=0: None, False),
        (lambda a, b=0, *, c=0, more: None, False),
    ],
)
def test_a_changed_signature_is_noticed(now, works):
    assert names.accepts(now, "a b= * c=") == works
