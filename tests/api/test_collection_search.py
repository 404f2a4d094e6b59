import itertools
import json
from collections import Counter
from random import Random

import pytest

import naive
import support
from kinseq.queries import collection, collection_hits, rendering
from kinseq.store.roster import Roster
from support import problem


class Lab:
    """A collection on the server, and naive copies of its genomes."""

    def __init__(self, client, name, random, strands, founders):
        self.client, self.name, self.random = client, name, random
        self.path = f"/v1/collections/{name}"
        self.both_strands = client.create_collection(name, strands=strands).strands == "both"
        self.genomes = {}
        self._ancestors = [naive.messy_letters(random, 2500) for _ in range(founders)]
        self._numbers = itertools.count()

    def add(self):
        """A descendant of an earlier genome, in two contigs, of which one may be turned round."""
        letters = naive.mutated(self.random, self.random.choice(self._ancestors), 2)
        self._ancestors.append(letters)
        cut, turned = self.random.randrange(len(letters)), self.both_strands * self.random.random()
        rest = naive.reverse_complement(letters[cut:]) if turned > 0.5 else letters[cut:]
        contigs = {"z": letters[:cut], "a": rest}
        name = f"{self.random.choice('abc')}{next(self._numbers)}"
        self.client.add_genome(self.name, name, naive.fasta(contigs))
        self.genomes[name] = naive.Genome(contigs, self.both_strands)

    def delete(self):
        name = self.random.choice(list(self.genomes))
        self.client.delete_genome(self.name, name)
        del self.genomes[name]

    def hits(self, pattern, strand="both", mismatches=None, genomes=None):
        return [
            {"genome": name, **hit}
            for name in sorted(self.genomes if genomes is None else genomes)
            for hit in self.genomes[name].hits(pattern, strand, mismatches)
        ]

    def check(self, http):
        random, names = self.random, list(self.genomes)
        source = self.genomes[random.choice(names)]
        for patterns, mismatches in [
            (source.some_patterns(random, 6, longest=150), None),
            (source.vague_patterns(random, 3), random.randrange(4)),
        ]:
            query = {
                "strand": random.choice(
                    ["both", "both", "forward", "reverse"][: 3 + self.both_strands]
                ),
                "mismatches": mismatches,
                "genomes": random.choice([None, random.sample(names, len(names) * 3 // 4)]),
            }
            expected, body = [self.hits(each, **query) for each in patterns], {"patterns": patterns}
            assert http.post(f"{self.path}/find", json=body | query).json()["results"] == [
                {"count": len(hits), "genomes": Counter(hit["genome"] for hit in hits)}
                for hits in expected
            ]
            located = http.post(f"{self.path}/locate", json=body | query | {"limit": 400}).json()
            assert [(each["count"], each["hits"]) for each in located["results"]] == [
                (len(hits), hits[:400]) for hits in expected
            ]


@pytest.mark.parametrize("strands", ["both", "forward"])
def test_answers_equal_a_scan_under_adds_deletes_and_merges(http, client, random, strands):
    lab = Lab(client, f"changing-{strands}", random, strands, founders=2)
    for _ in range(8):
        lab.add()
    for _ in range(30):
        random.choice([lab.add, lab.add, lab.delete, lambda: client.merge(lab.name)])()
        lab.check(http)
    assert any(each.merged_bytes for each in client.references(lab.name))


@pytest.fixture(scope="module")
def merged(service):
    lab = Lab(service.client, "merged", Random(3), "both", founders=1)
    for _ in range(14):
        lab.add()
    service.client.merge(lab.name)
    return lab


def test_merged_genomes_are_not_searched_one_by_one(http, client, merged, monkeypatch, kernels):
    def open_none(_roster, numbers):
        assert not len(numbers)
        return iter(())

    assert [each.unmerged for each in client.references(merged.name)] == [0]
    monkeypatch.setattr(Roster, "open_each", open_none)
    for pattern in next(iter(merged.genomes.values())).vague_patterns(merged.random, 5):
        hits = client.locate_across(merged.name, pattern, mismatches=1)
        assert [hit.model_dump() for hit in hits] == merged.hits(pattern, mismatches=1)
        assert client.find_across(merged.name, pattern).count == len(merged.hits(pattern))


@pytest.fixture(params=["together", "one by one"])
def either_way(request, monkeypatch):
    """Makes every pattern count as so frequent that each genome's own index is used."""
    if request.param == "one by one":
        monkeypatch.setattr(collection_hits, "_most_rows", lambda _: 0)
        monkeypatch.setattr(collection, "_MOST_COUNTED_ROWS", 0)
    monkeypatch.setattr(collection, "_MOST_CELLS", 20)
    monkeypatch.setattr(rendering, "_ROWS_AT_ONCE", 50)


@pytest.mark.parametrize("strand", ["both", "reverse"])
def test_pages_and_streams_have_each_hit_once(http, merged, either_way, strand):
    query, expected = {"pattern": "GAYC", "strand": strand}, merged.hits("GAYC", strand)
    first_genome = sum(hit["genome"] == expected[0]["genome"] for hit in expected)
    for limit in (37, first_genome, len(expected)):
        assert (
            support.all_pages(http, f"{merged.path}/locate", "hits", **query, limit=limit)
            == expected
        )
    page = http.get(f"{merged.path}/locate", params=query | {"limit": 0}).json()
    assert (page["count"], page["hits"], bool(page["next"])) == (len(expected), [], True)
    streamed = http.get(f"{merged.path}/locate", params=query | {"format": "ndjson"})
    assert list(map(json.loads, streamed.text.splitlines())) == expected


@pytest.mark.parametrize("strand", ["both", "forward", "reverse"])
def test_one_letter_is_counted_without_locating(client, merged, monkeypatch, strand):
    monkeypatch.setattr(collection, "_MOST_COUNTED_ROWS", 0)
    monkeypatch.setattr(collection, "_MOST_CELLS", 20)
    monkeypatch.delattr("kinseq.index.Index.locate")
    patterns = ["A", "g", "GATC", "S", "T"]
    found = client.count_across(merged.name, patterns, strand=strand)
    assert [each.genomes for each in found] == [
        Counter(hit["genome"] for hit in merged.hits(each, strand)) for each in patterns
    ]


def test_a_cursor_outlasts_the_deletion_of_its_genome(http, client, lab, either_way):
    client.add_genomes(lab, naive.fasta(dict.fromkeys("abcd", "GATTACAGATTACA" * 3)))
    client.merge(lab)
    path = f"/v1/collections/{lab}/locate"
    [first] = http.post(path, json={"patterns": ["GATTA"], "limit": 8}).json()["results"]
    client.delete_genome(lab, "b")
    rest = http.get(path, params={"pattern": "GATTA", "cursor": first["next"]}).json()
    assert [hit["genome"] for hit in first["hits"] + rest["hits"]] == list("aaaaaabbccccccdddddd")
    problem(http.get(path, params={"pattern": "TA", "cursor": first["next"]}), 422, "bad-cursor")


def test_bed_and_tsv_name_the_genome_and_the_mismatches(http, client, lab):
    client.add_genomes(lab, naive.fasta({"x/1": "CCGATTACAGG", "y": "CCGATTTCAGG"}))
    path = f"/v1/collections/{lab}/locate?pattern=GATTACA&mismatches=1&genomes=y,x_1&format="
    assert http.get(path + "bed").text == "x/1\t2\t9\tx_1\t0\t+\ny\t2\t9\ty\t1\t+\n"
    assert http.get(path + "tsv").text.splitlines()[::2] == [
        "genome\tcontig\tstart\tend\tstrand\tmismatches",
        "y\ty\t2\t9\t+\t1",
    ]


def test_an_empty_collection_or_selection_has_no_hits(http, client, lab, merged):
    assert client.find_across(lab, "ACGT").model_dump() == {"count": 0, "genomes": {}}
    assert client.locate_many_across(lab, ["ACGT"])[0].count == 0
    assert client.count_across(merged.name, []) == client.locate_many_across(merged.name, []) == []
    assert client.find_across(merged.name, "A", genomes=[]).count == 0
    assert not list(client.locate_across(merged.name, "A", genomes=[]))


@pytest.mark.parametrize("route", ["find", "locate"])
def test_bad_queries_name_their_cause(http, family, route):
    for path, query, *refusal in [
        ("bth", "pattern=A", 404, "no-such-collection", "'both'?"),
        ("both", "pattern=A&genomes=plane", 404, "no-such-genome", "'plain'?"),
        ("both", "pattern=AXA", 422, "bad-pattern", "'X'"),
        ("both", "pattern=A&mismatches=4", 422, "bad-request", "'mismatches'"),
        ("forward", "pattern=A&strand=reverse", 409, "forward-only"),
    ]:
        problem(http.get(f"/v1/collections/{path}/{route}?{query}"), *refusal)


def test_limits_stop_a_search_and_name_their_settings(tmp_path, random):
    letters = naive.bases(random, 20_000)
    with support.in_thread(tmp_path, max_work=3000, max_hits=7) as service:
        service.client.create_collection("c")
        service.client.add_genomes("c", naive.fasta(dict.fromkeys("abcd", letters)))
        service.client.merge("c")
        for route in ("find", "locate", "genomes/b/find", "genomes/b/locate"):
            answer = service.http.get(f"/v1/collections/c/{route}?pattern=GATNNNNNNNNNNNN")
            problem(answer, 413, "too-much-work", "KINSEQ_MAX_WORK", "3,000")
        for route in ("find", "locate"):
            answer = service.http.post(
                f"/v1/collections/c/{route}", json={"patterns": [letters[:20]] * 2}
            )
            problem(answer, 413, "too-large", "KINSEQ_MAX_HITS")
        assert service.client.find_across("c", "N").count == 4 * 2 * len(letters)
