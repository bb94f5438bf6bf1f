"""A refusal as a page shows it: the file's first rows, the one question that is open, and its likely answers."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Any

from portal.files import advice, archives, recognise
from portal.files.errors import InputError, Problem
from portal.files.header import ANY
from portal.files.options import MAPPED
from portal.files.reading import likeliest

Json = dict[str, Any]
_QUESTIONS = {
    "table": "What does this file hold?",
    "resource": "Which plant or load is it for?",
    "series": "Which prices are these?",
    "column": "Which column holds the values?",
    "unit": "What unit are the values in?",
    "stamp": "Which end of its span does a row's time mark?",
    "timezone": "What zone are its times in?",
    "dates": "Which comes first in its dates?",
    "decimal": "What is its decimal mark?",
    "hours": "How are its hours numbered?",
    "sheet": "Which sheet should be read?",
    "node": "Which location's prices should be read?",
    "where": "Which rows should be used?",
    "missing": "Is that value a reading?",
    "tag": "What is the tag's id?",
    "year": "In which year is its first row?",
}
_TABLES = {
    "resources": "Plants and loads",
    "meter": "Meter readings",
    "targets": "Dispatch targets",
    "profiles": "Tag profiles",
    "approvals": "A tag's approval history",
    "signals": "Signals sent to a plant",
    "bills": "A bill, by interval",
    "invoices": "Monthly invoices",
}
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_CELL = 12, 16, 60


def about(error: InputError, file: archives.Member, offered: Collection[str], resources: Iterable[str]) -> Json:
    """Return what a page shows of a refusal. `offered` names its settings, with "map" for those of headers."""
    asked = ((problem, question) for problem in error.problems if (question := _question(problem, offered, resources)))
    problem, question = next(asked, (error.problems[0], {}))
    return question | {"rows": _first_rows(file, problem), "row": problem.row}


def _question(problem: Problem, offered: Collection[str], resources: Iterable[str]) -> Json:
    name, why, rest = advice.asked(problem)
    if name.startswith(MAPPED) and "map" in offered:
        text, answers = f"Which column gives “{name.removeprefix(MAPPED)}”?", problem.answers or (rest,)
    elif name in offered:
        text = _QUESTIONS.get(name, f"{advice.SETTINGS[name].label}?")
        choices = advice.SETTINGS[name].choices
        named = [choice for choice in choices if choice in rest.replace(",", " ").replace(".", " ").split()]
        answers = problem.answers or tuple(named if len(named) > 1 else dict.fromkeys([*named, *choices]))
        if name == "resource":
            answers = tuple(likeliest(problem.file, resources))
        elif name == "name" and answers:
            text = f"Which plant or load is “{answers[0].rpartition('=')[0]}”?"
        elif name == "missing":
            answers = answers or (rest.split()[-1],)
    else:
        return {}
    why = str(Problem(problem.file, why, problem.row, problem.column))
    return {"setting": name, "text": text, "why": why, "answers": [(each, _label(name, each)) for each in answers]}


def _label(name: str, answer: str) -> str:
    if name == "table":
        return _TABLES.get(answer, answer.capitalize())
    if name == "name":
        return answer.rpartition("=")[2]
    if name == "where":
        header, _, value = answer.partition("=")
        return f"All, whatever “{header}” says" if value == ANY else f"{header}: {value}"
    if name == "missing":
        return "Yes, it is real" if answer == "none" else f"No, {answer} means that there is none"
    return advice.SETTINGS[name].choices.get(answer, answer) if name in advice.SETTINGS else answer


def _first_rows(file: archives.Member, problem: Problem) -> list[tuple[int, list[str]]]:
    """Return the top of the file or sheet that is at fault, or nothing if it cannot be seen as rows."""
    with suppress(InputError):
        for name, data in archives.unpacked([file]):
            if problem.file == file[0] or problem.file.startswith(name):
                rows = recognise.first_rows(name, data, problem.file, _MOST_ROWS)
                return [(number, [_shown(cell) for cell in cells[:_MOST_COLUMNS]]) for number, cells in rows]
    return []


def _shown(cell: str) -> str:
    text = "".join(filter(str.isprintable, " ".join(cell.split())))
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"
