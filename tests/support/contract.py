"""An HTTP client that holds every answer to docs/openapi.yaml."""

import functools
import http.client
import json
import re
from collections import namedtuple

import jsonschema
import yaml

from support.daemon import PATIENCE_S
from support.paths import ROOT

Answer = namedtuple("Answer", "status body headers")
Operation = namedtuple("Operation", "method path description")


@functools.cache
def specification():
    """With inheritance spelt out, and undocumented members forbidden in all but events, which events.md documents."""
    document = yaml.load((ROOT / "docs/openapi.yaml").read_text(), yaml.CSafeLoader)
    schemas = document["components"]["schemas"]
    for name, schema in schemas.items():
        for base in (schemas[link["$ref"].split("/")[-1]] for link in schema.pop("allOf", [])):
            schema["properties"] = base["properties"] | schema["properties"]
            schema["required"] = base.get("required", []) + schema.get("required", [])
        if "properties" in schema and "type" not in schema["properties"]:
            schema["additionalProperties"] = name in ("Event", "TurbulenceFigures")
    return document


def resolve(node):
    return functools.reduce(dict.get, node["$ref"].split("/")[1:], specification()) if "$ref" in node else node


def operations():
    paths = specification()["paths"]
    return [Operation(method.upper(), path, paths[path][method]) for path in paths for method in paths[path]]


def validate(value, schema):
    schema = {"$ref": f"#/components/schemas/{schema}"} if isinstance(schema, str) else schema
    jsonschema.Draft202012Validator({**schema, "components": specification()["components"]}).validate(value)


def operation_for(method, target):
    for operation in sorted(operations(), key=lambda operation: -len(operation.path)):
        pattern = operation.path.replace("{id}", r"\d+").replace("{name}", ".+")
        if operation.method == method and re.fullmatch(pattern, target.split("?")[0]):
            return operation


class Client:
    """Keeps its connection and its cookie, as a browser does. A path without a leading slash is under /api/v1/."""

    succeeded = set()

    def __init__(self, daemon, headers=None, tls=None):
        self.headers = dict(headers or {})
        kind, options = (http.client.HTTPSConnection, {"context": tls}) if tls else (http.client.HTTPConnection, {})
        self.connection = kind("127.0.0.1", daemon.port, timeout=PATIENCE_S, **options)

    def request(self, method, path, body=None, headers=None):
        target = path if path.startswith("/") else "/api/v1/" + path
        data = body if body is None or isinstance(body, bytes) else json.dumps(body)
        self.connection.request(method, target, data, self.headers | (headers or {}))
        response = self.connection.getresponse()
        text, kind = response.read().decode(), response.headers.get_content_type()
        answer = Answer(response.status, json.loads(text) if text and "json" in kind else text, response.headers)
        if cookie := response.getheader("Set-Cookie"):
            self.headers["Cookie"] = cookie.split(";")[0]
        if operation := operation_for(method, target):
            responses = operation.description["responses"]
            documented = resolve(responses.get(str(answer.status)) or responses[f"{answer.status // 100}XX"])
            validate(answer.body, documented["content"][kind]["schema"])
            if answer.status == 200:
                self.succeeded.add((method, operation.path))
                if isinstance(body, dict):
                    validate(body, operation.description["requestBody"]["content"]["application/json"]["schema"])
        return answer

    def ask(self, method, path, body=None):
        answer = self.request(method, path, body)
        assert answer.status == 200, answer.body
        return answer.body

    def get(self, path):
        return self.ask("GET", path)

    def post(self, path, **body):
        return self.ask("POST", path, body or None)

    def status(self, path):
        return self.request("GET", path).status


def close_frame(events):
    """Reads a websocket to its end, and returns the close code and the reason."""
    while (frame := events.socket.recv_frame()).opcode != 8:
        pass
    return int.from_bytes(frame.data[:2], "big"), frame.data[2:].decode()
