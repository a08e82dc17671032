"""The routes, fields and metrics of a running service.

oasdiff compares OpenAPI documents well, but it is a Go program that PyPI, npm and Debian do not
carry. A schema is described once as it is sent, and once as it is received, since a change that is
harmless in one direction breaks the other.
"""

import httpx
from prometheus_client.parser import text_string_to_metric_families

from tests.compatibility.surface.comparison import LOWER_BOUNDS, UPPER_BOUNDS

_LIMITS = (*LOWER_BOUNDS, *UPPER_BOUNDS, "pattern", "multipleOf", "uniqueItems")


def describe_service(url):
    with httpx.Client(base_url=url) as http:
        # A metric shows its labels only once it has counted something.
        too_far = {"source": "Seattle", "destination": "Princeton", "bandwidth": 1}
        http.post("/v1/connections", json=too_far | {"constraints": {"max_length_km": 1}})
        routes = describe_routes(http.get("/openapi.json").json())
        return routes | describe_metrics(http.get("/metrics").text)


def describe_metrics(text):
    return {
        f"metric {family.name}": {
            "kind": family.type,
            "labels": sorted({label for sample in family.samples for label in sample.labels}),
        }
        for family in text_string_to_metric_families(text)
        if family.name.startswith("lbag_")
    }


def describe_routes(document):
    walk = _Walk(document["components"]["schemas"])
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            walk.operation(f"{method.upper()} {path}", operation)
    return walk.surface


class _Walk:
    def __init__(self, schemas):
        self._schemas, self.surface = schemas, {}

    def operation(self, name, operation):
        # Generated clients name their methods after the operation's id.
        self.surface[name] = {"value": operation["operationId"]}
        if "security" not in operation:
            self.surface[f"{name} > without a token"] = {}
        for parameter in operation.get("parameters", []):
            at = f"{name} > {parameter['in']} {parameter['name']}"
            self._value(at, parameter["schema"], "request", parameter.get("required"))
        body = operation.get("requestBody", {})
        for media, content in body.get("content", {}).items():
            self._value(f"{name} > {media}", content["schema"], "request", body.get("required"))
        for status, response in operation["responses"].items():
            self.surface[f"{name} > {status}"] = {}
            for media, content in response.get("content", {}).items():
                self._value(f"{name} > {status} > {media}", content.get("schema", {}), "reply")

    def _value(self, name, schema, direction, required=False):
        branches = schema.get("anyOf") or schema.get("oneOf") or [schema]
        types = {self._type(branch, direction) for branch in branches}
        facts = self.surface[name] = {}
        if "default" in schema:
            facts["default"] = schema["default"]
        if direction == "request":
            facts |= {"required": True} if required else {}
            if "any" not in types:
                facts["takes"] = sorted(types | ({"integer"} if "number" in types else set()))
        else:
            facts |= {"gives": sorted(types)} | ({"always": True} if required else {})
        for branch in branches:
            if choices := branch.get("enum") or ("const" in branch and [branch["const"]]):
                facts["choices"] = sorted([*facts.get("choices", []), *choices])
            if direction == "request":
                facts |= {limit: branch[limit] for limit in _LIMITS if limit in branch}
            for part in ("items", "additionalProperties"):
                if isinstance(branch.get(part), dict):
                    self._value(f"{name} > each", branch[part], direction)

    def _type(self, schema, direction):
        if "$ref" not in schema:
            return schema.get("type", "any")
        key = schema["$ref"].rpartition("/")[2]
        model, definition = key.removesuffix("-Input").removesuffix("-Output"), self._schemas[key]
        name = f"{direction} {model}"
        if name not in self.surface:
            self._value(name, definition, direction)
            for field, inner in definition.get("properties", {}).items():
                required = field in definition.get("required", [])
                self._value(f"{name} > {field}", inner, direction, required)
        return model
