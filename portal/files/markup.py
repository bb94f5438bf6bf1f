"""XML, web pages and JSON. A server often sends one of these, with an error in it, in place of the data asked for."""

import json
import re
from decimal import Decimal
from html import unescape
from xml.etree.ElementTree import Element

from portal.files import limits
from portal.files.errors import InputError, Problem

_PAGE = re.compile(rb"(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|table)\b", re.IGNORECASE)
_XML = re.compile(rb"<(\?xml|!DOCTYPE|!--|(\w+:)?(\w*Document|feed|entry|OASISReport|Error)\b)")
_JSON = re.compile(rb'\[\s*[{\]]|\{\s*"')
_ERRORS = ("error", "errors")  # the keys of a JSON reply that say that it failed
_MESSAGES = ("message", "detail", "title")  # and those that say why, if it has no rows
_ERROR_TEXT = re.compile(
    rb"(error\b|(http\S* )?[45]\d\d [a-z]+ ?[a-z]|access denied|too many requests)[^,;\t]*", re.IGNORECASE
)


def _start(data: bytes) -> bytes:
    return data[:1000].lstrip(b"\xef\xbb\xbf \t\r\n")


def is_page(data: bytes) -> bool:
    return bool(_PAGE.match(_start(data)))


def is_xml(data: bytes) -> bool:
    return bool(_XML.match(_start(data))) and not is_page(data)


def is_json(data: bytes) -> bool:
    return bool(_JSON.match(_start(data)))


def is_error_text(data: bytes) -> bool:
    return len(data) < 1000 and bool(_ERROR_TEXT.fullmatch(_start(data)))


def error_reply(name: str, said: str, sender: str = "a server") -> InputError:
    said = " ".join(said.split())[:300]
    return InputError(Problem(name, f'this is an error reply from {sender}, and holds no data. It says "{said}"'))


def not_a_table(name: str, page: bytes) -> InputError:
    """Say why a web page is not read. One that has no table in it is the reply to a download that failed."""
    text = page[:100_000].decode(errors="replace")
    if "<table" in text.lower():
        return InputError(Problem(name, "this is a web page. Open it in a spreadsheet, and save it as .xlsx"))
    words = re.sub(r"<(script|style)\b.*?(</\1>|$)|<[^<>]*>", " ", text, flags=re.IGNORECASE | re.DOTALL)
    return error_reply(name, unescape(words), "a server, as a web page")


def parse(name: str, data: bytes) -> Element:
    from defusedxml import ElementTree

    _check_size(name, data, "XML")
    try:
        document: Element = ElementTree.fromstring(data.lstrip(), forbid_dtd=True)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(Problem(name, f"this XML is damaged, or declares entities ({error})")) from None
    if document.tag.rpartition("}")[2].lower() == "error":
        raise error_reply(name, " ".join(document.itertext()))
    return document


def json_rows(name: str, data: bytes) -> list[list[str]]:
    """Return a list of objects as a header and its rows. The list may be inside an object, or have one on each line."""
    _check_size(name, data, "JSON")
    is_by_line = re.match(rb"\{[^\n]*\}\s*\n\s*\{", data[:100_000].removeprefix(b"\xef\xbb\xbf"))
    try:
        # Numbers become Decimals, so that no float stands between what was saved and what is stored.
        parts = [
            json.loads(part, parse_float=Decimal, parse_constant=str)
            for part in (filter(bytes.strip, data.splitlines()) if is_by_line else [data])
        ]
        records = _records(name, parts if is_by_line else parts[0])
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise InputError(Problem(name, f"this JSON is damaged ({error})")) from None
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) > limits.COLUMNS:
        raise InputError(Problem(name, f"a table may have at most {limits.COLUMNS:,} columns"))
    return [keys, *([_cell(record.get(key)) for key in keys] for record in records)]


def _records(name: str, found: object) -> list[dict[str, object]]:
    if isinstance(found, list) and all(isinstance(each, dict) for each in found):
        return found
    if isinstance(found, dict):
        _refuse_reply(name, found, _ERRORS)
        if len(inner := [each for each in found.values() if _holds_records(each)]) == 1:
            # What the object says once, such as a unit or a point's name, holds for each of its rows.
            shared = {key: value for key, value in found.items() if isinstance(value, str)}
            return [shared | record for record in _records(name, inner[0])]
        _refuse_reply(name, found, _MESSAGES)
    raise InputError(Problem(name, "JSON must hold one list of objects, with an object for each row"))


def _refuse_reply(name: str, reply: dict[str, object], keys: tuple[str, ...]) -> None:
    for key, said in reply.items():
        if key.lower() in keys and said:
            raise error_reply(name, " ".join(map(str, said)) if isinstance(said, list) else str(said))


def _holds_records(value: object) -> bool:
    if isinstance(value, dict):
        return any(map(_holds_records, value.values()))
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _cell(value: object) -> str:
    if isinstance(value, dict) and "Name" in value:  # PI gives a state, such as I/O Timeout, as an object
        return str(value["Name"])
    return "" if value is None else str(value)


def _check_size(name: str, data: bytes, form: str) -> None:
    if len(data) > limits.MARKUP_BYTES:
        raise InputError(Problem(name, f"{form} may be at most {limits.MARKUP_BYTES >> 20} MB"))
