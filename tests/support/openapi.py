"""Checking a response against the OpenAPI document, and one document against an earlier one."""

import jsonschema


def resolved(document):
    """The document with each $ref written out, and each "this or null" as one shape."""

    def written(node):
        if isinstance(node, list):
            return list(map(written, node))
        if not isinstance(node, dict):
            return node
        if "$ref" in node:
            return written(document["components"]["schemas"][node["$ref"].rpartition("/")[2]])
        node = {key: written(each) for key, each in node.items()}
        forms = node.get("oneOf") or node.get("anyOf") or []
        if {"type": "null"} not in forms:
            return node
        nullable = [_or_null(form) for form in forms if form != {"type": "null"}]
        return nullable[0] if len(nullable) == 1 else {"anyOf": nullable}

    return written(document)


def _or_null(shape):
    types = [shape["type"]] if isinstance(shape["type"], str) else shape["type"]
    return shape | {"type": [*types, "null"]} | ({"enum": [*shape["enum"], None]} if "enum" in shape else {})


def closed(shape):
    """So that a key that the document leaves out fails too."""
    if isinstance(shape, list):
        return list(map(closed, shape))
    if not isinstance(shape, dict):
        return shape
    more = {"additionalProperties": False} if "required" in shape else {}
    return more | {key: closed(each) for key, each in shape.items()}


def conforms(body, operation):
    jsonschema.Draft202012Validator(
        closed(operation["responses"]["200"]["content"]["application/json"]["schema"])
    ).validate(body)


def breaks(old, new):
    """What a client that was written against the old document can no longer rely on."""
    old, new = resolved(old), resolved(new)
    for path, methods in old["paths"].items():
        for method, was in methods.items():
            where, now = f"{method.upper()} {path}", new["paths"].get(path, {}).get(method)
            if now is None:
                yield f"{where} is gone"
                continue
            yield from _shape(f"{where} parameter", _parameters(was), _parameters(now), sent=True)
            yield from _content(f"{where} body", was.get("requestBody", {}), now.get("requestBody", {}), sent=True)
            for status, response in was["responses"].items():
                yield from _content(f"{where} {status}", response, now["responses"].get(status, {}), sent=False)


def _parameters(operation):
    every = operation.get("parameters", ())
    required = [each["name"] for each in every if each.get("required")]
    return {"properties": {each["name"]: each["schema"] for each in every}, "required": required}


def _content(where, was, now, sent):
    for kind, media in was.get("content", {}).items():
        yield from _shape(f"{where} {kind}", media["schema"], now.get("content", {}).get(kind, {}).get("schema"), sent)


def _shape(where, was, now, sent):
    """What a client sends may only widen. What it receives may gain keys and choices, and nothing else."""
    if now is None:
        yield f"{where} is gone"
        return
    if "anyOf" in was or "anyOf" in now:
        before, after = was.get("anyOf", [was]), now.get("anyOf", [now])
        if any(all(list(_shape(where, one, other, sent)) for other in after) for one in before):
            yield f"{where} has lost or changed one of its forms"
        return
    before, after = (
        {each} if isinstance(each, str) else set(each) for each in (was.get("type", ()), now.get("type", ()))
    )
    if before - after if sent else after - before:
        yield f"{where} has another type"
    if "enum" in now and (lost := set(was.get("enum", ["any text"] * sent)) - set(now["enum"])):
        yield f"{where} has lost {', '.join(sorted(map(str, lost)))}"
    before, after = set(was.get("required", ())), set(now.get("required", ()))
    for name in sorted(after - before if sent else before & set(now.get("properties", ())) - after):
        yield f"{where} {name} is now {'required' if sent else 'optional'}"
    for name, shape in was.get("properties", {}).items():
        yield from _shape(f"{where} {name}", shape, now.get("properties", {}).get(name), sent)
    if "items" in was:
        yield from _shape(where, was["items"], now.get("items"), sent)
