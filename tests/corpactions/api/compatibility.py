"""Finds what a client that was written against one OpenAPI schema would miss in another."""

TIGHTER = {"minimum": max, "minLength": max, "minItems": max, "maximum": min, "maxLength": min, "maxItems": min}


def breaks(old, new):
    old, new = _resolved(old, old), _resolved(new, new)
    found = []
    for path, methods in old["paths"].items():
        for method, operation in methods.items():
            place = f"{method.upper()} {path}"
            later = new["paths"].get(path, {}).get(method)
            found += [f"{place}: {each}" for each in (_operation(operation, later) if later else ["is gone"])]
    for name, scheme in old["components"]["securitySchemes"].items():
        if new["components"]["securitySchemes"].get(name) != scheme:
            found.append(f"the way to send the {name} has changed")
    return found


def _resolved(node, document):
    """Without references. A single `allOf` is how a reference is given a description or made nullable."""
    if isinstance(node, list):
        return [_resolved(each, document) for each in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        section, name = node["$ref"].split("/")[2:]
        return _resolved(document["components"][section][name], document)
    node = {name: _resolved(value, document) for name, value in node.items()}
    for part in node.pop("allOf", []):
        node = part | node
    return node


def _operation(old, new):
    if old["operationId"] != new["operationId"]:
        yield "has another operationId"
    yield from _parameters(*({each["name"]: each for each in side.get("parameters", [])} for side in (old, new)))
    yield from _content("body", old.get("requestBody", {}), new.get("requestBody", {}), is_sent=True)
    for status, response in old["responses"].items():
        if status not in new["responses"]:
            yield f"answer {status} is gone"
            continue
        later = new["responses"][status]
        yield from _content(f"answer {status}", response, later, is_sent=False)
        for name, header in response.get("headers", {}).items():
            yield from _schema(f"header {name}", header["schema"], later.get("headers", {}).get(name, {}).get("schema"))


def _parameters(old, new):
    for name, parameter in old.items():
        later = new[name]["schema"] if name in new and new[name]["in"] == parameter["in"] else None
        yield from _schema(f"parameter {name}", parameter["schema"], later, is_sent=True)
    for name, parameter in new.items():
        if parameter.get("required") and not old.get(name, {}).get("required"):
            yield f"parameter {name} is now required"


def _content(place, old, new, is_sent):
    for media_type, content in old.get("content", {}).items():
        yield from _schema(place, content["schema"], new.get("content", {}).get(media_type, {}).get("schema"), is_sent)


def _schema(place, old, new, is_sent=False):
    """What a client sends may become more generous. What it receives may only gain fields and values."""
    if new is None:
        yield f"{place} is gone"
        return
    yield from (f"{place} {each}" for each in _own_breaks(old, new, is_sent))
    for name, field in old.get("properties", {}).items():
        yield from _schema(f"{place}.{name}", field, new.get("properties", {}).get(name), is_sent)
    for inner in ("items", "additionalProperties"):
        if isinstance(old.get(inner), dict):
            yield from _schema(f"{place}[]", old[inner], new.get(inner), is_sent)
    variants = _variants(new)
    for name, variant in _variants(old).items():
        yield from _schema(f"{place}<{name}>", variant, variants.get(name), is_sent)


def _variants(schema):
    tag = schema["discriminator"]["propertyName"] if "oneOf" in schema else None
    return {each["properties"][tag]["enum"][0]: each for each in schema.get("oneOf", [])}


def _own_breaks(old, new, is_sent):
    yield from (f"has another {word}" for word in ("type", "format", "pattern") if old.get(word) != new.get(word))
    if "enum" in new and (lost := set(old.get("enum", ["others"])) - set(new["enum"])):
        yield f"has lost the values {', '.join(sorted(lost))}"
    before, after = set(old.get("required", [])), set(new.get("required", []))
    if is_sent:
        yield from (f"now requires {name}" for name in sorted(after - before))
        for word, tighter in TIGHTER.items():
            if word in new and (word not in old or tighter(old[word], new[word]) != old[word]):
                yield f"has a tighter {word}"
    else:
        yield from (f"may now lack {name}" for name in sorted(before - after) if name in new.get("properties", {}))
    if bool(old.get("nullable")) == is_sent != bool(new.get("nullable")):
        yield "may no longer be null" if is_sent else "may now be null"
