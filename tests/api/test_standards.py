"""Refget and sequence collections: their public suites, and what those leave out."""

import hashlib

import pytest
from refget.digests import py_sha512t24u_digest
from refget.utils import seqcol_digest

import naive
import support
from support import problem


@pytest.fixture(scope="module")
def live(data, tmp_path_factory):
    with support.in_process(tmp_path_factory.mktemp("live")) as service:
        service.client.create_collection("c")
        for file in [*data.glob("refget/*.faa"), *data.glob("seqcol/*.fa")]:
            service.client.add_genome("c", file.stem, file)
        [phage] = service.client.contigs("c", "NC")
        service.client.patch_genome("c", "NC", circular=[phage.name])
        yield service.url


def test_the_refget_suite_passes(live, monkeypatch):
    from compliance_suite.test_runner import TestRunner

    monkeypatch.setenv("no_proxy", "*")
    runner = TestRunner(live + "/refget/")
    runner.run_tests()
    results = {
        each["name"]: each["result"] for each in runner.generate_final_json()["test_results"]
    }
    # That one is for servers without circular sequences.
    assert {name for name in results if results[name] != 1} == {
        "test_sequence_circular_support_false_errors"
    }
    assert runner.total_tests_failed == 0


def test_the_seqcol_suite_passes(live, monkeypatch):
    from refget.compliance import run_compliance

    monkeypatch.setenv("no_proxy", "*")
    report = run_compliance(live + "/seqcol")
    assert [each for each in report["results"] if not each["passed"]] == []
    assert report["passed"] > 60


@pytest.fixture
def letters(random, lab):
    """No other test's, since digests span the collections."""
    random.seed(lab)
    return naive.messy_letters(random, 500)


def test_each_digest_names_the_letters_in_upper_case(http, client, lab, letters):
    client.add_genome(lab, "g", naive.fasta({"a": letters, "copy": letters.lower()}))
    contig, upper = next(client.contigs(lab, "g")), letters.upper()
    assert contig.ga4gh == "SQ." + py_sha512t24u_digest(upper)
    trunc512 = hashlib.sha512(upper.encode()).hexdigest()[:48]
    for name in [
        contig.md5.upper(),
        f"md5:{contig.md5}",
        contig.ga4gh,
        f"ga4gh:{contig.ga4gh}",
        trunc512,
    ]:
        assert http.get(f"/refget/sequence/{name}").text == upper
    assert http.get(f"/refget/sequence/{contig.md5}/metadata").json()["metadata"] == {
        "md5": contig.md5,
        "ga4gh": contig.ga4gh,
        "trunc512": trunc512,
        "length": 500,
        "aliases": [{"alias": name, "naming_authority": lab} for name in ("a", "copy")],
    }
    problem(http.get("/refget/sequence/a%00"), 404, "no-such-sequence")


def test_a_region_may_wrap_only_on_a_circle(http, client, lab, letters):
    client.add_genome(lab, "g", naive.fasta({"a": letters}))
    path, upper = f"/refget/sequence/{next(client.contigs(lab, 'g')).ga4gh}", letters.upper()
    problem(http.get(path + "?start=490&end=5"), 416, "bad-range", "linear")
    client.patch_genome(lab, "g", circular=["a"])
    for query, wanted in [
        ("start=490&end=5", upper[490:] + upper[:5]),
        ("end=0", ""),
        ("start=7", upper[7:]),
    ]:
        answer = http.get(f"{path}?{query}")
        assert (answer.status_code, answer.text, answer.headers["accept-ranges"]) == (
            200,
            wanted,
            "none",
        )
    problem(http.get(path, headers={"range": "bytes=490-4"}), 416, "bad-range")
    problem(http.get(path + "?end=4", headers={"range": "bytes=1-2"}), 400, "bad-request")


@pytest.mark.parametrize(
    ("accept", "version"),
    [
        ("application/json", "2.0.0"),
        ("text/html, */*;q=0.8", "2.0.0"),
        ("application/vnd.ga4gh.refget.v1.0.0+json; charset=utf-8", "1.0.0"),
        (
            "*/*;q=0.5, application/vnd.ga4gh.refget.v1.0.1+json",
            "1.0.1",
        ),
        ("application/json;q=0", None),
    ],
)
def test_the_answer_is_in_the_version_asked_for(http, accept, version):
    answer = http.get("/refget/sequence/service-info", headers={"accept": accept})
    if not version:
        return problem(answer, 406, "not-acceptable")
    assert answer.headers["content-type"] == f"application/vnd.ga4gh.refget.v{version}+json"
    assert answer.json()["refget"]["circular_supported"] is True
    return None


def test_digests_outlive_an_update_but_not_a_deletion(http, client, lab, letters):
    first = client.add_genome(lab, "g", naive.fasta({"é": letters, "b": letters[:99]}))
    second = client.update_genome(lab, "g", naive.fasta({"b": letters[:99], "é": letters[1:]}))
    assert [each.seqcol for each in client.versions(lab, "g")] == [first.seqcol, second.seqcol]
    old = next(client.contigs(lab, "g", version=1))
    assert http.get(f"/refget/sequence/{old.md5}?start=0&end=9").text == letters[:9].upper()
    arrays = http.get(f"/seqcol/collection/{first.seqcol}").json()
    assert seqcol_digest(arrays) == first.seqcol
    compared = http.get(f"/seqcol/comparison/{first.seqcol}/{second.seqcol}").json()[
        "array_elements"
    ]
    assert [compared["a_and_b_count"][name] for name in ("names", "sequences")] == [2, 1]
    assert [compared["a_and_b_same_order"][name] for name in ("names", "sequences")] == [
        False,
        True,
    ]
    client.delete_genome(lab, "g")
    problem(http.get(f"/refget/sequence/{old.md5}"), 404, "no-such-sequence")
    problem(http.get(f"/seqcol/collection/{first.seqcol}"), 404, "no-such-digest")


def test_lists_have_each_digest_once(http, client, lab, letters):
    added = [
        client.add_genome(lab, f"g{n}", naive.fasta({lab: letters[n % 3 :]})) for n in range(5)
    ]
    names = http.get(f"/seqcol/collection/{added[0].seqcol}?level=1").json()["names"]
    pages = [
        http.get(f"/seqcol/list/collection?names={names}&page_size=2&page={n}").json()
        for n in range(3)
    ]
    assert [each for page in pages for each in page["results"]] == sorted({g.seqcol for g in added})
    assert pages[2]["pagination"] == {"page": 2, "page_size": 2, "total": 3}
    problem(http.get("/seqcol/list/attributes/name"), 404, "no-such-attribute", "'names'?")


def test_a_partial_collection_can_be_compared(http, client, lab, letters):
    path = f"/seqcol/comparison/{client.add_genome(lab, 'g', letters.encode()).seqcol}"
    compared = http.post(path, json={"lengths": [500, 7], "topologies": ["linear"] * 2}).json()
    assert (compared["digests"]["b"], compared["attributes"]["b_only"]) == (None, ["topologies"])
    assert compared["array_elements"]["a_and_b_count"] == {"lengths": 1}
    problem(http.post(path, json={"lengths": "a digest"}), 422, "bad-request", "'lengths'")
