"""The examples in the rules' docstrings run, and whatever points to a rule finds it."""

import doctest
import re
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest

import ftc.rules

ROOT = Path(__file__).parents[3]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for folder in ("ftc/rules", "portal/core")
    for path in sorted((ROOT / folder).glob("*.py"))
    if ">>>" in path.read_text(encoding="utf-8")
]
TERMS = [
    "windows:ftc_window",
    "ceiling:reliability_level",
    "ceiling:tag_sum",
    "ceiling:ceiling",
    "judge:higher_of",
    "judge:touch_line",
    "billing:billing_factor",
    "billing:rate",
]


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_give_what_they_show(module):
    failed, attempted = doctest.testmod(import_module(module))
    assert attempted
    assert not failed


@pytest.mark.parametrize("term", TERMS)
def test_each_term_cites_its_section_and_has_an_example(term):
    text = resolve_name(f"ftc.rules.{term}").__doc__
    assert re.search(r"\([A-F]\.\d", text)
    assert ">>>" in text


def test_the_table_of_sections_names_real_functions():
    names = re.findall(r"(?<= )([a-z]+)\.([a-z_]+)(?=,|$)", ftc.rules.__doc__, re.MULTILINE)
    assert len(names) > 20
    assert all(callable(resolve_name(f"ftc.rules.{module}:{name}")) for module, name in names)


def test_the_manual_links_to_real_functions():
    links = re.findall(r"\[`(\w+)`\]\(\.\./([\w/]+\.py)\)", (ROOT / "docs/ftc-rules.md").read_text(encoding="utf-8"))
    assert {term.partition(":")[2] for term in TERMS} <= {name for name, _ in links}
    assert [name for name, path in links if f"def {name}(" not in (ROOT / path).read_text(encoding="utf-8")] == []
