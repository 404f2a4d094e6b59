"""The changes to an OpenAPI document that break a program written against the old one."""

import math

_FLOORS = "minimum", "exclusiveMinimum", "minLength", "minItems"
_CEILINGS = "maximum", "exclusiveMaximum", "maxLength", "maxItems"


def _values(schema):
    return [schema["const"]] if "const" in schema else schema.get("enum")


def _wider(inner, outer):
    """The keywords by which `inner` allows a value that `outer` does not."""
    if outer.get("type") not in (None, inner.get("type")):
        yield "type"
    if _values(outer) and not all(each in _values(outer) for each in _values(inner) or [object()]):
        yield "enum"
    yield from (key for key in _FLOORS if inner.get(key, -math.inf) < outer.get(key, -math.inf))
    yield from (key for key in _CEILINGS if inner.get(key, math.inf) > outer.get(key, math.inf))
    if outer.get("pattern") not in (None, inner.get("pattern")):
        yield "pattern"
    for name in {*outer.get("required", ())} - {*inner.get("required", ())}:
        yield f"required {name}"


class _Comparison:
    """A request that was valid must stay so, and an answer must stay one that was possible."""

    def __init__(self, old, new):
        self._documents = old, new

    def _branches(self, schema, side):
        if reference := schema.get("$ref"):
            schema = self._documents[side]["components"]["schemas"][reference.rpartition("/")[2]]
        if alternatives := schema.get("anyOf", schema.get("oneOf")):
            return [branch for each in alternatives for branch in self._branches(each, side)]
        return [schema]

    def _branch(self, old, new, is_request):
        yield from _wider(old, new) if is_request else _wider(new, old)
        for name, was in old.get("properties", {}).items():
            if name not in new.get("properties", {}):
                yield f"{name} is gone"
            else:
                found = self.schema(was, new["properties"][name], is_request)
                yield from (f"{name}: {each}" for each in found)
        for key in ("items", "additionalProperties"):
            if isinstance(old.get(key), dict) and isinstance(new.get(key), dict):
                yield from self.schema(old[key], new[key], is_request)

    def schema(self, old, new, is_request):
        if is_request and "default" in old and old["default"] != new.get("default"):
            yield "default"
        olds, news = self._branches(old, 0), self._branches(new, 1)
        for branch in olds if is_request else news:
            pairs = (
                [(branch, each) for each in news]
                if is_request
                else [(each, branch) for each in olds]
            )
            yield from min((list(self._branch(*pair, is_request)) for pair in pairs), key=len)

    def _content(self, old, new, is_request):
        for kind, was in old.get("content", {}).items():
            if (now := new.get("content", {}).get(kind)) is None:
                yield f"{kind} is gone"
            else:
                yield from self.schema(was.get("schema", {}), now.get("schema", {}), is_request)

    def operation(self, old, new):
        if any(old.get(key) != new.get(key) for key in ("operationId", "security")):
            yield "its name or scope has changed"
        were, are = ({(p["in"], p["name"]): p for p in o.get("parameters", ())} for o in (old, new))
        yield from (f"{key[1]} is gone" for key in were.keys() - are.keys())
        for key, now in are.items():
            if now.get("required") and not were.get(key, {}).get("required"):
                yield f"{key[1]} is now required"
            if key in were:
                found = self.schema(were[key]["schema"], now["schema"], True)
                yield from (f"{key[1]}: {each}" for each in found)
        body, new_body = old.get("requestBody", {}), new.get("requestBody", {})
        if new_body.get("required") and not body.get("required"):
            yield "a body is now required"
        yield from self._content(body, new_body, True)
        for status, was in old["responses"].items():
            if status not in new["responses"]:
                yield f"status {status} is gone"
            else:
                yield from self._content(was, new["responses"][status], False)


def breaks(old, new):
    comparison = _Comparison(old, new)
    for path, methods in old["paths"].items():
        for method, was in methods.items():
            now = new["paths"].get(path, {}).get(method)
            found = comparison.operation(was, now) if now else ["it is gone"]
            yield from (f"{method.upper()} {path}: {each}" for each in found)
