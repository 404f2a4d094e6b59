"""What holds for every route."""

import gzip
import re

import pytest

import naive
import support
from kinseq.api.app import create_app
from kinseq.api.schemas.graph import EXAMPLE_SEQUENCE
from support import problem

PLAIN = "/v1/collections/both/genomes/plain"
OPERATIONS = [
    (method.upper(), path)
    for path, methods in create_app().openapi()["paths"].items()
    for method in methods
]


@pytest.mark.parametrize(("method", "path"), OPERATIONS)
def test_an_unknown_parameter_is_refused_by_name(http, method, path):
    concrete = re.sub(r"\{\w+\}", "1", path)
    problem(http.request(method, concrete + "?colour=red"), 422, "bad-request", "'colour'")


@pytest.mark.parametrize(
    ("query", "mention"),
    [
        ("find", "'pattern' is required"),
        ("find?patern=A", "Did you mean 'pattern'?"),
        ("find?pattern=A&pattern=C", "more than once"),
        ("find?pattern=A&strand=up", "'strand'"),
        ("locate?pattern=A&limit=-1", "'limit'"),
        ("rows/first", "'row'"),
    ],
)
def test_a_bad_parameter_is_named(http, family, query, mention):
    problem(http.get(f"{PLAIN}/{query}"), 422, "bad-request", mention)


@pytest.mark.parametrize(
    ("method", "route", "body", "mention"),
    [
        ("POST", "/find", b"", "required"),
        ("POST", "/find", b'{"patterns": [', "not JSON"),
        ("POST", "/find", b"\xff\xfe\xfd", "UTF-8"),
        ("POST", "/find", b"[" * 100_000, "JSON"),
        ("POST", "/find", b'{"patterns": ["A"], "limt": 1}', "'limt' is unknown"),
        ("POST", "/find", b'{"patterns": "ACGT"}', "'patterns'"),
        ("POST", "/access", b'{"on": "bwt", "positions": [1, true]}', "'positions.1'"),
        ("PATCH", "", b'{"metadata": {"a": NaN}}', "'metadata.a"),
        ("PATCH", "", b'{"metadata": {"a": "\\ud800"}}', "'metadata.a"),
        ("PATCH", "", b'{"metadata": {"a": [1]}}', "'metadata.a"),
    ],
)
def test_a_bad_body_is_explained(http, family, method, route, body, mention):
    problem(http.request(method, PLAIN + route, content=body), 422, "bad-request", mention)


def test_json_is_read_whatever_curl_calls_it(http, family):
    as_form = {"content-type": "application/x-www-form-urlencoded"}
    answer = http.post(f"{PLAIN}/find", content=b'{"patterns": ["ACG"]}', headers=as_form)
    assert answer.json() == {"counts": [len(family["both", "plain"].hits("ACG"))]}


def test_unknown_routes_and_methods_are_problems_too(http):
    problem(http.get("/v2"), 404, "no-such-route")
    problem(http.post("/healthz"), 405, "method-not-allowed")


def test_each_limit_names_its_setting(tmp_path):
    limits = {"max_upload_bytes": 200, "max_json_bytes": 100, "max_batch": 2, "max_hits": 5}
    with support.in_thread(tmp_path, **limits) as service:
        service.client.create_collection("c")
        service.client.add_genome("c", "g", b">a\n" + b"AC" * 50)
        http, path, long = service.http, "/v1/collections/c/genomes/g", b"A" * 201
        refusals = [
            ("UPLOAD_BYTES", http.put(path + "2", content=long)),
            ("UPLOAD_BYTES", http.put(path + "2", content=iter([long]))),
            ("UPLOAD_BYTES", http.put(path + "2?wait=true", content=gzip.compress(long))),
            ("JSON_BYTES", http.post(path + "/find", json={"patterns": [long.decode()]})),
            ("BATCH", http.post(path + "/find", json={"patterns": ["A"] * 3})),
            ("HITS", http.get(path + "/locate?pattern=A&limit=6")),
            ("HITS", http.post(path + "/locate", json={"patterns": ["A", "C"], "limit": 3})),
        ]
        for setting, refusal in refusals:
            problem(refusal, 413, "too-large", f"KINSEQ_MAX_{setting}")
        assert len(list(service.client.locate("c", "g", "A"))) == 50
        assert service.staged() == []


def test_the_docs_page_needs_no_other_host(http):
    links = re.findall(r'(?:src|href)="([^"]+)"', http.get("/docs").text)
    assert links
    assert all(link.startswith("/") and http.get(link).is_success for link in links)


def test_the_examples_in_openapi_work(http, client, random):
    client.create_collection("demo")
    content = naive.fasta({"c": naive.bases(random, 2000) + "GAATTC" + EXAMPLE_SEQUENCE})
    client.add_genome("demo", "founder", content)
    client.add_genome("demo", "isolate-001", content, reference="founder")
    document = http.get("/openapi.json").json()
    for method, path in OPERATIONS:
        operation = document["paths"][path][method.lower()]
        content = operation.get("requestBody", {}).get("content", {})
        if method == "DELETE" or "{id}" in path or "application/octet-stream" in content:
            continue
        assert operation["description"]
        values = {"path": {}, "query": {}}
        for parameter in operation.get("parameters", []):
            for example in parameter["schema"].get("examples", [])[:1]:
                values[parameter["in"]][parameter["name"]] = example
        models = re.findall(r"schemas/(\w+)", str(content))
        body = document["components"]["schemas"][models[0]]["examples"][0] if models else None
        url = path.format_map(values["path"])
        answer = http.request(method, url, params=values["query"], json=body)
        assert answer.is_success, (method, path, answer.text)


def test_metrics_count_requests_by_operation(http, family):
    assert http.get("/healthz").json()["status"] == http.get("/readyz").json()["status"] == "ok"
    http.get(f"{PLAIN}/find?pattern=A")
    metrics = http.get("/metrics").text
    assert 'kinseq_request_seconds_count{operation="find",status="200"}' in metrics
    assert re.search(r'^kinseq_jobs\{state="done"\} [1-9]', metrics, re.MULTILINE)
