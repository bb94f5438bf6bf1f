"""The names that a release offers: Python's, and its commands, flags, routes, tasks and kinds of job.

tests/releases/make.py records them. Each line is a name.
A function's or class's line goes on with its parameters, each with "=" if it has a default.
"""

import argparse
import inspect
import re
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from unittest import mock

PACKAGES = ("portal", "ftc", "windstate")
MANUAL = Path(__file__).parents[2] / "docs/reference/python.md"
_KIND = inspect.Parameter


def resolve(name):
    """Return the object that "module:Class.member" names."""
    module, _, path = name.partition(":")
    found = import_module(module)
    for part in filter(None, path.split(".")):
        # A dataclass's field with no default is no attribute of its class.
        found = None if part in getattr(found, "__dataclass_fields__", ()) else getattr(found, part)
    return found


def parameters(found):
    """Return them as "a b= * c= **", or "" for what is not called or has no signature of its own."""
    if not (inspect.isclass(found) or inspect.isroutine(found) or hasattr(found, "__wrapped__")):
        return ""
    try:
        listed = inspect.signature(found).parameters.values()
    except (TypeError, ValueError):
        return ""
    words = []
    for each in listed:
        if each.kind == _KIND.KEYWORD_ONLY and not {"*", "*args"} & set(words):
            words.append("*")
        variadic = {_KIND.VAR_POSITIONAL: "*args", _KIND.VAR_KEYWORD: "**"}.get(each.kind)
        words.append(variadic or each.name + ("" if each.default is each.empty else "="))
    return " ".join(words)


def accepts(found, recorded):
    """Return whether the shortest and the longest calls that the recorded parameters allow still bind as they did."""
    before, _, after = recorded.replace("**", "").replace("*args", "*").partition("*")
    by_place, by_name = before.split(), after.split()
    signature = inspect.signature(found)
    for keep in (lambda word: True, lambda word: not word.endswith("=")):
        places, names = ([word.rstrip("=") for word in words if keep(word)] for words in (by_place, by_name))
        try:
            bound = signature.bind(*places, **{name: name for name in names}).arguments
        except TypeError:
            return False
        if any(isinstance(value, str) and name != value for name, value in bound.items()):
            return False
    return True


def python_names():
    """Yield those that the manual offers, each class with the members that its row names."""
    for path, said in re.findall(r"^\| `([\w.]+)` \| (.*) \|$", MANUAL.read_text(), re.MULTILINE):
        found = resolve(name := ":".join(path.rsplit(".", 1)))
        yield f"{name} {parameters(found)}".strip()
        for member in dict.fromkeys(re.findall(r"`(\w+)`", said)) if inspect.isclass(found) else ():
            with suppress(AttributeError):  # the row also names members of its parts
                resolve(f"{name}.{member}")
                yield f"{name}.{member}"


def other_names():
    from django.core.management import get_commands, load_command_class
    from django.urls import get_resolver

    from portal.celery import app
    from portal.jobs import queue
    from portal.site import cli

    import_module("portal.jobs.tasks")
    parsers = {name: _parser_of(import_module(module).main) for name, module in cli.OFFLINE.items()}
    for name, package in get_commands().items():
        if package.startswith(PACKAGES):
            parsers[name] = load_command_class(package, name).create_parser("touchline", name)
    for name, parser in sorted(parsers.items()):
        yield from (f"command {name} {flag}" for action in parser._actions for flag in action.option_strings)
    yield from _routes(get_resolver().url_patterns)
    yield from (f"task {name}" for name in sorted(app.tasks) if name.startswith(PACKAGES))
    yield from (f"job {kind}" for kind in sorted(queue._handlers))


def _parser_of(main):
    with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit) as parse:
        with suppress(SystemExit):
            main([])
        return parse.call_args.args[0]


def _routes(patterns, prefix="/"):
    for each in patterns:
        if hasattr(each, "url_patterns"):
            yield from _routes(each.url_patterns, f"{prefix}{each.pattern}")
        else:
            yield f"route {prefix}{each.pattern} {each.name}"


def record():
    print(*python_names(), *other_names(), sep="\n")
