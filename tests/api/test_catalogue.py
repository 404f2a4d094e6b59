import base64
import hashlib

import pytest

import naive
from support import problem


def test_a_collection_is_created_once_and_keeps_its_settings(http):
    path = "/v1/collections/Ward.4"
    created = http.put(path, json={"strands": "forward", "k": 21})
    assert created.status_code == 201
    assert created.json() == {
        "name": "Ward.4",
        "description": "",
        "strands": "forward",
        "k": 21,
        "keep_indexes": False,
        "genomes": 0,
        "bases": 0,
        "index_bytes": 0,
    }
    assert http.put(path, json={"description": "<b>é</b>"}).status_code == 200
    assert http.put(path).json() == created.json() | {"description": "<b>é</b>"}
    problem(http.put(path, json={"strands": "both"}), 409, "collection-exists", "forward")
    problem(http.get("/v1/collections/ward4"), 404, "no-such-collection", "'Ward.4'?")
    assert http.delete(path).status_code == 204
    problem(http.delete(path), 404, "no-such-collection")


@pytest.mark.parametrize("name", [".hidden", "a b", "é", "a%0A", "x" * 129])
def test_a_bad_name_is_refused(http, lab, name):
    problem(http.put(f"/v1/collections/{name}"), 422, "bad-name")
    problem(http.put(f"/v1/collections/{lab}/genomes/{name}", content=b"ACGT"), 422, "bad-name")


def test_a_genome_is_described_with_its_contigs(client, lab):
    genome = client.add_genome(lab, "g", b">a/1 circular=true\nacGT-N\n>b\nGG\n")
    assert (genome.length, genome.contigs, genome.storage, genome.version) == (7, 2, "plain", 1)
    assert "gaps" in genome.warnings[0]
    assert next(client.contigs(lab, "g")).model_dump() == {
        "name": "a/1",
        "description": "circular=true",
        "length": 5,
        "circular": True,
        "md5": hashlib.md5(b"ACGTN").hexdigest(),
        "ga4gh": "SQ." + base64.urlsafe_b64encode(hashlib.sha512(b"ACGTN").digest()[:24]).decode(),
    }
    collection = client.collection(lab)
    assert (collection.genomes, collection.bases) == (1, 7)
    assert 0 < genome.index_bytes <= collection.index_bytes


def test_storage_accounts_for_every_byte(client, stored):
    storage, genome = client.storage(*stored.names), client.genome(*stored.names)
    assert sum(storage.components.values()) == storage.index_bytes
    assert storage.rows == len(stored.text)
    if genome.reference:
        change = storage.differences.inserted_rows - storage.differences.deleted_rows
        assert client.storage(stored.names[0], genome.reference).rows + change == storage.rows
    else:
        assert storage.differences is None


def test_a_patch_merges_and_applies_whole_or_not_at_all(http, client, lab):
    client.add_genome(lab, "g", b">a\nACGT\n>b circular=true\nGG\n")
    client.patch_genome(lab, "g", metadata={"id": "007", "age": 3, "gone": True}, circular=["a"])
    patched = client.patch_genome(lab, "g", metadata={"gone": None}, circular={"b": False})
    assert patched.metadata == {"id": "007", "age": 3}
    refused = http.patch(
        f"/v1/collections/{lab}/genomes/g", json={"metadata": {"id": "x"}, "circular": ["b", "z"]}
    )
    problem(refused, 404, "no-such-contig", "'z'")
    assert client.genome(lab, "g") == patched
    assert [contig.circular for contig in client.contigs(lab, "g")] == [True, False]


def test_pages_lose_nothing_when_the_list_changes(http, client, lab):
    client.add_genomes(lab, naive.fasta(dict.fromkeys("abcde", "ACGT")))
    path = f"/v1/collections/{lab}/genomes"
    first = http.get(path, params={"limit": 2}).json()
    client.delete_genome(lab, "a")
    rest = http.get(path, params={"limit": 3, "cursor": first["next"]}).json()
    assert [each["name"] for each in first["items"] + rest["items"]] == list("abcde")
    assert rest["next"] is None
    problem(http.get("/v1/collections", params={"cursor": first["next"]}), 422, "bad-cursor")


@pytest.mark.parametrize(
    "path", ["/v1/collections", "/v1/jobs", "/v1/collections/both/genomes/relative/contigs"]
)
def test_every_kind_of_key_pages(http, family, path):
    whole, items, query = http.get(path).json()["items"], [], {"limit": 1}
    while query.get("cursor", True):
        page = http.get(path, params=query).json()
        items += page["items"]
        query["cursor"] = page["next"]
    assert items == whole
    assert len(items) > 1


def test_the_client_follows_pages(client, lab):
    names = [f"contig{number}" for number in range(1500)]
    client.add_genome(lab, "g", naive.fasta(dict.fromkeys(names, "ACGT")))
    assert [contig.name for contig in client.contigs(lab, "g")] == names


def test_a_name_that_is_used_again_answers_for_the_new_genome(http, client, lab):
    for letters in ("AAAC", "GGGT"):
        client.add_genome(lab, "g", naive.fasta({"c": letters}))
        assert client.extract(lab, "g") == letters
        client.delete_genome(lab, "g")
        problem(http.get(f"/v1/collections/{lab}/genomes/g/extract"), 404, "no-such-genome")
