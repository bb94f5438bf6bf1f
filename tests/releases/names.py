"""The names that a release offers: Python's, and its commands, flags, routes, tasks and kinds of job.

To record a release, run this in its checkout: .venv/bin/python -m tests.releases.names > tests/releases/X/names.txt
Each line is a name. A function's or class's line goes on with its parameters, each with "=" if it has a default.
"""

import argparse
import ast
import inspect
import os
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from unittest import mock

PACKAGES = ("portal", "ftc", "windstate")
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


def _defined(body, prefix=""):
    for node in body:
        if isinstance(node, ast.If | ast.Try):
            yield from _defined(node.body, prefix)
            continue
        targets = node.targets if isinstance(node, ast.Assign) else [getattr(node, "target", node)]
        for each in (part for target in targets for part in getattr(target, "elts", [target])):
            name = getattr(each, "name", None) or getattr(each, "id", "_")
            if not name.startswith("_"):
                yield prefix + name
                if isinstance(node, ast.ClassDef):
                    yield from _defined(node.body, f"{prefix}{name}.")


def python_names():
    for path in sorted(file for package in PACKAGES for file in Path(package).rglob("*.py")):
        if "migrations" not in path.parts and path.stem != "__main__":
            module = ".".join(path.with_suffix("").parts).removesuffix(".__init__")
            for name in dict.fromkeys([module, *(f"{module}:{x}" for x in _defined(ast.parse(path.read_text()).body))]):
                with suppress(AttributeError):  # such as a form's fields, which Django takes off the class
                    yield f"{name} {parameters(resolve(name))}".strip()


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


if __name__ == "__main__":
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    django.setup()
    print(*python_names(), *other_names(), sep="\n")
